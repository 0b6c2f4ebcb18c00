//! The steps whose operand follows from the wanted lanes, because the instruction can be undone.

use super::columns::Class;
use super::search::{Search, Subgoal};
use crate::bv::{Op, Width};
use crate::cut::{Action, Lanes, Layout};
use crate::expr::{Flags, Id};

impl Search<'_> {
    /// Lanes whose high bits are all zero, or all the sign.
    pub fn by_widening(&mut self, goal: &mut Subgoal) {
        let wide: Width = goal.layout.width;
        for width in self.all_widths().into_iter().filter(|&width| width < wide) {
            for op in [Op::ZExt, Op::SExt] {
                let fits = |&bits: &u128| match op {
                    Op::ZExt => bits <= width.mask(),
                    _ => wide.wrap(width.signed(bits & width.mask())) == bits,
                };
                if !goal.wanted().all(|(_, class)| self.columns.bits(class).iter().all(fits)) {
                    continue;
                }
                let narrow = |&id: &Id| self.terms.node(Op::Trunc, Flags::NONE, &[id], width);
                let lanes: Lanes = goal.lanes.iter().map(narrow).collect();
                if let Some(operand) = self.operand(goal, Layout { width, ..goal.layout }, lanes) {
                    self.offer_new(goal, Action::Apply(op, Flags::NONE), &[operand]);
                }
            }
        }
    }

    pub fn by_bitcast(&mut self, goal: &mut Subgoal) {
        for layout in self.recasts(goal.layout, &self.all_widths()) {
            // A joined lane is poison if any part is, and then the others would seem not to matter.
            let mut groups = goal.classes.chunks(goal.lanes.len().div_ceil(layout.count()));
            let is_ragged =
                |it: &[Option<Class>]| it.iter().any(|c| c.is_some() != it[0].is_some());
            if goal.guesses == 0 || goal.room == 0 || groups.any(is_ragged) {
                continue;
            }
            let lanes: Lanes = self.terms.recast(&goal.lanes, layout.width);
            if let Some(operand) = self.guess(goal, layout, lanes, 1) {
                self.offer_new(goal, Action::Bitcast, &[operand]);
            }
        }
    }

    /// `wanted = rest op given`, for an operator that can be undone.
    pub fn by_inversion(&mut self, goal: &mut Subgoal) {
        for entry in self.bank.own() {
            let covers = |(lane, _): (usize, Class)| entry.classes[lane].is_some();
            if goal.guesses < 2 || entry.layout != goal.layout || !goal.wanted().all(covers) {
                continue;
            }
            for (op, inverse) in [(Op::Xor, Op::Xor), (Op::Add, Op::Sub), (Op::Sub, Op::Add)] {
                if entry.instructions + 2 > goal.room || self.work() >= self.stage.work {
                    break;
                }
                let pairs = goal.lanes.iter().zip(self.terms.lanes(entry.term).clone());
                let lanes: Lanes = pairs.map(|(&a, b)| self.terms.binary(inverse, a, b)).collect();
                if let Some(rest) = self.guess(goal, goal.layout, lanes, 2) {
                    self.offer_new(goal, Action::Apply(op, Flags::NONE), &[rest, entry.term]);
                }
            }
        }
    }
}
