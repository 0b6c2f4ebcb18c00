//! The way of a module's functions, some at a time: copied, looked up, searched, and changed.

use super::climb::Memory;
use super::explain::{Explanation, Listing};
use super::recipe::{self, Recipe};
use super::report::{PLEASE_REPORT, PassReport};
use super::rounds::Solver;
use crate::cache::{Key, Reach, Stored};
use crate::llvm::ir::{Analyses, Function, simba_flags_digest};
use crate::llvm::lens::Lens;
use crate::llvm::measure::{Backend, Processor};
use crate::llvm::write::drop_idle_assumes;
use crate::superopt::{Effort, PassOptions};
use rustc_hash::FxHashMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// The copies of one batch have about this many instructions, which bounds their memory.
const INSTRUCTIONS: usize = 40_000;

/// A copy takes as much memory besides as so many instructions do.
const OVERHEAD: usize = 150;

pub const NO_WORKER: &str = "no process could be started to measure machine code";

pub struct Batches<'a> {
    pub options: &'a PassOptions,
    pub shows_misses: bool,
    /// Those of an effort, with or without the user's rules.
    pub lenses: &'a dyn Fn(Effort, bool) -> Arc<[Box<dyn Lens>]>,
    /// None where IR weights decide.
    pub backend: Option<Backend>,
    /// By the attributes that choose one.
    pub processors: FxHashMap<String, Arc<Processor>>,
    pub memory: Arc<Memory>,
    /// The rewrites of the earlier runs, and those that have been found since.
    pub rewrites: u64,
    /// The host's.
    pub analyses: Analyses,
    pub solver: &'a mut dyn Solver,
    pub report: &'a mut PassReport,
    pub progress: &'a mut dyn FnMut(fmt::Arguments),
}

/// A function, and all that its recipe depends on.
pub struct Subject {
    pub function: Function,
    pub bitcode: Vec<u8>,
    key: Key,
}

impl Batches<'_> {
    /// `is_whole` says that no other run of the pass will work on their module.
    pub fn run(&mut self, mut functions: &[Function], is_whole: bool) {
        let mut recipes: Vec<(Function, Recipe)> = Vec::new();
        while !functions.is_empty() {
            let mut room = INSTRUCTIONS;
            let fits = |function: &&Function| {
                let has_room = room > 0;
                room = room.saturating_sub(function.size() + OVERHEAD);
                has_room
            };
            let (batch, rest) = functions.split_at(functions.iter().take_while(fits).count());
            recipes.extend(self.batch(batch));
            functions = rest;
        }
        if is_whole {
            self.report.bytes_saved += self.judge_together(&mut recipes).unwrap_or(0);
        }
        recipes.iter().for_each(|(function, recipe)| self.apply(*function, recipe));
        let superoptimizer = self.solver.superoptimizer();
        self.report.cuts = superoptimizer.stats().clone();
        superoptimizer.take_warnings().into_iter().for_each(|warning| self.report.warn(warning));
    }

    fn batch(&mut self, functions: &[Function]) -> Vec<(Function, Recipe)> {
        let seed = self.seed();
        let subject = |&function: &Function| {
            let bitcode = function.extract();
            Subject { function, key: seed.and(&bitcode), bitcode }
        };
        let subjects: Vec<Subject> = functions.iter().map(subject).collect();
        // With a limit, each function's result depends on the others.
        let keys = subjects.iter().map(|it| it.key).filter(|_| self.options.max_rewrites.is_none());
        let mut stored =
            self.solver.superoptimizer().cache().load(&keys.collect::<Vec<Key>>()).into_iter();
        let mut recipes: Vec<Option<Stored<Recipe>>> =
            subjects.iter().map(|it| self.recall(it, stored.next().flatten()?)).collect();
        let open = subjects.iter().zip(&recipes).filter(|(_, recipe)| recipe.is_none());
        let mut found = self.search(open.map(|(subject, _)| subject).collect()).into_iter();
        let (mut everywhere, mut local) = (Vec::new(), Vec::new());
        for (subject, stored) in subjects.iter().zip(&mut recipes) {
            let is_new = stored.is_none();
            if is_new {
                let recipe = found.next().flatten().filter(|it| fits(it, subject.function));
                *stored = recipe.map(|value| Stored { value, is_local: false });
            }
            let Some(Stored { value: recipe, is_local }) = &*stored else {
                self.give_up(subject.function);
                continue;
            };
            // A server could not be trusted to have checked, so it only learns of what is left alone.
            let is_shared = is_new && recipe.stages.is_empty();
            let list = if is_shared { &mut everywhere } else { &mut local };
            list.extend((!is_local).then_some((subject.key, recipe)));
        }
        if self.backend.as_ref().is_some_and(Backend::has_failed) {
            self.report.warn(NO_WORKER.to_owned());
        } else if self.options.max_rewrites.is_none() {
            self.solver.superoptimizer().cache().store(&everywhere, Reach::Everywhere);
            self.solver.superoptimizer().cache().store(&local, Reach::Local);
        }
        let found = functions.iter().zip(recipes);
        found.filter_map(|(&function, stored)| Some((function, stored?.value))).collect()
    }

    /// A hash of all that a recipe depends on, besides its function.
    fn seed(&mut self) -> Key {
        let PassOptions { effort, cost, budget, without, .. } = self.options;
        let names: Vec<&str> =
            (self.lenses)(*effort, true).iter().map(|lens| lens.name()).collect();
        let pass = (names, cost, budget, without, self.shows_misses);
        self.solver.superoptimizer().identity().and((pass, self.target_key()))
    }

    /// A hash of what machine code depends on, besides its function, and of this pass's version.
    pub(super) fn target_key(&self) -> Key {
        let target = (simba_flags_digest(), self.backend.as_ref().map(|backend| backend.settings));
        Key::of_plan(&(recipe::VERSION, crate::llvm::version(), target))
    }

    fn recall(&mut self, subject: &Subject, stored: Stored<Recipe>) -> Option<Stored<Recipe>> {
        let superoptimizer = self.solver.superoptimizer();
        let Recipe { stages, notes, cuts, .. } = &stored.value;
        let is_harmless = stages.is_empty() && notes.iter().all(|note| !note.fate.is_applied());
        (stored.is_local || is_harmless).then_some(())?;
        if !fits(&stored.value, subject.function) {
            superoptimizer.cache().report_damaged_entry();
            return None;
        }
        superoptimizer.stats().count_remembered(cuts);
        self.report.remembered += 1;
        Some(stored)
    }

    fn apply(&mut self, function: Function, recipe: &Recipe) {
        let is_changed = !recipe.stages.is_empty();
        self.report.is_changed |= is_changed;
        let is_explained = is_changed && self.report.explanations.is_some();
        let tables = if is_explained { function.tables() } else { Vec::new() };
        let listing = || {
            let backend = self.backend.clone().or_else(|| Backend::of(self.analyses, function));
            Listing::of(function, backend.as_ref(), &tables)
        };
        let before = is_explained.then(listing);
        let remarks = recipe.apply(self.analyses, function);
        if is_changed && self.backend.is_none() {
            drop_idle_assumes(self.analyses, function);
        }
        if let Some((before, all)) = before.zip(self.report.explanations.as_mut()) {
            let remarks = remarks
                .iter()
                .filter(|it| it.fate.is_applied() && !it.is_repeat)
                .cloned()
                .collect();
            all.push(Explanation { function: function.name(), before, after: listing(), remarks });
        }
        let strategies = &mut self.solver.superoptimizer().stats().strategies;
        for remark in remarks.iter().filter(|remark| remark.fate.is_applied()) {
            strategies
                .entry(remark.origin.clone())
                .or_default()
                .count_rewrite(remark.bytes_saved());
        }
        self.report.add_remarks(remarks);
        recipe.stages.iter().for_each(|stage| self.report.add_saving(stage.saving));
        self.report.misses.add(recipe.misses);
    }

    /// One warning serves for all such functions.
    fn give_up(&mut self, function: Function) {
        const START: &str = "internal error in @";
        if !self.report.warnings.iter().any(|warning| warning.starts_with(START)) {
            let name = function.name();
            self.report.warn(format!("{START}{name}, which is left as it was; {PLEASE_REPORT}"));
        }
    }
}

fn fits(recipe: &Recipe, function: Function) -> bool {
    catch_unwind(AssertUnwindSafe(|| recipe.fits(function))).unwrap_or(false)
}
