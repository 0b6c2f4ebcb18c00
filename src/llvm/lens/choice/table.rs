//! A load from a constant table, as selects on its index.

use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id};
use crate::llvm::ir::Value;
use crate::llvm::ir::edges::ConstantTable;

pub fn is_readable(table: &ConstantTable) -> bool {
    let is_plain = |it: &Value| it.constant().is_some() || it.is_poison() || it.is_pointer();
    !table.entries.is_empty() && table.entries.iter().all(is_plain)
}

/// The number of the entry that `index` loads, in a width that can count them all.
pub fn place(dag: &mut Dag, table: &ConstantTable, index: Id) -> Option<Id> {
    let mut place: Id = index;
    let reach: u128 = u128::from(table.first.unsigned_abs()) + table.entries.len() as u128;
    if reach > dag.width(place).signed_max() {
        place = dag.apply_with(Op::SExt, Flags::NONE, &[place], Width::of(64));
    }
    if table.first != 0 {
        place = dag.with_constant(Op::Add, place, i128::from(-table.first) as u128);
    }
    match table.read_bits {
        Some(read) if read < dag.width(place) => {
            (reach <= read.mask()).then(|| dag.with_constant(Op::And, place, read.mask()))
        }
        _ => Some(place),
    }
}

/// Past the table's ends a load is undefined behaviour, so any entry stands for that.
pub fn entry(dag: &mut Dag, entries: &[Id], place: Id) -> Option<Id> {
    let ends = (1..entries.len()).rev().filter(|&end| entries[end - 1] != entries[end]);
    Some(ends.fold(*entries.last()?, |rest, end| {
        let is_before: Id = dag.in_range(place, 0, end as u128);
        dag.apply(Op::Select, &[is_before, entries[end - 1], rest])
    }))
}
