//! Learns a conjunction that no wrong case meets and as many right ones as possible do.

use super::terms::{Case, Terms};
use super::{language, vocabulary};
use crate::bv::Width;
use crate::expr::{Id, Value};
use crate::synth::Example;
use std::array;

/// A longer precondition is not worth reading.
const MOST_CONDITIONS: usize = 5;
/// The wrong cases that learning starts with. Others join when a precondition lets them in.
const FIRST_WRONG: usize = 128;
/// The conditions that the synthesizer is asked for, per rule.
const MOST_INVENTIONS: usize = 4;

/// A set of cases, by number.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Set([u128; 3]);

impl Set {
    const CAPACITY: usize = 3 * 128;

    fn insert(&mut self, number: usize) {
        self.0[number / 128] |= 1 << (number % 128);
    }

    fn contains(self, number: usize) -> bool {
        self.0[number / 128] >> (number % 128) & 1 == 1
    }

    fn and(self, other: Set) -> Set {
        Set(array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

const RIGHT: usize = 0;
const WRONG: usize = 1;

#[derive(Clone, Copy)]
struct Condition {
    term: Id,
    size: u32,
    /// The right and the wrong cases that meet it.
    met: [Set; 2],
}

pub struct Learner {
    pub terms: Terms,
    /// The case that every precondition has to admit.
    anchor: Case,
    conditions: Vec<Condition>,
    /// The right cases, and the wrong ones.
    cases: [Vec<Case>; 2],
    /// Wrong cases that are not among them yet.
    spare: Vec<Case>,
    inventions: usize,
}

impl Learner {
    pub fn new(
        mut terms: Terms,
        results: &[Id],
        anchor: Case,
        right: &[Case],
        wrong: &[Case],
    ) -> Learner {
        let known: Vec<Id> = vocabulary::conditions(&mut terms, results, &anchor);
        let condition = |term: Id| Condition { term, size: 0, met: Default::default() };
        let (first, spare) = wrong.split_at(wrong.len().min(FIRST_WRONG));
        let mut learner: Learner = Learner {
            conditions: known.into_iter().map(condition).collect(),
            cases: Default::default(),
            spare: spare.to_vec(),
            inventions: 0,
            terms,
            anchor,
        };
        // Most conditions fail on most right cases, and a few cases are enough to drop those.
        for batch in right[..right.len().min(256)].chunks(32) {
            learner.add(RIGHT, batch);
            let least: u32 = learner.cases[RIGHT].len() as u32 / 6;
            learner.conditions.retain(|condition| condition.met[RIGHT].len() >= least);
        }
        learner.add(WRONG, first);
        learner.conditions.iter_mut().for_each(|it| it.size = learner.terms.size(&[it.term]));
        learner.conditions.sort_by_key(|condition| condition.size);
        learner
    }

    fn add(&mut self, kind: usize, cases: &[Case]) {
        let cone: Vec<Id> = self.terms.dag.cone(self.conditions.iter().map(|it| it.term));
        for case in cases {
            let values: Vec<Value> = self.terms.evaluate(&cone, case);
            let is_met = |it: &&mut Condition| values[it.term.index()] == Value::Bits(1);
            for condition in self.conditions.iter_mut().filter(is_met) {
                condition.met[kind].insert(self.cases[kind].len());
            }
            self.cases[kind].push(case.clone());
        }
    }

    /// Makes every later precondition exclude `case`.
    pub fn exclude(&mut self, case: Case) {
        self.spare.push(case);
    }

    pub fn learn(&mut self) -> Option<Vec<Id>> {
        const BATCH: usize = 12;
        loop {
            let (chosen, is_sound): (Vec<Condition>, bool) = self.choose();
            if !is_sound {
                self.invent(&chosen[..chosen.len().min(2)]).then_some(())?;
                continue;
            }
            let terms: Vec<Id> = chosen.iter().map(|condition| condition.term).collect();
            let cone: Vec<Id> = self.terms.dag.cone(terms.iter().copied());
            let slips = |case: &mut Case| {
                let values: Vec<Value> = self.terms.evaluate(&cone, case);
                terms.iter().all(|term| values[term.index()] == Value::Bits(1))
            };
            let slipped: Vec<Case> = self.spare.extract_if(.., slips).take(BATCH).collect();
            if self.cases[WRONG].len() + slipped.len() > Set::CAPACITY {
                return None;
            }
            self.add(WRONG, &slipped);
            let is_weakest: bool = self.met(&chosen)[RIGHT] == self.met(&[])[RIGHT];
            if slipped.is_empty() && (is_weakest && chosen.len() <= 2 || !self.invent(&chosen)) {
                return Some(terms);
            }
        }
    }

    /// The right and the wrong cases that meet all `conditions`.
    fn met(&self, conditions: &[Condition]) -> [Set; 2] {
        [RIGHT, WRONG].map(|kind| {
            let mut all: Set = Set::default();
            (0..self.cases[kind].len()).for_each(|number| all.insert(number));
            conditions.iter().fold(all, |met, condition| met.and(condition.met[kind]))
        })
    }

    /// A conjunction, and whether it excludes every wrong case.
    fn choose(&self) -> (Vec<Condition>, bool) {
        let mut chosen: Vec<Condition> = Vec::new();
        while self.met(&chosen)[WRONG].len() > 0 {
            match self.most_telling(&chosen).filter(|_| chosen.len() < 2 * MOST_CONDITIONS) {
                Some(condition) => chosen.push(condition),
                None => return (chosen, false),
            }
        }
        // An early choice may be stronger than the later ones leave any need for.
        for place in (0..chosen.len()).rev() {
            let old: Condition = chosen.remove(place);
            let [right, wrong] = self.met(&chosen);
            if wrong.len() > 0 {
                let enough =
                    self.conditions.iter().filter(|it| it.met[WRONG].and(wrong).len() == 0);
                let worth = |it: &Condition| discounted(it.met[RIGHT].and(right).len().into(), it);
                chosen.insert(place, best(enough, worth).unwrap_or(old));
            }
        }
        let is_short: bool = chosen.len() <= MOST_CONDITIONS;
        (chosen, is_short)
    }

    /// The condition with the highest information gain, as in Quinlan's FOIL.
    fn most_telling(&self, chosen: &[Condition]) -> Option<Condition> {
        let [right, wrong] = self.met(chosen);
        let purity = |right: u32, wrong: u32| (f64::from(right) / f64::from(right + wrong)).ln();
        let gain = |it: &Condition| {
            let [kept, left] = [it.met[RIGHT].and(right).len(), it.met[WRONG].and(wrong).len()];
            let gain: f64 = purity(kept, left) - purity(right.len(), wrong.len());
            // Squared, because a right case that is lost is not won back.
            discounted(f64::from(kept).powi(2) * gain, it)
        };
        let helps = |it: &&Condition| {
            it.met[WRONG].and(wrong) != wrong && it.met[RIGHT].and(right).len() > 0
        };
        best(self.conditions.iter().filter(helps), gain)
    }

    /// Asks the synthesizer for one exact condition: alone, or else after the first of `chosen`.
    fn invent(&mut self, chosen: &[Condition]) -> bool {
        (0..=chosen.len()).any(|kept| {
            self.inventions += 1;
            self.inventions <= MOST_INVENTIONS && self.separate(self.met(&chosen[..kept])).is_some()
        })
    }

    fn separate(&mut self, met: [Set; 2]) -> Option<()> {
        let scale = self.cases[RIGHT].last()?.scale.clone();
        let mut examples: Vec<Example> = Vec::new();
        for (number, kind) in (0..Set::CAPACITY).flat_map(|it| [(it, RIGHT), (it, WRONG)]) {
            if met[kind].contains(number) && self.cases[kind][number].scale == scale {
                let case: &Case = &self.cases[kind][number];
                examples.push(language::example(&self.terms, case, (kind == RIGHT).into(), 1));
            }
        }
        let accepts = |terms: &Terms, term: Id| terms.satisfy(&[term], &self.anchor);
        let term: Id =
            language::synthesize(&mut self.terms, Width::BOOL, &scale, &examples, accepts)?;
        let met: [Set; 2] = self.cases.each_ref().map(|cases| {
            let mut met: Set = Set::default();
            let holds = |&number: &usize| self.terms.satisfy(&[term], &cases[number]);
            (0..cases.len()).filter(holds).for_each(|number| met.insert(number));
            met
        });
        self.conditions.push(Condition { term, size: self.terms.size(&[term]), met });
        Some(())
    }
}

/// Of two conditions that do about as well, the shorter one is likelier to be the law.
fn discounted(worth: f64, condition: &Condition) -> f64 {
    worth / (1.0 + 0.04 * f64::from(condition.size))
}

/// The first of those with the highest `worth`.
fn best<'a>(
    conditions: impl Iterator<Item = &'a Condition>,
    worth: impl Fn(&Condition) -> f64,
) -> Option<Condition> {
    conditions.map(|it| (worth(it), it)).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, it)| *it)
}
