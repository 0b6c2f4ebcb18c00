//! One leg of a climb: the moves of one form of a function, many of them in each trial.
//!
//! A trial that makes the function smaller is kept whole. Either way the code around each move
//! shows whether it paid, and a later trial takes the winners alone, or takes back the losers.

use super::credit::{Map, NEAR};
use super::gauge::{Gauge, is_gain};
use super::mover::{self, Moved, Origin};
use super::{Climb, MoveKey};
use crate::llvm::edit::{Edit, Name, Step};
use crate::llvm::ir::Code;
use crate::llvm::measure::is_harmless;
use crate::llvm::moves::{Batch, Kind};

/// What is expected of a trial, as a share of the promise of its scattered moves.
const SCATTERED_SHARE: f32 = 0.6;

/// The same for the hope of a follow-up: while it can wait for more winners, and in the last trials.
const EARLY_SHARE: f32 = 0.15;
const LATE_SHARE: f32 = 0.8;
const LAST_TRIALS: usize = 2;

/// A move has to seem to gain so many bytes, and so many times the mean change of an instruction.
const DOUBT: f32 = 0.75;
const DOUBT_PER_NOISE: f32 = 2.0;

/// So much of a move's promise counts towards its first credit.
const TRUST: f32 = 0.3;

/// What is left of the promise of the others in a batch that has failed.
const LETDOWN: f32 = 0.7;

/// The same for moves that take a register, after such moves have needed more stack.
const NO_ROOM: f32 = 0.5;

pub struct Entry {
    pub kind: Kind,
    pub batch: Batch,
    pub edit: Edit<Name, u32>,
    /// What tells it from the moves of other legs.
    pub key: MoveKey,
    pub promise: f32,
    /// How much the code at its root counts.
    pub weight: f32,
    pub takes_register: bool,
    pub footprint: Vec<u32>,
    /// The bytes that it seems to save, once it has been tried.
    pub credit: Option<f32>,
    /// Those that a trial is likely to gain by taking it or, if it is kept, by taking it back.
    pub hope: f32,
}

/// A form of the function with its code.
pub struct Form {
    pub moved: Option<Moved>,
    pub code: Code,
    /// By the number that an instruction has at the start of the leg.
    costs: Vec<f32>,
    /// The entries that make it, in order.
    pub entries: Vec<usize>,
}

pub struct Leg {
    map: Map,
    pub gauge: Gauge,
    pub entries: Vec<Entry>,
    pub best: Form,
    /// Whether the last trial was smaller, and failed only for a branch or the stack.
    was_near: bool,
}

/// Some entries to take or take back together, and the bytes that this is expected to bring.
type Plan = (Vec<usize>, f32);

impl Leg {
    pub fn new(map: Map, gauge: Gauge, entries: Vec<Entry>, code: Code) -> Leg {
        let costs = (0..map.len()).map(|it| gauge.cost(it, code.shares[it])).collect();
        Leg {
            map,
            gauge,
            entries,
            best: Form { moved: None, code, costs, entries: Vec::new() },
            was_near: false,
        }
    }

    /// Makes at most so many `trials`, each of which has to promise the `least` bytes.
    pub fn run(&mut self, climb: &mut Climb, mut trials: usize, least: f32) {
        while trials > 0 {
            let firsts = [
                Batch::Sure,
                Batch::Loops,
                Batch::Pressure,
                Batch::Schedule,
                Batch::Layout,
                Batch::Constants,
                Batch::Switches,
            ];
            let untried = self.untried();
            let mut plans: Vec<Plan> = firsts.map(|it| self.batch(&untried, it)).into();
            plans.extend([
                self.alone(&untried),
                self.scattered(&untried, trials, climb.spacing()),
                self.follow_up(trials),
            ]);
            let best = plans.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((toggles, _)) = best.filter(|it| it.1 > least) else { break };
            trials -= usize::from(self.try_out(climb, toggles));
        }
    }

    /// The most promising first.
    fn untried(&self) -> Vec<usize> {
        let mut untried =
            Vec::from_iter((0..self.entries.len()).filter(|&it| self.entries[it].credit.is_none()));
        untried.sort_by(|&a, &b| self.entries[b].promise.total_cmp(&self.entries[a].promise));
        untried
    }

    fn promise(&self, entries: &[usize]) -> f32 {
        entries.iter().map(|&it| self.entries[it].promise).sum()
    }

    fn alone(&self, untried: &[usize]) -> Plan {
        let first = Vec::from_iter(
            untried.iter().copied().find(|&it| self.entries[it].batch == Batch::Alone),
        );
        let promise = self.promise(&first);
        (first, promise)
    }

    fn batch(&self, untried: &[usize], batch: Batch) -> Plan {
        let members: Vec<usize> = self
            .apart(untried.iter().copied().filter(|&it| self.entries[it].batch == batch), 0)
            .collect();
        let promise = self.promise(&members);
        (members, promise)
    }

    /// One move for so many instructions. Most of them lose, so they need a trial to follow.
    fn scattered(&self, untried: &[usize], trials: usize, spacing: usize) -> Plan {
        let local = untried.iter().copied().filter(|&it| self.entries[it].batch != Batch::Alone);
        let most = if trials > 1 { self.map.len().div_ceil(spacing) } else { 2 };
        let members: Vec<usize> = self.apart(local, NEAR).take(most).collect();
        let promise = self.promise(&members) * SCATTERED_SHARE;
        (members, promise)
    }

    fn follow_up(&self, trials: usize) -> Plan {
        let mut hopeful: Vec<usize> =
            (0..self.entries.len()).filter(|&it| self.entries[it].hope > 0.0).collect();
        hopeful.sort_by(|&a, &b| self.entries[b].hope.total_cmp(&self.entries[a].hope));
        let members: Vec<usize> = self.apart(hopeful.into_iter(), 0).collect();
        let hope: f32 = members.iter().map(|&it| self.entries[it].hope).sum();
        (
            members,
            hope * if trials > LAST_TRIALS && !self.was_near { EARLY_SHARE } else { LATE_SHARE },
        )
    }

    /// Those of some `entries` that are more than `radius` from all before them.
    fn apart(
        &self,
        entries: impl Iterator<Item = usize>,
        radius: usize,
    ) -> impl Iterator<Item = usize> {
        let mut is_marked = vec![false; self.map.len()];
        entries.filter(move |&it| {
            let footprint = &self.entries[it].footprint;
            let is_free = footprint.iter().all(|&it| !is_marked[it as usize]);
            if is_free {
                self.map.mark_around(footprint, radius, &mut is_marked);
            }
            is_free
        })
    }

    /// Compiles the best form with these entries taken, or taken back. Returns whether that took a trial.
    fn try_out(&mut self, climb: &mut Climb, toggles: Vec<usize>) -> bool {
        let (moved, chosen) = self.write(climb, &toggles);
        let is_follow_up = self.entries[toggles[0]].credit.is_some();
        let is_toggled = |it: &usize| chosen.contains(it) != self.best.entries.contains(it);
        let (mut toggled, mut idle): (Vec<usize>, Vec<usize>) =
            toggles.into_iter().partition(is_toggled);
        let is_trial = !toggled.is_empty();
        let form = is_trial.then(|| self.compile(climb, moved, chosen)).flatten();
        idle.extend(toggled.extract_if(.., |_| form.is_none()));
        idle.into_iter()
            .for_each(|it| (self.entries[it].credit, self.entries[it].hope) = (Some(0.0), 0.0));
        let Some(form) = form else { return is_trial };
        let is_smaller = is_gain(&form.code, &self.best.code, self.gauge.goal);
        let is_better = is_smaller && is_harmless(&form.code, &climb.limit);
        self.was_near = is_smaller && !is_better;
        self.give_credit(&toggled, &form, is_better);
        if is_better {
            self.best = form;
        } else {
            let (now, limit) = (&form.code.tally, &climb.limit.tally);
            self.learn_from_failure(toggled, is_follow_up, !now.fits_stack_of(limit));
        }
        true
    }

    fn give_credit(&mut self, toggled: &[usize], form: &Form, is_better: bool) {
        let saved = self.gauge.saved(&self.best.code, &form.code);
        let footprints: Vec<&[u32]> =
            toggled.iter().map(|&it| &*self.entries[it].footprint).collect();
        let (gains, noise) = self.map.share(&footprints, [&self.best.costs, &form.costs], saved);
        for (&toggle, gain) in toggled.iter().zip(gains) {
            let sign = if self.best.entries.contains(&toggle) { -1.0 } else { 1.0 };
            let entry = &mut self.entries[toggle];
            let first = sign * gain + TRUST * entry.promise;
            let credit = entry.credit.map_or(first, |earlier| earlier.midpoint(sign * gain));
            let to_toggle = if is_better { -sign } else { sign } * credit;
            entry.credit = Some(credit);
            entry.hope = (to_toggle - DOUBT * entry.weight - DOUBT_PER_NOISE * noise).max(0.0);
        }
    }

    /// Makes sure that the same entries are not tried again.
    fn learn_from_failure(
        &mut self,
        mut toggled: Vec<usize>,
        is_follow_up: bool,
        needs_stack: bool,
    ) {
        let (batch, count) = (self.entries[toggled[0]].batch, toggled.len());
        if !is_follow_up && batch != Batch::Scattered {
            let alike =
                self.entries.iter_mut().filter(|it| it.batch == batch && it.credit.is_none());
            alike.for_each(|it| it.promise *= LETDOWN);
        }
        if needs_stack && toggled.iter().any(|&it| self.entries[it].takes_register) {
            let alike =
                self.entries.iter_mut().filter(|it| it.takes_register && it.credit.is_none());
            alike.for_each(|it| it.promise *= NO_ROOM);
        }
        toggled.retain(|&it| self.entries[it].hope > 0.0);
        let takes_register = |it: &usize| self.entries[*it].takes_register;
        if needs_stack && toggled.iter().any(takes_register) {
            toggled.retain(takes_register);
        } else if !is_follow_up && toggled.len() < count {
            return;
        }
        // Only the best third keeps its hope.
        toggled.sort_by(|&a, &b| self.entries[b].hope.total_cmp(&self.entries[a].hope));
        toggled[(toggled.len() + 1) / 3..].iter().for_each(|&it| self.entries[it].hope = 0.0);
    }

    /// The best form with these `toggles` in a twin of the function, and the entries that were right.
    fn write(&self, climb: &Climb, toggles: &[usize]) -> (Moved, Vec<usize>) {
        let (entries, first) = (&self.entries, &self.entries[toggles[0]]);
        let is_replaced =
            |it: &Entry| [it.batch, first.batch] == [Batch::Alone; 2] && it.kind == first.kind;
        let mut chosen = self.best.entries.clone();
        chosen.retain(|&it| !toggles.contains(&it) && !is_replaced(&entries[it]));
        chosen.extend(toggles.iter().filter(|it| !self.best.entries.contains(it)));
        // A hint on one branch overrules one on all. New edges make the survey stale, so they come
        // last, and those that need no survey at the very end.
        let turn = |it: &Entry| match *it.edit.steps {
            [Step::Merge(_) | Step::Flatten(_)] => 3,
            [.., ref last] if last.rewires() => 2,
            _ => u8::from(it.batch != Batch::Alone),
        };
        chosen.sort_by_key(|&it| turn(&entries[it]));
        let (twin, edits) = (climb.function.twin(), chosen.iter().map(|&it| &entries[it].edit));
        let moved =
            mover::write(twin.0, climb.goal, edits, &|claim| climb.memory.prover.proves(claim));
        let moved = moved.expect("a function is climbed only if it allows moves");
        let mut is_taken = moved.is_taken.iter();
        chosen.retain(|_| is_taken.next() == Some(&true));
        (moved, chosen)
    }

    fn compile(&self, climb: &mut Climb, moved: Moved, entries: Vec<usize>) -> Option<Form> {
        let code = climb.trials.try_patch(&moved.patch)?;
        let mut costs = vec![0.0; self.map.len()];
        let numbers = moved.origins.iter().copied().map(Origin::number);
        numbers
            .zip(&code.shares)
            .for_each(|(number, &share)| costs[number] += self.gauge.cost(number, share));
        Some(Form { moved: Some(moved), code, costs, entries })
    }
}
