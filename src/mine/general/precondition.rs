//! Learns a conjunction that no wrong case meets and as many right ones as possible do.

use super::conjunction::{CaseSet, Condition, RIGHT, WRONG, choose, met};
use super::terms::{Case, Terms};
use super::{language, vocabulary};
use crate::bv::Width;
use crate::expr::Id;
use crate::synth::Example;

/// The wrong cases that learning starts with. Others join when a precondition lets them in.
const FIRST_WRONG: usize = 128;
/// The conditions that the synthesizer is asked for, per rule.
const MOST_INVENTIONS: usize = 4;

pub struct ClauseLearner {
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

impl ClauseLearner {
    pub fn new(
        mut terms: Terms,
        results: &[Id],
        anchor: Case,
        right: &[Case],
        wrong: &[Case],
    ) -> ClauseLearner {
        let known: Vec<Id> = vocabulary::conditions(&mut terms, results, &anchor);
        let condition = |term: Id| Condition { term, size: 0, met: Default::default() };
        let (first, spare) = wrong.split_at(wrong.len().min(FIRST_WRONG));
        let mut learner: ClauseLearner = ClauseLearner {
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
        record(&self.terms, &mut self.conditions, kind, self.cases[kind].len(), cases);
        self.cases[kind].extend_from_slice(cases);
    }

    /// Makes every later precondition exclude `case`.
    pub fn exclude(&mut self, case: Case) {
        self.spare.push(case);
    }

    pub fn learn(&mut self) -> Option<Vec<Id>> {
        const BATCH: usize = 12;
        loop {
            let Some(chosen) = choose(&self.conditions, self.all()) else {
                self.invent(&[]).then_some(())?;
                continue;
            };
            let terms: Vec<Id> = chosen.iter().map(|condition| condition.term).collect();
            let mut is_admitted = self.terms.admit(&terms, &self.spare).into_iter();
            let slips = |_: &mut Case| is_admitted.next() == Some(true);
            let slipped: Vec<Case> = self.spare.extract_if(.., slips).take(BATCH).collect();
            if self.cases[WRONG].len() + slipped.len() > CaseSet::CAPACITY {
                return None;
            }
            self.add(WRONG, &slipped);
            let is_weakest: bool = met(self.all(), &chosen)[RIGHT] == self.all()[RIGHT];
            if slipped.is_empty() && (is_weakest && chosen.len() <= 2 || !self.invent(&chosen)) {
                return Some(terms);
            }
        }
    }

    fn all(&self) -> [CaseSet; 2] {
        self.cases.each_ref().map(|cases| CaseSet::below(cases.len()))
    }

    /// Asks the synthesizer for one exact condition: alone, or else after the first of `chosen`.
    fn invent(&mut self, chosen: &[Condition]) -> bool {
        (0..=chosen.len()).any(|kept| {
            self.inventions += 1;
            self.inventions <= MOST_INVENTIONS
                && self.separate(met(self.all(), &chosen[..kept])).is_some()
        })
    }

    fn separate(&mut self, met: [CaseSet; 2]) -> Option<()> {
        let scale = self.cases[RIGHT].last()?.scale.clone();
        let mut examples: Vec<Example> = Vec::new();
        for (number, kind) in (0..CaseSet::CAPACITY).flat_map(|it| [(it, RIGHT), (it, WRONG)]) {
            if met[kind].contains(number) && self.cases[kind][number].scale == scale {
                let case: &Case = &self.cases[kind][number];
                examples.push(language::example(&self.terms, case, (kind == RIGHT).into(), 1));
            }
        }
        let accepts = |terms: &Terms, term: Id| terms.satisfy(&[term], &self.anchor);
        let term: Id =
            language::synthesize(&mut self.terms, Width::BOOL, &scale, &examples, accepts)?;
        let mut new = [Condition { term, size: self.terms.size(&[term]), met: Default::default() }];
        for kind in [RIGHT, WRONG] {
            record(&self.terms, &mut new, kind, 0, &self.cases[kind]);
        }
        self.conditions.extend(new);
        Some(())
    }
}

/// Notes which `cases` of this `kind`, numbered from `first`, meet each condition.
fn record(terms: &Terms, conditions: &mut [Condition], kind: usize, first: usize, cases: &[Case]) {
    let ids: Vec<Id> = conditions.iter().map(|condition| condition.term).collect();
    terms.evaluate(&ids, cases, |number, case, truth| {
        conditions[number].met[kind].insert_if(truth == 1, first + case);
    });
}
