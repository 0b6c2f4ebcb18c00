//! Which instructions are roots, and which ones their cuts hold.

use crate::cut::{Action, Cut, TermId, VectorCut};
use crate::llvm::ir::Value;
use crate::llvm::read::packed::Packed;
use crate::llvm::read::{Survey, dying_with};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// Enough for an operation on two vectors of 32 lanes that is done lane by lane.
const MOST_DYING: usize = 160;

/// The most of those that compute a whole vector. Each is a node in every lane.
const MOST_OPERATIONS: usize = 12;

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
        false if value.target_intrinsic().is_some() => true,
        false => value.is_vector() && value.operands().any(|it| it.is_vector() && is_uneven(it)),
    }
}

/// Whether the target may have an instruction for a vector, though all its lanes are alike.
fn is_for_intrinsics(survey: &Survey, value: Value) -> bool {
    value.is_vector() && survey.features().is_some_and(|features| features.has_vectors())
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
        } else if is_for_intrinsics(survey, value) {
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
        let dying: Vec<Value> = dying(survey, root, |it| it.action().is_some());
        if !is_for_intrinsics(survey, root) && !dying.iter().copied().any(tells_lanes_apart) {
            return None;
        }
        let alive: FxHashSet<Value> = alive_below(&dying, |it| it.is_vector() || it.moves_lanes());
        VectorSite::of(survey, root, dying, &alive)
    }

    pub fn of(
        survey: &Survey,
        root: Value,
        dying: Vec<Value>,
        alive: &FxHashSet<Value>,
    ) -> Option<VectorSite> {
        let dying: FxHashSet<Value> = dying.into_iter().collect();
        let mut packed: Packed = Packed::of(root, |it| dying.contains(&it) || alive.contains(&it))?;
        for (leaf, first) in packed.leaves().collect::<Vec<(Value, usize)>>() {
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
        let is_tied =
            |it: &&(Value, TermId)| terms[it.1].is_leaf() && survey.may_have_tied_lanes(it.0);
        let (tied, features) =
            (values.iter().filter(is_tied).map(|it| it.1).collect(), survey.features());
        let cut: VectorCut = VectorCut { terms, root: term, is_alive, dying, tied, features };
        is_promising(&cut).then(|| VectorSite { cut: cut.into(), root, values, usable })
    }
}

/// Where machine code decides, a recast is nothing to improve, and its operand is a root too.
fn is_promising(cut: &VectorCut) -> bool {
    let is_idle: bool = cut.features.is_some() && cut.terms.is_recast(cut.root);
    let is_alone = || match cut.at_stake()[..] {
        [only] => matches!(cut.terms[only].action, Action::Apply(..)) && cut.terms.is_lanewise(),
        _ => false,
    };
    !is_idle && !is_alone() && !cut.only_gathers()
}

/// One outside of the root's loop counts as alive: to save it is worth no instruction inside.
pub fn dying(survey: &Survey, root: Value, suits: impl Fn(Value) -> bool) -> Vec<Value> {
    let (mut count, mut operations): (usize, usize) = (1, 1);
    dying_with(root, |value| {
        let is_operation: bool = survey.is_priced && value.is_vector() && !value.moves_lanes();
        let is_admitted: bool = count < MOST_DYING
            && (!is_operation || operations < MOST_OPERATIONS)
            && suits(value)
            && survey.analyses.runs_as_often(value, root);
        count += usize::from(is_admitted);
        operations += usize::from(is_admitted && is_operation);
        is_admitted
    })
}

/// The nearest instructions of a kind that `suits`.
pub fn alive_below(dying: &[Value], suits: impl Fn(Value) -> bool) -> FxHashSet<Value> {
    let mut seen: FxHashSet<Value> = dying.iter().copied().collect();
    let mut pending: VecDeque<Value> = dying.iter().flat_map(|value| value.operands()).collect();
    let mut alive: FxHashSet<Value> = FxHashSet::default();
    while let Some(value) = pending.pop_front().filter(|_| alive.len() < MOST_ALIVE) {
        if seen.insert(value) && suits(value) && value.action().is_some() {
            alive.insert(value);
            pending.extend(value.operands());
        }
    }
    alive
}
