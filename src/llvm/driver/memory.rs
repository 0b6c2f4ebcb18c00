//! What the pass remembers of whole functions.

use super::Pass;
use super::job::Job;
use super::recipe::{self, Recipe};
use super::rounds::guarded;
use crate::cut::Candidate;
use crate::llvm::ir::Function;
use crate::llvm::lens::Lens;
use crate::llvm::measure::Backend;
use crate::superopt::PassOptions;
use crate::superopt::cache::{Key, Reach, Stored};

impl Pass {
    /// What each function is remembered under. None is, where its result depends on the others.
    pub(super) fn keys(
        &mut self,
        functions: &[Function],
        backend: Option<&Backend>,
        lenses: &[Box<dyn Lens>],
    ) -> Vec<Key> {
        let PassOptions { cost, max_rewrites, cache, shared_cache, .. } = &self.options;
        if max_rewrites.is_some() || (cache.is_none() && shared_cache.is_none()) {
            return Vec::new();
        }
        let names: Vec<&str> = lenses.iter().map(|lens| lens.name()).collect();
        let target = backend.map(|backend| (backend.settings, &backend.header));
        let seed: Key = self.superoptimizer.identity().and((recipe::VERSION, names, cost, target));
        Function::fingerprints(functions).into_iter().map(|print| seed.and(print)).collect()
    }

    /// Does the job by its `stored` recipe, if that serves. Returns where its recipe is yet to go.
    pub(super) fn replay(
        &mut self,
        job: &mut Job,
        stored: Option<Stored<Recipe<Candidate>>>,
    ) -> Option<Reach> {
        let Some(Stored { value, is_local }) = stored else { return Some(Reach::Everywhere) };
        if self.shows_misses && value.has_misses() || !is_local && !value.waves.is_empty() {
            return (!is_local).then_some(Reach::Local);
        }
        let Some(Recipe { waves, cuts, misses }) = value.recall(&mut self.superoptimizer) else {
            self.superoptimizer.cache().report_damaged_entry();
            return Some(Reach::Local);
        };
        let is_changed: bool = !waves.is_empty();
        if guarded(job, |job| waves.into_iter().all(|wave| job.commit(wave))) != Some(true) {
            log::debug!("@{} is not what the cache remembers", job.function.name());
            return None;
        }
        if is_changed {
            guarded(job, Job::finish);
        }
        self.superoptimizer.stats().count_remembered(&cuts);
        self.report.remembered += 1;
        (job.needs_round, job.recipe.cuts, job.recipe.misses) = (false, cuts, misses);
        (!is_local).then_some(Reach::Local)
    }

    /// Stores the recipe of each job where [`Pass::replay`] has `missed` it.
    pub(super) fn remember(&mut self, keys: &[Key], jobs: &[Job], missed: &[Option<Reach>]) {
        let (mut everywhere, mut local): (Vec<(Key, &Recipe)>, Vec<_>) = Default::default();
        for ((&key, job), reach) in keys.iter().zip(jobs).zip(missed) {
            match reach.filter(|_| !job.has_failed) {
                // A server could not be trusted to have measured, so it only learns of what is
                // left alone.
                Some(Reach::Everywhere) if job.recipe.waves.is_empty() => {
                    everywhere.push((key, &job.recipe));
                }
                Some(_) => local.push((key, &job.recipe)),
                None => {}
            }
        }
        self.superoptimizer.cache().store(&everywhere, Reach::Everywhere);
        self.superoptimizer.cache().store(&local, Reach::Local);
    }
}
