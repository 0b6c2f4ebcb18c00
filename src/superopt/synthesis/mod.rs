//! A replacement for one instruction as a series of synthesis problems, from small grammars to
//! large ones.

mod grammar;
mod leaves;
mod literals;
mod operators;
mod stages;
#[cfg(test)]
mod tests;

use super::judge::{Judge, Ruling};
use super::samples::Sample;
use super::site::Site;
use super::{Budget, Cut};
use crate::bv::{Op, Width};
use crate::expr::{Cost, Dag, Id};
use crate::synth::{self, Example, Grammar, Program, Report, Settings, Stop, Verdict};
use grammar::{Constants, Language, Layer, Variable};
use leaves::Leaves;
use literals::Literals;
use stages::{STAGES, Stage};

/// Attempts at samples before a search. A truth value tells little, so it takes more.
const SAMPLES: usize = 16;
const SAMPLES_OF_TESTS: usize = 64;

/// Further samples are the judge's to try.
const MOST_EXAMPLES: usize = 128;

/// The pool of a search, in bytes: the compiler around it needs its memory too.
const MOST_MEMORY: usize = 64 << 20;

/// A search that keeps finding what the judge dismisses is finding the original in disguise.
const MOST_DISMISSALS: u32 = 400;

/// Offers the judge replacements for `site`, and says whether every search ran to its end.
pub fn replace(judge: &mut Judge, site: &Site) -> bool {
    let (cut, budget): (&Cut, &Budget) = (judge.cut, judge.budget);
    if site.room(judge) == 0 {
        return true;
    }
    let is_test: bool = cut.dag.width(site.id) == Width::BOOL || !site.is_root();
    judge.samples.grow(if is_test { SAMPLES_OF_TESTS } else { SAMPLES });
    let leaves: Leaves = Leaves::new(judge, site);
    let used: Vec<Op> = site.own().iter().filter_map(|&id| cut.dag[id].op()).collect();
    let mut written: Literals = Literals::default();
    written.add_written(cut, site.own());
    let mut observed: Option<Literals> = None;
    let mut is_complete: bool = true;
    for stage in STAGES.iter().take(budget.stages) {
        let room: u32 = site.room(judge);
        let variables: Vec<Variable> = leaves.within(room, stage);
        let least_room: u32 =
            stage.instructions.max(leaves.fewest_instructions().saturating_add(stage.spare));
        if judge.is_done() || room < least_room || variables.is_empty() {
            continue;
        }
        let literals: &Literals = match stage.instructions {
            1 => &written,
            _ => observed.get_or_insert_with(|| leaves.literals(judge, site)),
        };
        let last: Vec<Op> = stage.operators.last(&used);
        let inner: Vec<Op> =
            if stage.instructions > 1 { stage.operators.inner(&used) } else { Vec::new() };
        let language: Language = Language {
            variables: &variables,
            result: cut.dag.width(site.id),
            last: Layer { ops: &last, constants: stage.last, joins: stage.joins },
            inner: Layer { ops: &inner, constants: stage.inner, joins: stage.joins },
            literals,
            literal_count: stage.literals,
        };
        is_complete &= run(judge, site, &language, stage);
    }
    is_complete
}

fn run(judge: &mut Judge, site: &Site, language: &Language, stage: &Stage) -> bool {
    let cut: &Cut = judge.cut;
    let grammar: Grammar = language.grammar();
    let ids: Vec<Id> = language.variables.iter().map(|variable| variable.id).collect();
    let example = |sample: &Sample| Example {
        inputs: ids.iter().map(|id| sample.bits[id.index()]).collect(),
        output: sample.bits[site.id.index()],
        demanded: if site.is_root() { cut.context.demanded } else { language.result.mask() },
    };
    let read = judge.samples.list().iter().filter(|sample| !site.is_ignored(sample));
    let examples: Vec<Example> = read.take(MOST_EXAMPLES).map(example).collect();
    let settings: Settings = Settings {
        max_cost: Cost(stage.instructions),
        max_work: judge.budget.search_work,
        max_memory: MOST_MEMORY,
        constant_height: if stage.inner == Constants::Unknown { stage.instructions } else { 1 },
        guided: false,
        ..Settings::default()
    };
    let mut dismissals: u32 = 0;
    let mut oracle = |program: &Program| {
        let mut dag: Dag = cut.dag.clone();
        let replacement: Id = program.build(&grammar, &mut dag, &ids);
        let root: Id = site.fill(&mut dag, replacement);
        let ruling: Ruling = judge.rule(&dag, root);
        dismissals += u32::from(ruling == Ruling::Dismissed);
        match ruling {
            _ if dismissals > MOST_DISMISSALS => Verdict::Abandon,
            _ if judge.is_done() || site.room(judge) + 1 < stage.instructions => Verdict::Abandon,
            Ruling::Wrong(place) => Verdict::Counterexample(example(&judge.samples.list()[place])),
            // Programs of one size differ in their exact cost, so the search goes on.
            Ruling::Accepted | Ruling::Dismissed => Verdict::Reject,
        }
    };
    let report: Report = synth::synthesize(&grammar, examples, &mut oracle, &settings);
    judge.search_work += report.stats.work;
    dismissals <= MOST_DISMISSALS
        && !matches!(report.outcome, Err(Stop::OutOfWork | Stop::OutOfMemory))
}
