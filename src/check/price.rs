//! What cheaper means for one cut: IR weights, or the machine code of a target.

use crate::cut::{Candidate, Cut};
use std::sync::Arc;

/// What no rewrite may add to machine code, however much it saves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hazards {
    pub branches: u32,
    pub divisions: u32,
    pub calls: u32,
    /// One bit, by a hash of its name, for each routine of the runtime that is called.
    pub routines: u64,
}

impl Hazards {
    pub fn are_within(&self, old: &Hazards) -> bool {
        self.branches <= old.branches
            && self.divisions <= old.divisions
            && self.calls <= old.calls
            && self.routines & !old.routines == 0
    }
}

/// The machine code of one expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Price {
    /// Bytes or executed instructions, as the cut's goal says, in units of [`Price::ONE`].
    pub amount: u32,
    pub hazards: Hazards,
}

impl Price {
    pub const ONE: u32 = 16;
}

/// A back end, with the users of a root in view.
pub trait Pricer: Send + Sync {
    /// A hash of all that its prices depend on.
    fn identity(&self) -> u64;

    /// Whether a price was missing by a mishap, so that no answer is to be cached.
    fn has_failed(&self) -> bool;

    /// None if the target cannot compile it.
    fn price(&self, cut: &Cut, candidate: &Candidate) -> Option<Price>;
}

#[derive(Clone)]
pub enum Pricing {
    /// The simplest IR wins.
    Weights,
    /// Machine code will decide, but only that of the whole function can tell. Weights steer.
    Afterwards,
    By(Arc<dyn Pricer>),
}

impl Pricing {
    pub fn is_for_machine(&self) -> bool {
        !matches!(self, Pricing::Weights)
    }

    pub fn pricer(&self) -> Option<&dyn Pricer> {
        if let Pricing::By(pricer) = self { Some(pricer.as_ref()) } else { None }
    }
}
