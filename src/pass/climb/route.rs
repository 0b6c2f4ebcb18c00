//! The moves that a climb has kept. Whoever follows them checks each one, so a server may hold them.

use super::gauge::is_gain;
use super::prover::Prover;
use super::{Memory, mover};
use crate::expr::Goal;
use crate::llvm::edit::{Edit, Name};
use crate::llvm::ir::Function;
use crate::llvm::moves::Kind;
use crate::llvm::write::{self, Patch};
use crate::pass::trial::Trials;
use serde::{Deserialize, Serialize};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Route {
    /// The edits of each leg, in the names of the function as the leg before leaves it.
    pub legs: Vec<Vec<Edit<Name, u32>>>,
    /// How many moves of each kind there are, and their part of the bytes that all save.
    pub kinds: BTreeMap<Kind, (u32, f32)>,
}

/// Takes `function` along a `route` from a cache, if each move is right and the whole is a gain.
pub fn follow(
    function: Function,
    goal: Goal,
    route: &Route,
    memory: &Memory,
    trials: &mut Trials,
) -> Option<Vec<Patch>> {
    let rehearse = || {
        let twin = function.twin();
        route.legs.iter().map(|edits| confirm(twin.0, goal, edits, &memory.prover).ok()).collect()
    };
    let patches: Option<Vec<Patch>> = catch_unwind(AssertUnwindSafe(rehearse)).ok()?;
    let best = trials.code().filter(|_| !route.kinds.is_empty())?;
    let patches = patches.filter(|it| trials.try_patches(it, |it| is_gain(it, &best, goal)))?;
    assert!(patches.iter().all(|it| write::apply(function, it)), "a function is like its twin");
    Some(patches)
}

/// Writes the `edits` of one leg, if all are right and Z3 agrees. The error may be a warning.
pub(super) fn confirm(
    function: Function,
    goal: Goal,
    edits: &[Edit<Name, u32>],
    prover: &Prover,
) -> Result<Patch, Option<String>> {
    let warning = Cell::new(None);
    let confirms = |claim| prover.confirms(claim).map_err(|it| warning.set(Some(it))) == Ok(true);
    let moved = mover::write(function, goal, edits.iter(), &confirms);
    let is_right = |it: &mover::Moved| !it.is_taken.contains(&false) && function.is_valid();
    moved.filter(is_right).map(|it| it.patch).ok_or_else(|| warning.take())
}
