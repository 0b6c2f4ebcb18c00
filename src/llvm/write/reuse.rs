//! Making the instructions that a replacement reuses into what its proof took them for.

use crate::llvm::ir::Value;
use crate::llvm::read::{Site, Survey};
use crate::superopt::Rewrite;
use rustc_hash::FxHashSet;

/// The instructions of a cut on which its replacement depends. Each change to them only makes
/// them more defined, so it is right for their other users too.
pub struct Reused(Vec<Value>);

impl Reused {
    /// The `named` values and their operands, down to the leaves.
    pub fn below(site: &Site, named: &[Value]) -> Reused {
        let mut seen: FxHashSet<Value> = site.leaves.iter().copied().collect();
        let mut pending: Vec<Value> = named.to_vec();
        let mut instructions: Vec<Value> = Vec::new();
        while let Some(value) = pending.pop() {
            if (site.ids.contains_key(&value) || value.is_overflow_call()) && seen.insert(value) {
                instructions.push(value);
                pending.extend(value.operands());
            }
        }
        Reused(instructions)
    }

    /// The arms of a phi do not dominate each other, so they have no place for a shared `freeze`.
    pub fn has_phi(&self) -> bool {
        self.0.iter().any(|value| value.is_phi())
    }

    /// `new` are the replacement's own instructions, among them the `freezes` of some leaves.
    pub fn adapt(
        &self,
        survey: &mut Survey,
        site: &Site,
        rewrite: &Rewrite,
        new: &[Value],
        freezes: &[(Value, Value)],
    ) {
        let first: Value = new.first().copied().unwrap_or(site.at);
        for &value in &self.0 {
            if value.block() == first.block() && !survey.dominates(value, first) {
                value.move_before(first);
                survey.note_placed(&[value]);
            }
            if site.ids.get(&value).is_some_and(|id| rewrite.stripped.contains(id)) {
                value.drop_flags();
            }
            value.drop_promises();
        }
        for &(leaf, freeze) in freezes {
            self.read_frozen(survey, leaf, freeze);
        }
    }

    /// All readers dominate the root, so the earliest of them dominates the others.
    fn read_frozen(&self, survey: &mut Survey, leaf: Value, freeze: Value) {
        for &reader in &self.0 {
            for (index, _) in reader.operands().enumerate().filter(|&(_, value)| value == leaf) {
                if !survey.dominates(freeze, reader) {
                    freeze.move_before(reader);
                    survey.note_placed(&[freeze]);
                }
                reader.set_operand(index, freeze);
            }
        }
    }
}
