//! A cut, with the way back from its nodes to the IR.

use super::cone::Cone;
use super::translate::Translator;
use super::uses::demanded;
use super::{Scope, Survey};
use crate::cut::{Cut, Role};
use crate::expr::{Context, Id};
use crate::llvm::ir::Value;
use rustc_hash::{FxHashMap, FxHashSet};

/// A cut and the IR that it stands for. It is valid until the function changes.
pub struct Site {
    pub cut: Cut,
    pub root: Value,
    /// The replacement is computed just before this instruction.
    pub at: Value,
    /// The node of each value.
    pub ids: FxHashMap<Value, Id>,
    /// The value that a replacement can use for a node. For the root's node, that is an equal
    /// instruction that dominates the root.
    pub usable: FxHashMap<Id, Value>,
    /// By input number.
    pub leaves: Vec<Value>,
    /// Some facts hold only when the root's value matters, not whenever it is computed.
    pub is_guarded: bool,
    /// Some nodes stand for single lanes of vectors.
    pub is_packed: bool,
}

impl Survey {
    /// The cut at `root`, unless that has been erased or has no cut of this scope.
    pub fn site(&self, root: Value, scope: Scope) -> Option<Site> {
        if !self.is_root(root) {
            return None;
        }
        let at: Value = if root.is_phi() { self.start_of(root.block())? } else { root };
        let cone: Cone = self.cone(root, at, scope)?;
        let mut translator: Translator = Translator::new(self, root, at);
        translator.translate(root, &|value| cone.inner.contains(&value));
        translator.add_conditions();
        let is_guarded: bool = translator.add_guards();
        let hoistable: Vec<Value> = translator.add_peers();
        translator.into_site(&cone, &hoistable, is_guarded)
    }
}

impl Translator<'_> {
    /// The values that are computed through lanes, where no `freeze` or change of flags can reach.
    fn packed(&self) -> FxHashSet<Value> {
        let mut packed: FxHashSet<Value> = self.lanes.iter().map(|&(value, _)| value).collect();
        if !packed.is_empty() {
            for &value in self.values.iter().filter(|value| !self.leaves.contains(value)) {
                let mut operands = self.survey.operands(value, self.at).into_iter().flatten();
                packed.extend(operands.any(|operand| packed.contains(&operand)).then_some(value));
            }
        }
        packed
    }

    fn role(&self, value: Value, cone: &Cone, is_reusable: bool) -> Role {
        // A field of a `with.overflow` call is free while the call lives.
        let dies: bool = cone.dying.contains(&value.overflow_call().unwrap_or(value))
            && !self.leaves.contains(&value);
        match (dies, is_reusable) {
            (true, true) => Role::Dying,
            (true, false) => Role::DyingElsewhere,
            (false, true) => Role::Alive,

            (false, false) => Role::Ghost,
        }
    }

    fn into_site(self, cone: &Cone, hoistable: &[Value], is_guarded: bool) -> Option<Site> {
        let root: Id = self.ids[&self.root];
        self.dag[root].op()?;
        let unbound = |id: Id| self.dag[id].constant().map_or(Role::Ghost, |_| Role::Alive);
        let mut roles: Vec<Role> = self.dag.ids().map(unbound).collect();
        let dying_lanes = self.lanes.iter().filter(|(value, _)| cone.dying.contains(value));
        for &id in dying_lanes.flat_map(|(_, ids)| ids).filter(|&&id| self.dag[id].op().is_some()) {
            roles[id.index()] = Role::DyingElsewhere;
        }
        let packed: FxHashSet<Value> = self.packed();
        let mut usable: FxHashMap<Id, Value> = FxHashMap::default();
        for &value in self.values.iter().filter(|&&value| value != self.root) {
            let is_at_hand: bool =
                self.survey.dominates(value, self.at) || hoistable.contains(&value);
            let (id, role) =
                (self.ids[&value], self.role(value, cone, is_at_hand && !packed.contains(&value)));
            let is_later_twin: bool = id == root && hoistable.contains(&value);
            if preference(role) > preference(roles[id.index()]) && !is_later_twin {
                roles[id.index()] = role;
                usable.extend(matches!(role, Role::Alive | Role::Dying).then_some((id, value)));
            }
        }
        roles[root.index()] = Role::Dying;
        let is_packed: bool = !packed.is_empty();
        let Translator { survey, at, dag, ids, leaves, inputs, facts, .. } = self;
        let context: Context = Context { inputs, facts, demanded: demanded(self.root) };
        let cut: Cut = Cut::new(dag, root, roles, context, survey.goal);
        Some(Site { cut, root: self.root, at, ids, usable, leaves, is_guarded, is_packed })
    }
}

/// Of equal instructions, the one that is cheapest to use stands for their node.
pub fn preference(role: Role) -> u8 {
    match role {
        Role::Alive => 3,
        Role::Dying => 2,
        Role::DyingElsewhere => 1,
        Role::Ghost => 0,
    }
}

impl Site {
    /// Whether the very same expression has been computed before.
    pub fn is_duplicate(&self) -> bool {
        self.usable.contains_key(&self.cut.root)
    }
}
