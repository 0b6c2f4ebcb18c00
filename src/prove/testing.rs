//! A terse way to write expressions in tests.

use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Flags, Id};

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
