//! Extractions and insertions at a lane that the program computes.

use super::bank::Entry;
use super::columns::SAMPLES;
use super::search::{Search, Subgoal};
use crate::bv::Width;
use crate::cut::Action;
use std::rc::Rc;

impl Search<'_> {
    pub fn by_index(&mut self, goal: &mut Subgoal) {
        let given: Vec<Rc<Entry>> = self.bank.own();
        let varies = |entry: &&Rc<Entry>| !self.terms[entry.term].is_constant();
        let scalars: Vec<&Rc<Entry>> =
            given.iter().filter(|it| it.layout.lanes.is_none()).filter(varies).collect();
        let width: Width = goal.layout.width;
        for vector in
            given.iter().filter(|it| it.layout.lanes.is_some() && it.layout.width == width)
        {
            self.comparisons += scalars.len() as u64;
            for index in &scalars {
                if !self.is_index(index, vector) {
                    continue;
                }
                let lane_at =
                    |row: usize| self.sample(index, 0, row).map_or(0, |lane| lane as usize);
                if goal.layout.lanes.is_none() {
                    if self.has(goal, |_, row| self.sample(vector, lane_at(row), row)) {
                        self.offer_new(goal, Action::Extract, &[vector.term, index.term]);
                    }
                    continue;
                }
                let fits = |scalar: &&&Rc<Entry>| {
                    let bits = |lane: usize, row: usize| match lane == lane_at(row) {
                        true => self.sample(scalar, 0, row),
                        false => self.sample(vector, lane, row),
                    };
                    (vector.layout, scalar.layout.width) == (goal.layout, goal.layout.width)
                        && self.has(goal, bits)
                };
                if let Some(scalar) = scalars.iter().find(fits) {
                    self.offer_new(goal, Action::Insert, &[vector.term, scalar.term, index.term]);
                }
            }
        }
    }

    fn is_index(&self, index: &Entry, vector: &Entry) -> bool {
        let is_inside = |lane: u128| lane < vector.classes.len() as u128;
        (0..SAMPLES).all(|row| self.sample(index, 0, row).is_some_and(is_inside))
    }

    fn sample(&self, entry: &Entry, lane: usize, row: usize) -> Option<u128> {
        entry.classes[lane].map(|class| self.columns.bits(class)[row])
    }

    /// Whether `bits`, by lane and sample, are the wanted ones.
    fn has(&self, goal: &Subgoal, bits: impl Fn(usize, usize) -> Option<u128>) -> bool {
        goal.wanted().all(|(lane, class)| {
            (0..SAMPLES).all(|row| bits(lane, row) == Some(self.columns.bits(class)[row]))
        })
    }
}
