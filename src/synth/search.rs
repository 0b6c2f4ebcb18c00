//! The main loop: Algorithm 1 of the paper.

use super::components::Components;
use super::composer::{Composer, Round};
use super::expansion::{Expansions, Heights};
use super::guide::{Goal, Visited};
use super::judge::Judge;
use super::meter::{Budget, Flow, Interrupt, Meter};
use super::pool::Pool;
use super::precondition::Precondition;
use super::sketch::Sketch;
use super::{Example, Grammar, Oracle, Pruning, Report, Settings, Stop, feasibility, workers};
use crate::bv::Lane;
use crate::expr::Cost;
use std::time::Instant;

/// What a sketch may take in a round, however small the pool.
const LEAST_ALLOWANCE: u64 = 4096;
/// A level of the pool that takes less work than this is grown before any deeper sketch is tried.
const FIRST_EFFORT: u64 = 30_000;
/// From this many components, the search has cost more than asking whether it can succeed at all.
const DOUBTFUL_POOL: usize = 20_000;
/// How often the deeper sketches get more work after the pool has filled the memory.
const ROUNDS_WHEN_FULL: u32 = 4;

/// Searches with components of lane type `L`, and again whenever the examples prove too few.
pub fn run<L: Lane>(
    grammar: &Grammar,
    examples: Vec<Example>,
    oracle: &mut Oracle<'_>,
    settings: &Settings,
) -> Report {
    let budget: Budget = Budget::new(settings);
    let mut search: Search<'_, '_> = Search {
        grammar,
        settings,
        expansions: &Expansions::new(grammar),
        judge: Judge::new(grammar, examples, oracle, settings, &budget),
        meter: Meter::new(&budget),
    };
    let stop: Stop = loop {
        let working: Vec<Example> = search.judge.choose_working();
        let mut pool: Pool<'_, L> = Pool::new(grammar, &working, settings.simd);
        let end: Flow<Stop> = if settings.top_down_only {
            search.top_down(&mut pool)
        } else {
            search.bidirectional(&mut pool)
        };
        if let Ok(stop) | Err(Interrupt::Stop(stop)) = end {
            break stop;
        }
    };
    let Search { judge, meter: Meter { mut stats, .. }, .. } = search;
    (stats.counterexamples, stats.verifying) = (judge.counterexamples, judge.verifying);
    stats.composing = stats.composing.saturating_sub(stats.verifying);
    Report { outcome: judge.best.ok_or(stop), stats }
}

struct Search<'a, 'o> {
    grammar: &'a Grammar,
    settings: &'a Settings,
    expansions: &'a Expansions<'a>,
    judge: Judge<'a, 'o>,
    meter: Meter<'a>,
}

impl Search<'_, '_> {
    /// Algorithm 1: the sketches stay, and the components grow.
    fn bidirectional<L: Lane>(&mut self, pool: &mut Pool<'_, L>) -> Flow<Stop> {
        let Settings { sketch_height, constant_height, .. } = *self.settings;
        let to_constant: u32 =
            if self.grammar.has_unknown_constants() { constant_height } else { 0 };
        let heights: Heights = Heights { all: sketch_height.max(1), to_constant };
        let mut sketches: Vec<Sketch> = self.sketches(heights, self.judge.max_cost)?;
        let mut effort: u64 = FIRST_EFFORT;
        loop {
            let known: usize = pool.len();
            let has_memory: bool = self.grow(pool)?;
            if has_memory && pool.is_complete(self.judge.max_cost) {
                self.compose(pool, &sketches, u64::MAX)?;
                return Ok(self.exhausted());
            }
            if pool.len() > known {
                // What a sketch has no time for now, the next components will contain.
                self.compose(pool, &sketches, LEAST_ALLOWANCE + 2 * pool.len() as u64)?;
                // An unknown constant makes a sketch dear: it goes once no new component fits in.
                let room: Cost = self.judge.max_cost - pool.dearest();
                sketches.retain(|sketch| {
                    !sketch.has_constant() || sketch.holes().next().is_some() && sketch.cost < room
                });
            }
            if known < DOUBTFUL_POOL && DOUBTFUL_POOL <= pool.len() && self.is_bottom(pool) {
                return Ok(Stop::Infeasible);
            }
            // The deeper sketches and the pool take turns, each with about the same work.
            let next_growth: u64 = match has_memory {
                true => pool.next_work(self.judge.max_cost),
                false => effort.saturating_mul(1 << ROUNDS_WHEN_FULL),
            };
            while effort < next_growth
                && self.settings.guided
                && self.settings.pruning == Pruning::Full
            {
                effort = effort.saturating_mul(2);
                self.deepen(pool, effort.saturating_add(effort / 2))?;
            }
            if !has_memory {
                return Ok(Stop::OutOfMemory);
            }
        }
    }

    fn is_bottom<L: Lane>(&self, pool: &Pool<'_, L>) -> bool {
        self.judge.max_cost == Cost::INFINITE && feasibility::is_bottom(self.grammar, pool.examples)
    }

    /// The components stay the leaves, and the sketches grow.
    fn top_down<L: Lane>(&mut self, pool: &mut Pool<'_, L>) -> Flow<Stop> {
        if self.is_bottom(pool) {
            return Ok(Stop::Infeasible);
        }
        pool.keep_to_leaves();
        while !pool.is_complete(self.judge.max_cost) {
            self.grow(pool)?;
        }
        let dearest_rule: u32 =
            self.grammar.rules().map(|(_, rule)| rule.cost.0).max().unwrap_or(0);
        let mut dearest_sketch: u32 = 0;
        for cost in 0.. {
            // A sketch less one operation is a sketch, so a gap this wide ends the grammar.
            if Cost(cost) > self.judge.max_cost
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
        Ok(self.exhausted())
    }

    /// What it means that every sketch has met every component.
    fn exhausted(&self) -> Stop {
        // Constants are solved for only near the root, and may be given up.
        let has_unknowns: bool = self.grammar.has_unknown_constants();
        let is_bounded: bool = self.judge.max_cost != Cost::INFINITE;
        if has_unknowns || is_bounded || self.judge.has_rejected() {
            Stop::NothingFound
        } else {
            Stop::Infeasible
        }
    }

    fn sketches(&mut self, heights: Heights, room: Cost) -> Flow<Vec<Sketch>> {
        // Each is copied a few times on the way up, and may spill to the heap.
        let limit: usize = self.settings.max_memory / (16 * size_of::<Sketch>());
        let sketches: Option<Vec<Sketch>> =
            self.expansions.sketches(Grammar::START, heights, room, limit);
        let sketches: Vec<Sketch> = sketches.ok_or(Interrupt::Stop(Stop::OutOfMemory))?;
        self.meter.charge(16 * sketches.len() as u64)?;
        Ok(sketches)
    }

    fn grow<L: Lane>(&mut self, pool: &mut Pool<'_, L>) -> Flow<bool> {
        let capacity: usize =
            self.settings.max_memory / Components::<L>::bytes_each(pool.examples.len());
        let start: Instant = Instant::now();
        let is_whole: Flow<bool> =
            pool.grow(self.judge.max_cost, capacity.min(i32::MAX as usize), &mut self.meter);
        self.meter.stats.growing += start.elapsed();
        log::debug!(
            "pool: {} components up to cost {}, work {}",
            pool.len(),
            pool.dearest().0,
            self.meter.stats.work
        );
        is_whole
    }

    /// Completes each sketch from the pool, with at most `allowance` for each.
    fn compose<L: Lane>(
        &mut self,
        pool: &Pool<'_, L>,
        sketches: &[Sketch],
        allowance: u64,
    ) -> Flow {
        let work: u64 = (pool.len() * sketches.len()) as u64;
        self.round(pool, |round, judge, meter| {
            workers::share(
                round,
                judge,
                meter,
                (sketches, work),
                |composer, sketch, (): &mut ()| {
                    composer.allow(allowance);
                    composer.compose(sketch)
                },
            )
        })
    }

    /// Spends `work` on the deeper sketches that partial matches point to.
    fn deepen<L: Lane>(&mut self, pool: &Pool<'_, L>, work: u64) -> Flow {
        self.round(pool, |round, judge, meter| {
            let root: Goal<L> = Goal {
                sketch: Sketch::hole(Grammar::START),
                precondition: round.goal.clone(),
                work,
            };
            let goals: Vec<Goal<L>> =
                Composer::new(round, judge.max_cost, meter, &mut |program| judge.consider(program))
                    .subgoals(&root)?;
            workers::share(
                round,
                judge,
                meter,
                (&goals, work),
                |composer, goal, visited: &mut Visited<L>| composer.pursue(goal, visited),
            )
        })
    }

    fn round<L: Lane>(
        &mut self,
        pool: &Pool<'_, L>,
        body: impl FnOnce(&Round<'_, L>, &mut Judge<'_, '_>, &mut Meter<'_>) -> Flow,
    ) -> Flow {
        let mut goal: Precondition<L> = Precondition::top(pool.examples.len());
        for (number, example) in pool.examples.iter().enumerate() {
            goal.require(
                number,
                (example.demanded & pool[Grammar::START].width.mask(), example.output),
            );
        }
        let examples = self.judge.shared_examples();
        let round: Round<'_, L> = Round {
            pool,
            expansions: self.expansions,
            settings: self.settings,
            goal: &goal,
            examples: &examples,
        };
        let start: Instant = Instant::now();
        let flow: Flow = body(&round, &mut self.judge, &mut self.meter);
        self.meter.stats.composing += start.elapsed();
        flow.and_then(|()| self.judge.review())
    }
}
