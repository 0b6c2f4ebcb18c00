//! A load from a constant table, as selects on its index.

use super::paths::Paths;
use crate::bv::{Op, Width};
use crate::expr::{Fact, Flags, Id};
use crate::llvm::ir::Value;
use crate::llvm::ir::edges::ConstantTable;

impl Paths<'_> {
    /// Past the table's ends a load is undefined behaviour, so any entry stands for that.
    pub fn load(&mut self, load: Value) -> Option<Id> {
        let table: ConstantTable = load.table(self.most_entries)?;
        let is_plain =
            |entry: &Value| entry.constant().is_some() || entry.is_poison() || entry.is_pointer();
        if table.entries.is_empty() || !table.entries.iter().all(is_plain) {
            return None;
        }
        let entries: Vec<Id> = table.entries.iter().map(|&entry| self.read(entry)).collect();
        let place: Id = self.place_in(&table)?;
        if load == self.nodes.root || self.nodes.survey.dominates(load, self.nodes.at) {
            let is_inside: Id = self.nodes.in_range(place, 0, entries.len() as u128);
            self.nodes.facts.push(Fact::True(is_inside));
            if table.read_bits.is_none() {
                self.note_defined(table.index);
            }
        }
        let mut result: Id = *entries.last()?;
        for end in (1..entries.len()).rev().filter(|&end| entries[end - 1] != entries[end]) {
            let is_before: Id = self.nodes.in_range(place, 0, end as u128);
            result = self.select(is_before, entries[end - 1], result);
        }
        Some(result)
    }

    /// The number of the entry that is loaded, in a width that can count them all.
    fn place_in(&mut self, table: &ConstantTable) -> Option<Id> {
        let mut place: Id = self.read(table.index);
        let reach: u128 = u128::from(table.first.unsigned_abs()) + table.entries.len() as u128;
        if reach > self.dag().width(place).signed_max() {
            place = self.dag().apply_with(Op::SExt, Flags::NONE, &[place], Width::of(64));
        }
        if table.first != 0 {
            place = self.nodes.with_constant(Op::Add, place, i128::from(-table.first) as u128);
        }
        match table.read_bits {
            Some(read) if read < self.dag().width(place) => (reach <= read.mask())
                .then(|| self.nodes.with_constant(Op::And, place, read.mask())),
            _ => Some(place),
        }
    }
}
