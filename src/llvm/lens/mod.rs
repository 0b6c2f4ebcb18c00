//! The ways to see IR as a cut or a claim, and to make an edit of its answer.

#![forbid(unsafe_code)]

mod choice;
mod long_rule;
mod loops;
mod pointer;
mod scalar;
mod vector;
mod view;

pub use long_rule::LongRule;
pub use view::{Claimed, Declined, Find, Lens, Plan, View};

use super::read::Scope;
use crate::superopt::Effort;
use scalar::Scalar;

/// The lenses of an effort, in the order of their sweeps.
pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    lenses_without(effort, &[])
}

pub fn lenses_without(effort: Effort, left_out: &[&str]) -> Vec<Box<dyn Lens>> {
    let mut all: Vec<Box<dyn Lens>> = Vec::new();
    if !left_out.contains(&"vector") {
        all.extend(vector::first_lenses(effort));
    }
    // A large expression that falls at once spares the work on all of its parts.
    if effort > Effort::Fast {
        all.push(Box::new(Scalar(Scope::Whole)));
    }
    all.push(Box::new(Scalar(Scope::Window)));
    let kinds = [
        ("pointer", pointer::lenses(effort)),
        ("choice", choice::lenses(effort)),
        ("vector", vector::lenses(effort)),
        ("loops", loops::lenses(effort)),
    ];
    let wanted = kinds.into_iter().filter(|(kind, _)| !left_out.contains(kind));
    all.extend(wanted.flat_map(|(_, lenses)| lenses));
    all
}
