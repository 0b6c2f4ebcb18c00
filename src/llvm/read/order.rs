//! The order of a function's instructions. LLVM's own numbers a whole block anew after each edit.

use crate::llvm::ir::{Block, Value};
use rustc_hash::FxHashMap;

/// The room between two instructions, which each insertion there halves.
const GAP: u64 = 1 << 28;

/// Every reachable instruction that has not been erased, numbered operands first.
pub struct Order {
    blocks: Vec<Block>,
    positions: FxHashMap<Value, u64>,
}

impl Order {
    /// Each of the `blocks` comes after those that dominate it.
    pub fn new(blocks: Vec<Block>) -> Order {
        let mut order: Order = Order { blocks, positions: FxHashMap::default() };
        order.renumber();
        order
    }

    fn renumber(&mut self) {
        let instructions = self.blocks.iter().flat_map(|block| block.instructions());
        self.positions = instructions.zip((1..).map(|number| number * GAP)).collect();
    }

    /// It is safe to ask this of an instruction that has been erased.
    pub fn position(&self, value: Value) -> Option<u64> {
        self.positions.get(&value).copied()
    }

    /// Takes note of instructions that are new, or that have moved.
    pub fn insert(&mut self, values: &[Value]) {
        self.remove(values);
        for &value in values {
            let known = |step: fn(Value) -> Option<Value>| {
                std::iter::successors(step(value), |&it| step(it)).find_map(|it| self.position(it))
            };
            let after: u64 = known(Value::next).expect("a terminator never moves");
            // Between blocks the numbers only order a search, so they may tie.
            let before: u64 = known(Value::previous).unwrap_or(after.saturating_sub(GAP));
            if after - before < 2 {
                return self.renumber();
            }
            self.positions.insert(value, before.midpoint(after));
        }
    }

    pub fn remove(&mut self, values: &[Value]) {
        values.iter().for_each(|value| _ = self.positions.remove(value));
    }
}
