//! The terms of a replacement as instructions.

use super::cone::VectorSite;
use crate::cut::{Action, Term, TermId, VectorTerms};
use crate::llvm::ir::{Builder, Operation, Value, overflow_arithmetic};
use crate::llvm::read::{Survey, dying_with};
use crate::llvm::write::Declined;
use crate::llvm::write::normal::normalize;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

impl VectorSite {
    /// Replaces the root, erases what died, and returns how many instructions that saved.
    pub fn replace(
        &self,
        survey: &mut Survey,
        terms: &VectorTerms,
        replacement: TermId,
    ) -> Result<i64, Declined> {
        let root: Value = self.root;
        let mut builder: Builder = Builder::new(root, root);
        let mut values: FxHashMap<TermId, Value> = self.usable.clone();
        for id in terms.cone_above(replacement, |id| self.usable.contains_key(&id)) {
            let operands = terms[id].operands.iter().map(|operand| values[operand]).collect();
            values.insert(id, emit(&mut builder, &terms[id], operands));
        }
        let result: Value = values[&replacement];
        let dead: Vec<Value> =
            dying_with(root, |value| value != result && value.action().is_some());
        let saved: i64 = dead.len() as i64 - builder.built().len() as i64;
        if saved <= 0 {
            return Err(Declined::NoGainOnTarget);
        }
        let new: Vec<Value> = builder.finish();
        survey.note_placed(&new);
        survey.note_rewrite(&dead);
        let kept: Vec<TermId> = terms.cone(replacement);
        for &(value, id) in &self.values {
            if terms[id].is_instruction() && kept.binary_search(&id).is_ok() {
                value.drop_promises();
            }
        }
        if new.contains(&result) {
            result.take_name_of(root);
        }
        root.replace_uses_with(result);
        dead.into_iter().for_each(Value::erase);
        Ok(saved)
    }
}

fn emit(builder: &mut Builder, term: &Term, operands: SmallVec<[Value; 3]>) -> Value {
    let Action::Apply(op, flags) = term.action else {
        return builder.action(&term.action, &operands, term.layout);
    };
    builder.use_lanes_of(term.layout);
    let operation: Operation = normalize(Operation { op, flags, operands }, builder);
    let value: Value = builder.operation(&operation, term.layout.width);
    if overflow_arithmetic(op).is_some() { builder.field(value, 1) } else { value }
}
