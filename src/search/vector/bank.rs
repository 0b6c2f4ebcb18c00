//! The terms at hand: the program's own, and those that are an instruction or two away.

use super::columns::Class;
use crate::bv::{Op, Signature, Width};
use crate::cut::{Layout, TermId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

pub const UNARY: [Op; 8] =
    [Op::Not, Op::Neg, Op::Abs, Op::BSwap, Op::CtPop, Op::Cttz, Op::Ctlz, Op::BitReverse];

/// By lane. None is poison, or a lane that does not matter.
pub type Classes = SmallVec<[Option<Class>; 8]>;

pub struct Entry {
    pub term: TermId,
    pub layout: Layout,
    pub classes: Classes,
    pub instructions: u32,
}

#[derive(Default)]
pub struct Bank {
    pub entries: Vec<Rc<Entry>>,
    /// How many of the entries are the program's.
    pub given: usize,
    /// The fewest instructions for each value.
    cheapest: FxHashMap<(Layout, Classes), u32>,
    holders: FxHashMap<Class, Vec<Rc<Entry>>>,
}

impl Bank {
    /// Does nothing if the bank has the same value for as little.
    pub fn add(&mut self, entry: Entry) {
        let Entry { term, layout, instructions, .. } = entry;
        let least: &mut u32 =
            self.cheapest.entry((layout, entry.classes.clone())).or_insert(u32::MAX);
        if instructions >= *least {
            return;
        }
        *least = instructions;
        let entry: Rc<Entry> = Rc::new(entry);
        for &class in entry.classes.iter().flatten() {
            let holders: &mut Vec<Rc<Entry>> = self.holders.entry(class).or_default();
            let place: usize = holders.partition_point(|it| it.instructions <= instructions);
            if holders[..place].last().is_none_or(|last| last.term != term) {
                holders.insert(place, entry.clone());
            }
        }
        self.entries.push(entry);
    }

    /// The program's own entries.
    pub fn own(&self) -> Vec<Rc<Entry>> {
        self.entries[..self.given].to_vec()
    }

    /// The entries that have a lane of `class`, the cheapest first.
    pub fn holders(&self, class: Class) -> &[Rc<Entry>] {
        self.holders.get(&class).map_or(&[], Vec::as_slice)
    }
}

/// On truth values, LLVM writes every operator as a bitwise one.
pub fn suits(op: Op, operand: Layout) -> bool {
    let is_bitwise: bool = matches!(op, Op::Not | Op::And | Op::Or | Op::Xor);
    (is_bitwise || operand.width > Width::BOOL)
        && (op != Op::BSwap || op.accepts(Signature::uniform(operand.width)))
}
