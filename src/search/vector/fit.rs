//! One instruction on terms of the bank. Nothing is built until it has the wanted bits.

use super::bank::{Entry, UNARY, suits};
use super::columns::{Class, Column, SAMPLES};
use super::constants::{ConstantPlace, WITH_CONSTANT, guesses};
use super::search::{Search, Subgoal};
use crate::bv::{Op, Signature, Width};
use crate::cut::{Action, REDUCTIONS, TermId};
use crate::expr::Flags;
use smallvec::SmallVec;
use std::rc::Rc;

const BINARY: [Op; 23] = {
    use Op::*;
    [
        Add, Sub, And, Or, Xor, Eq, Ne, Ult, Slt, Ule, Sle, Shl, LShr, AShr, UMin, UMax, SMin,
        SMax, Mul, UAddSat, USubSat, SAddSat, SSubSat,
    ]
};

impl Search<'_> {
    pub fn by_fitting(&mut self, goal: &mut Subgoal) {
        // A guess and a large bank together would be too dear.
        let is_sure: bool = goal.guesses == self.stage.guesses;
        let known: usize = if is_sure { self.bank.entries.len() } else { self.bank.given };
        for place in 0..known {
            let entry: Rc<Entry> = self.bank.entries[place].clone();
            if entry.instructions >= goal.room || self.terms[entry.term].is_constant() {
                continue;
            }
            if self.work() >= self.stage.work {
                return;
            }
            if entry.layout.lanes == goal.layout.lanes {
                self.fit_lanes(goal, &entry);
            } else if goal.layout.lanes.is_none() && entry.layout.width == goal.layout.width {
                self.fit_reduction(goal, &entry);
            }
            if goal.layout.lanes.is_none() && entry.layout.lanes == Some(goal.layout.width.bits()) {
                self.fit_signs(goal, &entry);
            }
        }
    }

    /// The signs of the lanes, as the bits of one integer.
    fn fit_signs(&mut self, goal: &mut Subgoal, entry: &Entry) -> Option<()> {
        let lanes: Vec<Class> = entry.classes.iter().copied().collect::<Option<_>>()?;
        let (wanted, sign): (&Column, u32) =
            (self.columns.bits(goal.classes[0]?), entry.layout.width.bits() - 1);
        let signs = |row: usize| {
            lanes.iter().rfold(0, |all, &it| all << 1 | self.columns.bits(it)[row] >> sign)
        };
        self.comparisons += lanes.len() as u64;
        (sign > 0 && (0..SAMPLES).all(|row| signs(row) == wanted[row])).then_some(())?;
        let zero: TermId = self.terms.splat(entry.layout, Some(0));
        let test: TermId = self.terms.apply(Op::Slt, &[entry.term, zero]);
        self.offer_new(goal, Action::Bitcast, &[test]);
        Some(())
    }

    fn fit_reduction(&mut self, goal: &mut Subgoal, entry: &Entry) -> Option<()> {
        let lanes: Vec<Class> = entry.classes.iter().copied().collect::<Option<_>>()?;
        let signature: Signature = Signature::uniform(entry.layout.width);
        for op in REDUCTIONS {
            self.comparisons += lanes.len() as u64;
            let wanted: &Column = self.columns.bits(goal.classes[0]?);
            let fold = |row: usize| {
                let values = lanes.iter().map(|&class| self.columns.bits(class)[row]);
                values.reduce(|a, b| op.apply(signature, [a, b, 0]))
            };
            if (0..SAMPLES).all(|row| fold(row) == Some(wanted[row]))
                && let Some(term) = self.reduction(op, entry.term)
            {
                self.offer(goal, term);
            }
        }
        Some(())
    }

    fn fit_lanes(&mut self, goal: &mut Subgoal, entry: &Entry) {
        let signature: Signature =
            Signature { operand: entry.layout.width, result: goal.layout.width };
        let is_apt = |op: &Op| op.accepts(signature) && suits(*op, entry.layout);
        let casts = [Op::ZExt, Op::SExt, Op::Trunc].into_iter().filter(|op| op.accepts(signature));
        for op in UNARY.into_iter().filter(is_apt).chain(casts) {
            self.fit(goal, op, &[entry]);
        }
        if signature.operand != signature.result && signature.result != Width::BOOL {
            return;
        }
        let mut others: Vec<Rc<Entry>> = self.bank.own();
        others.retain(|it| it.instructions < goal.room && it.layout.lanes == entry.layout.lanes);
        for other in others.iter().filter(|other| other.layout == entry.layout) {
            for op in BINARY.into_iter().filter(is_apt) {
                self.fit(goal, op, &[entry, other]);
                if !op.commutes() {
                    self.fit(goal, op, &[other, entry]);
                }
            }
            if signature.operand == signature.result {
                for condition in others.iter().filter(|it| it.layout.width == Width::BOOL) {
                    self.fit(goal, Op::Select, &[condition, entry, other]);
                    self.fit(goal, Op::Select, &[condition, other, entry]);
                }
            }
        }
        for (op, slot) in WITH_CONSTANT.into_iter().filter(|(op, _)| is_apt(op)) {
            self.fit_constant(goal, op, slot, entry);
        }
    }

    fn fit(&mut self, goal: &mut Subgoal, op: Op, operands: &[&Entry]) {
        let operand: Width = operands[operands.len() - 1].layout.width;
        let signature: Signature = Signature { operand, result: goal.layout.width };
        let mut fits = |row: usize, lane: usize, wanted: Class| {
            self.comparisons += 2;
            let mut bits: [u128; 3] = [0; 3];
            for (bits, entry) in bits.iter_mut().zip(operands) {
                let Some(class) = entry.classes[lane] else { return false };
                *bits = self.columns.bits(class)[row];
            }
            op.apply(signature, bits) == self.columns.bits(wanted)[row]
                && op.is_defined(signature, bits)
        };
        if (0..SAMPLES).all(|row| goal.wanted().all(|(lane, wanted)| fits(row, lane, wanted))) {
            let terms: SmallVec<[TermId; 3]> = operands.iter().map(|entry| entry.term).collect();
            self.offer_new(goal, Action::Apply(op, Flags::NONE), &terms);
        }
    }

    /// Each lane gets a constant of its own, unless that of the lane before will do.
    fn fit_constant(
        &mut self,
        goal: &mut Subgoal,
        op: Op,
        slot: ConstantPlace,
        entry: &Entry,
    ) -> Option<()> {
        let signature: Signature =
            Signature { operand: entry.layout.width, result: goal.layout.width };
        let mut values: Vec<Option<u128>> = Vec::new();
        for (lane, wanted) in goal.wanted() {
            let given: &Column = self.columns.bits(entry.classes[lane]?);
            let wanted: &Column = self.columns.bits(wanted);
            self.comparisons += SAMPLES as u64 / 4;
            let previous: Option<u128> = values.last().copied().flatten();
            let guesses = guesses(op, slot, signature.operand, given, wanted);
            let fits = |&value: &u128| {
                given.iter().zip(wanted).all(|(&given, &wanted)| {
                    self.comparisons += 1;
                    op.apply(signature, slot.operands(given, value)) == wanted
                })
            };
            let value: u128 = previous.into_iter().chain(guesses).find(fits)?;
            values.resize(lane, None);
            values.push(Some(value));
        }
        values.resize(goal.lanes.len(), None);
        let constant: TermId = self.filled(entry.layout, &values);
        let operands: [TermId; 3] = slot.operands(entry.term, constant);
        self.offer_new(goal, Action::Apply(op, Flags::NONE), &operands[..op.arity()]);
        Some(())
    }
}
