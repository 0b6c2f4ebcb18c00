//! What all the cuts of one function share.

use super::control::Control;
use super::order::Order;
use super::packed::Unpacked;
use crate::cut::Features;
use crate::expr::Goal;
use crate::llvm::ir::{Analyses, Block, Function, Knowledge, Operation, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cell::{OnceCell, RefCell};

/// An index of a function. It stays valid while only instructions change, and it is told of that.
pub struct Survey {
    pub analyses: Analyses,
    pub function: Function,
    pub goal: Goal,
    /// Whether machine code decides what is a gain, so that the IR need not get cheaper.
    pub is_priced: bool,
    /// Whether a processor that is not named is taken to do all of its instructions quickly.
    pub expects_quick: bool,
    pub control: Control,
    order: Order,
    /// The last phi of each block, as far as that has been asked.
    last_phis: RefCell<FxHashMap<Block, Value>>,
    /// In order.
    pub(super) assumes: FxHashMap<Block, Vec<Value>>,
    knowledge: RefCell<FxHashMap<Value, Knowledge>>,
    has_fixed_flow: OnceCell<bool>,
    features: OnceCell<Features>,
}

impl Survey {
    /// Without a `goal`, the function's attributes choose one.
    pub fn new(analyses: Analyses, function: Function, goal: Option<Goal>) -> Survey {
        let goal: Goal = goal.unwrap_or_else(|| function.goal());
        let control: Control = Control::new(analyses, function);
        let instructions = || control.blocks.iter().flat_map(|block| block.instructions());
        let order: Order = Order::new(control.blocks.clone());
        let mut assumes: FxHashMap<Block, Vec<Value>> = FxHashMap::default();
        for assume in instructions().filter(|value| value.assumed().is_some()) {
            assumes.entry(assume.block()).or_default().push(assume);
        }
        let (last_phis, knowledge) = Default::default();
        Survey {
            analyses,
            function,
            goal,
            is_priced: false,
            expects_quick: false,
            control,
            order,
            last_phis,
            assumes,
            knowledge,
            has_fixed_flow: OnceCell::new(),
            features: OnceCell::new(),
        }
    }

    /// Whether code that cannot be reached may define a value by itself, as in `%a = add %a, 1`.
    pub fn has_circular_values(&self) -> bool {
        if self.control.blocks.len() == self.function.blocks().count() {
            return false;
        }
        let mut unseen: FxHashSet<Value> =
            self.function.instructions().filter(|&it| self.position(it).is_none()).collect();
        self.function.instructions().any(|value| {
            let reads_ahead = !value.is_phi() && value.operands().any(|it| unseen.contains(&it));
            unseen.remove(&value);
            reads_ahead
        })
    }

    /// The instructions that can be roots, users first.
    pub fn roots(&self) -> Vec<Value> {
        let instructions = self.control.blocks.iter().flat_map(|block| block.instructions());
        let mut roots: Vec<Value> = instructions.filter(|&value| self.is_root(value)).collect();
        roots.reverse();
        roots
    }

    /// It is safe to ask this of an instruction that has been erased.
    pub fn is_root(&self, value: Value) -> bool {
        if self.position(value).is_none() || value.width().is_none() || !value.is_used() {
            return false;
        }
        // To simplify an assumption is to forget it.
        if value.only_user().is_some_and(|user| user.assumed().is_some()) {
            return false;
        }
        match value.is_phi() {
            true => value.incoming().len() > 1 && self.choice(value).is_some(),
            false => value.operation().is_some() || Unpacked::of(value).is_some(),
        }
    }

    pub fn position(&self, value: Value) -> Option<u64> {
        self.order.position(value)
    }

    /// Whether an instruction just before `at`, which is no phi, could use `value`.
    pub fn dominates(&self, value: Value, at: Value) -> bool {
        match value.is_instruction() && value.block() == at.block() {
            true => self.position(value) < self.position(at),
            false => self.analyses.dominates(value, at),
        }
    }

    /// Whether an edge leads back to `block`.
    pub fn heads_loop(&self, block: Block) -> bool {
        let mut sources = self.control.predecessors(block).iter();
        sources.any(|&from| self.analyses.block_dominates(block, from))
    }

    /// The first instruction after the phis of `block`, unless it handles an exception.
    pub fn start_of(&self, block: Block) -> Option<Value> {
        let mut last_phis = self.last_phis.borrow_mut();
        let known = last_phis.get(&block).copied().filter(|&phi| self.position(phi).is_some());
        let is_last = |phi: &Value| {
            phi.is_phi() && phi.block() == block && phi.next().is_some_and(|it| !it.is_phi())
        };
        let last: Value = known
            .filter(is_last)
            .or_else(|| block.instructions().take_while(|value| value.is_phi()).last())?;
        last_phis.insert(block, last);
        last.next().filter(|first| !first.is_pad())
    }

    /// The operation of `value`, if a cut whose root is computed before `at` can hold it. A cut
    /// computes all of its nodes, so a division that may not have run has to stay a leaf.
    pub fn operation(&self, value: Value, at: Value) -> Option<Operation> {
        let has_run = || value == at || self.dominates(value, at);
        value.operation().filter(|operation| !operation.may_trap() || has_run())
    }

    /// What `value` is computed from, if it is an operation or a phi that is a choice.
    pub fn operands(&self, value: Value, at: Value) -> Option<SmallVec<[Value; 3]>> {
        match value.is_phi() {
            true => value.width().and(self.choice(value)).map(|choice| choice.operands),
            false => self.operation(value, at).map(|operation| operation.operands),
        }
    }

    /// What LLVM knows of an integer.
    pub fn analyzed(&self, value: Value) -> Knowledge {
        let analyze = || self.function.knowledge(value);
        *self.knowledge.borrow_mut().entry(value).or_insert_with(analyze)
    }

    pub fn has_fixed_flow(&self) -> bool {
        *self.has_fixed_flow.get_or_init(|| self.function.has_fixed_flow())
    }

    /// Those of the target, where machine code decides.
    pub fn features(&self) -> Option<Features> {
        self.is_priced
            .then(|| *self.features.get_or_init(|| self.function.features(self.expects_quick)))
    }

    /// Takes note of an edit that has `placed` and `erased` instructions, and changed no edge.
    pub fn note_edit(&mut self, placed: &[Value], erased: &[Value]) {
        self.order.remove(erased);
        self.order.insert(placed);
        // What was known may have rested on a flag, or on bits, that the edit gave up.
        self.knowledge.take();
    }
}
