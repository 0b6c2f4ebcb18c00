//! The terms of a replacement as instructions.

use super::cone::VectorSite;
use crate::cut::{Action, Term, TermId, VectorTerms};
use crate::llvm::edit::{Draft, Instruction, Operand, Operands, Step};
use crate::llvm::lens::{Declined, Plan};
use crate::llvm::read::dying_with;
use rustc_hash::FxHashMap;

impl VectorSite {
    pub fn replace(&self, terms: &VectorTerms, replacement: TermId) -> Result<Plan, Declined> {
        let mut draft = Draft::new(self.root, self.root);
        // Only a constant that cannot trap in any lane is a divisor.
        draft.may_trap = true;
        let mut values: FxHashMap<TermId, Operand> =
            self.usable.iter().map(|(&id, &value)| (id, Operand::Old(value))).collect();
        let mut constants = 0;
        for id in terms.cone_above(replacement, |id| self.usable.contains_key(&id)) {
            let Term { layout, action, operands: ids } = &terms[id];
            let operands: Operands = ids.iter().map(|operand| values[operand]).collect();
            let value = match *action {
                Action::Apply(op, flags) => draft.apply(op, flags, &operands, layout.width),
                _ => draft.build(Instruction::Lanes(action.clone(), *layout), &operands),
            };
            constants += usize::from(terms[id].is_constant());
            values.insert(id, value);
        }
        let result = values[&replacement];
        let reused: Vec<_> = draft.reads().chain(result.old()).collect();
        let dead =
            dying_with(self.root, |value| !reused.contains(&value) && value.action().is_some());
        let saved = (dead.len() + constants) as i64 - draft.built().len() as i64;
        let kept: Vec<TermId> = terms.cone(replacement);
        for &(value, id) in &self.values {
            if terms[id].is_instruction() && kept.binary_search(&id).is_ok() {
                draft.weaken(value, false);
            }
        }
        draft.push(Step::Replace(result));
        let is_priced = self.cut.vector.as_ref().is_some_and(|cut| cut.features.is_some());
        (saved > 0 || is_priced).then_some(Plan { draft, saved }).ok_or(Declined::NoGain)
    }
}
