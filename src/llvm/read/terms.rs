//! The nodes that every reader of IR needs beyond those of single instructions.

use super::control::Test;
use crate::bv::Op;
use crate::expr::{Dag, Id};

/// A run of this many cases is tested as a range.
const SHORTEST_RANGE: usize = 3;

impl Dag {
    /// The condition that `id` is one of `count` values from `first` on, which may wrap.
    pub fn in_range(&mut self, id: Id, first: u128, count: u128) -> Id {
        let offset: Id = match first {
            0 => id,
            _ => self.with_constant(Op::Add, id, first.wrapping_neg()),
        };
        self.with_constant(Op::Ult, offset, count)
    }

    /// The condition that `subject` passes `test`.
    pub fn passing(&mut self, subject: Id, test: &Test) -> Id {
        let (mut cases, compare, join): (Vec<u128>, Op, Op) = match test {
            Test::Is(true) => return subject,
            Test::Is(false) => return self.apply(Op::Not, &[subject]),
            Test::Among(cases) => (cases.clone(), Op::Eq, Op::Or),
            Test::Outside(cases) => (cases.clone(), Op::Ne, Op::And),
        };
        cases.sort_unstable();
        let mut terms: Vec<Id> = Vec::new();
        for run in cases.chunk_by(|&a, &b| a + 1 == b) {
            let count: u128 = run.len() as u128;
            if run.len() < SHORTEST_RANGE || count > self.width(subject).mask() {
                terms.extend(run.iter().map(|&case| self.with_constant(compare, subject, case)));
            } else {
                let inside: Id = self.in_range(subject, run[0], count);
                terms.push(self.passing(inside, &Test::Is(compare == Op::Eq)));
            }
        }
        terms.into_iter().reduce(|a, b| self.apply(join, &[a, b])).expect("a test names a value")
    }
}
