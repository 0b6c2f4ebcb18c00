//! Long expressions of one or two values, as black boxes.
//!
//! The ordinary search takes its operators and constants from the original. But a sum of masked
//! fields or an unrolled loop gives no hint of what it computes, so only its samples count here.

mod counts;
mod grammar;
mod narrows;

pub use counts::Counts;

use super::task::{Strategy, Task};
use crate::bv::Width;
use crate::check::Ruling;
use crate::expr::{Cost, Dag, Id};
use crate::synth::{self, Example, Grammar, Program, SearchResult, Settings, Verdict};
use narrows::Narrows;

/// An expression of more instructions than this is beyond the ordinary search.
const LONG: usize = 10;

const SAMPLES: usize = 48;
/// Further samples are the checker's to try.
const MOST_EXAMPLES: usize = 96;
/// In bytes: the compiler around the search needs its memory too.
const MOST_MEMORY: usize = 64 << 20;
/// What fits the samples and is dismissed so often is too poisonous or too hard to prove.
const MOST_DISMISSALS: u32 = 16;

/// Looks for a few instructions of any kind that do what a long expression does.
#[derive(Debug)]
pub struct Idiom {
    pub instructions: u32,
    pub work: u64,
}

impl Strategy for Idiom {
    fn name(&self) -> &'static str {
        "idiom"
    }

    fn propose(&self, task: &mut Task) {
        // A part of the outermost expression is worth no more than a glance.
        let mut instructions: u32 = self.instructions;
        for Narrows { spot, values } in Narrows::all(task, LONG + 1) {
            let room: u32 = task.room(spot).min(std::mem::replace(&mut instructions, 1));
            if task.is_done() || room == 0 {
                continue;
            }
            let dag: &Dag = &task.cut.dag;
            let widths: Vec<Width> = values.iter().map(|&id| dag.width(id)).collect();
            let grammar: Grammar = grammar::of_words(&widths, dag.width(spot.id));
            task.samples().grow(SAMPLES);
            let search: BlackBox = BlackBox { grammar: &grammar, room, work: self.work };
            let row = |bits: &[u128]| Some(values.iter().map(|id| bits[id.index()]).collect());
            let build = |dag: &mut Dag, program: &Program| program.build(&grammar, dag, &values);
            task.is_settled |= search.run(task, spot, row, build);
        }
    }
}

struct BlackBox<'a> {
    grammar: &'a Grammar,
    /// The most instructions.
    room: u32,
    work: u64,
}

impl BlackBox<'_> {
    /// Whether a replacement at `spot` was accepted. `row` gives the variables from the bits of a
    /// sample, unless the program is not asked about it, and `build` makes the replacement.
    fn run(
        &self,
        task: &mut Task,
        spot: &super::spot::Spot,
        row: impl Fn(&[u128]) -> Option<Vec<u128>>,
        build: impl Fn(&mut Dag, &Program) -> Id,
    ) -> bool {
        let cut = task.cut;
        let demanded: u128 =
            if spot.is_root() { cut.context.demanded } else { cut.dag.width(spot.id).mask() };
        let example = |bits: &[u128]| {
            Some(Example { inputs: row(bits)?, output: bits[spot.id.index()], demanded })
        };
        let mut examples: Vec<Example> = Vec::new();
        for example in task.drawn().iter().filter_map(|sample| example(&sample.bits)) {
            let is_new: bool = examples.len() < MOST_EXAMPLES && !examples.contains(&example);
            examples.extend(is_new.then_some(example));
        }
        let settings: Settings = Settings {
            max_cost: Cost(self.room),
            max_work: self.work,
            max_memory: MOST_MEMORY,
            constant_height: 1,
            guided: false,
            ..Settings::default()
        };
        let (mut is_found, mut dismissals): (bool, u32) = (false, 0);
        let mut oracle = |program: &Program| {
            let mut dag: Dag = cut.dag.clone();
            let replacement: Id = build(&mut dag, program);
            let root: Id = spot.fill(&mut dag, replacement);
            let ruling: Ruling = task.offer(&dag, root);
            is_found |= ruling == Ruling::Accepted;
            dismissals += u32::from(ruling == Ruling::Dismissed);
            match ruling {
                _ if task.is_done() || dismissals > MOST_DISMISSALS => Verdict::Abandon,
                Ruling::Wrong(place) => example(&task.drawn()[place].bits)
                    .map_or(Verdict::Abandon, Verdict::Counterexample),
                Ruling::Accepted => Verdict::Accept,
                Ruling::Dismissed => Verdict::Reject,
            }
        };
        let report: SearchResult =
            synth::synthesize(self.grammar, examples, &mut oracle, &settings);
        task.spend(report.stats.work);
        is_found
    }
}
