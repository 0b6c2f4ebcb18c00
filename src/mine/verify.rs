//! Proves or refutes a user's own pairs of `@src` and `@tgt`.

use super::error::{At, Result};
use crate::bv::{Op, Width};
use crate::expr::{Evaluated, Evaluation, Id, Input};
use crate::llvm::{Ending, Module, Question};
use crate::prove::{self, Doubt, Proof};
use std::path::Path;

/// Z3's resource units: some tens of seconds.
const PROOF_WORK: u64 = 100_000_000;

/// Whether one pair's `@tgt` may stand wherever its `@src` does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verification {
    pub is_proved: bool,
    /// Whole lines, which start with `proved`, `refuted` or `unknown`.
    pub text: String,
}

/// Decides each pair in `module`, which was read from `path`, as the result is asked for.
pub fn verify(module: &Module, path: &Path) -> Result<impl Iterator<Item = Verification>> {
    Ok(module.pair_suffixes().at(path)?.into_iter().map(|suffix| {
        let names: [String; 2] = ["src", "tgt"].map(|half| format!("@{half}{suffix}"));
        let [source, target] = &names;
        let question = module.question(&suffix).map_err(|error| error.to_string());
        let answer = question.and_then(|question| counterexample(&question, &names));
        let text: String = match &answer {
            Ok(None) => format!("proved: {target} refines {source}\n"),
            Ok(Some(example)) => format!("refuted: {target} does not refine {source}\n{example}"),
            Err(why) => format!("unknown: whether {target} refines {source}: {why}\n"),
        };
        Verification { is_proved: answer == Ok(None), text }
    }))
}

/// A small input with both results, nothing after a proof, or else why there is neither.
fn counterexample(question: &Question, names: &[String; 2]) -> Result<Option<String>, String> {
    let Question { dag, source, target, context, .. } = question;
    match prove::refines(dag, *source, *target, context, PROOF_WORK) {
        Proof::Proved => Ok(None),
        Proof::Refuted(_) if question.has_pointers => {
            Err("they differ unless pointers are alike in ways that are not modelled".to_owned())
        }
        Proof::Refuted(inputs) => {
            let small: Vec<Evaluated> = prove::shrink(dag, *source, *target, context, &inputs);
            match [small, inputs].iter().find(|inputs| !source_chooses(question, inputs)) {
                Some(inputs) => Ok(Some(example(question, inputs, names))),
                None => Err(Doubt::DependsOnFreeze.to_string()),
            }
        }
        Proof::Unknown(Doubt::NeedsFreeze) => Err(format!(
            "it holds for all arguments but undef, which {} reads more than once; \
             freeze them there, or mark them noundef",
            names[1]
        )),
        Proof::Unknown(doubt) => Err(doubt.to_string()),
    }
}

/// Whether the source freezes poison, so that another choice might match the target.
fn source_chooses(Question { dag, source, context, .. }: &Question, inputs: &[Evaluated]) -> bool {
    let values: Evaluation = dag.evaluate(inputs);
    let cone: Vec<Id> =
        dag.cone(context.facts.iter().map(|fact| fact.condition()).chain([*source]));
    let mut freezes = cone.iter().map(|&id| &dag[id]).filter(|node| node.op() == Some(Op::Freeze));
    freezes.any(|freeze| values[freeze.operands()[0]] == Evaluated::Poison)
}

fn example(question: &Question, inputs: &[Evaluated], names: &[String; 2]) -> String {
    let Question { dag, source, target, context, parameters, endings, .. } = question;
    let values: Evaluation = dag.evaluate(inputs);
    let argument = |((name, input), &value): ((&String, &Input), &Evaluated)| {
        format!("  {name} = {}\n", show(value, input.width))
    };
    let result = |((name, id), endings): ((&String, Id), &Vec<Ending>)| {
        let ending = endings.iter().find(|it| values[it.condition] == Evaluated::Bits(1));
        let Some(ending) = ending.filter(|_| values[id] != Evaluated::Trap) else {
            return format!("  {name} has undefined behaviour\n");
        };
        let shown = Vec::from_iter(ending.values.iter().map(|&id| show(values[id], dag.width(id))));
        let earlier: u128 = inputs.get(parameters.len()).and_then(|it| it.bits()).unwrap_or(0);
        match &ending.callee {
            Some(callee) => {
                format!("  {name} calls @{callee}({}) as call {}\n", shown.join(", "), earlier + 1)
            }
            None => format!(
                "  {name} returns{}\n",
                String::from_iter(shown.iter().map(|it| format!(" {it}")))
            ),
        }
    };
    let arguments = parameters.iter().zip(&context.inputs).zip(inputs).map(argument);
    arguments.chain(names.iter().zip([*source, *target]).zip(endings).map(result)).collect()
}

fn show(value: Evaluated, width: Width) -> String {
    const LARGEST_PLAIN: u128 = 255;
    match value.bits() {
        None => "poison".to_owned(),
        Some(bit) if width == Width::BOOL => (bit == 1).to_string(),
        Some(bits) if width.signed(bits).unsigned_abs() <= LARGEST_PLAIN => {
            width.signed(bits).to_string()
        }
        Some(bits) => format!("{} ({bits:#x})", width.signed(bits)),
    }
}
