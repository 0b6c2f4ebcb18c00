//! One rung of climbing for many functions: a route from a cache is followed, and the other
//! functions are climbed side by side.

use super::batch::Batches;
use super::climb::{self, Climb, Distance, Memory, Route};
use super::job::Job;
use super::recipe::Stage;
use super::remark::{Caption, Fate, Note};
use super::rounds::guarded;
use super::trial::is_sure_of_moves;
use crate::cache::{Key, Reach, Stored};
use crate::expr::Goal;
use crate::llvm::edit::Name;
use crate::llvm::measure::{Backend, Saving};
use crate::llvm::write::Patch;
use std::sync::Arc;

/// Between two reports of progress, and two writes to the cache.
const AT_ONCE: usize = 32;

struct Ascent {
    job: Job,
    distance: Distance,
    memory: Arc<Memory>,
    stored: Option<Route>,
    outcome: Option<Outcome>,
}

#[derive(Default)]
struct Outcome {
    route: Route,
    /// Whether no cache had the route.
    is_new: bool,
    patches: Vec<Patch>,
    saving: Saving,
}

impl Batches<'_> {
    pub(super) fn climb(
        &mut self,
        jobs: Vec<Job>,
        distance: impl Fn(&Job) -> Distance,
    ) -> Vec<Job> {
        let target = self.target_key();
        let jobs: Vec<(Distance, Job)> = jobs.into_iter().map(|it| (distance(&it), it)).collect();
        let key = |(distance, job): &(Distance, Job)| {
            let seed = target.and(distance);
            job.trials.as_ref().map_or(seed, |it| it.key(seed))
        };
        let keys: Vec<Key> = jobs.iter().map(key).collect();
        let routes = self.solver.superoptimizer().cache().load::<Route>(&keys);
        let ascent = |((distance, job), stored): ((Distance, Job), Option<Stored<Route>>)| Ascent {
            job,
            distance,
            memory: self.memory.clone(),
            stored: stored.map(|it| it.value),
            outcome: None,
        };
        let mut waiting: Vec<Ascent> = jobs.into_iter().zip(routes).map(ascent).collect();
        let mut done: Vec<Job> = Vec::new();
        while !waiting.is_empty() && self.rewrites < self.limit() {
            (self.progress)(format_args!(
                "{} of {} functions climbed, {} rewrites",
                done.len(),
                keys.len(),
                self.rewrites
            ));
            let some = waiting.drain(..waiting.len().min(AT_ONCE)).collect();
            let some = self.solver.superoptimizer().workers().map(some, Ascent::run);
            let outcomes = some
                .iter()
                .zip(&keys[done.len()..])
                .filter_map(|(it, &key)| Some((key, it.outcome.as_ref()?)));
            let new: Vec<(Key, &Route)> =
                outcomes.filter(|it| it.1.is_new).map(|(key, it)| (key, &it.route)).collect();
            self.report.climbs += new.len() as u64;
            if !self.backend.as_ref().is_some_and(Backend::has_failed) {
                self.solver.superoptimizer().cache().store(&new, Reach::Everywhere);
            }
            for Ascent { mut job, outcome, .. } in some {
                let outcome = outcome.unwrap_or_default();
                // The moves of one kind count as one rewrite, and all of a climb stand or fall together.
                if self.admit(outcome.route.kinds.len()) {
                    outcome.record(&mut job);
                }
                done.push(job);
            }
        }
        done.into_iter().chain(waiting.into_iter().map(|it| it.job)).collect()
    }
}

impl Ascent {
    fn run(mut self) -> Ascent {
        let (stored, memory, distance) = (self.stored.take(), &*self.memory, self.distance);
        let ascend = |job: &mut Job| {
            let goal = job.goal();
            let (function, Some(trials)) = job.for_moves() else { return None };
            let is_idle = stored.as_ref().is_some_and(|it| it.legs.is_empty());
            (!is_idle && distance.is_worthwhile(function)).then_some(())?;
            let before = trials.code()?;
            let followed = stored.and_then(|route| {
                Some((climb::follow(function, goal, &route, memory, trials)?, route))
            });
            let is_new = followed.is_none();
            let (patches, route, warning) = match followed {
                Some((patches, route)) => (patches, route, None),
                None => Climb::new(function, goal, trials, memory)?.run(distance),
            };
            let after = trials.code()?;
            job.warning = job.warning.take().or(warning);
            if !is_sure_of_moves(&after, &before, goal) {
                return Some(Outcome { is_new, ..Outcome::default() });
            }
            let saving = Saving::between(&before, &after, route.kinds.len());
            Some(Outcome { route, is_new, patches, saving })
        };
        self.outcome = guarded(&mut self.job, ascend).flatten();
        self
    }
}

impl Outcome {
    /// Adds the patches to the recipe, with a remark for each kind of move.
    fn record(self, job: &mut Job) {
        let (goal, recipe) = (job.goal(), &mut job.recipe);
        let (mut sum, total) = (0.0, self.route.kinds.values().map(|it| it.1).sum::<f32>());
        let bytes_up_to = |sum: f32| (sum / total * self.saving.bytes as f32).round() as i32;
        for (kind, (count, part)) in self.route.kinds {
            let bytes = bytes_up_to(sum + part).saturating_sub(bytes_up_to(sum));
            let fate = match goal {
                Goal::Size => Fate::Moved { bytes },
                Goal::Speed => Fate::Hastened(self.saving),
            };
            recipe.notes.push(Note {
                root: Name::Local(0),
                caption: Caption::of_moves(kind, count),
                fate,
            });
            sum += part;
        }
        let mut saving = self.saving;
        for patch in self.patches {
            let (notes, saving) = (std::mem::take(&mut recipe.notes), std::mem::take(&mut saving));
            recipe.stages.push(Stage { notes, patch, saving });
        }
    }
}
