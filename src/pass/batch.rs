//! The way of a module's functions, some at a time: copied, looked up, searched, and changed.

use super::editor::Editor;
use super::job::Job;
use super::recipe::{self, Recipe};
use super::report::{PLEASE_REPORT, PassReport};
use super::rounds::{Rounds, Solver};
use super::trial::Trials;
use crate::cache::{Key, Reach, Stored};
use crate::llvm::ir::{Analyses, Function, Sandbox, simba_flags_digest};
use crate::llvm::lens::Lens;
use crate::llvm::measure::{Backend, Processor};
use crate::llvm::write::drop_idle_assumes;
use crate::superopt::{Objective, PassOptions};
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// The copies of one batch have about this many instructions, which bounds their memory.
const INSTRUCTIONS: usize = 40_000;

/// A copy takes as much memory besides as so many instructions do.
const OVERHEAD: usize = 150;

pub struct Batches<'a> {
    pub options: &'a PassOptions,
    pub shows_misses: bool,
    pub lenses: Arc<[Box<dyn Lens>]>,
    /// None where IR weights decide.
    pub backend: Option<Backend>,
    /// By the attributes that choose one.
    pub processors: FxHashMap<String, Arc<Processor>>,
    /// The host's.
    pub analyses: Analyses,
    pub solver: &'a mut dyn Solver,
    pub report: &'a mut PassReport,
    pub progress: &'a mut dyn FnMut(u64, u64),
}

/// A function, and all that its recipe depends on.
struct Subject {
    function: Function,
    bitcode: Vec<u8>,
    key: Key,
}

impl Batches<'_> {
    pub fn run(&mut self, mut functions: &[Function]) {
        while !functions.is_empty() {
            let mut room = INSTRUCTIONS;
            let fits = |function: &&Function| {
                let has_room = room > 0;
                room = room.saturating_sub(function.size() + OVERHEAD);
                has_room
            };
            let (batch, rest) = functions.split_at(functions.iter().take_while(fits).count());
            self.batch(batch);
            functions = rest;
        }
        let superoptimizer = self.solver.superoptimizer();
        self.report.cuts = superoptimizer.stats().clone();
        superoptimizer.take_warnings().into_iter().for_each(|warning| self.report.warn(warning));
    }

    fn batch(&mut self, functions: &[Function]) {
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
            self.apply(subject.function, recipe);
            // A server could not be trusted to have checked, so it only learns of what is left alone.
            let is_shared = is_new && recipe.stages.is_empty();
            let list = if is_shared { &mut everywhere } else { &mut local };
            list.extend((!is_local).then_some((subject.key, recipe)));
        }
        if self.backend.as_ref().is_some_and(Backend::has_failed) {
            self.report.warn("no process could be started to measure machine code".to_owned());
        } else if self.options.max_rewrites.is_none() {
            self.solver.superoptimizer().cache().store(&everywhere, Reach::Everywhere);
            self.solver.superoptimizer().cache().store(&local, Reach::Local);
        }
    }

    /// A hash of all that a recipe depends on, besides its function.
    fn seed(&mut self) -> Key {
        let names: Vec<&str> = self.lenses.iter().map(|lens| lens.name()).collect();
        let target = (simba_flags_digest(), self.backend.as_ref().map(|backend| backend.settings));
        let pass =
            (recipe::VERSION, crate::llvm::version(), names, self.options.cost, self.shows_misses);
        self.solver.superoptimizer().identity().and((pass, target))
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

    /// The recipe for each of the `subjects`, or none after a fault of ours.
    fn search(&mut self, subjects: Vec<&Subject>) -> Vec<Option<Recipe>> {
        let jobs: Vec<Option<Job>> = subjects.into_iter().map(|it| self.job(it)).collect();
        let has_job: Vec<bool> = jobs.iter().map(Option::is_some).collect();
        // Each sweep that finds something costs a trial.
        let (count, is_priced) = (self.lenses.len(), self.backend.is_some());
        let width = if is_priced { count } else { 1 };
        let mut rounds = Rounds {
            effort: self.options.effort,
            sweeps: (0..count).step_by(width).map(|first| first..first + width).collect(),
            rewrites: self.report.rewrites,
            limit: self.options.max_rewrites.unwrap_or(u64::MAX),
            solver: self.solver,
            progress: self.progress,
        };
        let mut jobs = rounds.run(jobs.into_iter().flatten().collect()).into_iter();
        let recipe = |has_job: bool| {
            let job = has_job.then(|| jobs.next())??;
            self.report.compiled += job.trials.map_or(0, |trials| trials.compiled);
            job.warning.into_iter().for_each(|warning| self.report.warn(warning));
            (!job.has_failed).then_some(job.recipe)
        };
        has_job.into_iter().map(recipe).collect()
    }

    fn job(&mut self, Subject { function, bitcode, .. }: &Subject) -> Option<Job> {
        let goal = self.options.cost.and_then(Objective::goal).unwrap_or_else(|| function.goal());
        let trials = self.backend.as_ref().map(|backend| {
            let new = |it: &String| Arc::new(Processor::new(backend.clone(), it.clone()));
            let processor = self.processors.entry(function.processor()).or_insert_with_key(new);
            Trials::new(
                processor.clone(),
                self.options.effort,
                goal,
                bitcode.clone(),
                function.size(),
            )
        });
        let editor = Editor { lenses: self.lenses.clone(), goal, is_priced: trials.is_some() };
        let mut job = Job::new(Sandbox::parse(bitcode)?, editor, trials);
        job.shows_misses = self.shows_misses;
        Some(job)
    }

    fn apply(&mut self, function: Function, recipe: &Recipe) {
        let is_changed = !recipe.stages.is_empty();
        self.report.is_changed |= is_changed;
        let remarks = recipe.apply(self.analyses, function);
        if is_changed && self.backend.is_none() {
            drop_idle_assumes(self.analyses, function);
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
