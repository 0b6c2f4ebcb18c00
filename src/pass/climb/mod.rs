//! The search among the equal forms of one function, for the smallest or the quickest.
//!
//! It goes in legs. Each aims its moves at the machine code of the best form so far, tries many in
//! each compilation, and keeps those that pay. A longer climb starts with the legs of a shorter one.

mod credit;
mod gauge;
mod leg;
mod mover;
mod prover;
mod restructure;
mod route;

pub use restructure::{Chain, Link, Restructuring};
pub use route::{Route, follow};

use super::trial::{OVERHEAD, Trials};
use crate::expr::Goal;
use crate::llvm::check::MoveChecker;
use crate::llvm::edit::Numbering;
use crate::llvm::ir::{Code, Function, OwnAnalyses};
use crate::llvm::moves::{self, Batch, Forms, Kind, Move, Scene};
use crate::llvm::read::Survey;
use crate::llvm::write::{self, Patch};
use credit::Map;
use gauge::Gauge;
use leg::{Entry, Form, Leg};
use mover::Origin;
use prover::Prover;
use rustc_hash::FxHashMap;

/// A short climb or a hint seldom pays in a function with fewer instructions, and none in a tiny one.
const SMALLEST_FOR_SHORT: usize = 40;
const SMALLEST: usize = 2;

const TRIALS_PER_LEG: usize = 10;

/// A climb ends after so many legs in a row without a gain.
const MOST_IDLE: usize = 7;

/// What is left of a move's promise after a leg in which it has been tried.
const DECAY: f32 = 0.3;

/// Which moves a leg has.
#[derive(Clone, Copy)]
enum Choice {
    /// The likeliest hint on the whole function.
    Hint,
    /// Those that mostly pay.
    Sure,
    /// All that promise much.
    Likely,
    /// All, and the synthesizer's, which cost about as much as three trials.
    All,
    /// Of those, the ones that change no edge and give no hint, where the code is hot.
    Hot,
}

/// The limits of one leg.
struct Pace {
    choice: Choice,
    trials: usize,
    /// The bytes that a trial has to promise for each instruction that it compiles.
    least: f32,
    /// Each promise is changed by up to this share, so that other moves meet.
    luck: f32,
}

/// For speed, no move is tried in a block that runs less often than this share of the hottest.
const LEAST_WEIGHT: f32 = 0.01;

/// The bytes that a likely move promises.
const LIKELY: f32 = 0.13;

/// How far a climb goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Distance {
    /// One trial of the moves that mostly pay.
    Short,
    /// So many, after a trial of the likeliest hint on the whole function.
    Legs(usize),
    /// For speed: so many trials.
    Trials(usize),
}

impl Distance {
    /// None past its last leg.
    fn pace(self, leg: usize) -> Option<Pace> {
        let (choice, trials, least, luck) = match (self, leg) {
            (Distance::Short, 0) => (Choice::Sure, 1, 0.02, 0.0),
            (Distance::Legs(_), 0) => (Choice::Hint, 1, 0.0, 0.0),
            (Distance::Legs(_), 1) => (Choice::Likely, 8, 0.011, 0.0),
            (Distance::Legs(count), _) if leg <= count => {
                (Choice::All, TRIALS_PER_LEG, 0.000_05, 0.7)
            }
            (Distance::Trials(count), _) if leg * TRIALS_PER_LEG < count => {
                (Choice::Hot, TRIALS_PER_LEG.min(count - leg * TRIALS_PER_LEG), 0.0, 0.7)
            }
            _ => return None,
        };
        Some(Pace { choice, trials, least, luck })
    }

    /// Whether `function` may have moves that are worth its compilation.
    pub fn is_worthwhile(self, function: Function) -> bool {
        let smallest = if self == Distance::Short { SMALLEST_FOR_SHORT } else { SMALLEST };
        // With aligned assembly the padding, and so the size, depends on where the function lands.
        function.size() >= smallest
            && self != Distance::Trials(0)
            && !function.has_aligned_assembly()
            && MoveChecker::new(function, &|_| false).is_some()
    }
}

/// What the climbs of one run learn for each other. It only saves time.
#[derive(Default)]
pub struct Memory {
    prover: Prover,
    forms: Forms,
}

/// The serial of a move's root, its kind and its variant.
type MoveKey = (u64, Kind, u32);

pub struct Climb<'a> {
    function: Function,
    goal: Goal,
    trials: &'a mut Trials,
    memory: &'a Memory,
    /// No form may have more branches or a larger frame than this.
    limit: Code,
    /// By number, what names each instruction from one leg to the next.
    serials: Vec<u64>,
    /// How often each move has been tried in earlier legs.
    tried: FxHashMap<MoveKey, i32>,
    /// The number of the present leg.
    leg: usize,
    dice: fastrand::Rng,
    route: Route,
    patches: Vec<Patch>,
}

impl<'a> Climb<'a> {
    /// None unless the `trials` have compiled the function.
    pub fn new(
        function: Function,
        goal: Goal,
        trials: &'a mut Trials,
        memory: &'a Memory,
    ) -> Option<Climb<'a>> {
        let (limit, serials) = (trials.original.clone()?, (0..function.size() as u64).collect());
        let ((tried, route, patches), dice) = (Default::default(), fastrand::Rng::with_seed(0));
        Some(Climb {
            function,
            goal,
            trials,
            memory,
            limit,
            serials,
            tried,
            leg: 0,
            dice,
            route,
            patches,
        })
    }

    /// Leaves the function in its best form. Returns the way there, and a warning if Z3 has refuted a proof.
    pub fn run(mut self, distance: Distance) -> (Vec<Patch>, Route, Option<String>) {
        let (mut idle, mut warning) = (0, None);
        while let Some(pace) =
            distance.pace(self.leg).filter(|_| idle < MOST_IDLE && warning.is_none())
        {
            let before = self.patches.len();
            warning = self.run_leg(pace).err();
            idle = if self.patches.len() > before { 0 } else { idle + 1 };
            self.leg += 1;
        }
        (self.patches, self.route, warning)
    }

    fn run_leg(&mut self, pace: Pace) -> Result<(), String> {
        let code = self.trials.code().expect("it has been compiled");
        let (map, numbering) = (Map::of(self.function), Numbering::of(self.function));
        let (gauge, moves) =
            (Gauge::of(self.function, self.goal), self.propose(&code, pace.choice));
        let entry = |Move { kind, batch, edit, promise, takes_register, variant }: Move| {
            let number = map.number(edit.root);
            let key = (self.serials[number], kind, variant);
            let tries = self.tried.get(&key).copied().unwrap_or(0);
            let luck = 1.0 + pace.luck * (2.0 * self.dice.f32() - 1.0);
            let (batch, footprint) = match batch {
                Batch::Alone => (batch, Vec::new()),
                _ => (if tries > 0 { Batch::Scattered } else { batch }, map.footprint(&edit)),
            };
            let weights = footprint.iter().map(|&it| gauge.weights[it as usize]);
            let weight = weights.fold(gauge.weights[number], f32::max);
            let promise = promise * weight * DECAY.powi(tries) * luck;
            let edit = (weight >= LEAST_WEIGHT).then(|| numbering.encode(&edit))??;
            Some(Entry {
                kind,
                batch,
                edit,
                key,
                promise,
                weight,
                takes_register,
                footprint,
                credit: None,
                hope: 0.0,
            })
        };
        let entries = moves.into_iter().filter_map(entry).collect();
        let least = (map.len() + OVERHEAD) as f32 * pace.least;
        let mut leg = Leg::new(map, gauge, entries, code.clone());
        leg.run(self, pace.trials, least);
        let Leg { entries, best, gauge, .. } = leg;
        entries
            .iter()
            .filter(|it| it.credit.is_some())
            .for_each(|it| *self.tried.entry(it.key).or_default() += 1);
        let saved = gauge.saved(&code, &best.code);
        self.keep(&entries, best, saved)
    }

    fn propose(&self, code: &Code, choice: Choice) -> Vec<Move> {
        let (function, analyses) = (self.function, OwnAnalyses::default());
        let mut survey = Survey::new(analyses.0, function, Some(Goal::Size));
        survey.is_priced = true;
        let proves = |claim| self.memory.prover.proves(claim);
        let checker = MoveChecker::new(function, &proves).expect("it allows moves");
        let scene = Scene::new(&survey, code, &checker);
        let hints = || moves::hints(&scene).into_iter();
        match choice {
            Choice::Hint if function.size() < SMALLEST_FOR_SHORT => Vec::new(),
            Choice::Hint => hints().take(1).collect(),
            Choice::Sure => moves::sure(&scene),
            Choice::Likely => {
                let is_new = |it: &Move| {
                    !self.tried.keys().any(|key| (key.1, key.2) == (it.kind, it.variant))
                };
                hints().filter(is_new).chain(moves::local(&scene, LIKELY, None)).collect()
            }
            Choice::All => {
                hints().chain(moves::local(&scene, 0.0, Some(&self.memory.forms))).collect()
            }
            Choice::Hot => moves::within_blocks(&scene, &self.memory.forms),
        }
    }

    /// Makes the `best` form of a leg the function's own.
    fn keep(&mut self, entries: &[Entry], best: Form, saved: f32) -> Result<(), String> {
        let Some(moved) = best.moved else { return Ok(()) };
        let kept = || best.entries.iter().map(|&it| &entries[it]);
        let edits: Vec<_> = kept().map(|it| it.edit.clone()).collect();
        let confirmed =
            route::confirm(self.function.twin().0, self.goal, &edits, &self.memory.prover);
        confirmed.map_err(|it| it.expect("the moves were right in their trial"))?;
        assert!(write::apply(self.function, &moved.patch), "a function is like its twin");
        let worth = |it: &Entry| it.credit.unwrap_or(0.0).max(0.1);
        let scale = saved / kept().map(worth).sum::<f32>();
        for entry in kept() {
            let (count, bytes) = self.route.kinds.entry(entry.kind).or_default();
            (*count, *bytes) = (*count + 1, *bytes + scale * worth(entry));
        }
        let serial = |(at, origin): (usize, &Origin)| match *origin {
            Origin::Own(number) => self.serials[number as usize],
            Origin::Beside(_) => (self.leg as u64 + 1) << 24 | at as u64,
        };
        self.serials = moved.origins.iter().enumerate().map(serial).collect();
        self.trials.advance(moved.patch.clone(), best.code);
        self.route.legs.push(edits);
        self.patches.push(moved.patch);
        Ok(())
    }

    /// A trial of scattered moves has one for so many instructions. Ever fewer of them pay, so they
    /// have to be told apart ever better.
    fn spacing(&self) -> usize {
        12 + self.leg.min(48) / 2
    }
}
