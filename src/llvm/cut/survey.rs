//! What all the cuts of one function share.

use super::control::Control;
use super::packed::Unpacked;
use crate::expr::Goal;
use crate::llvm::ir::{Analyses, Block, Function, Knowledge, Operation, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::RefCell;

/// An index of a function. It stays valid while only instructions change, and it is told of that.
pub struct Survey {
    pub analyses: Analyses,
    pub function: Function,
    pub goal: Goal,
    pub(super) control: Control,
    /// Every reachable instruction that has not been erased, numbered operands first.
    positions: FxHashMap<Value, usize>,
    /// In order.
    pub(super) assumes: FxHashMap<Block, Vec<Value>>,
    knowledge: RefCell<FxHashMap<Value, Knowledge>>,
}

impl Survey {
    /// Without a `goal`, the function's attributes choose one.
    pub fn new(analyses: Analyses, function: Function, goal: Option<Goal>) -> Survey {
        let is_small: bool = function.has_attribute("optsize") || function.has_attribute("minsize");
        let goal: Goal = goal.unwrap_or(if is_small { Goal::Size } else { Goal::Speed });
        let control: Control = Control::new(analyses, function);
        let instructions = || control.blocks.iter().flat_map(|block| block.instructions());
        let positions: FxHashMap<Value, usize> = instructions().zip(0..).collect();
        let mut assumes: FxHashMap<Block, Vec<Value>> = FxHashMap::default();
        for assume in instructions().filter(|value| value.assumed().is_some()) {
            assumes.entry(assume.block()).or_default().push(assume);
        }
        let knowledge = RefCell::default();
        Survey { analyses, function, goal, control, positions, assumes, knowledge }
    }

    /// The instructions that can be roots, users first.
    pub(super) fn roots(&self) -> Vec<Value> {
        let instructions = self.control.blocks.iter().flat_map(|block| block.instructions());
        let mut roots: Vec<Value> = instructions.filter(|&value| self.is_root(value)).collect();
        roots.reverse();
        roots
    }

    /// It is safe to ask this of an instruction that has been erased.
    pub(super) fn is_root(&self, value: Value) -> bool {
        if self.position(value).is_none() || value.width().is_none() || !value.is_used() {
            return false;
        }
        // To simplify an assumption is to forget it.
        if value.only_user().is_some_and(|user| user.assumed().is_some()) {
            return false;
        }
        match value.is_phi() {
            true => value.incoming().len() > 1 && self.control.choice(value).is_some(),
            false => value.operation().is_some() || Unpacked::of(value).is_some(),
        }
    }

    pub fn has_assumes(&self) -> bool {
        !self.assumes.is_empty()
    }

    pub(super) fn position(&self, value: Value) -> Option<usize> {
        self.positions.get(&value).copied()
    }

    /// The operation of `value`, if a cut whose root is computed before `at` can hold it. A cut
    /// computes all of its nodes, so a division that may not have run has to stay a leaf.
    pub(super) fn operation(&self, value: Value, at: Value) -> Option<Operation> {
        let has_run = || value == at || self.analyses.dominates(value, at);
        value.operation().filter(|operation| !operation.may_trap() || has_run())
    }

    /// What `value` is computed from, if it is an operation or a phi that is a choice.
    pub(super) fn operands(&self, value: Value, at: Value) -> Option<SmallVec<[Value; 3]>> {
        match value.is_phi() {
            true => {
                value.width().and(self.control.choice(value)).map(|tree| tree.operands().into())
            }
            false => self.operation(value, at).map(|operation| operation.operands),
        }
    }

    pub(super) fn knowledge(&self, value: Value) -> Knowledge {
        let analyze = || self.analyses.knowledge(self.function, value);
        *self.knowledge.borrow_mut().entry(value).or_insert_with(analyze)
    }

    /// Takes note of a rewrite of `root`, before the `dead` instructions are erased.
    pub fn note_rewrite(&mut self, root: Value, new: &[Value], dead: &[Value]) {
        let position: usize = self.positions[&root];
        self.positions.extend(new.iter().map(|&value| (value, position)));
        for value in dead {
            self.positions.remove(value);
        }
        // What was known may have rested on a flag, or on bits, that the rewrite gave up.
        self.knowledge.take();
        self.analyses.forget_values(self.function);
    }
}
