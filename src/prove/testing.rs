//! A terse way to write expressions in tests.

use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Flags, Id, Node};

impl Dag {
    /// Reads postfix such as `x y add.nsw 1 and zext.16`. The letters `x y z u v w` are inputs 0
    /// to 5. They have `width`, and a constant has the width of the value before it.
    pub fn postfix(&mut self, text: &str, width: Width) -> Id {
        let mut stack: Vec<Id> = Vec::new();
        for word in text.split_whitespace() {
            let id = if let Some(number) = "xyzuvw".find(word).filter(|_| word.len() == 1) {
                self.input(number, width)
            } else if let Ok(value) = word.parse::<i128>() {
                self.constant(value as u128, stack.last().map_or(width, |&id| self.width(id)))
            } else if let Some(value) = word.strip_prefix('#') {
                self.constant(value.parse::<i128>().unwrap() as u128, width)
            } else {
                self.apply_word(word, &mut stack)
            };
            stack.push(id);
        }
        assert_eq!(stack.len(), 1, "{text}");
        stack[0]
    }

    fn apply_word(&mut self, word: &str, stack: &mut Vec<Id>) -> Id {
        let names = |op: &&Op| format!("{word}.").starts_with(&format!("{}.", op.name()));
        let op = *Op::ALL.iter().rfind(names).unwrap_or_else(|| panic!("no operator {word}"));
        let operands = stack.split_off(stack.len() - op.arity());
        let flags = Flags::allowed_on(op).named().filter(|(_, name)| word.contains(name));
        let width = match word.rsplit('.').next().unwrap().parse() {
            Ok(bits) => Width::of(bits),
            Err(_) if op.shape() == Shape::Test => Width::BOOL,
            Err(_) => self.width(operands[op.arity() - 1]),
        };
        self.apply_with(op, flags.fold(Flags::NONE, |all, (flag, _)| all | flag), &operands, width)
    }
}

/// Random expressions, and equal ones in disguise.
pub struct Obfuscator {
    pub dag: Dag,
    pub random: fastrand::Rng,
    pub width: Width,
    pub variables: usize,
    /// Whether to use masks, wide constants and shifts.
    pub with_constants: bool,
}

/// Identities in `x` and `y`, each an operator and a disguise of it. `z` is any other value.
const DISGUISES: &[(Op, &str)] = &[
    (Op::Add, "x y xor x y and 2 mul add"),
    (Op::Add, "x y or x y and add"),
    (Op::Add, "x y or 1 shl x y xor sub"),
    (Op::Add, "x y not sub 1 sub"),
    (Op::Add, "x z and y add x z not and add"),
    (Op::Sub, "x y not and x not y and sub"),
    (Op::Sub, "x y xor x not y and 2 mul sub"),
    (Op::Sub, "x z add y z or sub y z and sub"),
    (Op::And, "x not y or x not sub"),
    (Op::And, "x y add x y or sub"),
    (Op::And, "x y and z or x y and z not or and"),
    (Op::Or, "x y not and y add"),
    (Op::Or, "x y xor x y and add"),
    (Op::Or, "x y add 1 add x neg 1 sub y neg 1 sub or add"),
    (Op::Xor, "x y or x y and sub"),
    (Op::Xor, "x y sub x y not or 2 mul sub 2 sub"),
    (Op::Xor, "x z xor y z xor xor"),
    (Op::Mul, "x y and x y or mul x y not and x not y and mul add"),
    (Op::Mul, "x z add y mul y z mul sub"),
    (Op::Not, "x neg 1 sub"),
    (Op::Neg, "x not 1 add"),
];

impl Obfuscator {
    pub fn new(seed: u64, bits: u32, variables: usize, with_constants: bool) -> Obfuscator {
        let random = fastrand::Rng::with_seed(seed);
        Obfuscator {
            dag: Dag::default(),
            random,
            width: Width::of(bits),
            variables,
            with_constants,
        }
    }

    pub fn variable(&mut self) -> Id {
        self.dag.input(self.random.usize(..self.variables), self.width)
    }

    /// An expression of `size` operators.
    pub fn expression(&mut self, size: usize) -> Id {
        let Some(rest) = size.checked_sub(1) else { return self.variable() };
        let binary = [Op::Add, Op::Sub, Op::Mul, Op::And, Op::Or, Op::Xor];
        let op = self.random.choice(binary).unwrap();
        let (op, second) = match self.random.u32(..10) {
            0 => (self.random.choice([Op::Not, Op::Neg]).unwrap(), None),
            1..=3 if self.with_constants => (op, Some(self.random.u128(..))),
            4 if self.with_constants => {
                let shift = self.random.choice([Op::Shl, Op::LShr, Op::LShr, Op::AShr]).unwrap();
                (shift, Some(self.random.u32(..self.width.bits()).into()))
            }
            _ => {
                let left = self.random.usize(..=rest);
                let operands = [self.expression(left), self.expression(rest - left)];
                return self.dag.apply(op, &operands);
            }
        };
        let mut operands = vec![self.expression(rest)];
        operands.extend(second.map(|value| self.dag.constant(value, self.width)));
        self.dag.apply(op, &operands)
    }

    /// `root` under one more layer of disguise.
    pub fn disguise(&mut self, root: Id) -> Id {
        let plain = self.dag.clone();
        self.dag.import_with(&plain, root, |dag, _, node| {
            let other = dag.input(self.random.usize(..self.variables), self.width);
            disguised(dag, node, other, &mut self.random)
        })
    }
}

/// Adds `node` in one of its disguises, if it has any. `other` is any value of its width.
pub fn disguised(dag: &mut Dag, node: Node, other: Id, random: &mut fastrand::Rng) -> Id {
    let fitting: Vec<_> = DISGUISES.iter().filter(|it| Some(it.0) == node.op()).collect();
    let Some((_, text)) = random.choice(fitting) else { return dag.intern(node) };
    let mut template = Dag::default();
    let body = template.postfix(text, node.width);
    dag.substitute(&template, body, &[node.operands()[0], *node.operands().last().unwrap(), other])
}
