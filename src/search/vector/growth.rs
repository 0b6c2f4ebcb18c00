//! How the bank grows, by one instruction at a time.

use super::bank::{Classes, Entry, UNARY, suits};
use super::search::Search;
use crate::bv::{Op, Signature, Width};
use crate::cut::{Action, Layout, REDUCTIONS, TermId};
use crate::expr::Flags;
use std::rc::Rc;

/// What the bank applies to pairs, beside the operators of reductions.
const OTHER_BINARY: [Op; 5] = [Op::Sub, Op::Eq, Op::Ne, Op::Ult, Op::Slt];

impl Search<'_> {
    pub fn add_to_bank(&mut self, term: TermId) {
        let instructions: u32 = self.instructions(term);
        let layout: Layout = self.terms[term].layout;
        let classes: Classes = self.classes(&self.terms.lanes(term).clone());
        self.bank.add(Entry { term, layout, classes, instructions });
    }

    /// Adds one instruction to the entries from `first` on, until `work` has been done in all.
    /// The search adds the last one, so a term has to leave `room` for that.
    pub fn grow(&mut self, first: usize, room: u32, work: u64) {
        let mut fresh: Vec<Rc<Entry>> = self.bank.entries[first..].to_vec();
        fresh.retain(|it| it.instructions + 1 < room && !self.terms[it.term].is_constant());
        fresh.sort_by_key(|entry| entry.instructions);
        for step in [Self::grow_by_casts, Self::grow_by_pairs, Self::grow_alone] {
            for entry in &fresh {
                if self.work() < work {
                    step(self, entry, room);
                }
            }
        }
    }

    fn grow_by_casts(&mut self, entry: &Entry, _: u32) {
        for layout in self.recasts(entry.layout, &self.widths) {
            self.add_unary(layout, Action::Bitcast, entry.term);
        }
        for width in self.widths.clone() {
            let signature: Signature = Signature { operand: entry.layout.width, result: width };
            for op in [Op::ZExt, Op::SExt, Op::Trunc].into_iter().filter(|op| op.accepts(signature))
            {
                let layout: Layout = Layout { width, ..entry.layout };
                self.add_unary(layout, Action::Apply(op, Flags::NONE), entry.term);
            }
        }
    }

    fn grow_by_pairs(&mut self, entry: &Entry, room: u32) {
        for other in self.bank.own() {
            let is_in_turn: bool = other.term < entry.term || self.terms[other.term].is_constant();
            let fits: bool = other.instructions + entry.instructions + 1 < room;
            if other.layout != entry.layout || !is_in_turn || !fits {
                continue;
            }
            for op in
                REDUCTIONS.into_iter().chain(OTHER_BINARY).filter(|&op| suits(op, entry.layout))
            {
                let orders = [[entry.term, other.term], [other.term, entry.term]];
                for operands in &orders[..if op.commutes() { 1 } else { 2 }] {
                    let term: TermId = self.terms.apply(op, operands);
                    self.add_to_bank(term);
                }
            }
        }
    }

    fn grow_alone(&mut self, entry: &Entry, _: u32) {
        let Layout { width, lanes } = entry.layout;
        for op in UNARY.into_iter().filter(|&op| suits(op, entry.layout)) {
            self.add_unary(entry.layout, Action::Apply(op, Flags::NONE), entry.term);
        }
        if width == Width::BOOL {
            return;
        }
        let zero: TermId = self.terms.splat(entry.layout, Some(0));
        for op in [Op::Eq, Op::Ne, Op::Slt] {
            let term: TermId = self.terms.apply(op, &[entry.term, zero]);
            self.add_to_bank(term);
        }
        for op in REDUCTIONS.into_iter().filter(|_| lanes.is_some()) {
            self.add_unary(Layout::scalar(width), Action::Reduce(op), entry.term);
        }
    }

    fn add_unary(&mut self, layout: Layout, action: Action, operand: TermId) {
        let term: TermId = self.terms.add(layout, action, &[operand]);
        self.add_to_bank(term);
    }
}
