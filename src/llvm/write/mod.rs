//! The only code that changes IR. Of a program's functions, it takes only checked edits.

mod build;
mod change;
mod flow;
mod marks;
mod memory;
mod motion;
mod reduce;
mod specimen;
mod tidy;

pub use specimen::emit_probe;
pub use tidy::Tidiness;

use super::check::Checked;
use super::edit::{Edit, Exit, Numbering, Operand, Step};
use super::ir::{Block, Function, Value};
use super::read::diamond::Diamond;
use super::read::keyed::is_passage;
use super::read::region::destinations;
use build::Builder;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::iter::successors;
use tidy::Tidier;

/// Edits that are applied in a row, before the function is tidied and read anew.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Patch {
    /// Those of its function: at first, after each edit, and in the end. An edit was checked in one
    /// copy, and is right in another only as long as the two stay alike.
    shapes: Vec<u64>,
    tidiness: Tidiness,
    pub edits: Vec<Checked>,
}

/// What an edit did, for an index of the function to take note of.
#[derive(Default)]
pub struct Effect {
    /// Instructions that are new, or that have moved.
    pub placed: Vec<Value>,
    pub erased: Vec<Value>,
    /// Edges or blocks changed, so nothing that was known of the function holds.
    pub is_rewired: bool,
}

/// Applies a patch to a function, or to any copy of it. It stops, and returns false, as soon as
/// that turns out otherwise than the function that the patch was made in.
pub fn apply(function: Function, patch: &Patch) -> bool {
    let mut writer = Writer::new(function, patch.tidiness);
    let mut steps = patch.edits.iter().zip(&patch.shapes);
    let fits = steps.all(|(edit, &shape)| {
        writer.numbering.shape == shape && writer.write(edit.clone()).is_some()
    });
    writer.finish().shapes == patch.shapes && fits
}

/// Makes a patch, and applies each edit as it comes.
pub struct Writer {
    function: Function,
    pub numbering: Numbering,
    patch: Patch,
    /// It looks at the function just before the first edit.
    tidier: Option<Tidier>,
    /// Whether a branch may have become constant, or a block empty.
    is_loose: bool,
}

impl Writer {
    pub fn new(function: Function, tidiness: Tidiness) -> Writer {
        let numbering = Numbering::of(function);
        let patch = Patch { shapes: vec![numbering.shape], tidiness, edits: Vec::new() };
        Writer { function, numbering, patch, tidier: None, is_loose: false }
    }

    /// `None` if the edit names what the function lacks. It is then as it was.
    pub fn write(&mut self, checked: Checked) -> Option<Effect> {
        let Edit { root, steps } = self.numbering.decode(checked.edit())?;
        self.tidier.get_or_insert_with(|| Tidier::new(self.function, self.patch.tidiness));
        let (mut effect, mut new) = (Effect::default(), Vec::new());
        // A later step may name what an earlier one has left unused, so that is erased last. But
        // a dead phi has to go before its edges change.
        let mut lost: Vec<Value> = Vec::new();
        for step in steps {
            if step.rewires() {
                self.erase_dead(std::mem::take(&mut lost), &mut effect);
                (effect.is_rewired, self.is_loose) = (true, true);
            }
            lost.extend(self.step(root, step, &mut new, &mut effect));
        }
        new.retain(|value| !effect.erased.contains(value));
        new.iter().for_each(|&value| self.numbering.add(value));
        self.erase_dead([new, lost].concat(), &mut effect);
        let erased: FxHashSet<Value> = effect.erased.iter().copied().collect();
        effect.placed.retain(|value| !erased.contains(value));
        if effect.is_rewired {
            self.numbering.catch_up();
        }
        self.patch.shapes.push(self.numbering.shape);
        self.patch.edits.push(checked);
        Some(effect)
    }

    /// Returns the values that lost a use.
    fn step(
        &mut self,
        root: Value,
        step: Step,
        new: &mut Vec<Value>,
        effect: &mut Effect,
    ) -> Vec<Value> {
        let value_of = |operand: Operand, like: Value| build::operand(operand, like, new);
        match step {
            Step::Build { instruction, operands, before } => {
                let build = || build::instruction(&instruction, &operands, new, before, root);
                let value = effect.note_placed(before, build);
                new.push(value);
            }
            Step::Move { instruction, before } => {
                instruction.move_before(before);
                effect.placed.push(instruction);
            }
            Step::Weaken { instruction, drops_flags } => instruction.weaken(drops_flags),
            Step::Hide(value) => value.hide_from_debugger(),
            Step::Replace(with) => {
                let value = value_of(with, root);
                if matches!(with, Operand::New(_)) && value.is_instruction() {
                    value.take_name_of(root);
                }
                let is_tested = |user: Value| user.block().subject() == Some(root);
                self.is_loose |= value.is_constant() && root.users().any(is_tested);
                root.replace_uses_with(value);
                return vec![root];
            }
            Step::SetOperand { user, index, value } => {
                let old = user.operand(index);
                user.set_use(index, value_of(value, old));
                let is_tested = user.next().is_none() && user.block().subject().is_some();
                if is_tested && self.patch.tidiness.folds_branches() {
                    forget_loops_after(user.block());
                    self.is_loose = true;
                }
                return vec![old];
            }
            Step::Reroute { block, subject, exits } => {
                let old = block.subject();
                forget_loops_after(block);
                blur_shared_passages(block, &exits);
                let subject = subject.map(|it| value_of(it, block.terminator()));
                self.numbering.remove(block.terminator());
                block.reroute(subject, &exits);
                return Vec::from_iter(old);
            }
            Step::Bypass { join, from, to } => join.bypass(from, to),
            Step::Tidy => self.is_loose = true,
            Step::Commute(instruction) => instruction.commute(),
            Step::Arrange { block, after } => block.move_after(after),
            Step::Odds { block, weights } => block.set_odds(&weights),
            Step::Tune(name) => self.function.set_text_attribute("tune-cpu", &name),
            Step::Merge(rows) => {
                rows.iter().flat_map(|row| &row[1..]).for_each(|&it| self.note_erased(it, effect));
                motion::merge(&rows);
            }
            Step::Store { stores, offset, alignment, value } => {
                let (value, base) = (value_of(value, stores[0]), stores[0].pointer());
                return self.replace_stores(&stores, effect, |it| {
                    it.store(value, base, offset, alignment)
                });
            }
            Step::Copy(stores) => {
                return self.replace_stores(&stores, effect, |it| it.copy(&stores));
            }
            Step::Flatten(fork) => {
                let old = fork.subject();
                self.numbering.remove(fork.terminator());
                flow::flatten(Diamond::at(fork).expect("its shape has been checked"));
                return Vec::from_iter(old);
            }
        }
        Vec::new()
    }

    /// Returns the values that lost a use.
    fn replace_stores(
        &mut self,
        stores: &[Value],
        effect: &mut Effect,
        build: impl FnOnce(Builder),
    ) -> Vec<Value> {
        let last = stores[stores.len() - 1];
        effect.note_placed(last, || build(Builder::new(last, last)));
        let lost = stores.iter().flat_map(|it| it.operands()).collect();
        for &store in stores {
            self.note_erased(store, effect);
            store.erase();
        }
        lost
    }

    fn note_erased(&mut self, value: Value, effect: &mut Effect) {
        self.numbering.remove(value);
        effect.erased.push(value);
    }

    /// Erases those `values` that nothing needs, and in turn their operands.
    fn erase_dead(&mut self, mut values: Vec<Value>, effect: &mut Effect) {
        let mut erased = FxHashSet::default();
        while let Some(value) = values.pop() {
            if !erased.contains(&value) && value.is_dead() {
                let block = value.block();
                values.extend(value.operands());
                value.erase();
                self.note_erased(value, effect);
                erased.insert(value);
                self.is_loose |=
                    block.instructions().nth(1).is_none() && block.successors().len() == 1;
            }
        }
    }

    /// Tidies up.
    pub fn finish(self) -> Patch {
        self.finish_with_names().0
    }

    /// The numbering is only good for naming what is left.
    pub fn finish_with_names(mut self) -> (Patch, Numbering) {
        if let Some(tidier) = self.tidier {
            tidier.run(self.is_loose);
            self.patch.shapes.push(Numbering::of(self.function).shape);
        }
        (self.patch, self.numbering)
    }
}

impl Effect {
    /// Takes note of all the instructions that `build` puts `before` another.
    fn note_placed<T>(&mut self, before: Value, build: impl FnOnce() -> T) -> T {
        let (previous, built) = (before.previous(), build());
        let new = successors(before.previous(), |it| it.previous());
        self.placed.extend(new.take_while(|&it| Some(it) != previous));
        built
    }
}

/// A block that gets more of the edges of a switch also runs for other keys, and one that gets
/// fewer is skipped for some.
fn blur_shared_passages(block: Block, exits: &[Exit]) {
    for to in destinations(block).into_iter().filter(|&it| block.switches() && is_passage(it)) {
        let before = block.successors().filter(|&it| it == to).count();
        let after = exits.iter().filter(|it| it.to == to).count();
        if after < before {
            to.forget_variables_from(block);
        }
        if after > before || exits[0].to == to {
            to.blur_variables();
        }
    }
}

/// A loop's promises are about the iterations that went through its latch. More may go there now.
fn forget_loops_after(block: Block) {
    let latches = block.successors().filter(|next| next.successors().len() == 1);
    latches.chain([block]).for_each(|latch| latch.terminator().drop_loop_promises());
}

/// Removes the assumes that say nothing of a live value. The back end would ignore them.
pub fn drop_idle_assumes(analyses: super::ir::Analyses, function: Function) {
    if !cfg!(feature = "llvm19") && function.has_assume() {
        change::run_passes(analyses, function, c"drop-unnecessary-assumes");
    }
}
