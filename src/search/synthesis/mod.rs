//! A replacement for one instruction as a series of synthesis problems, from small grammars to
//! large ones.

mod forms;
mod grammar;
mod leaves;
mod literals;
mod operators;
mod stages;
#[cfg(test)]
mod tests;

pub use forms::equal_forms;

use super::spot::Spot;
use super::task::{Strategy, Task};
use crate::bv::{Op, Width};
use crate::check::{Ruling, Sample};
use crate::cut::Cut;
use crate::expr::{Cost, Dag, Id};
use crate::synth::{self, Example, Grammar, Program, SearchResult, Settings, Stop, Verdict};
use grammar::{Constants, Language, Layer, Variable};
use leaves::Leaves;
use literals::Literals;
use stages::{STAGES, Stage};

/// Attempts at samples before a search. A truth value tells little, so it takes more.
const SAMPLES: usize = 16;
const SAMPLES_OF_TESTS: usize = 64;

/// Further samples are the checker's to try.
const MOST_EXAMPLES: usize = 128;

/// The pool of a search, in bytes: the compiler around it needs its memory too.
const MOST_MEMORY: usize = 64 << 20;

/// A search that keeps finding what the checker dismisses is finding the original in disguise.
const MOST_DISMISSALS: u32 = 400;

/// Runs the synthesizer at the root, and at each spot that a condition guards.
#[derive(Debug)]
pub struct Synthesis {
    /// How many of the ever larger grammars are searched.
    pub stages: usize,
    /// For one grammar.
    pub work: u64,
}

impl Strategy for Synthesis {
    fn name(&self) -> &'static str {
        "synthesis"
    }

    fn propose(&self, task: &mut Task) {
        for spot in task.spots {
            if !task.is_done() && (spot.is_root() || is_guarded(task, spot)) {
                replace(task, spot, self, 0);
            }
        }
    }
}

/// Another single instruction in place of the root, for a target that has a better one.
#[derive(Debug)]
pub struct Vary {
    /// For one grammar.
    pub work: u64,
}

impl Strategy for Vary {
    fn name(&self) -> &'static str {
        "vary"
    }

    fn propose(&self, task: &mut Task) {
        // The back end knows all the forms of one instruction of which nothing else is known.
        let Cut { dag, root, context, .. } = task.cut;
        let has_setting: bool = context.demanded != dag.width(*root).mask()
            || dag.nodes().iter().filter(|node| node.op().is_some()).count() > 1;
        if has_setting && task.is_priced() && task.best().is_none() && !task.is_done() {
            let synthesis = Synthesis { stages: 2, work: self.work };
            task.spots.first().inspect(|spot| replace(task, spot, &synthesis, 1));
        }
    }
}

/// Two instructions in place of a division, which the back end would make many of.
#[derive(Debug)]
pub struct Undivide;

impl Strategy for Undivide {
    fn name(&self) -> &'static str {
        "undivide"
    }

    fn propose(&self, task: &mut Task) {
        let divides = task.cut.dag[task.cut.root].op().is_some_and(Op::may_trap);
        if divides && task.is_priced() && task.best().is_none() && !task.is_done() {
            equal_forms(task.cut).iter().for_each(|it| _ = task.offer(&it.dag, it.root));
        }
    }
}

/// Whether the root often ignores `spot` although it reads the instructions above it. Otherwise
/// the spot asks nothing new: its own cut, or that of its user, poses the same problem.
fn is_guarded(task: &Task, spot: &Spot) -> bool {
    spot.own().len() > 1
        && spot.is_guard_operand()
        && task.drawn().iter().any(|sample| spot.is_ignored(sample))
}

/// `slack` is 1 to admit what is as long as the original.
fn replace(task: &mut Task, spot: &Spot, budget: &Synthesis, slack: u32) {
    let cut: &Cut = task.cut;
    if task.room(spot) + slack == 0 {
        return;
    }
    let is_test: bool = cut.dag.width(spot.id) == Width::BOOL || !spot.is_root();
    task.samples().grow(if is_test { SAMPLES_OF_TESTS } else { SAMPLES });
    let leaves: Leaves = Leaves::new(task, spot);
    let used: Vec<Op> = spot.own().iter().filter_map(|&id| cut.dag[id].op()).collect();
    let mut written: Literals = Literals::default();
    written.add_written(cut, spot.own());
    let mut observed: Option<Literals> = None;
    for stage in STAGES.iter().take(budget.stages) {
        let room: u32 = task.room(spot) + slack;
        let variables: Vec<Variable> = leaves.within(room, slack, stage);
        let least_room: u32 =
            stage.instructions.max(leaves.fewest_instructions().saturating_add(stage.spare));
        if task.is_done() || room < least_room || variables.is_empty() {
            continue;
        }
        let literals: &Literals = match stage.instructions {
            1 => &written,
            _ => observed.get_or_insert_with(|| leaves.literals(task, spot)),
        };
        let last: Vec<Op> = stage.operators.last(&used);
        let inner: Vec<Op> =
            if stage.instructions > 1 { stage.operators.inner(&used) } else { Vec::new() };
        let language: Language = Language {
            variables: &variables,
            result: cut.dag.width(spot.id),
            last: Layer { ops: &last, constants: stage.last, joins: stage.joins },
            inner: Layer { ops: &inner, constants: stage.inner, joins: stage.joins },
            literals,
            literal_count: stage.literals,
        };
        run(task, spot, &language, stage, budget.work);
    }
}

fn run(task: &mut Task, spot: &Spot, language: &Language, stage: &Stage, max_work: u64) {
    let cut: &Cut = task.cut;
    let grammar: Grammar = language.grammar();
    let ids: Vec<Id> = language.variables.iter().map(|variable| variable.id).collect();
    let example = |sample: &Sample| Example {
        inputs: ids.iter().map(|id| sample.bits[id.index()]).collect(),
        output: sample.bits[spot.id.index()],
        demanded: if spot.is_root() { cut.context.demanded } else { language.result.mask() },
    };
    let read = task.drawn().iter().filter(|sample| !spot.is_ignored(sample));
    let examples: Vec<Example> = read.take(MOST_EXAMPLES).map(example).collect();
    let settings: Settings = Settings {
        max_cost: Cost(stage.instructions),
        max_work,
        max_memory: MOST_MEMORY,
        constant_height: if stage.inner == Constants::Unknown { stage.instructions } else { 1 },
        guided: false,
        ..Settings::default()
    };
    let mut dismissals: u32 = 0;
    let mut oracle = |program: &Program| {
        let mut dag: Dag = cut.dag.clone();
        let replacement: Id = program.build(&grammar, &mut dag, &ids);
        let root: Id = spot.fill(&mut dag, replacement);
        let ruling: Ruling = task.offer(&dag, root);
        dismissals += u32::from(ruling == Ruling::Dismissed);
        match ruling {
            _ if dismissals > MOST_DISMISSALS => Verdict::Abandon,
            _ if task.is_done() || task.room(spot) + 1 < stage.instructions => Verdict::Abandon,
            Ruling::Wrong(place) => Verdict::Counterexample(example(&task.drawn()[place])),
            // Programs of one size differ in their exact cost, so the search goes on.
            Ruling::Accepted | Ruling::Dismissed => Verdict::Reject,
        }
    };
    let report: SearchResult = synth::synthesize(&grammar, examples, &mut oracle, &settings);
    task.spend(report.stats.work);
    task.is_complete &= dismissals <= MOST_DISMISSALS
        && !matches!(report.outcome, Err(Stop::OutOfWork | Stop::OutOfMemory));
}
