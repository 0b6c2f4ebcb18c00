//! The nodes of a replacement as new instructions, and the old ones as what its proof took them for.

use super::{Draft, Instruction, Operand, Operands, Step};
use crate::bv::Op;
use crate::cut::Candidate;
use crate::expr::{Flags, Id, Kind, Node};
use crate::llvm::ir::{Value, overflow_arithmetic};
use crate::llvm::read::{Site, Survey, dying_with, seeing_unread_values};
use rustc_hash::{FxHashMap, FxHashSet};

/// A replacement that nothing uses yet.
pub struct Emitted {
    pub draft: Draft,
    pub result: Operand,
    /// Each frozen leaf, and its `freeze`.
    pub freezes: Vec<(Value, Operand)>,
}

/// `None` if the replacement reads a leaf that is not available at the root.
pub fn emit(site: &Site, rewrite: &Candidate) -> Option<Emitted> {
    let mut draft = Draft::new(site.root, site.at);
    draft.may_trap = !site.is_guarded;
    let mut values: FxHashMap<Id, Operand> =
        site.usable.iter().map(|(&id, &value)| (id, Operand::Old(value))).collect();
    let mut freezes = Vec::new();
    for &id in &rewrite.frozen {
        let leaf = *site.usable.get(&id)?;
        let frozen = draft.freeze(leaf, rewrite.dag.width(id));
        values.insert(id, frozen);
        freezes.push((leaf, frozen));
    }
    let result = emit_with(&mut draft, rewrite, values)?;
    Some(Emitted { draft, result, freezes })
}

/// Computes `candidate` from the `values` of some of its nodes, among them all inputs.
pub fn emit_with(
    draft: &mut Draft,
    candidate: &Candidate,
    mut values: FxHashMap<Id, Operand>,
) -> Option<Operand> {
    let dag = &candidate.dag;
    let new: Vec<Id> = dag.cone_above([candidate.root], |id| values.contains_key(&id));
    let tests: Vec<Id> = new
        .iter()
        .copied()
        .filter(|&id| dag[id].op().and_then(overflow_arithmetic).is_some())
        .collect();
    let mut calls: FxHashMap<Id, Operand> = FxHashMap::default();
    for &id in &new {
        let call = |draft: &mut Draft, id: Id| {
            let node: &Node = &dag[id];
            let flags = if candidate.stripped.contains(&id) { Flags::NONE } else { node.flags() };
            let operands: Operands =
                node.operands().iter().map(|operand| values[operand]).collect();
            let op = node.op().expect("only an operation is built");
            draft.call(op, flags, &operands, node.width)
        };
        let test = tests.iter().find(|&&test| test == id || also_yields(&dag[test], &dag[id]));
        let value = match (&dag[id].kind, test) {
            (Kind::Input(_), _) => return None,
            (&Kind::Const(bits), _) => Operand::Constant(bits, dag.width(id)),
            (_, Some(&test)) => {
                let both = *calls.entry(test).or_insert_with(|| call(draft, test));
                draft.build(Instruction::Field((test == id).into()), &[both])
            }
            (_, None) => call(draft, id),
        };
        values.insert(id, value);
    }
    Some(values[&candidate.root])
}

/// Whether the call of an overflow `test` has the value of `node` as its other field.
fn also_yields(test: &Node, node: &Node) -> bool {
    let is_swapped = test.operands().iter().rev().eq(node.operands());
    test.op().and_then(overflow_arithmetic) == node.op()
        && (test.operands() == node.operands() || is_swapped && test.op().is_some_and(Op::commutes))
}

impl Emitted {
    /// The values of the program that the replacement names.
    pub fn reused(&self) -> Vec<Value> {
        self.draft.reads().chain(self.result.old()).collect()
    }

    /// What dies when the replacement stands for the root of `site`, users first.
    pub fn dead(&self, survey: &Survey, site: &Site) -> Vec<Value> {
        let reused = self.reused();
        dying_with(site.root, |value| {
            let computes = value.operation().is_some()
                || value.is_overflow_call()
                || value.is_phi()
                || value.moves_lanes()
                || survey.function.addressing(value).is_some();
            computes && !reused.contains(&value)
        })
    }

    /// Makes the instructions that it depends on into what the proof took them for. Each change
    /// only makes them more defined, so it is right for their other users too.
    pub fn adapt_reused(
        &mut self,
        survey: &Survey,
        site: &Site,
        rewrite: &Candidate,
    ) -> Option<()> {
        let inner = inner_below(site, self.reused());
        // The arms of a phi do not dominate each other, so they have no place for a shared `freeze`.
        (self.freezes.is_empty() || !inner.iter().any(|value| value.is_phi())).then_some(())?;
        let is_later = |it: Value| it.block() == site.at.block() && !survey.dominates(it, site.at);
        for &value in &inner {
            if is_later(value) {
                self.draft.hoist(value);
            }
            let is_stripped = site.ids.get(&value).is_some_and(|id| rewrite.stripped.contains(id));
            self.draft.weaken(value, is_stripped);
        }
        for &(leaf, freeze) in &self.freezes {
            let readers = inner.iter().copied().filter(|it| it.operands().any(|own| own == leaf));
            for user in readers.clone() {
                for (index, _) in user.operands().enumerate().filter(|&(_, own)| own == leaf) {
                    self.draft.push(Step::SetOperand { user, index, value: freeze });
                }
            }
            // All readers dominate the replacement, so the earliest of them dominates the others.
            // Those that are hoisted keep their order in `inner`.
            let first = readers.reduce(|first, other| match is_later(other) {
                false if is_later(first) || survey.dominates(other, first) => other,
                _ => first,
            });
            first.into_iter().for_each(|reader| self.draft.place(freeze, reader));
        }
        Some(())
    }

    /// Puts the replacement in the place of the root of `site`.
    pub fn replace_root(&mut self, site: &Site) {
        // A debugger must not show bits that the replacement gets wrong.
        self.draft.hide(seeing_unread_values(site.root, site.is_guarded));
        self.draft.push(Step::Replace(self.result));
    }
}

/// The `named` values and their operands, down to the leaves.
fn inner_below(site: &Site, mut named: Vec<Value>) -> Vec<Value> {
    let mut seen: FxHashSet<Value> = site.leaves.iter().copied().collect();
    let mut instructions = Vec::new();
    while let Some(value) = named.pop() {
        if (site.ids.contains_key(&value) || value.is_overflow_call()) && seen.insert(value) {
            instructions.push(value);
            named.extend(value.operands());
        }
    }
    instructions
}
