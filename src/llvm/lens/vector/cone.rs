//! Which instructions are roots, and which ones their cuts hold.

use crate::cut::{Cut, TermId, VectorCut};
use crate::llvm::ir::Value;
use crate::llvm::read::packed::Packed;
use crate::llvm::read::{Survey, dying_with};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// Enough for an operation on two vectors of 32 lanes that is done lane by lane.
const MOST_DYING: usize = 160;

/// The most instructions in a cut that stay alive. They show how its values are related.
const MOST_ALIVE: usize = 8;

/// How many instructions may lie between a root and one that treats lanes differently.
const REACH: u32 = 4;

/// A cut and the IR that it stands for. It is valid until the function changes.
pub struct VectorSite {
    pub cut: Cut,
    pub root: Value,
    /// Operands first, and the root last.
    pub values: Vec<(Value, TermId)>,
    /// The value that a replacement can use for a term.
    pub usable: FxHashMap<TermId, Value>,
}

/// Whether the scalar lens, which takes all lanes to be alike, cannot see through `value`.
fn tells_lanes_apart(value: Value) -> bool {
    let is_uneven = |operand: Value| operand.is_constant() && operand.constant().is_none();
    match value.moves_lanes() {
        true => {
            !value.is_splat()
                && !value.only_user().is_some_and(|user| user.is_splat() && value.is_insertion())
        }
        false => value.is_vector() && value.operands().any(|it| it.is_vector() && is_uneven(it)),
    }
}

/// Users first.
pub fn roots(survey: &Survey) -> Vec<Value> {
    let mut distances: FxHashMap<Value, u32> = FxHashMap::default();
    let mut roots: Vec<Value> = Vec::new();
    for value in survey.control.blocks.iter().flat_map(|block| block.instructions()) {
        let distance: Option<u32> = match tells_lanes_apart(value) {
            true => Some(0),
            false if distances.is_empty() => None,
            false => value.operands().filter_map(|it| Some(distances.get(&it)? + 1)).min(),
        };
        if let Some(distance) = distance.filter(|&it| it <= REACH && value.action().is_some()) {
            distances.insert(value, distance);
            roots.push(value);
        }
    }
    roots.reverse();
    roots
}

impl VectorSite {
    pub fn at(survey: &Survey, root: Value) -> Option<VectorSite> {
        // To simplify an assumption is to forget it.
        let is_assumed: bool = root.only_user().is_some_and(|user| user.assumed().is_some());
        // The last insertion of a chain sees all that the earlier ones do.
        let is_unfinished: bool =
            root.is_insertion() && root.only_user().is_some_and(Value::is_insertion);
        if !root.is_used() || is_assumed || is_unfinished || root.action().is_none() {
            return None;
        }
        let dying: Vec<Value> = dying(survey, root);
        if !dying.iter().copied().any(tells_lanes_apart) {
            return None;
        }
        let alive: FxHashSet<Value> = alive_below(&dying);
        let dying: FxHashSet<Value> = dying.into_iter().collect();
        let mut packed: Packed = Packed::of(root, |it| dying.contains(&it) || alive.contains(&it))?;
        for (leaf, first) in packed.leaves().collect::<Vec<(Value, usize)>>() {
            (!survey.may_have_tied_lanes(leaf)).then_some(())?;
            let knowledge = survey.analyzed(leaf);
            for input in &mut packed.terms.inputs[first..][..leaf.layout()?.count()] {
                input.may_be_poison = knowledge.may_be_poison;
                input.may_be_undef = knowledge.may_be_undef;
            }
        }
        let Packed { terms, root: term, values } = packed;
        let mut is_alive: Vec<bool> = vec![false; term.index()];
        let mut usable: FxHashMap<TermId, Value> = FxHashMap::default();
        for &(value, id) in values.iter().filter(|&&(_, id)| id != term) {
            if !usable.contains_key(&id) || !dying.contains(&value) {
                usable.insert(id, value);
                is_alive[id.index()] = !dying.contains(&value);
            }
        }
        let dying = values.iter().filter(|it| dying.contains(&it.0)).map(|it| it.1).collect();
        let cut: VectorCut = VectorCut { terms, root: term, is_alive, dying };
        (!cut.only_gathers()).then(|| VectorSite { cut: cut.into(), root, values, usable })
    }
}

/// One outside of the root's loop counts as alive: to save it is worth no instruction inside.
fn dying(survey: &Survey, root: Value) -> Vec<Value> {
    let mut count: usize = 1;
    dying_with(root, |value| {
        let is_admitted: bool = count < MOST_DYING
            && value.action().is_some()
            && survey.analyses.runs_as_often(value, root);
        count += usize::from(is_admitted);
        is_admitted
    })
}

/// The nearest instructions that make vectors or take them apart.
fn alive_below(dying: &[Value]) -> FxHashSet<Value> {
    let mut seen: FxHashSet<Value> = dying.iter().copied().collect();
    let mut pending: VecDeque<Value> = dying.iter().flat_map(|value| value.operands()).collect();
    let mut alive: FxHashSet<Value> = FxHashSet::default();
    while let Some(value) = pending.pop_front().filter(|_| alive.len() < MOST_ALIVE) {
        if seen.insert(value)
            && (value.is_vector() || value.moves_lanes())
            && value.action().is_some()
        {
            alive.insert(value);
            pending.extend(value.operands());
        }
    }
    alive
}
