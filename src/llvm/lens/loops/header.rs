//! What all reasoning about more than one iteration shares.

use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Input};
use crate::llvm::ir::{Block, Operation, Value};
use crate::llvm::read::Survey;

/// Each edge into a loop's first block needs a proof of its own.
const MOST_EDGES: usize = 4;

/// Whether `block` begins a loop, and has few edges.
pub fn is_header(survey: &Survey, block: Block) -> bool {
    let all: &[Block] = survey.control.predecessors(block);
    (2..=MOST_EDGES).contains(&all.len())
        && all.iter().any(|&from| survey.analyses.block_dominates(block, from))
}

/// Whether `value` is an integer that a loop carries from one iteration to the next.
pub fn is_carried(survey: &Survey, value: Value) -> bool {
    value.is_phi() && is_scalar(value) && is_header(survey, value.block())
}

pub fn is_scalar(value: Value) -> bool {
    value.width().is_some() && !value.is_vector()
}

/// The operation of `value`, if it means the same wherever and however often it is computed.
pub fn repeatable(value: Value) -> Option<Operation> {
    value.operation().filter(|it| it.op != Op::Freeze && !it.may_trap() && !value.is_vector())
}

/// For each list of `cases`, a node that is any one of its members: the same one in each list. New
/// `inputs` choose, so a case that is poison does not hide the others.
pub fn any_of<const N: usize>(
    dag: &mut Dag,
    inputs: &mut Vec<Input>,
    cases: &[[Id; N]],
) -> [Id; N] {
    let either = |rest: [Id; N], case: [Id; N]| {
        let test: Id = dag.input(inputs.len(), Width::BOOL);
        inputs.push(Input::well_defined(Width::BOOL));
        std::array::from_fn(|list| dag.apply(Op::Select, &[test, case[list], rest[list]]))
    };
    cases.iter().copied().reduce(either).expect("there is a case")
}
