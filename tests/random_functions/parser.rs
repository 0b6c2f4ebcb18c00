//! Just enough of LLVM's text for the generator's functions and what becomes of them.

use std::collections::HashMap;

const FLAGS: [&str; 6] = ["nuw", "nsw", "exact", "disjoint", "nneg", "samesign"];

/// What attributes or metadata say of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Promises {
    pub is_noundef: bool,
    pub is_returned: bool,
    pub range: Option<(u128, u128)>,
}

impl Promises {
    /// Takes in the promise that starts with `word`, if there is one.
    fn read<'a>(&mut self, word: &str, rest: &mut impl Iterator<Item = &'a str>) -> bool {
        match word.trim_start_matches('!') {
            "noundef" => self.is_noundef = true,
            "returned" => self.is_returned = true,
            "range" => {
                let mut bounds = rest.filter_map(constant);
                self.range = bounds.next().zip(bounds.next());
            }
            _ => return false,
        }
        true
    }
}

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
    pub flags: Vec<&'static str>,
    /// The widths that the line names, in order.
    pub widths: Vec<u32>,
    pub operands: Vec<Operand>,
    /// One for each operand.
    pub promises: Vec<Promises>,
    pub result: Promises,
    /// Blocks, which share their numbers with registers.
    pub labels: Vec<usize>,
}

pub struct Parameter {
    pub bits: u32,
    pub promises: Promises,
}

pub struct Function {
    pub text: String,
    /// They are the first registers.
    pub parameters: Vec<Parameter>,
    pub result: Promises,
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
    let nodes: HashMap<&str, &str> = module
        .lines()
        .filter(|it| it.starts_with('!'))
        .filter_map(|it| it.split_once(" = "))
        .collect();
    let bodies = module.split("define ").skip(1).map(|rest| rest.split_once("\n}").unwrap().0);
    bodies.map(|body| function(&with_metadata(body, &nodes))).collect()
}

/// `text` with each metadata node in place of its number.
fn with_metadata(text: &str, nodes: &HashMap<&str, &str>) -> String {
    let expand = |piece: &str| {
        let word: &str = piece.trim_end_matches([' ', ',', '\n']);
        nodes.get(word).map_or(piece.to_owned(), |node| piece.replace(word, node))
    };
    text.split_inclusive([' ', '\n']).map(expand).collect()
}

fn promises(words: &[&str]) -> Promises {
    let (mut promises, mut words) = (Promises::default(), words.iter().copied());
    while let Some(word) = words.next() {
        promises.read(word, &mut words);
    }
    promises
}

fn function(text: &str) -> Function {
    // The cases of a switch are on lines of their own.
    let joined = text.replace("\n    i", " i").replace("\n  ]", "");
    let mut lines = joined.lines().map(|line| line.split(';').next().unwrap().trim());
    let (result, list) = lines.next().unwrap().split_once('@').unwrap();
    let mut names = Names::default();
    let mut parameters = Vec::new();
    for words in
        words(list.rsplit_once(')').unwrap().0)[1..].split_inclusive(|it| it.starts_with('%'))
    {
        parameters.push(Parameter { bits: width(words[0]).unwrap(), promises: promises(words) });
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
    Function { text, parameters, result: promises(&words(result)), blocks, registers }
}

fn instruction(line: &str, names: &mut Names) -> Instruction {
    let (register, rest) = line.split_once(" = ").map_or((None, line), |(a, b)| (Some(a), b));
    let mut it =
        Instruction { register: register.map(|name| names.number(name)), ..Default::default() };
    let mut previous = "";
    let (mut words, mut pending) = (words(rest).into_iter(), Promises::default());
    while let Some(word) = words.next() {
        let is_of_result: bool = it.name.is_empty() || it.name == "load";
        if (if is_of_result { &mut it.result } else { &mut pending }).read(word, &mut words) {
            continue;
        }
        let is_block =
            previous == "label" || it.name == "phi" && it.operands.len() > it.labels.len();
        match word {
            "call" | "void" | "icmp" | "label" | "to" | "ptr" | "!" => {}
            "align" => _ = words.next(),
            "poison" => it.operands.push(Operand::Poison),
            "undef" => it.operands.push(Operand::Undef),
            _ if is_block => it.labels.push(names.number(word)),
            _ if word.starts_with('%') => it.operands.push(Operand::Register(names.number(word))),
            _ if FLAGS.contains(&word) => it.flags.extend(FLAGS.iter().find(|&&flag| flag == word)),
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
        if it.promises.len() < it.operands.len() {
            it.promises.push(std::mem::take(&mut pending));
        }
        previous = word;
    }
    it
}
