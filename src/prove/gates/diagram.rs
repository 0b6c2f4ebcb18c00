//! Binary decision diagrams: all inputs at once.
//!
//! With the bits of equal weight side by side, sums, comparisons and counts of few words have small
//! diagrams, however long the expression. Those are the claims that a SAT solver finds hardest.

use super::Satisfiability;
use super::netlist::{Gate, Pin};
use crate::prove::Fuel;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// Steps that take about as long as one unit of fuel, for the first few units. After those the
/// tables outgrow the processor's cache, and a step takes a whole unit.
const QUICK_STEPS_PER_UNIT: u64 = 3;
const QUICK_UNITS: u64 = 100_000;

/// Keeps the tables below a hundred megabytes.
const MOST_STEPS: u64 = 1_500_000;

/// So many results still fit the processor's cache.
const MOST_CHOICES: u64 = 1 << 15;

/// Tests one unknown. Here a [`Pin`] names a fork, and `low` is never inverted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fork {
    level: u32,
    low: Pin,
    high: Pin,
}

struct Diagrams {
    /// The first stands for the constants, below all levels.
    forks: Vec<Fork>,
    known: FxHashMap<Fork, Pin>,
    /// Recent choices with their results, by hash. A new one displaces an old one.
    choices: Vec<([Pin; 3], Pin)>,
    steps_left: u64,
}

/// Whether `output`, the last gate of `cone` or its opposite, can be true. `order` has all the
/// unknowns.
pub fn satisfy(
    cone: &[(usize, Gate)],
    output: Pin,
    order: &[usize],
    fuel: &mut Fuel,
) -> Satisfiability {
    let quick: u64 = fuel.left().min(QUICK_UNITS) * QUICK_STEPS_PER_UNIT;
    let steps: u64 = fuel.left().saturating_sub(QUICK_UNITS).saturating_add(quick).min(MOST_STEPS);
    let mut diagrams: Diagrams = Diagrams::new(steps);
    let mut tops: Vec<Pin> = vec![Pin::FALSE; output.gate() + 1];
    for (level, &number) in (0..).zip(order).filter(|&(_, &number)| number <= output.gate()) {
        tops[number] = diagrams.fork(level, Pin::FALSE, Pin::TRUE);
    }
    let built: Option<()> = cone.iter().try_for_each(|&(number, gate)| {
        let top = |pin: Pin| tops[pin.gate()].inverted_if(pin.is_inverted());
        tops[number] = diagrams.of_gate(gate, top, tops[number])?;
        Some(())
    });
    let taken: u64 = steps - diagrams.steps_left;
    fuel.spent += taken.min(quick) / QUICK_STEPS_PER_UNIT + taken.saturating_sub(quick);
    match built.map(|()| tops[output.gate()].inverted_if(output.is_inverted())) {
        None => Satisfiability::Open,
        Some(Pin::FALSE) => Satisfiability::Never,
        Some(top) => {
            let ones = diagrams.levels_to_set(top).into_iter();
            Satisfiability::When(ones.map(|level| order[level as usize]).collect())
        }
    }
}

impl Diagrams {
    fn new(steps: u64) -> Diagrams {
        let bottom: Fork = Fork { level: u32::MAX, low: Pin::FALSE, high: Pin::FALSE };
        let slots: usize = (steps / 2).next_power_of_two().min(MOST_CHOICES) as usize;
        let choices = vec![([Pin::FALSE; 3], Pin::FALSE); slots];
        let known = FxHashMap::with_capacity_and_hasher(slots / 2, FxBuildHasher);
        Diagrams { forks: vec![bottom], known, choices, steps_left: steps }
    }

    /// A gate without operands already has its `own` diagram.
    fn of_gate(&mut self, gate: Gate, top: impl Fn(Pin) -> Pin, own: Pin) -> Option<Pin> {
        match gate {
            Gate::False | Gate::Unknown => Some(own),
            Gate::And([a, b]) => self.choice(top(a), top(b), Pin::FALSE),
            Gate::Xor([a, b]) => self.choice(top(a), !top(b), top(b)),
            Gate::Choice([test, a, b]) => self.choice(top(test), top(a), top(b)),
            Gate::Majority([a, b, c]) => {
                let differ: Pin = self.choice(top(a), !top(b), top(b))?;
                self.choice(differ, top(c), top(a))
            }
        }
    }

    fn fork(&mut self, level: u32, low: Pin, high: Pin) -> Pin {
        if low == high {
            return low;
        }
        let is_inverted: bool = low.is_inverted();
        let [low, high] = [low, high].map(|pin| pin.inverted_if(is_inverted));
        let fork: Fork = Fork { level, low, high };
        let pin: Pin = *self.known.entry(fork).or_insert_with(|| {
            self.forks.push(fork);
            Pin::of(self.forks.len() - 1)
        });
        pin.inverted_if(is_inverted)
    }

    /// What `pin` is if the unknown at `level`, which no unknown of it is above, is false or true.
    fn sides(&self, pin: Pin, level: u32) -> [Pin; 2] {
        let fork: Fork = self.forks[pin.gate()];
        match fork.level == level {
            true => [fork.low, fork.high].map(|side| side.inverted_if(pin.is_inverted())),
            false => [pin, pin],
        }
    }

    /// `None` when the steps have run out.
    fn choice(&mut self, test: Pin, then: Pin, otherwise: Pin) -> Option<Pin> {
        let (test, then, otherwise) =
            if test.is_inverted() { (!test, otherwise, then) } else { (test, then, otherwise) };
        let given = |arm: Pin, outcome: Pin| match arm.gate() == test.gate() {
            true => outcome.inverted_if(arm.is_inverted()),
            false => arm,
        };
        if test == Pin::FALSE {
            return Some(otherwise);
        }
        let (then, otherwise) = (given(then, Pin::TRUE), given(otherwise, Pin::FALSE));
        if then == otherwise {
            return Some(then);
        }
        let is_inverted: bool = otherwise.is_inverted();
        let key: [Pin; 3] =
            [test, then.inverted_if(is_inverted), otherwise.inverted_if(is_inverted)];
        if key[1..] == [Pin::TRUE, Pin::FALSE] {
            return Some(test.inverted_if(is_inverted));
        }
        let hash: u64 = FxBuildHasher.hash_one((key[0], key[1], key[2]));
        let slot: usize = hash as usize & (self.choices.len() - 1);
        if self.choices[slot].0 != key {
            self.choices[slot] = (key, self.split(key)?);
        }
        Some(self.choices[slot].1.inverted_if(is_inverted))
    }

    fn split(&mut self, key: [Pin; 3]) -> Option<Pin> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let level: u32 = key.iter().map(|pin| self.forks[pin.gate()].level).min()?;
        let [test, then, otherwise] = key.map(|pin| self.sides(pin, level));
        let low: Pin = self.choice(test[0], then[0], otherwise[0])?;
        let high: Pin = self.choice(test[1], then[1], otherwise[1])?;
        Some(self.fork(level, low, high))
    }

    /// The true unknowns of the least input on which `top`, which is not false, is true.
    fn levels_to_set(&self, mut top: Pin) -> Vec<u32> {
        let mut levels: Vec<u32> = Vec::new();
        while top != Pin::TRUE {
            let level: u32 = self.forks[top.gate()].level;
            let [low, high] = self.sides(top, level);
            levels.extend((low == Pin::FALSE).then_some(level));
            top = if low == Pin::FALSE { high } else { low };
        }
        levels
    }
}
