//! A cut with pointers, and the values that each of its nodes is.

use super::extent::Extent;
use super::lower::Lowering;
use super::provenance::{Measure, kin};
use super::wraps;
use crate::cut::{Cut, Role};
use crate::expr::{Context, Id};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{AddressSpace, Addressing, StepFlags};
use crate::llvm::read::translate::Translator;
use crate::llvm::read::uses::demanded;
use crate::llvm::read::{Site, preference};
use rustc_hash::{FxHashMap, FxHashSet};

/// As what a node is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guise {
    Integer,
    /// Any pointer with this address.
    Address,
    /// A pointer with the provenance of the root, as the cut measures it.
    Kin,
}

/// A value that the program has at the root.
#[derive(Clone, Copy, Debug)]
pub struct AtHand {
    pub value: Value,
    /// How many instructions it keeps from dying.
    pub kept: usize,
    /// For a pointer, the cast by which the program takes an address from its origin. Only such a
    /// pointer may be cast anew: another cast would capture it, or expose it, more or less.
    pub cast: Option<Value>,
}

pub struct Lowered {
    pub site: Site,
    pub space: AddressSpace,
    pub measure: Measure,
    pub at_hand: FxHashMap<(Id, Guise), AtHand>,
    pub dying: usize,
    /// The node of a pointer root's only origin, and what all steps from there promise.
    pub origin: Option<(Id, StepFlags)>,
    /// The values that cannot be poison unless the root is.
    pub strict: FxHashSet<Value>,
    pub needs_no_search: bool,
}

impl Lowered {
    pub fn of(extent: &Extent) -> Option<Lowered> {
        let mut lowering: Lowering = Lowering::of(extent);
        let strict: FxHashSet<Value> = wraps::add_facts(&mut lowering);
        let measure: Measure = extent.measure();
        // The inputs that this adds come last, and have no leaves.
        let kin: Vec<(Value, Id)> = kin(&mut lowering, measure);
        let Lowering { translator, constants, parts, .. } = lowering;
        let Translator { dag, ids, values, leaves, inputs, facts, .. } = translator;
        let node_of = |value: Value| kin.iter().find(|it| it.0 == value).map(|it| it.1);
        let root: Id = node_of(extent.root).unwrap_or(ids[&extent.root]);
        dag[root].op()?;

        let plain = values.iter().map(|&value| (value, ids[&value])).chain(constants);
        let guise = |value: Value| if value.is_pointer() { Guise::Address } else { Guise::Integer };
        let mut all: Vec<(Value, Id, Guise)> = plain.map(|(it, id)| (it, id, guise(it))).collect();
        all.extend(kin.iter().map(|&(value, id)| (value, id, Guise::Kin)));

        let unbound = |id: Id| dag[id].constant().map_or(Role::Ghost, |_| Role::Alive);
        let mut roles: Vec<Role> = dag.ids().map(unbound).collect();
        let parts = parts.into_iter().filter(|&(owner, _)| extent.is_dying(owner));
        for (value, id) in all.iter().map(|&(value, id, _)| (value, id)).chain(parts) {
            let known: &mut Role = &mut roles[id.index()];
            *known = std::cmp::max_by_key(*known, role(extent, value), |&role| preference(role));
        }
        roles[root.index()] = Role::Dying;

        let origin: Option<(Id, StepFlags)> = (extent.root.is_pointer()
            && measure != Measure::Disguised)
            .then(|| Some((node_of(extent.origin(extent.root))?, extent.bounds(extent.root))))
            .flatten();
        let demanded: u128 = demanded(extent.root) & dag.width(root).mask();
        let context: Context = Context { inputs, facts, demanded };
        let site: Site = Site {
            cut: Cut::new(dag, root, roles, context, extent.survey.goal),
            root: extent.root,
            at: extent.at,
            ids,
            usable: FxHashMap::default(),
            leaves,
            is_guarded: false,
            is_packed: false,
        };
        let (space, dying) = (extent.space(), extent.dying.len());
        Some(Lowered {
            site,
            space,
            measure,
            at_hand: at_hand(extent, &all),
            dying,
            origin,
            strict,
            needs_no_search: false,
        })
    }
}

fn is_at_hand(extent: &Extent, value: Value) -> bool {
    value != extent.root && extent.survey.dominates(value, extent.at)
}

fn role(extent: &Extent, value: Value) -> Role {
    match (extent.is_dying(value), is_at_hand(extent, value)) {
        (true, true) => Role::Dying,
        (true, false) => Role::DyingElsewhere,
        (false, true) => Role::Alive,
        (false, false) => Role::Ghost,
    }
}

/// For each node and guise, the value that keeps the least from dying.
fn at_hand(extent: &Extent, all: &[(Value, Id, Guise)]) -> FxHashMap<(Id, Guise), AtHand> {
    let cast_of = |&(cast, ..): &(Value, Id, Guise)| match extent.addressing(cast)? {
        Addressing::ToInteger(pointer) => Some((extent.origin(pointer), cast)),
        _ => None,
    };
    let casts: Vec<(Value, Value)> = all.iter().filter_map(cast_of).collect();
    // A constant step is made anew, for nothing, and so without the promises that may poison it.
    let is_constant_step = |value: Value| {
        value.is_constant() && matches!(extent.addressing(value), Some(Addressing::Step { .. }))
    };
    let mut best: FxHashMap<(Id, Guise), AtHand> = FxHashMap::default();
    for &(value, id, guise) in all {
        if is_at_hand(extent, value) && !is_constant_step(value) {
            let origin: Option<Value> = value.is_pointer().then(|| extent.origin(value));
            let cast: Option<Value> = casts.iter().find(|it| Some(it.0) == origin).map(|it| it.1);
            let new: AtHand = AtHand { value, kept: kept_by(extent, value), cast };
            let known: &mut AtHand = best.entry((id, guise)).or_insert(new);
            *known = std::cmp::min_by_key(*known, new, |it| it.kept);
        }
    }
    best
}

fn kept_by(extent: &Extent, value: Value) -> usize {
    let mut kept: Vec<Value> = vec![value];
    for user in &extent.dying {
        if kept.contains(user) {
            kept.extend(extent.operands(*user));
        }
    }
    extent.dying.iter().filter(|value| kept.contains(value)).count()
}
