//! The prices of one cut's candidates on a target.

use super::{Price, Pricer};
use crate::cut::{Candidate, Cut};

/// Shorter IR of the same price counts as this gain. It often saves a copy, which only the code of
/// the whole function shows.
const TIE: u32 = Price::ONE / 4;

pub struct GainMeter<'a> {
    cut: &'a Cut,
    pricer: &'a dyn Pricer,
    /// That of the root, once it has been asked for.
    original: Option<Option<Price>>,
    /// The least gain that the next rewrite needs.
    pub least_gain: u32,
    /// How many candidates have been priced.
    pub count: u32,
}

impl<'a> GainMeter<'a> {
    pub fn new(cut: &'a Cut, pricer: &'a dyn Pricer) -> GainMeter<'a> {
        GainMeter { cut, pricer, original: None, least_gain: 1, count: 0 }
    }

    /// What `candidate` saves, if that is enough and it adds no hazard.
    pub fn gain(&mut self, candidate: &Candidate, is_shorter: bool) -> Option<u32> {
        let GainMeter { cut, pricer, .. } = *self;
        self.count += 1;
        let root = || pricer.price(cut, &Candidate::plain(cut.dag.clone(), cut.root));
        let old: Price = (*self.original.get_or_insert_with(root))?;
        let new: Price = pricer.price(cut, candidate)?;
        let gain: u32 = old.amount.checked_sub(new.amount)?.max(if is_shorter { TIE } else { 0 });
        (gain >= self.least_gain && new.hazards.are_within(&old.hazards)).then_some(gain)
    }
}
