//! Small functions that are built from a DAG to be shown or priced. They are no part of a program,
//! so they need no proof.

use super::build;
use crate::cut::Candidate;
use crate::expr::{Dag, Id, Kind};
use crate::llvm::edit::{Draft, Operand, Operands, Step, emit_with};
use crate::llvm::ir::{Module, Value};
use llvm_sys::core::{LLVMSetModuleIdentifier, LLVMSetSourceFileName};
use rustc_hash::FxHashMap;

/// Computes `candidate` from the `values` of its inputs, in place of `placeholder`.
pub fn emit_probe(
    candidate: &Candidate,
    values: FxHashMap<Id, Value>,
    placeholder: Value,
) -> Option<()> {
    let mut draft = Draft::new(placeholder, placeholder);
    let values = values.into_iter().map(|(id, value)| (id, Operand::Old(value))).collect();
    let result = emit_with(&mut draft, candidate, values)?;
    placeholder.replace_uses_with(built(draft, result, placeholder));
    placeholder.erase();
    Some(())
}

/// Builds the new instructions of `draft`, and returns its `result`. A constant is made `like` a value.
fn built(draft: Draft, result: Operand, like: Value) -> Value {
    let mut new = Vec::new();
    for step in draft.finish().steps {
        if let Step::Build { instruction, operands, before } = step {
            new.push(build::instruction(&instruction, &operands, &new, before, before));
        }
    }
    build::operand(result, like, &new)
}

impl Module {
    /// Gives each instruction of the only function the next of `roots` as its first operand.
    /// The inputs of `dag` are the parameters.
    pub fn compute_operands(&mut self, dag: &Dag, roots: impl Iterator<Item = Id>) {
        let function = self.functions()[0];
        let mut values: FxHashMap<Id, Value> = FxHashMap::default();
        for (user, root) in self.instructions().into_iter().zip(roots) {
            for id in dag.cone_above([root], |id| values.contains_key(&id)) {
                let operands: Operands =
                    dag[id].operands().iter().map(|it| Operand::Old(values[it])).collect();
                let value: Value = match dag[id].kind {
                    Kind::Input(number) => function.parameters()[number],
                    Kind::Const(value) => function.integer(value, dag.width(id)),
                    Kind::Apply(op, ..) => {
                        let mut draft = Draft::new(user, user);
                        let result = draft.apply(op, dag[id].flags(), &operands, dag.width(id));
                        built(draft, result, user)
                    }
                };
                values.insert(id, value);
            }
            user.set_operand(0, values[&root]);
        }
    }

    /// Names the result of each instruction by its number, from 1.
    pub fn name_results(&mut self, name: impl Fn(usize) -> String) {
        let results = self.instructions().into_iter().filter(|value| value.is_used());
        results.zip(1..).for_each(|(value, number)| value.set_name(&name(number)));
    }

    /// Each instruction as LLVM prints it.
    pub fn listing(&self) -> Vec<String> {
        self.instructions().into_iter().map(Value::text).collect()
    }

    /// The module as text, without the comment that names its file.
    pub fn without_heading(&self) -> String {
        // SAFETY: the module is live, and both names are empty.
        unsafe {
            LLVMSetModuleIdentifier(self.raw, c"".as_ptr(), 0);
            LLVMSetSourceFileName(self.raw, c"".as_ptr(), 0);
        }
        String::from_utf8_lossy(&self.to_text()).trim_start().to_owned()
    }

    /// The text of the only function. Intrinsics need no declaration.
    pub fn definition(&self) -> String {
        Value(self.functions()[0].0).text() + "\n"
    }

    pub(crate) fn instructions(&self) -> Vec<Value> {
        self.functions().into_iter().flat_map(|it| it.instructions()).collect()
    }
}
