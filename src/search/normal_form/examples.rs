//! A large cut from its examples alone, where its normal form leads nowhere.

use super::boolean::MAX_VARIABLES;
use crate::bv::{Op, Width};
use crate::check::{Ruling, Sample};
use crate::cut::Cut;
use crate::expr::{Cost, Dag, Id, Kind};
use crate::search::task::{Strategy, Task};
use crate::synth::{self, Body, Example, Grammar, Nonterminal, Program, Settings, Verdict};

const ARITHMETIC: [Op; 4] = [Op::Add, Op::Sub, Op::Mul, Op::Neg];
const BITWISE: [Op; 4] = [Op::And, Op::Or, Op::Xor, Op::Not];
const SAMPLES: usize = 32;
/// In bytes: the compiler around the search needs its memory too.
const MAX_MEMORY: usize = 64 << 20;

/// The search on its own, for a caller that has been through the normal form.
#[derive(Debug)]
pub struct FromExamples {
    pub work: u64,
}

impl Strategy for FromExamples {
    fn name(&self) -> &'static str {
        "examples"
    }

    fn propose(&self, task: &mut Task) {
        if !task.is_done() {
            synthesize(task, self.work);
        }
    }
}

/// Offers programs of at most half the size of the cut, over its inputs.
pub fn synthesize(task: &mut Task, max_work: u64) {
    let cut: &Cut = task.cut;
    let width: Width = cut.dag.width(cut.root);
    let cone: Vec<Id> = cut.dag.cone([cut.root]);
    let is_input = |id: &Id| matches!(cut.dag[*id].kind, Kind::Input(_));
    let inputs: Vec<Id> = cone.iter().copied().filter(is_input).collect();
    let uses = |ops: [Op; 4]| cone.iter().any(|&id| ops.map(Some).contains(&cut.dag[id].op()));
    let are_usable: bool =
        inputs.iter().all(|&id| cut.dag.width(id) == width && cut.is_reusable(id));
    if !(1..=MAX_VARIABLES).contains(&inputs.len())
        || !are_usable
        || !uses(ARITHMETIC)
        || !uses(BITWISE)
    {
        return;
    }
    let grammar: Grammar = grammar(inputs.len(), width);
    let example = |sample: &Sample| Example {
        inputs: inputs.iter().map(|id| sample.bits[id.index()]).collect(),
        output: sample.bits[cut.root.index()],
        demanded: cut.context.demanded,
    };
    task.samples().grow(SAMPLES);
    let examples: Vec<Example> = task.drawn().iter().map(example).collect();
    let settings: Settings = Settings {
        max_cost: Cost(task.instructions() / 2),
        max_work,
        max_memory: MAX_MEMORY,
        constant_height: 1,
        ..Settings::default()
    };
    let mut oracle = |program: &Program| {
        let mut dag: Dag = cut.dag.clone();
        let root: Id = program.build(&grammar, &mut dag, &inputs);
        match task.offer(&dag, root) {
            _ if task.is_done() => Verdict::Abandon,
            Ruling::Wrong(place) => Verdict::Counterexample(example(&task.drawn()[place])),
            Ruling::Accepted => Verdict::Accept,
            Ruling::Dismissed => Verdict::Reject,
        }
    };
    synth::synthesize(&grammar, examples, &mut oracle, &settings);
}

fn grammar(variables: usize, width: Width) -> Grammar {
    let mut grammar: Grammar = Grammar::default();
    let word: Nonterminal = grammar.add_nonterminal(width);
    for leaf in (0..variables).map(Body::Variable).chain([Body::AnyConstant]) {
        grammar.add_rule(word, leaf, &[], Cost::FREE);
    }
    for op in BITWISE.into_iter().chain(ARITHMETIC) {
        grammar.add_rule(word, Body::Apply(op), &[word; 2][..op.arity()], Cost(1));
    }
    grammar
}
