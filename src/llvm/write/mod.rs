//! The only code that changes IR. Of a program's functions, it takes only checked edits.

mod build;
mod change;
mod marks;
mod motion;
mod reduce;
mod specimen;
mod tidy;

pub use specimen::emit_probe;
pub use tidy::Tidiness;

use super::check::Checked;
use super::edit::{Edit, Numbering, Operand, Step};
use super::ir::{Block, Function, Value};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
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
        // A merge tells what it has made, and the others may leave that to LLVM.
        let keeps_names = matches!(*steps, [Step::Merge(_)]);
        // A later step may name what an earlier one has left unused, so that is erased last. But
        // a dead phi has to go before its edges change.
        let mut lost: Vec<Value> = Vec::new();
        for step in steps {
            if matches!(step, Step::Reroute { .. } | Step::Bypass { .. }) {
                self.erase_dead(std::mem::take(&mut lost), &mut effect);
            }
            lost.extend(self.step(root, step, &mut new, &mut effect));
        }
        new.retain(|value| !effect.erased.contains(value));
        new.iter().for_each(|&value| self.numbering.add(value));
        self.erase_dead([new, lost].concat(), &mut effect);
        let erased: FxHashSet<Value> = effect.erased.iter().copied().collect();
        effect.placed.retain(|value| !erased.contains(value));
        if effect.is_rewired && !keeps_names {
            let built: u64 = self.numbering.shape;
            (self.numbering, self.is_loose) = (Numbering::of(self.function), true);
            self.numbering.shape ^= built.rotate_left(1);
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
                let value = build::instruction(&instruction, &operands, new, before, root);
                effect.placed.extend(value.is_instruction().then_some(value));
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
                if is_tested && self.patch.tidiness != Tidiness::KeepsFlow {
                    forget_loops_after(user.block());
                    self.is_loose = true;
                }
                return vec![old];
            }
            Step::Reroute { block, subject, exits } => {
                let old = block.subject();
                forget_loops_after(block);
                block.reroute(subject.map(|it| value_of(it, block.terminator())), &exits);
                effect.is_rewired = true;
                return Vec::from_iter(old);
            }
            Step::Bypass { join, from, to } => {
                join.bypass(from, to);
                effect.is_rewired = true;
            }
            Step::Tidy => self.is_loose = true,
            Step::Commute(instruction) => instruction.commute(),
            Step::Arrange { block, after } => block.move_after(after),
            Step::Odds { block, weights } => block.set_odds(&weights),
            Step::Tune(name) => self.function.set_text_attribute("tune-cpu", &name),
            Step::Merge(rows) => {
                let (tail, made) = motion::merge(&rows);
                for &erased in rows.iter().flat_map(|row| &row[1..]) {
                    self.numbering.remove(erased);
                    effect.erased.push(erased);
                }
                self.numbering.add_block(tail);
                made.into_iter().for_each(|value| self.numbering.add(value));
                effect.is_rewired = true;
            }
        }
        Vec::new()
    }

    /// Erases those `values` that nothing needs, and in turn their operands.
    fn erase_dead(&mut self, mut values: Vec<Value>, effect: &mut Effect) {
        let mut erased = FxHashSet::default();
        while let Some(value) = values.pop() {
            if !erased.contains(&value) && value.is_dead() {
                let block = value.block();
                values.extend(value.operands());
                value.erase();
                self.numbering.remove(value);
                erased.insert(value);
                effect.erased.push(value);
                self.is_loose |=
                    block.instructions().nth(1).is_none() && block.successors().len() == 1;
            }
        }
    }

    /// Tidies up.
    pub fn finish(mut self) -> Patch {
        if let Some(tidier) = self.tidier {
            tidier.run(self.is_loose);
            self.patch.shapes.push(Numbering::of(self.function).shape);
        }
        self.patch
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
