//! Proves or refutes a user's own `@src` and `@tgt`.

use super::{At, Error};
use crate::bv::{Op, Width};
use crate::expr::{Evaluation, Id, Input, Value};
use crate::llvm::{Module, Question};
use crate::prove::{self, Doubt, Proof};
use std::fmt;
use std::path::Path;

/// Z3's resource units: some tens of seconds.
const PROOF_WORK: u64 = 100_000_000;

/// Whether `@tgt` may stand wherever `@src` does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    /// With a small input and both results, one to a line.
    Refuted(String),
    /// With the reason.
    Unknown(String),
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Proved => writeln!(f, "proved: @tgt refines @src"),
            Verdict::Refuted(example) => write!(f, "refuted: @tgt does not refine @src\n{example}"),
            Verdict::Unknown(why) => writeln!(f, "unknown: {why}"),
        }
    }
}

/// Decides the pair in `module`, which was read from `path`.
pub fn verify(module: &Module, path: &Path) -> Result<Verdict, Error> {
    Ok(decide(&module.question().at(path)?))
}

pub(super) fn decide(question: &Question) -> Verdict {
    let Question { dag, source, target, context, .. } = question;
    match prove::refines(dag, *source, *target, context, PROOF_WORK) {
        Proof::Proved => Verdict::Proved,
        Proof::Refuted(inputs) => {
            let small: Vec<Value> = prove::shrink(dag, *source, *target, context, &inputs);
            match [small, inputs].iter().find(|inputs| !source_chooses(question, inputs)) {
                Some(inputs) => Verdict::Refuted(example(question, inputs)),
                None => Verdict::Unknown(Doubt::DependsOnFreeze.to_string()),
            }
        }
        Proof::Unknown(Doubt::NeedsFreeze) => Verdict::Unknown(
            "proved for all arguments but undef, which @tgt reads more than once; \
             freeze them there, or mark them noundef"
                .to_owned(),
        ),
        Proof::Unknown(doubt) => Verdict::Unknown(doubt.to_string()),
    }
}

/// Whether the source freezes poison, so that another choice might match the target.
fn source_chooses(Question { dag, source, context, .. }: &Question, inputs: &[Value]) -> bool {
    let values: Evaluation = dag.evaluate(inputs);
    let cone: Vec<Id> =
        dag.cone(context.facts.iter().map(|fact| fact.condition()).chain([*source]));
    let mut freezes = cone.iter().map(|&id| &dag[id]).filter(|node| node.op() == Some(Op::Freeze));
    freezes.any(|freeze| values[freeze.operands()[0]] == Value::Poison)
}

fn example(question: &Question, inputs: &[Value]) -> String {
    let Question { dag, source, target, context, parameters } = question;
    let values: Evaluation = dag.evaluate(inputs);
    let argument = |((name, input), &value): ((&String, &Input), &Value)| {
        format!("  {name} = {}\n", show(value, input.width))
    };
    let result = |(name, id): (&str, Id)| match values[id] {
        Value::Trap => format!("  @{name} has undefined behaviour\n"),
        value => format!("  @{name} returns {}\n", show(value, dag.width(id))),
    };
    let arguments = parameters.iter().zip(&context.inputs).zip(inputs).map(argument);
    arguments.chain([("src", *source), ("tgt", *target)].map(result)).collect()
}

fn show(value: Value, width: Width) -> String {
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
