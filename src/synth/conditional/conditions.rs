//! Conditions that split the examples.

use super::DivideAndConquer;
use super::table::{Piece, Subset};
use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::{Example, Grammar, Program, Stop, Verdict};
use rustc_hash::FxHashMap;

/// A search for a whole condition reaches less far than one for a bit, and gets this much less work.
const DIRECT_DISCOUNT: u64 = 3;

#[derive(Default)]
pub struct Conditions {
    pub found: Vec<Piece>,
    /// The place of the condition that makes each split, by the side without the first example.
    places: FxHashMap<Subset, usize>,
}

impl Conditions {
    /// Keeps `condition` if it makes a new split, or a known one for less.
    pub fn add(&mut self, condition: Piece) {
        let mut side: Subset = condition.set.clone();
        if side.contains(0) {
            side.toggle_range(..);
        }
        let place: usize = *self.places.entry(side).or_insert(self.found.len());
        match self.found.get_mut(place) {
            Some(known) if known.cost <= condition.cost => {}
            Some(known) => *known = condition,
            None => self.found.push(condition),
        }
    }
}

impl<L: Lane> DivideAndConquer<'_, '_, L> {
    /// Looks for a condition that holds on all of one side and none of the other.
    pub(super) fn seek_condition(&mut self, sides: [&Subset; 2], work: u64) -> Result<bool, Stop> {
        if !self.searches.is_new(sides, work) {
            return Ok(false);
        }
        let mut search = |grammar: &Grammar, [yes, no]: [&Subset; 2], work: u64| {
            let label = |number: usize| Example {
                inputs: self.table.examples[number].inputs.clone(),
                output: yes.contains(number).into(),
                demanded: 1,
            };
            let examples: Vec<Example> = yes.ones().chain(no.ones()).map(label).collect();
            let accept = &mut |_: &Program| Verdict::Accept;
            Ok(self
                .searches
                .search::<L>(grammar, examples, accept, work, Cost::INFINITE)?
                .outcome
                .ok())
        };
        let mut found: Option<Program> = None;
        if let Some(low_bit) = &self.low_bit {
            found = search(&low_bit.terms, sides, work)?.map(|term| low_bit.of(&term));
        }
        for sides in [sides, [sides[1], sides[0]]] {
            if found.is_none() {
                found = search(&self.condition_grammar, sides, work / DIRECT_DISCOUNT)?;
            }
        }
        Ok(found.map(|program| self.conditions.add(self.table.condition(program))).is_some())
    }
}
