//! Just enough of LLVM's text for the generator's functions and what becomes of them.

use std::collections::HashMap;

const FLAGS: [&str; 6] = ["nuw", "nsw", "exact", "disjoint", "nneg", "samesign"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Register(usize),
    Constant(u128),
    Poison,
    Undef,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Instruction {
    pub register: Option<usize>,
    /// An opcode, a predicate, or a callee without its types.
    pub name: String,
    pub flags: Vec<String>,
    /// The widths that the line names, in order.
    pub widths: Vec<u32>,
    pub operands: Vec<Operand>,
    /// Blocks, which share their numbers with registers.
    pub labels: Vec<usize>,
}

pub struct Parameter {
    pub bits: u32,
    pub is_noundef: bool,
    pub range: Option<(u128, u128)>,
}

pub struct Function {
    pub text: String,
    /// They are the first registers.
    pub parameters: Vec<Parameter>,
    pub returns_noundef: bool,
    pub blocks: Vec<(usize, Vec<Instruction>)>,
    pub registers: usize,
}

#[derive(Default)]
struct Names(HashMap<String, usize>);

impl Names {
    fn number(&mut self, name: &str) -> usize {
        let next = self.0.len();
        *self.0.entry(name.trim_start_matches('%').to_owned()).or_insert(next)
    }
}

fn words(line: &str) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || ",()[]{}".contains(c))
        .filter(|w| !w.is_empty())
        .collect()
}

fn width(word: &str) -> Option<u32> {
    word.strip_prefix('i')?.parse().ok()
}

fn constant(word: &str) -> Option<u128> {
    word.parse::<i128>().ok().map(|n| n as u128).or(word.parse::<bool>().ok().map(u128::from))
}

pub fn functions(module: &str) -> Vec<Function> {
    let bodies = module.split("define ").skip(1).map(|rest| rest.split_once("\n}").unwrap().0);
    bodies.map(function).collect()
}

fn function(text: &str) -> Function {
    // The cases of a switch are on lines of their own.
    let joined = text.replace("\n    i", " i").replace("\n  ]", "");
    let mut lines = joined.lines().map(|line| line.split(';').next().unwrap().trim());
    let (result, list) = lines.next().unwrap().split_once('@').unwrap();
    let mut names = Names::default();
    let mut parameters = Vec::new();
    for words in words(list)[1..].split_inclusive(|word| word.starts_with('%')) {
        let bounds: Vec<u128> = words.iter().filter_map(|word| constant(word)).collect();
        let range = bounds.first().map(|&low| (low, bounds[1]));
        let is_noundef = words.contains(&"noundef");
        parameters.push(Parameter { bits: width(words[0]).unwrap(), is_noundef, range });
        names.number(words[words.len() - 1]);
    }
    let mut blocks: Vec<(usize, Vec<Instruction>)> = Vec::new();
    for line in lines.filter(|line| !line.is_empty()) {
        match line.strip_suffix(':') {
            Some(label) => blocks.push((names.number(label), Vec::new())),
            None => blocks.last_mut().unwrap().1.push(instruction(line, &mut names)),
        }
    }
    let (text, registers) = (format!("define {text}\n}}"), names.0.len());
    Function { text, parameters, returns_noundef: result.contains("noundef"), blocks, registers }
}

fn instruction(line: &str, names: &mut Names) -> Instruction {
    let (register, rest) = line.split_once(" = ").map_or((None, line), |(a, b)| (Some(a), b));
    let mut it =
        Instruction { register: register.map(|name| names.number(name)), ..Default::default() };
    let mut previous = "";
    for word in words(rest) {
        let is_block =
            previous == "label" || it.name == "phi" && it.operands.len() > it.labels.len();
        match word {
            "call" | "void" | "icmp" | "label" | "to" => {}
            "poison" => it.operands.push(Operand::Poison),
            "undef" => it.operands.push(Operand::Undef),
            _ if is_block => it.labels.push(names.number(word)),
            _ if word.starts_with('%') => it.operands.push(Operand::Register(names.number(word))),
            _ if FLAGS.contains(&word) => it.flags.push(word.to_owned()),
            _ => match (width(word), constant(word)) {
                (Some(bits), _) => it.widths.push(bits),
                (_, Some(value)) => it.operands.push(Operand::Constant(value)),
                _ => {
                    assert!(it.name.is_empty(), "cannot read {word} in {line}");
                    let parts = word.trim_start_matches('@').split('.');
                    let kept: Vec<&str> =
                        parts.filter(|&p| p != "llvm" && width(p).is_none()).collect();
                    it.name = kept.join(".");
                }
            },
        }
        previous = word;
    }
    it
}
