//! The tuning behind each step of the main loop: how much work goes where, and when to stop.

mod cegis;
mod workers;

use super::analysis::{Precondition, feasibility};
use super::component::Pool;
use super::compose::{Round, Subgoal, Visited};
use super::problem::{Budget, Interrupt, Interruptible, Meter};
use super::problem::{Example, Grammar, Problem, Pruning, SearchResult, Settings, Stop};
use super::sketch::{Expansions, Heights, Sketch};
use crate::bv::Lane;
use crate::expr::Cost;
use cegis::Cegis;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Instant;
use workers::{Scheduler, Threads};

/// What a sketch may take in a round, however small the pool.
const LEAST_ALLOWANCE: u64 = 4096;
/// A level of the pool that takes less work than this is grown before any deeper sketch is tried.
const FIRST_EFFORT: u64 = 30_000;
/// From this many components, the search has cost more than asking whether it can succeed at all.
const DOUBTFUL_POOL: usize = 20_000;
/// How often the deeper sketches get more work after the pool has filled the memory.
const ROUNDS_WHEN_FULL: u32 = 4;

pub struct Search<'a, 'o> {
    grammar: &'a Grammar,
    settings: &'a Settings,
    expansions: Expansions<'a>,
    cegis: Cegis<'a, 'o>,
    meter: Meter<'a>,
    workers: Threads,
    /// The work that the deeper sketches last had.
    effort: u64,
}

/// What one more level has done to the pool.
#[derive(Clone, Copy)]
pub struct Growth {
    before: usize,
    has_memory: bool,
    is_last: bool,
}

impl<'a, 'o> Search<'a, 'o> {
    pub fn new(problem: Problem<'a, 'o>, budget: &'a Budget) -> Self {
        let Problem { grammar, settings, .. } = problem;
        Search {
            grammar,
            settings,
            expansions: Expansions::new(grammar),
            cegis: Cegis::new(problem, budget),
            meter: Meter::new(budget),
            workers: Threads::default(),
            effort: FIRST_EFFORT,
        }
    }

    /// Starts afresh, and says on which examples.
    pub fn restart(&mut self) -> Vec<Example> {
        self.effort = FIRST_EFFORT;
        self.cegis.choose_working()
    }

    pub fn report(self, stop: Stop) -> SearchResult {
        let Search { cegis, meter: Meter { mut stats, .. }, .. } = self;
        (stats.counterexamples, stats.verifying) = (cegis.counterexamples, cegis.verifying);
        stats.composing = stats.composing.saturating_sub(stats.verifying);
        SearchResult { outcome: cegis.best.ok_or(stop), stats }
    }

    pub fn generate_sketches(&mut self) -> Interruptible<Vec<Sketch>> {
        let Settings { sketch_height, constant_height, .. } = *self.settings;
        let to_constant: u32 =
            if self.grammar.has_unknown_constants() { constant_height } else { 0 };
        self.sketches(Heights { all: sketch_height.max(1), to_constant }, self.cegis.max_cost)
    }

    pub fn generate_components<L: Lane>(
        &mut self,
        pool: &mut Pool<'_, L>,
    ) -> Interruptible<Growth> {
        let (before, max_cost): (usize, Cost) = (pool.len(), self.cegis.max_cost);
        let has_memory: bool = pool.grow(max_cost, &mut self.meter)?;
        Ok(Growth { before, has_memory, is_last: has_memory && pool.is_complete(max_cost) })
    }

    /// Gives each sketch its turn with a pool that has grown.
    pub fn compose_each<L: Lane>(
        &mut self,
        sketches: &mut Vec<Sketch>,
        pool: &Pool<'_, L>,
        growth: Growth,
    ) -> Interruptible {
        if growth.is_last {
            self.compose(pool, sketches, u64::MAX)?;
            return Err(Interrupt::Stop(self.exhausted()));
        }
        if pool.len() > growth.before {
            // What a sketch has no time for now, the next components will contain.
            self.compose(pool, sketches, LEAST_ALLOWANCE + 2 * pool.len() as u64)?;
            // An unknown constant makes a sketch dear: it goes once no new component fits in.
            let room: Cost = self.cegis.max_cost - pool.dearest();
            sketches.retain(|sketch| {
                !sketch.has_constant() || sketch.holes().next().is_some() && sketch.cost < room
            });
        }
        Ok(())
    }

    /// Does what may spare the pool its next level: a proof that it is in vain, or deeper sketches.
    pub fn look_ahead<L: Lane>(&mut self, pool: &Pool<'_, L>, growth: Growth) -> Interruptible {
        if growth.before < DOUBTFUL_POOL && DOUBTFUL_POOL <= pool.len() {
            self.check_feasibility(pool)?;
        }
        // The deeper sketches and the pool take turns, each with about the same work.
        let next_growth: u64 = match growth.has_memory {
            true => pool.next_work(self.cegis.max_cost),
            false => self.effort.saturating_mul(1 << ROUNDS_WHEN_FULL),
        };
        let is_guided: bool = self.settings.guided && self.settings.pruning == Pruning::Full;
        while is_guided && self.effort < next_growth {
            self.effort = self.effort.saturating_mul(2);
            self.deepen(pool, self.effort.saturating_add(self.effort / 2))?;
        }
        if growth.has_memory { Ok(()) } else { Err(Interrupt::Stop(Stop::OutOfMemory)) }
    }

    /// An ablation: the components stay the leaves, and the sketches grow.
    pub fn top_down<L: Lane>(&mut self, pool: &mut Pool<'_, L>) -> Interruptible<Infallible> {
        self.check_feasibility(pool)?;
        pool.keep_to_leaves();
        while !pool.is_complete(self.cegis.max_cost) {
            self.generate_components(pool)?;
        }
        let dearest_rule: u32 =
            self.grammar.rules().map(|(_, rule)| rule.cost.0).max().unwrap_or(0);
        let mut dearest_sketch: u32 = 0;
        for cost in 0.. {
            // A sketch less one operation is a sketch, so a gap this wide ends the grammar.
            if Cost(cost) > self.cegis.max_cost
                || cost > dearest_sketch + dearest_rule * self.grammar.nonterminals().len() as u32
            {
                break;
            }
            let mut sketches: Vec<Sketch> =
                self.sketches(Heights { all: cost, to_constant: 0 }, Cost(cost))?;
            sketches.retain(|sketch| sketch.cost == Cost(cost));
            dearest_sketch = if sketches.is_empty() { dearest_sketch } else { cost };
            self.compose(pool, &sketches, u64::MAX)?;
        }
        Err(Interrupt::Stop(self.exhausted()))
    }

    fn check_feasibility<L: Lane>(&self, pool: &Pool<'_, L>) -> Interruptible {
        let is_bottom: bool = self.cegis.max_cost == Cost::INFINITE
            && feasibility::is_bottom(self.grammar, pool.examples);
        if is_bottom { Err(Interrupt::Stop(Stop::Infeasible)) } else { Ok(()) }
    }

    /// What it means that every sketch has met every component.
    fn exhausted(&self) -> Stop {
        // Constants are solved for only near the root, and may be given up.
        let has_gaps: bool = self.grammar.has_unknown_constants()
            || self.cegis.max_cost != Cost::INFINITE
            || !self.cegis.rejected.is_empty();
        if has_gaps { Stop::NothingFound } else { Stop::Infeasible }
    }

    fn sketches(&mut self, heights: Heights, room: Cost) -> Interruptible<Vec<Sketch>> {
        // Each is copied a few times on the way up, and may spill to the heap.
        let limit: usize = self.settings.max_memory / (16 * size_of::<Sketch>());
        let Some(sketches) = self.expansions.sketches(Grammar::START, heights, room, limit) else {
            return Err(Interrupt::Stop(Stop::OutOfMemory));
        };
        self.meter.charge(16 * sketches.len() as u64)?;
        Ok(sketches)
    }

    /// Completes each sketch from the pool, with at most `allowance` for each.
    fn compose<L: Lane>(
        &mut self,
        pool: &Pool<'_, L>,
        sketches: &[Sketch],
        allowance: u64,
    ) -> Interruptible {
        let work: u64 = (pool.len() * sketches.len()) as u64;
        self.round(pool, |mut scheduler| {
            scheduler.share(sketches, work, |composer, sketch, (): &mut ()| {
                composer.allow(allowance);
                composer.compose(sketch)
            })
        })
    }

    /// Spends `work` on the deeper sketches that partial matches point to.
    fn deepen<L: Lane>(&mut self, pool: &Pool<'_, L>, work: u64) -> Interruptible {
        self.round(pool, |mut scheduler| {
            let precondition: Precondition<L> = scheduler.round.goal.clone();
            let root = Subgoal { sketch: Sketch::hole(Grammar::START), precondition, work };
            let goals: Vec<Subgoal<L>> = scheduler.alone(|composer| composer.subgoals(&root))?;
            scheduler.share(&goals, work, |composer, goal, visited: &mut Visited<L>| {
                composer.pursue(goal, visited)
            })
        })
    }

    fn round<L: Lane>(
        &mut self,
        pool: &Pool<'_, L>,
        body: impl FnOnce(Scheduler<'_, 'a, 'o, L>) -> Interruptible,
    ) -> Interruptible {
        let mut goal: Precondition<L> = Precondition::top(pool.examples.len());
        let mask: u128 = pool[Grammar::START].width.mask();
        for (number, example) in pool.examples.iter().enumerate() {
            goal.require(number, (example.demanded & mask, example.output));
        }
        let Search { expansions, settings, cegis, meter, workers, .. } = self;
        let examples: Arc<Vec<Example>> = Arc::clone(&cegis.examples);
        let round = &Round { pool, expansions, settings, goal: &goal, examples: &examples };
        let start: Instant = Instant::now();
        let flow: Interruptible = body(Scheduler { round, cegis, meter, workers });
        self.meter.stats.composing += start.elapsed();
        flow.and_then(|()| self.cegis.review())
    }
}
