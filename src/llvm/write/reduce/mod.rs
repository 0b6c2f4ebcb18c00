//! The miner's reducer: one function cut down around one instruction, its *root*.
//!
//! The result is another program, not an equal one. After a change, only the handle that is returned
//! may be used.

mod globals;
mod signature;
mod stand_in;
mod surgery;

use crate::llvm::ir::{Block, Function, Module, Value};
use llvm_sys::LLVMOpcode::{LLVMRet, LLVMUnreachable};
use llvm_sys::LLVMTypeKind::{LLVMTokenTypeKind, LLVMVoidTypeKind};
use rustc_hash::{FxHashMap, FxHashSet};
use signature::{Input, with_signature};
use std::collections::VecDeque;

/// These calls always go, since they take no parameter in place of their `alloca`.
const LIFETIME: &str = "llvm.lifetime.";

impl Module {
    /// Takes the `chosen` instructions out of the function of `root`. A value becomes a parameter,
    /// and a branch leads straight to the root, or else returns. Nothing if the root is then dead.
    pub(crate) fn cut_out(&self, root: Value, chosen: &[Value]) -> Option<Value> {
        let function: Function = root.block().function();
        let ways: FxHashMap<Block, Block> = self.ways_to(root.block());
        let marks: Vec<Value> = function.instructions().filter(|it| it.calls(LIFETIME)).collect();
        let is_free = |it: &Value| *it != root && !it.calls(LIFETIME);
        let gone: FxHashSet<Value> = chosen.iter().copied().filter(is_free).collect();
        marks.into_iter().for_each(Value::erase);
        function.instructions().for_each(surgery::keep_only_promises);

        let going: Vec<Value> =
            function.instructions().filter(|&it| goes(it, &gone, &ways)).collect();
        let mut inputs: Vec<Input> = Input::parameters(function);
        inputs.extend(going.iter().map(|&it| Input::instruction(it)));
        for &user in going.iter().filter(|it| !it.is_phi() && !it.is_stand_in()) {
            let staying = user.operands().filter(|it| !gone.contains(it));
            staying.for_each(|operand| stand_in::observe(operand, user));
        }
        let function: Function = with_signature(function, inputs, None);
        let (exits, others): (Vec<Value>, Vec<Value>) =
            going.into_iter().partition(|it| it.next().is_none());
        others.into_iter().for_each(Value::erase);
        for block in exits.into_iter().map(Value::block) {
            surgery::redirect(block, ways.get(&block).copied());
        }
        surgery::merge_blocks(function);
        function.instructions().find(|&it| it == root)?;
        stand_in::keep_all_alive(function);
        globals::drop_unused(with_signature(function, Input::parameters(function), None));
        is_alive(root).then_some(root)
    }

    /// For each block before `goal`, the next one on a shortest way there.
    fn ways_to(&self, goal: Block) -> FxHashMap<Block, Block> {
        let mut ways: FxHashMap<Block, Block> = FxHashMap::default();
        let mut pending: VecDeque<Block> = [goal].into();
        while let Some(next) = pending.pop_front() {
            for from in next.as_value().users().filter(|it| it.is_instruction()).map(Value::block) {
                if from != goal && !ways.contains_key(&from) {
                    ways.insert(from, next);
                    pending.push_back(from);
                }
            }
        }
        // No way to the root has to go round a loop.
        self.with_plain_analyses(|analyses| {
            ways.retain(|&from, next| {
                !analyses.block_dominates(goal, from) && !analyses.block_dominates(*next, from)
            })
        });
        ways
    }
}

/// Whether `value` is taken out. Each return is, for one without a result.
fn goes(value: Value, gone: &FxHashSet<Value>, ways: &FxHashMap<Block, Block>) -> bool {
    let leads_to_pad = || ways.get(&value.block()).is_some_and(|next| next.is_pad());
    match value.opcode() {
        Some(LLVMRet) => true,
        // Without its call, the end of a panic would turn into a promise.
        Some(LLVMUnreachable) => {
            value.previous().is_some_and(|last| last.is_call() && gone.contains(&last))
        }
        _ if value.is_pad() || value.type_kind() == LLVMTokenTypeKind => false,
        _ => gone.contains(&value) && (value.next().is_some() || !leads_to_pad()),
    }
}

/// Whether an effect or a branch depends on `root`.
fn is_alive(root: Value) -> bool {
    let (mut pending, mut seen): (Vec<Value>, FxHashSet<Value>) = (vec![root], Default::default());
    while let Some(value) = pending.pop() {
        if value.next().is_none() || value.has_side_effects() {
            return true;
        }
        pending.extend(value.users().filter(|&user| seen.insert(user)));
    }
    false
}

impl Value {
    /// Makes this root's function `@src`, and adds a copy as `@tgt`. Returns the root in that.
    pub(crate) fn make_pair(self) -> Value {
        let source: Function = returning_last_value(self.block().function());
        globals::drop_unused(source);
        number_values(source);
        Value(source.0).set_name("src");
        let target: Function = surgery::clone(source);
        Value(target.0).set_name("tgt");
        let mut twins = source.instructions().zip(target.instructions());
        twins.find(|&(own, _)| own == self).expect("the root has stayed").1
    }
}

/// Where there is one return, the last value that is observed before it becomes the result.
fn returning_last_value(function: Function) -> Function {
    let [exit] = returns(function)[..] else { return function };
    let block: Block = exit.block();
    let Some(call) = block.instructions().filter(|it| it.calls(stand_in::USE)).last() else {
        return function;
    };
    let result: Value = call.operand(0);
    call.erase();
    surgery::return_value(block, result);
    with_signature(function, Input::parameters(function), Some(result))
}

fn returns(function: Function) -> Vec<Value> {
    function.instructions().filter(|it| it.opcode() == Some(LLVMRet)).collect()
}

fn number_values(function: Function) {
    let blocks = function.blocks().map(Block::as_value);
    let results = function.instructions().filter(|it| it.type_kind() != LLVMVoidTypeKind);
    let kinds: [(char, Vec<Value>); 3] =
        [('x', function.parameters()), ('b', blocks.collect()), ('t', results.collect())];
    // LLVM would change a new name that an old one is in the way of.
    kinds.iter().flat_map(|(_, values)| values).for_each(|&value| value.set_name(""));
    for (letter, values) in kinds {
        for (value, number) in values.into_iter().zip(1..) {
            value.set_name(&format!("{letter}{number}"));
        }
    }
}
