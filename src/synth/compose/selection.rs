//! The components that can be one operand of an operation, whatever the other is.

use super::composer::Composer;
use crate::bv::Lane;
use crate::bv::kernels::{BATCH, Kernels};
use crate::expr::Cost;
use crate::synth::analysis::{Section, Wanted};
use crate::synth::component::{Components, IndexedRows, Slices};
use crate::synth::problem::{Interruptible, Meter, Nonterminal};
use std::borrow::Cow;

/// Slicing rows takes as long as this many scans of them.
const SCANS_BEFORE_SLICING: usize = 16;

/// Some components of a nonterminal, with their rows side by side.
pub struct Selection<'a, L: Lane> {
    kernels: &'a Kernels<L>,
    components: &'a Components<L>,
    rows: Cow<'a, [L]>,
    /// Absent for a prefix of the components.
    numbers: Option<Vec<u32>>,
    slices: Option<Slices>,
    queries: usize,
}

impl<L: Lane> Selection<'_, L> {
    /// The number of the component at `place`.
    pub fn number(&self, place: usize) -> usize {
        self.numbers.as_ref().map_or(place, |numbers| numbers[place] as usize)
    }

    /// The rows in batches for `section`, each with the place of its first. Where it has no vector
    /// form a batch is one row, or else inverting it could take a sketch's whole allowance.
    pub fn batches(&self, section: Section) -> impl Iterator<Item = (usize, &[L])> {
        let rows: usize = if section.is_vectorized() { BATCH } else { 1 };
        (0..).step_by(rows).zip(self.rows.chunks(rows * self.kernels.stride()))
    }

    /// The numbers of the first `limit` components that meet `precondition`.
    pub fn meeting(
        &mut self,
        precondition: Wanted<'_, L>,
        limit: u64,
        meter: &mut Meter<'_>,
    ) -> Interruptible<Vec<u32>> {
        let len: usize = self.rows.len() / self.kernels.stride();
        self.queries += 1;
        if self.numbers.is_some() && self.queries == SCANS_BEFORE_SLICING && len > 2 * BATCH {
            meter.charge(self.rows.len() as u64 / 2)?;
            self.slices = Some(Slices::new(self.kernels, &self.rows, self.components.width));
        }
        let rows: IndexedRows<'_, L> = match self.numbers {
            Some(_) => IndexedRows { rows: &self.rows, slices: self.slices.as_ref() },
            None => self.components.indexed_rows(len),
        };
        let mut found: Vec<u32> = rows.search(self.kernels, precondition, limit, meter)?;
        found.iter_mut().for_each(|place| *place = self.number(*place as usize) as u32);
        Ok(found)
    }
}

impl<'a, L: Lane> Composer<'a, '_, L> {
    /// The cheapest `limit` components of `hole` up to `cost` that can be the operand that
    /// `section` seeks for `goal`.
    pub(super) fn select(
        &mut self,
        section: Section,
        hole: Nonterminal,
        cost: Cost,
        goal: Wanted<'_, L>,
        limit: u64,
    ) -> Interruptible<Selection<'a, L>> {
        let components: &'a Components<L> = &self.pool[hole];
        let limit: u64 = limit.min(components.count_up_to(cost) as u64);
        let (rows, numbers) = match section.precondition(goal, self.meter)? {
            None => (Cow::default(), None),
            Some(precondition) if precondition.bits().is_weak() => {
                (Cow::Borrowed(components.rows(0..limit as usize)), None)
            }
            Some(precondition) => {
                let numbers: Vec<u32> = self.meeting(hole, cost, precondition.bits(), limit)?;
                let mut rows: Vec<L> = Vec::with_capacity(numbers.len() * goal.mask.len());
                for &number in &numbers {
                    rows.extend_from_slice(components.row(number as usize));
                }
                (Cow::Owned(rows), Some(numbers))
            }
        };
        let kernels: &'a Kernels<L> = &self.pool.kernels;
        Ok(Selection { kernels, components, rows, numbers, slices: None, queries: 0 })
    }
}
