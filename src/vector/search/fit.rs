//! One instruction on terms of the bank. Nothing is built until it has the wanted bits.

use super::bank::{Deposit, REDUCTIONS, UNARY, suits};
use super::columns::{Class, Column, SAMPLES};
use super::constants::{ConstantPlace, WITH_CONSTANT, guesses};
use super::quest::{LaneSearch, Quest};
use crate::bv::{Op, Signature, Width};
use crate::expr::Flags;
use crate::vector::term::{Action, TermId};
use smallvec::SmallVec;
use std::rc::Rc;

const BINARY: [Op; 23] = {
    use Op::*;
    [
        Add, Sub, And, Or, Xor, Eq, Ne, Ult, Slt, Ule, Sle, Shl, LShr, AShr, UMin, UMax, SMin,
        SMax, Mul, UAddSat, USubSat, SAddSat, SSubSat,
    ]
};

impl LaneSearch<'_> {
    pub fn by_fitting(&mut self, quest: &mut Quest) {
        // A guess and a large bank together would be too dear.
        let is_sure: bool = quest.guesses == self.stage.guesses;
        let known: usize = if is_sure { self.bank.entries.len() } else { self.bank.given };
        for place in 0..known {
            let entry: Rc<Deposit> = self.bank.entries[place].clone();
            if entry.instructions >= quest.room || self.cut.terms[entry.term].is_constant() {
                continue;
            }
            if self.work() >= self.stage.work {
                return;
            }
            if entry.layout.lanes == quest.layout.lanes {
                self.fit_lanes(quest, &entry);
            } else if quest.layout.lanes.is_none() && entry.layout.width == quest.layout.width {
                self.fit_reduction(quest, &entry);
            }
        }
    }

    fn fit_reduction(&mut self, quest: &mut Quest, entry: &Deposit) -> Option<()> {
        let lanes: Vec<Class> = entry.classes.iter().copied().collect::<Option<_>>()?;
        let signature: Signature = Signature::uniform(entry.layout.width);
        for op in REDUCTIONS {
            self.glances += lanes.len() as u64;
            let wanted: &Column = self.columns.bits(quest.classes[0]?);
            let fold = |row: usize| {
                let values = lanes.iter().map(|&class| self.columns.bits(class)[row]);
                values.reduce(|a, b| op.apply(signature, [a, b, 0]))
            };
            if (0..SAMPLES).all(|row| fold(row) == Some(wanted[row]))
                && let Some(term) = self.reduction(op, entry.term)
            {
                self.offer(quest, term);
            }
        }
        Some(())
    }

    fn fit_lanes(&mut self, quest: &mut Quest, entry: &Deposit) {
        let signature: Signature =
            Signature { operand: entry.layout.width, result: quest.layout.width };
        let is_apt = |op: &Op| op.accepts(signature) && suits(*op, entry.layout);
        let casts = [Op::ZExt, Op::SExt, Op::Trunc].into_iter().filter(|op| op.accepts(signature));
        for op in UNARY.into_iter().filter(is_apt).chain(casts) {
            self.fit(quest, op, &[entry]);
        }
        if signature.operand != signature.result && signature.result != Width::BOOL {
            return;
        }
        let mut others: Vec<Rc<Deposit>> = self.bank.own();
        others.retain(|it| it.instructions < quest.room && it.layout.lanes == entry.layout.lanes);
        for other in others.iter().filter(|other| other.layout == entry.layout) {
            for op in BINARY.into_iter().filter(is_apt) {
                self.fit(quest, op, &[entry, other]);
                if !op.commutes() {
                    self.fit(quest, op, &[other, entry]);
                }
            }
            if signature.operand == signature.result {
                for condition in others.iter().filter(|it| it.layout.width == Width::BOOL) {
                    self.fit(quest, Op::Select, &[condition, entry, other]);
                    self.fit(quest, Op::Select, &[condition, other, entry]);
                }
            }
        }
        for (op, slot) in WITH_CONSTANT.into_iter().filter(|(op, _)| is_apt(op)) {
            self.fit_constant(quest, op, slot, entry);
        }
    }

    fn fit(&mut self, quest: &mut Quest, op: Op, operands: &[&Deposit]) {
        let operand: Width = operands[operands.len() - 1].layout.width;
        let signature: Signature = Signature { operand, result: quest.layout.width };
        let mut fits = |row: usize, lane: usize, wanted: Class| {
            self.glances += 2;
            let mut bits: [u128; 3] = [0; 3];
            for (bits, entry) in bits.iter_mut().zip(operands) {
                let Some(class) = entry.classes[lane] else { return false };
                *bits = self.columns.bits(class)[row];
            }
            op.apply(signature, bits) == self.columns.bits(wanted)[row]
                && op.is_defined(signature, bits)
        };
        if (0..SAMPLES).all(|row| quest.wanted().all(|(lane, wanted)| fits(row, lane, wanted))) {
            let terms: SmallVec<[TermId; 3]> = operands.iter().map(|entry| entry.term).collect();
            self.offer_new(quest, Action::Apply(op, Flags::NONE), &terms);
        }
    }

    /// Each lane gets a constant of its own, unless that of the lane before will do.
    fn fit_constant(
        &mut self,
        quest: &mut Quest,
        op: Op,
        slot: ConstantPlace,
        entry: &Deposit,
    ) -> Option<()> {
        let signature: Signature =
            Signature { operand: entry.layout.width, result: quest.layout.width };
        let mut values: Vec<Option<u128>> = Vec::new();
        for (lane, wanted) in quest.wanted() {
            let given: &Column = self.columns.bits(entry.classes[lane]?);
            let wanted: &Column = self.columns.bits(wanted);
            self.glances += SAMPLES as u64 / 4;
            let previous: Option<u128> = values.last().copied().flatten();
            let guesses = guesses(op, slot, signature.operand, given, wanted);
            let fits = |&value: &u128| {
                given.iter().zip(wanted).all(|(&given, &wanted)| {
                    self.glances += 1;
                    op.apply(signature, slot.operands(given, value)) == wanted
                })
            };
            let value: u128 = previous.into_iter().chain(guesses).find(fits)?;
            values.resize(lane, None);
            values.push(Some(value));
        }
        values.resize(quest.lanes.len(), None);
        let constant: TermId = self.filled(entry.layout, &values);
        let operands: [TermId; 3] = slot.operands(entry.term, constant);
        self.offer_new(quest, Action::Apply(op, Flags::NONE), &operands[..op.arity()]);
        Some(())
    }
}
