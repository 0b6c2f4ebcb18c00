//! The terms at hand: the program's own, and those that are an instruction or two away.

use super::columns::Class;
use super::quest::LaneSearch;
use crate::bv::{Op, Signature, Width};
use crate::expr::Flags;
use crate::vector::term::{Action, Layout, TermId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

pub const UNARY: [Op; 8] =
    [Op::Not, Op::Neg, Op::Abs, Op::BSwap, Op::CtPop, Op::Cttz, Op::Ctlz, Op::BitReverse];

pub const REDUCTIONS: [Op; 9] =
    [Op::Add, Op::And, Op::Or, Op::Xor, Op::UMin, Op::UMax, Op::SMin, Op::SMax, Op::Mul];

/// What the bank applies to pairs, beside the operators of reductions.
const OTHER_BINARY: [Op; 5] = [Op::Sub, Op::Eq, Op::Ne, Op::Ult, Op::Slt];

/// By lane. None is poison, or a lane that does not matter.
pub type Classes = SmallVec<[Option<Class>; 8]>;

pub struct Deposit {
    pub term: TermId,
    pub layout: Layout,
    pub classes: Classes,
    pub instructions: u32,
}

#[derive(Default)]
pub struct Bank {
    pub entries: Vec<Rc<Deposit>>,
    /// How many of the entries are the program's.
    pub given: usize,
    /// The fewest instructions for each value.
    cheapest: FxHashMap<(Layout, Classes), u32>,
    holders: FxHashMap<Class, Vec<Rc<Deposit>>>,
}

impl Bank {
    /// The program's own entries.
    pub fn own(&self) -> Vec<Rc<Deposit>> {
        self.entries[..self.given].to_vec()
    }

    /// The entries that have a lane of `class`, the cheapest first.
    pub fn holders(&self, class: Class) -> &[Rc<Deposit>] {
        self.holders.get(&class).map_or(&[], Vec::as_slice)
    }
}

impl LaneSearch<'_> {
    /// Adds `term`, unless the bank has its value for as little.
    pub fn deposit(&mut self, term: TermId) {
        let instructions: u32 = self.cut.price_of(term).instructions;
        let layout: Layout = self.cut.terms[term].layout;
        let classes: Classes = self.classes(&self.cut.terms.lanes(term).clone());
        let least: &mut u32 =
            self.bank.cheapest.entry((layout, classes.clone())).or_insert(u32::MAX);
        if instructions >= *least {
            return;
        }
        *least = instructions;
        let entry: Rc<Deposit> = Rc::new(Deposit { term, layout, classes, instructions });
        for &class in entry.classes.iter().flatten() {
            let holders: &mut Vec<Rc<Deposit>> = self.bank.holders.entry(class).or_default();
            let place: usize = holders.partition_point(|it| it.instructions <= instructions);
            if holders[..place].last().is_none_or(|last| last.term != term) {
                holders.insert(place, entry.clone());
            }
        }
        self.bank.entries.push(entry);
    }

    /// Adds one instruction to the entries from `first` on, until `work` has been done in all.
    /// The search adds the last one, so a term has to leave `room` for that.
    pub fn grow(&mut self, first: usize, room: u32, work: u64) {
        let mut fresh: Vec<Rc<Deposit>> = self.bank.entries[first..].to_vec();
        fresh.retain(|it| it.instructions + 1 < room && !self.cut.terms[it.term].is_constant());
        fresh.sort_by_key(|entry| entry.instructions);
        for step in [Self::grow_by_casts, Self::grow_by_pairs, Self::grow_alone] {
            for entry in &fresh {
                if self.work() < work {
                    step(self, entry, room);
                }
            }
        }
    }

    fn grow_by_casts(&mut self, entry: &Deposit, _: u32) {
        for layout in self.recasts(entry.layout, &self.widths) {
            self.deposit_new(layout, Action::Bitcast, entry.term);
        }
        for width in self.widths.clone() {
            let signature: Signature = Signature { operand: entry.layout.width, result: width };
            for op in [Op::ZExt, Op::SExt, Op::Trunc].into_iter().filter(|op| op.accepts(signature))
            {
                let layout: Layout = Layout { width, ..entry.layout };
                self.deposit_new(layout, Action::Apply(op, Flags::NONE), entry.term);
            }
        }
    }

    fn grow_by_pairs(&mut self, entry: &Deposit, room: u32) {
        for other in self.bank.own() {
            let is_in_turn: bool =
                other.term < entry.term || self.cut.terms[other.term].is_constant();
            let fits: bool = other.instructions + entry.instructions + 1 < room;
            if other.layout != entry.layout || !is_in_turn || !fits {
                continue;
            }
            for op in
                REDUCTIONS.into_iter().chain(OTHER_BINARY).filter(|&op| suits(op, entry.layout))
            {
                let orders = [[entry.term, other.term], [other.term, entry.term]];
                for operands in &orders[..if op.commutes() { 1 } else { 2 }] {
                    let term: TermId = self.cut.terms.apply(op, operands);
                    self.deposit(term);
                }
            }
        }
    }

    fn grow_alone(&mut self, entry: &Deposit, _: u32) {
        let Layout { width, lanes } = entry.layout;
        for op in UNARY.into_iter().filter(|&op| suits(op, entry.layout)) {
            self.deposit_new(entry.layout, Action::Apply(op, Flags::NONE), entry.term);
        }
        if width == Width::BOOL {
            return;
        }
        let zero: TermId = self.cut.terms.splat(entry.layout, Some(0));
        for op in [Op::Eq, Op::Ne, Op::Slt] {
            let term: TermId = self.cut.terms.apply(op, &[entry.term, zero]);
            self.deposit(term);
        }
        for op in REDUCTIONS.into_iter().filter(|_| lanes.is_some()) {
            self.deposit_new(Layout::scalar(width), Action::Reduce(op), entry.term);
        }
    }

    fn deposit_new(&mut self, layout: Layout, action: Action, operand: TermId) {
        let term: TermId = self.cut.terms.add(layout, action, &[operand]);
        self.deposit(term);
    }

    /// The bitcasts of `layout` that are worth a try: to `widths`, and to one integer.
    pub fn recasts(&self, layout: Layout, widths: &[Width]) -> Vec<Layout> {
        let whole = Width::new(layout.bits()).filter(|width| !widths.contains(width));
        let all = widths.iter().copied().chain(whole).filter_map(|width| layout.recast(width));
        all.filter(|it| it.count() <= self.most_lanes).collect()
    }
}

/// On truth values, LLVM writes every operator as a bitwise one.
pub fn suits(op: Op, operand: Layout) -> bool {
    let is_bitwise: bool = matches!(op, Op::Not | Op::And | Op::Or | Op::Xor);
    (is_bitwise || operand.width > Width::BOOL)
        && (op != Op::BSwap || op.accepts(Signature::uniform(operand.width)))
}
