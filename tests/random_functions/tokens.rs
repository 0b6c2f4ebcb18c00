//! One line of LLVM's text, from which types, constants and promises are read.

use crate::memory::Memory;
use crate::types::{Lane, Type, Word, ones};

const FLAGS: [&str; 12] = [
    "nuw", "nsw", "exact", "disjoint", "nneg", "samesign", "inbounds", "nusw", "nnan", "ninf",
    "nsz", "fast",
];

/// What attributes or metadata say of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Promises {
    pub is_noundef: bool,
    pub is_returned: bool,
    pub is_non_null: bool,
    pub alignment: Option<u128>,
    pub range: Option<(u128, u128)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    pub word: Word,
    /// The bits of the lanes that are undef.
    pub undef: u128,
}

pub struct Tokens<'a> {
    /// The last comes first.
    rest: Vec<&'a str>,
    memory: &'a Memory,
}

fn number(word: &str) -> Option<u128> {
    word.parse::<i128>().ok().map(|n| n as u128).or(word.parse::<bool>().ok().map(u128::from))
}

/// The bits of a `float`, which LLVM prints in decimal or as the bits of a `double`.
fn float(word: &str) -> Option<u128> {
    let value: f64 = match word.strip_prefix("0x") {
        Some(digits) => f64::from_bits(u64::from_str_radix(digits, 16).ok()?),
        None => word.parse().ok()?,
    };
    Some((value as f32).to_bits().into())
}

impl<'a> Tokens<'a> {
    pub fn new(line: &'a str, memory: &'a Memory) -> Self {
        let is_bracket = |c: char| "()[]{}<>".contains(c);
        let pieces = line.split([' ', ',']).flat_map(|word| word.split_inclusive(is_bracket));
        let split = |it: &'a str| it.split_at(it.len() - usize::from(it.ends_with(is_bracket)));
        let words = pieces.map(split).flat_map(<[&str; 2]>::from).filter(|it| !it.is_empty());
        Tokens { rest: words.rev().collect(), memory }
    }

    /// Empty past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.rest.iter().rev().nth(ahead).copied().unwrap_or_default()
    }

    pub fn next(&mut self) -> Option<&'a str> {
        self.rest.pop()
    }

    pub fn eat(&mut self, word: &str) -> bool {
        self.rest.pop_if(|next| *next == word).is_some()
    }

    fn skip_past(&mut self, word: &str) {
        while self.next().unwrap() != word {}
    }

    pub fn flag(&mut self) -> Option<&'static str> {
        FLAGS.into_iter().find(|flag| self.eat(flag))
    }

    pub fn ty(&mut self) -> Option<Type> {
        let ty: Type = match self.peek(0) {
            "ptr" => self.memory.layout.pointer(),
            "float" => Type::integer(32),
            "{" => {
                self.next();
                let first: Type = self.ty()?;
                self.skip_past("}");
                return Some(first);
            }
            open @ ("<" | "[") if self.peek(2) == "x" => {
                let count: u32 = self.peek(1).parse().unwrap();
                self.skip_past("x");
                let inner: Type = self.ty()?;
                if open == "<" {
                    Type { lanes: count, ..inner }
                } else {
                    Type { elements: count, ..inner }
                }
            }
            word => Type::integer(word.strip_prefix('i')?.parse().ok()?),
        };
        self.next();
        Some(ty)
    }

    /// Takes in the promise that comes next, if there is one.
    pub fn promise(&mut self, promises: &mut Promises) -> bool {
        let word: &str = self.peek(0);
        let mut numbers = (1..8).filter_map(|ahead| number(self.peek(ahead)));
        match word.trim_start_matches('!') {
            "noundef" => promises.is_noundef = true,
            "returned" => promises.is_returned = true,
            "nonnull" => promises.is_non_null = true,
            "align" => promises.alignment = numbers.next(),
            "range" => promises.range = numbers.next().zip(numbers.next()),
            _ => return false,
        }
        match word {
            "range" => self.skip_past(")"),
            "align" => self.rest.truncate(self.rest.len() - 2),
            _ => self.skip_past(if word.starts_with('!') { "}" } else { word }),
        }
        true
    }

    /// The lanes of an integer or of a vector of them. Nothing stands for undef.
    pub fn lanes(&mut self, ty: Type) -> Option<Vec<Option<Lane>>> {
        let lane: Option<Lane> = match self.peek(0) {
            "poison" => Some(None),
            "undef" => None,
            "null" | "zeroinitializer" => Some(Some(0)),
            "splat" => {
                self.skip_past("(");
                self.ty();
                self.lanes(Type::integer(ty.bits))?[0]
            }
            "<" => {
                self.next();
                let mut lanes: Vec<Option<Lane>> = Vec::new();
                while let Some(ty) = self.ty() {
                    lanes.extend(self.lanes(ty)?);
                }
                return self.eat(">").then_some(lanes);
            }
            word => Some(Some(number(word).or_else(|| float(word))? & ones(ty.bits))),
        };
        self.next();
        Some(vec![lane; ty.lanes as usize])
    }

    pub fn constant(&mut self, ty: Type) -> Option<Constant> {
        if let Some(word) = self.address() {
            return Some(Constant { word, undef: 0 });
        }
        let mut lanes: Vec<Option<Lane>> = self.lanes(ty)?;
        // The interpreter gives up on a wider vector.
        lanes.truncate(128 / ty.bits as usize);
        let word = Word::of_lanes(ty.bits, lanes.iter().map(|lane| lane.unwrap_or(Some(0))));
        let undef = Word::of_lanes(ty.bits, lanes.iter().map(|lane| lane.map(|_| 0))).poison;
        Some(Constant { word, undef })
    }

    /// A global, or a constant step from one.
    fn address(&mut self) -> Option<Word> {
        if self.peek(0).starts_with('@') {
            return Some(self.memory.address_of(self.next()?));
        }
        self.eat("getelementptr").then_some(())?;
        let flags: Vec<&str> = std::iter::from_fn(|| self.flag()).collect();
        self.skip_past("(");
        let unit: Type = self.ty()?;
        let mut operands: Vec<(Word, Type)> = Vec::new();
        while let Some(ty) = self.ty() {
            operands.push((self.constant(ty)?.word, ty));
        }
        self.skip_past(")");
        let pointer = self.memory.step(&flags, unit, operands[0].0, &operands[1..], false);
        Some(pointer.unwrap_or(Word::poisoned(operands[0].1)))
    }
}
