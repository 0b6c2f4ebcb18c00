//! Just enough of LLVM's text for the generator's functions and what becomes of them.

use crate::memory::{Global, Layout, Memory};
use crate::tokens::{Constant, Promises, Tokens};
use crate::types::{Lane, Type, Word};
use std::collections::HashMap;

/// Up to here all layouts align alike, so an access is the same once LLVM has printed its default.
const MOST_ALIGNMENT: u128 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Register(usize),
    Constant(Constant),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Operand {
    pub ty: Type,
    pub source: Source,
    pub promises: Promises,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Instruction {
    pub register: Option<usize>,
    /// An opcode, a predicate, or a callee without its types.
    pub name: String,
    pub flags: Vec<&'static str>,
    /// Those that the line names, in order.
    pub types: Vec<Type>,
    pub operands: Vec<Operand>,
    pub result: Promises,
    /// That of a load or a store, up to [`MOST_ALIGNMENT`].
    pub alignment: u128,
    /// Blocks, which share their numbers with registers.
    pub labels: Vec<usize>,
    /// The mask of a shuffle.
    pub picks: Vec<Lane>,
    /// The properties in its `!llvm.loop`.
    pub loop_promises: Vec<String>,
}

pub struct Parameter {
    pub ty: Type,
    pub promises: Promises,
}

/// The attributes of a function that change what it means.
#[derive(Clone, Copy)]
pub struct Rules {
    pub is_null_valid: bool,
    pub must_progress: bool,
}

pub struct Function {
    pub text: String,
    /// They are the first registers.
    pub parameters: Vec<Parameter>,
    pub result: Promises,
    /// Only as the generator writes them, not in a group.
    pub rules: Rules,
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

/// The globals of some modules in a row. Of two with one name, the first counts.
pub fn memory(module: &str, layout: Layout) -> Memory {
    let mut memory = Memory { layout, globals: Vec::new() };
    for line in module.lines().filter(|line| line.starts_with('@')) {
        let (name, _) = line.split_once(' ').unwrap();
        if memory.globals.iter().any(|it| it.name == name) {
            continue;
        }
        let mut tokens = Tokens::new(&line[line.find('[').unwrap()..], &memory);
        let ty: Type = tokens.ty().unwrap();
        let is_zero: bool = tokens.eat("zeroinitializer");
        tokens.eat("[");
        let entry = || tokens.ty().map(|ty| tokens.constant(ty).unwrap().word);
        let entries: Vec<Word> = match line.split_once(" c\"") {
            Some((_, text)) => characters(text.rsplit_once('"').unwrap().0),
            None if is_zero => vec![Word::default(); ty.elements as usize],
            None => std::iter::from_fn(entry).collect(),
        };
        memory.globals.push(Global { name: name.to_owned(), ty, entries });
    }
    memory
}

/// The bytes of a string, as LLVM escapes them.
fn characters(mut text: &str) -> Vec<Word> {
    let next = || {
        let (byte, length): (u8, usize) = match text.as_bytes() {
            [] => return None,
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', ..] => (u8::from_str_radix(&text[1..3], 16).unwrap(), 3),
            &[byte, ..] => (byte, 1),
        };
        text = &text[length..];
        Some(Word::plain(byte.into()))
    };
    std::iter::from_fn(next).collect()
}

pub fn functions(module: &str, memory: &Memory) -> Vec<Function> {
    let nodes: HashMap<&str, &str> = module
        .lines()
        .filter(|it| it.starts_with('!'))
        .filter_map(|it| it.split_once(" = "))
        .collect();
    let bodies = module.split("define ").skip(1).map(|rest| rest.split_once("\n}").unwrap().0);
    bodies.map(|body| function(&with_metadata(body, &nodes), memory)).collect()
}

/// `text` with each metadata node in place of its number. That of a loop becomes its properties.
fn with_metadata(text: &str, nodes: &HashMap<&str, &str>) -> String {
    let expand = |piece: &str| {
        let word: &str = piece.trim_end_matches([' ', ',', '\n']);
        let Some(node) = nodes.get(word) else { return piece.to_owned() };
        match node.strip_prefix("distinct ") {
            Some(list) => {
                let others = list.trim_end_matches('}').split(", ").skip(1);
                piece.replace(word, &others.map(|number| nodes[number]).collect::<String>())
            }
            None => piece.replace(word, node),
        }
    };
    text.split_inclusive([' ', '\n']).map(expand).collect()
}

fn promises(tokens: &mut Tokens) -> Promises {
    let mut promises = Promises::default();
    while tokens.promise(&mut promises) {}
    promises
}

fn function(text: &str, memory: &Memory) -> Function {
    // The cases of a switch are on lines of their own.
    let joined = text.replace("\n    i", " i").replace("\n  ]", "");
    let mut lines = joined.lines().map(|line| line.split(';').next().unwrap().trim());
    let header: &str = lines.next().unwrap();
    let result: Promises = promises(&mut Tokens::new(header, memory));
    let mut tokens =
        Tokens::new(header.split_once('@').unwrap().1.split_once('(').unwrap().1, memory);
    let mut names = Names::default();
    let mut parameters = Vec::new();
    while let Some(ty) = tokens.ty() {
        parameters.push(Parameter { ty, promises: promises(&mut tokens) });
        names.number(tokens.next().unwrap());
    }
    let mut blocks: Vec<(usize, Vec<Instruction>)> = Vec::new();
    for line in lines.filter(|line| !line.is_empty()) {
        match line.strip_suffix(':') {
            Some(label) => blocks.push((names.number(label), Vec::new())),
            None => blocks.last_mut().unwrap().1.push(instruction(line, &mut names, memory)),
        }
    }
    let rules = Rules {
        is_null_valid: header.contains("null_pointer_is_valid"),
        must_progress: header.contains("mustprogress"),
    };
    let (text, registers) = (format!("define {text}\n}}"), names.0.len());
    Function { text, parameters, result, rules, blocks, registers }
}

fn instruction(line: &str, names: &mut Names, memory: &Memory) -> Instruction {
    let (register, rest) = line.split_once(" = ").map_or((None, line), |(a, b)| (Some(a), b));
    let (rest, properties) = rest.split_once(", !llvm.loop ").unwrap_or((rest, ""));
    let mut it = Instruction {
        register: register.map(|name| names.number(name)),
        loop_promises: properties.split_inclusive('}').map(str::to_owned).collect(),
        ..Default::default()
    };
    let (mut tokens, mut pending) = (Tokens::new(rest, memory), Promises::default());
    while !tokens.peek(0).is_empty() {
        let is_of_result: bool = it.name.is_empty() || it.name == "load";
        if tokens.promise(if is_of_result { &mut it.result } else { &mut pending }) {
            continue;
        }
        let is_block: bool = it.name == "phi" && it.operands.len() > it.labels.len();
        let last: Option<Type> = it.types.last().copied().filter(|_| !it.name.is_empty());
        if let Some(flag) = tokens.flag() {
            it.flags.push(flag);
        } else if let Some(ty) = tokens.ty() {
            it.types.push(ty);
        } else if tokens.eat("label") || is_block {
            it.labels.push(names.number(tokens.next().unwrap()));
        } else if it.name == "shufflevector" && it.operands.len() == 2 {
            it.picks =
                tokens.lanes(last.unwrap()).unwrap().into_iter().map(Option::flatten).collect();
        } else if let Some((ty, source)) =
            last.and_then(|ty| Some((ty, source(&mut tokens, ty, names)?)))
        {
            it.operands.push(Operand { ty, source, promises: std::mem::take(&mut pending) });
        } else {
            match tokens.next().unwrap() {
                "call" | "void" | "icmp" | "to" | "(" | ")" | "[" | "]" => {}
                "!prof" => break,
                word if it.name.is_empty() => it.name = name(word),
                word => panic!("cannot read {word} in {line}"),
            }
        }
    }
    if matches!(it.name.as_str(), "load" | "store") {
        let given: Option<u128> = it.result.alignment.take().or(pending.alignment);
        it.alignment = given.unwrap_or(it.types[0].bytes()).min(MOST_ALIGNMENT);
    }
    it
}

fn source(tokens: &mut Tokens, ty: Type, names: &mut Names) -> Option<Source> {
    match tokens.peek(0).starts_with('%') {
        true => Some(Source::Register(names.number(tokens.next()?))),
        false => tokens.constant(ty).map(Source::Constant),
    }
}

fn name(word: &str) -> String {
    let word: String = word.replace(".x86.", ".target.").replace(".aarch64.", ".target.");
    let is_kept = |part: &&str| {
        matches!(*part, "tbl1" | "pmull64")
            || *part != "llvm" && !part.contains(|c: char| c.is_ascii_digit())
    };
    word.trim_start_matches('@').split('.').filter(is_kept).collect::<Vec<&str>>().join(".")
}
