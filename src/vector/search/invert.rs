//! The steps whose operand follows from the wanted lanes, because the instruction can be undone.

use super::columns::Class;
use super::quest::{LaneSearch, Quest};
use crate::bv::{Op, Width};
use crate::expr::{Flags, Id};
use crate::vector::term::{Action, Lanes, Layout};

impl LaneSearch<'_> {
    /// Lanes whose high bits are all zero, or all the sign.
    pub fn by_widening(&mut self, quest: &mut Quest) {
        let wide: Width = quest.layout.width;
        for width in self.all_widths().into_iter().filter(|&width| width < wide) {
            for op in [Op::ZExt, Op::SExt] {
                let fits = |&bits: &u128| match op {
                    Op::ZExt => bits <= width.mask(),
                    _ => wide.wrap(width.signed(bits & width.mask())) == bits,
                };
                if !quest.wanted().all(|(_, class)| self.columns.bits(class).iter().all(fits)) {
                    continue;
                }
                let narrow = |&id: &Id| self.cut.terms.node(Op::Trunc, Flags::NONE, &[id], width);
                let lanes: Lanes = quest.lanes.iter().map(narrow).collect();
                if let Some(operand) = self.operand(quest, Layout { width, ..quest.layout }, lanes)
                {
                    self.offer_new(quest, Action::Apply(op, Flags::NONE), &[operand]);
                }
            }
        }
    }

    pub fn by_bitcast(&mut self, quest: &mut Quest) {
        for layout in self.recasts(quest.layout, &self.all_widths()) {
            // A joined lane is poison if any part is, and then the others would seem not to matter.
            let mut groups = quest.classes.chunks(quest.lanes.len().div_ceil(layout.count()));
            let is_ragged =
                |it: &[Option<Class>]| it.iter().any(|c| c.is_some() != it[0].is_some());
            if quest.guesses == 0 || quest.room == 0 || groups.any(is_ragged) {
                continue;
            }
            let lanes: Lanes = self.cut.terms.recast(&quest.lanes, layout.width);
            if let Some(operand) = self.guess(quest, layout, lanes, 1) {
                self.offer_new(quest, Action::Bitcast, &[operand]);
            }
        }
    }

    /// `wanted = rest op given`, for an operator that can be undone.
    pub fn by_inversion(&mut self, quest: &mut Quest) {
        for entry in self.bank.own() {
            let covers = |(lane, _): (usize, Class)| entry.classes[lane].is_some();
            if quest.guesses < 2 || entry.layout != quest.layout || !quest.wanted().all(covers) {
                continue;
            }
            for (op, inverse) in [(Op::Xor, Op::Xor), (Op::Add, Op::Sub), (Op::Sub, Op::Add)] {
                if entry.instructions + 2 > quest.room || self.work() >= self.stage.work {
                    break;
                }
                let pairs = quest.lanes.iter().zip(self.cut.terms.lanes(entry.term).clone());
                let lanes: Lanes =
                    pairs.map(|(&a, b)| self.cut.terms.binary(inverse, a, b)).collect();
                if let Some(rest) = self.guess(quest, quest.layout, lanes, 2) {
                    self.offer_new(quest, Action::Apply(op, Flags::NONE), &[rest, entry.term]);
                }
            }
        }
    }
}
