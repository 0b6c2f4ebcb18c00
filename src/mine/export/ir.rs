//! A concrete rewrite as the text of LLVM IR.

use super::statement::variable_name;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id};
use crate::llvm::{IrError, Module};
use crate::mine::pair::Pair;
use std::collections::BTreeSet;

/// `@src` and `@tgt`.
pub fn source_and_target(pair: &Pair) -> Result<String, IrError> {
    // Only integers can be returned, so the result takes in each value that has to stay alive.
    let mut mixed: Pair = Pair { existing: Vec::new(), ..pair.clone() };
    for &value in &pair.existing {
        [mixed.source, mixed.target] =
            [mixed.source, mixed.target].map(|root| mix(&mut mixed.dag, root, value));
    }
    let source: String = function(&mixed, "src", mixed.source, &[])?.definition();
    let target: String = function(&mixed, "tgt", mixed.target, &[])?.definition();
    let note = "; The last xor stands for other users of what is reused.\n";
    Ok(format!("{}{source}\n{target}", if pair.existing.is_empty() { "" } else { note }))
}

fn mix(dag: &mut Dag, a: Id, b: Id) -> Id {
    let width: Width = dag.width(a).max(dag.width(b));
    let widen = |id: Id| match dag.width(id) < width {
        true => dag.apply_with(Op::ZExt, Flags::NONE, &[id], width),
        false => id,
    };
    let operands: [Id; 2] = [a, b].map(widen);
    dag.apply(Op::Xor, &operands)
}

/// One function that assumes the facts, passes the `used` values to others, and returns `root`.
pub fn function(pair: &Pair, name: &str, root: Id, used: &[Id]) -> Result<Module, IrError> {
    let Pair { dag, facts, inputs, .. } = pair;
    let parameters = inputs.iter().enumerate().map(|(number, input)| {
        let promise: &str = if input.may_be_poison && input.may_be_undef { "" } else { " noundef" };
        format!("{}{promise} %{}", input.width, variable_name(number))
    });
    let parameters: String = parameters.collect::<Vec<String>>().join(", ");
    let assumptions: String = "call void @llvm.assume(i1 poison)\n".repeat(facts.len());
    let usage = |&id: &Id| format!("call void @use.{0}({0} poison)\n", dag.width(id));
    let (uses, result): (String, Width) = (used.iter().map(usage).collect(), dag.width(root));
    let frame: String = format!(
        "define {result} @{name}({parameters}) {{ {assumptions}{uses} ret {result} poison }}{}",
        declarations(pair, used)
    );
    let mut module: Module = Module::parse(frame.as_bytes(), "<rule>")?;
    module.compute_operands(dag, pair.conditions().chain(used.iter().copied()).chain([root]));
    module.name_results(|number| format!("t{number}"));
    Ok(module)
}

/// Those of the functions that the `used` values are passed to.
pub fn declarations(pair: &Pair, used: &[Id]) -> String {
    let widths: BTreeSet<Width> = used.iter().map(|&id| pair.dag.width(id)).collect();
    widths.iter().map(|width| format!("\ndeclare void @use.{width}({width})\n")).collect()
}
