//! Small functions that are built from a DAG to be shown, and not to be part of a program.

use super::{Builder, Function, Module, Operation, Value, overflow_arithmetic};
use crate::bv::Op;
use crate::expr::{Dag, Id, Kind, Node};
use llvm_sys::core::{LLVMSetModuleIdentifier, LLVMSetSourceFileName, LLVMSetValueName2};
use rustc_hash::FxHashMap;

impl Module {
    /// Gives each instruction of the only function the next of `roots` as its first operand.
    /// The inputs of `dag` are the parameters.
    pub fn compute_operands(&mut self, dag: &Dag, roots: impl Iterator<Item = Id>) {
        let function: Function = self.functions()[0];
        let mut values: FxHashMap<Id, Value> = FxHashMap::default();
        for (user, root) in self.instructions().into_iter().zip(roots) {
            let mut builder: Builder = Builder::new(user, user);
            for id in dag.cone_above([root], |id| values.contains_key(&id)) {
                let value: Value = match dag[id].kind {
                    Kind::Input(number) => function.parameters()[number],
                    Kind::Const(value) => builder.constant(value, dag.width(id)),
                    Kind::Apply(op, ..) => instruction(&mut builder, op, &dag[id], &values),
                };
                values.insert(id, value);
            }
            user.set_operand(0, values[&root]);
        }
    }

    /// Names the result of each instruction by its number, from 1.
    pub fn name_results(&mut self, name: impl Fn(usize) -> String) {
        let results = self.instructions().into_iter().filter(|value| value.is_used());
        for (value, name) in results.zip((1..).map(name)) {
            // SAFETY: the instruction is live, and has a result since it is used.
            unsafe { LLVMSetValueName2(value.0, name.as_ptr().cast(), name.len()) }
        }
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

    pub(in crate::llvm) fn instructions(&self) -> Vec<Value> {
        self.functions().into_iter().flat_map(Function::instructions).collect()
    }
}

fn instruction(builder: &mut Builder, op: Op, node: &Node, values: &FxHashMap<Id, Value>) -> Value {
    let operands = node.operands().iter().map(|operand| values[operand]).collect();
    let mut operation: Operation = Operation { op, flags: node.flags(), operands };
    if let Op::Not | Op::Neg = op {
        let (op, place, value) = if op == Op::Not { (Op::Xor, 1, !0) } else { (Op::Sub, 0, 0) };
        operation.operands.insert(place, builder.constant(value & node.width.mask(), node.width));
        operation.op = op;
    }
    let value: Value = builder.operation(&operation, node.width);
    if overflow_arithmetic(op).is_some() { builder.field(value, 1) } else { value }
}
