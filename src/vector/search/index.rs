//! Extractions and insertions at a lane that the program computes.

use super::bank::Deposit;
use super::columns::SAMPLES;
use super::quest::{LaneSearch, Quest};
use crate::bv::Width;
use crate::vector::term::Action;
use std::rc::Rc;

impl LaneSearch<'_> {
    pub fn by_index(&mut self, quest: &mut Quest) {
        let given: Vec<Rc<Deposit>> = self.bank.own();
        let varies = |entry: &&Rc<Deposit>| !self.cut.terms[entry.term].is_constant();
        let scalars: Vec<&Rc<Deposit>> =
            given.iter().filter(|it| it.layout.lanes.is_none()).filter(varies).collect();
        let width: Width = quest.layout.width;
        for vector in
            given.iter().filter(|it| it.layout.lanes.is_some() && it.layout.width == width)
        {
            self.glances += scalars.len() as u64;
            for index in &scalars {
                if !self.is_index(index, vector) {
                    continue;
                }
                let lane_at =
                    |row: usize| self.sample(index, 0, row).map_or(0, |lane| lane as usize);
                if quest.layout.lanes.is_none() {
                    if self.has(quest, |_, row| self.sample(vector, lane_at(row), row)) {
                        self.offer_new(quest, Action::Extract, &[vector.term, index.term]);
                    }
                    continue;
                }
                let fits = |scalar: &&&Rc<Deposit>| {
                    let bits = |lane: usize, row: usize| match lane == lane_at(row) {
                        true => self.sample(scalar, 0, row),
                        false => self.sample(vector, lane, row),
                    };
                    (vector.layout, scalar.layout.width) == (quest.layout, quest.layout.width)
                        && self.has(quest, bits)
                };
                if let Some(scalar) = scalars.iter().find(fits) {
                    self.offer_new(quest, Action::Insert, &[vector.term, scalar.term, index.term]);
                }
            }
        }
    }

    fn is_index(&self, index: &Deposit, vector: &Deposit) -> bool {
        let is_inside = |lane: u128| lane < vector.classes.len() as u128;
        (0..SAMPLES).all(|row| self.sample(index, 0, row).is_some_and(is_inside))
    }

    fn sample(&self, entry: &Deposit, lane: usize, row: usize) -> Option<u128> {
        entry.classes[lane].map(|class| self.columns.bits(class)[row])
    }

    /// Whether `bits`, by lane and sample, are the wanted ones.
    fn has(&self, quest: &Quest, bits: impl Fn(usize, usize) -> Option<u128>) -> bool {
        quest.wanted().all(|(lane, class)| {
            (0..SAMPLES).all(|row| bits(lane, row) == Some(self.columns.bits(class)[row]))
        })
    }
}
