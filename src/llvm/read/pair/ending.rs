//! The ways in which a run of a function ends, as one value.
//!
//! Nothing is known of a function that is only declared, so any call of one may be the end. An input
//! says which is. If two functions end alike for each choice, they make the same calls in one order.

use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id};
use crate::llvm::read::walk::first_true;

/// Of a count of calls, and of the number of a callee or an argument.
pub const COUNTER: Width = Width::of(16);

#[derive(Clone)]
pub struct Ending {
    pub condition: Id,
    /// None for a return.
    pub callee: Option<String>,
    /// The arguments, or the result if there is one.
    pub values: Vec<Id>,
}

/// For each function, the `part` of its ending: 0 tells the callee, and the values follow.
pub fn observed(dag: &mut Dag, functions: [&[Ending]; 2], part: Id) -> [Id; 2] {
    let all: Vec<&Ending> = functions.into_iter().flatten().collect();
    let widths = |it: &Ending| Vec::from_iter(it.values.iter().map(|&id| dag.width(id)));
    let kinds = Vec::from_iter(all.iter().map(|it| (&it.callee, widths(it))));
    let widest: Width = kinds.iter().flat_map(|it| &it.1).copied().fold(COUNTER, Width::max);
    let mut ways: Vec<(Id, Id)> = Vec::new();
    for (ending, kind) in all.iter().zip(&kinds) {
        let number: usize = kinds.iter().take_while(|other| *other != kind).count();
        let mut seen: Id = dag.constant(number as u128, widest);
        for (&value, place) in ending.values.iter().zip(1..) {
            let wide: Id = match dag.width(value) < widest {
                true => dag.apply_with(Op::ZExt, Flags::NONE, &[value], widest),
                false => value,
            };
            let is_wanted: Id = dag.with_constant(Op::Eq, part, place);
            seen = dag.apply(Op::Select, &[is_wanted, wide, seen]);
        }
        ways.push((ending.condition, seen));
    }
    let (source, target) = ways.split_at(functions[0].len());
    [source, target]
        .map(|it| first_true(dag, it.iter().copied()).expect("a function has an ending"))
}
