//! Expressions that depend on nothing but a count of bits.
//!
//! A count has few values, so a few samples show whether equal counts give equal results. That
//! splits one hopeless search into a cheap test and a search on a small table.

use super::narrows::Narrows;
use super::{BlackBox, LONG, SAMPLES, grammar};
use crate::bv::{Op, Signature, Width};
use crate::check::Sample;
use crate::expr::{Dag, Id};
use crate::search::task::{Strategy, Task};
use crate::synth::{Grammar, Program};

/// A shorter expression is as cheap as a count with its fittings.
const SHORTEST: usize = 7;

/// Attempts at samples before a search. Most counts take only a few to rule out.
const THOROUGH_SAMPLES: usize = 4 * SAMPLES;

/// The most instructions after the count.
const LONGEST_CHAIN: u32 = 4;

/// The most counts that are searched from, for one cut.
const MOST_SEARCHES: usize = 4;

/// Looks for a count that decides a long expression, and then for the way from one to the other.
#[derive(Debug)]
pub struct Counts {
    /// For one search.
    pub work: u64,
}

impl Strategy for Counts {
    fn name(&self) -> &'static str {
        "counts"
    }

    fn propose(&self, task: &mut Task) {
        let mut searches: usize = 0;
        for narrows in Narrows::all(task, SHORTEST) {
            let mut is_found: bool = false;
            for count in Count::all(&task.cut.dag, &narrows.values) {
                let room: u32 = task.room(narrows.spot);
                if task.is_done() || searches == MOST_SEARCHES {
                    break;
                }
                if room >= count.instructions() && count.decides(task, narrows.spot.id) {
                    searches += 1;
                    is_found |= self.fit(task, &narrows, count);
                }
            }
            if is_found {
                task.is_settled = task.cut.dag.cone([narrows.spot.id]).len() > 2 * LONG;
                return;
            }
        }
    }
}

impl Counts {
    /// Zero is often a case of its own, which then takes a test and a `select`.
    fn fit(&self, task: &mut Task, &Narrows { spot, .. }: &Narrows, count: Count) -> bool {
        let result: Width = task.cut.dag.width(spot.id);
        let grammar: Grammar = grammar::of_count(count.width, result);
        let run = |task: &mut Task, at_zero: Option<u128>| {
            let fittings: u32 = count.instructions() + if at_zero.is_some() { 2 } else { 0 };
            let Some(room) = task.room(spot).checked_sub(fittings) else { return false };
            let row = |bits: &[u128]| {
                (at_zero.is_none() || count.word(bits) != 0).then(|| vec![count.of(bits)])
            };
            let build = |dag: &mut Dag, program: &Program| {
                let word: Id = count.build_word(dag);
                let counted: Id = dag.apply(count.op, &[word]);
                let chain: Id = program.build(&grammar, dag, &[counted]);
                let Some(value) = at_zero else { return chain };
                let [zero, value] = [dag.constant(0, count.width), dag.constant(value, result)];
                let is_zero: Id = dag.apply(Op::Eq, &[word, zero]);
                dag.apply(Op::Select, &[is_zero, value, chain])
            };
            let search =
                BlackBox { grammar: &grammar, room: room.min(LONGEST_CHAIN), work: self.work };
            !task.is_done() && search.run(task, spot, row, build)
        };
        let is_found: bool = run(task, None);
        let zero: Option<&Sample> = task.drawn().iter().find(|it| count.word(&it.bits) == 0);
        let at_zero: Option<u128> = zero.map(|sample| sample.bits[spot.id.index()]);
        is_found || at_zero.is_some() && run(task, at_zero)
    }
}

#[derive(Clone, Copy)]
enum Operand {
    Node(Id),
    Constant(u128),
}

/// A count of the bits of `value`, after at most one `step`.
#[derive(Clone, Copy)]
struct Count {
    op: Op,
    value: Id,
    width: Width,
    step: Option<(Op, Operand)>,
}

impl Count {
    /// The shortest first.
    fn all(dag: &Dag, values: &[Id]) -> Vec<Count> {
        let (value, width): (Id, Width) = (values[0], dag.width(values[0]));
        let steps: Vec<Option<(Op, Operand)>> = match *values {
            _ if width.bits() < u8::BITS => Vec::new(),
            [_, other] if dag.width(other) != width => Vec::new(),
            [_, other] => {
                [Op::Xor, Op::And, Op::Or].map(|op| Some((op, Operand::Node(other)))).into()
            }
            _ => {
                let ones: u128 = width.mask();
                let ends = [(Op::Or, 1), (Op::Or, width.sign_bit()), (Op::LShr, 1)];
                let near = [(Op::Xor, ones), (Op::Add, ones), (Op::Add, 1)];
                let parts = (3..width.bits().ilog2()).map(|log| (Op::And, (1 << (1 << log)) - 1));
                let steps = ends.into_iter().chain(near).chain(parts);
                [None]
                    .into_iter()
                    .chain(steps.map(|(op, c)| Some((op, Operand::Constant(c)))))
                    .collect()
            }
        };
        let counts =
            |step| [Op::CtPop, Op::Ctlz, Op::Cttz].map(|op| Count { op, value, width, step });
        steps.into_iter().flat_map(counts).collect()
    }

    fn instructions(self) -> u32 {
        1 + u32::from(self.step.is_some())
    }

    /// The word that is counted, given the `bits` of all nodes.
    fn word(self, bits: &[u128]) -> u128 {
        let (op, second): (Op, u128) = match self.step {
            None => (Op::Or, 0),
            Some((op, Operand::Node(id))) => (op, bits[id.index()]),
            Some((op, Operand::Constant(value))) => (op, value),
        };
        op.apply(Signature::uniform(self.width), [bits[self.value.index()], second, 0])
    }

    fn build_word(self, dag: &mut Dag) -> Id {
        match self.step {
            None => self.value,
            Some((op, Operand::Node(id))) => dag.apply(op, &[self.value, id]),
            Some((op, Operand::Constant(value))) => {
                let constant: Id = dag.constant(value, self.width);
                dag.apply(op, &[self.value, constant])
            }
        }
    }

    fn of(self, bits: &[u128]) -> u128 {
        self.op.apply(Signature::uniform(self.width), [self.word(bits), 0, 0])
    }

    /// Whether samples with equal counts agree on `id`, which is not constant on them.
    fn decides(self, task: &mut Task, id: Id) -> bool {
        let demanded: u128 =
            if id == task.cut.root { task.cut.context.demanded } else { u128::MAX };
        let mut table: Vec<Option<u128>> = vec![None; self.width.bits() as usize + 1];
        let agrees = |sample: &Sample| {
            let result: u128 = sample.bits[id.index()] & demanded;
            *table[self.of(&sample.bits) as usize].get_or_insert(result) == result
        };
        let holds: bool = task.samples().first_failure(THOROUGH_SAMPLES, agrees).is_none();
        table.retain(Option::is_some);
        table.sort_unstable();
        table.dedup();
        // Two results by the leading or trailing zeros are a comparison or a mask.
        holds && table.len() > if self.op == Op::CtPop { 1 } else { 2 }
    }
}
