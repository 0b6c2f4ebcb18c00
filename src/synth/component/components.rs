//! The components of one nonterminal: programs that differ on the working examples, cheapest first.

use super::index::{IndexedRows, MaskedIndex, Slices, agree};
use super::table::RowTable;
use crate::bv::kernels::{BATCH, Kernels, RowSet};
use crate::bv::memory::{self, Buffer};
use crate::bv::{Lane, Width};
use crate::expr::Cost;
use crate::synth::problem::RuleId;
use std::ops::Range;
use std::sync::OnceLock;

/// Below this, a scan of the rows is quicker than slicing them.
const FEWEST_SLICED: usize = 256;
/// Slices double the memory of a row, and a query gets little out of the dearest components.
pub const MOST_SLICED: usize = 1 << 20;

/// The results of one rule on operands of which one varies.
pub struct Batch<'a, L> {
    pub rows: &'a [L],
    /// The rows that have a result on every example.
    pub defined: RowSet,
    pub first: &'a [usize],
    pub varying: usize,
}

impl<L> Batch<'_, L> {
    /// The components from which the row at `place` was made.
    #[inline]
    pub fn operands(&self, place: usize) -> impl Iterator<Item = usize> {
        let numbers = self.first.iter().enumerate();
        numbers.map(
            move |(operand, &first)| if operand == self.varying { first + place } else { first },
        )
    }
}

#[derive(Debug)]
pub struct Components<L> {
    pub width: Width,
    kernels: Kernels<L>,
    rows: Buffer<L>,
    /// By component, the rule that made it.
    rules: Vec<RuleId>,
    /// By component, `arity` numbers: those of its operands among their own components.
    operands: Vec<u32>,
    arity: usize,
    /// By cost, how many components cost at most that.
    ends: Vec<usize>,
    /// On all bits.
    pub exact: MaskedIndex<L>,
    low_half: OnceLock<MaskedIndex<L>>,
    slices: OnceLock<Slices>,
}

impl<L: Lane> Components<L> {
    /// No components yet, of rules with at most `arity` operands.
    pub fn new(kernels: &Kernels<L>, width: Width, arity: usize) -> Self {
        Components {
            width,
            kernels: kernels.clone(),
            rows: Buffer::default(),
            rules: Vec::new(),
            operands: Vec::new(),
            arity,
            ends: Vec::new(),
            exact: MaskedIndex::new(kernels, &[], vec![L::mask(width); kernels.stride()]),
            low_half: OnceLock::new(),
            slices: OnceLock::new(),
        }
    }

    /// The memory of one component with its share of the indexes, at worst.
    pub fn bytes_each(stride: usize) -> usize {
        2 * stride * size_of::<L>() + size_of::<[u32; 4]>() + 2 * RowTable::BYTES_PER_ROW
    }

    pub fn len(&self) -> usize {
        self.rules.len()
    }

    /// The rule that made a component, and the numbers of its operands.
    pub fn origin(&self, number: usize) -> (RuleId, &[u32]) {
        (self.rules[number], &self.operands[number * self.arity..][..self.arity])
    }

    #[inline]
    pub fn rows(&self, numbers: Range<usize>) -> &[L] {
        let stride: usize = self.kernels.stride();
        &self.rows[numbers.start * stride..numbers.end * stride]
    }

    #[inline]
    pub fn row(&self, number: usize) -> &[L] {
        self.rows(number..number + 1)
    }

    pub fn cost(&self, number: usize) -> Cost {
        Cost(self.ends.partition_point(|&end| end <= number) as u32)
    }

    /// How many components cost at most `cost`.
    pub fn count_up_to(&self, cost: Cost) -> usize {
        self.ends.get(cost.0 as usize).copied().unwrap_or(self.len())
    }

    /// The components that cost exactly `cost`.
    pub fn level(&self, cost: Cost) -> Range<usize> {
        let start: usize = if cost == Cost::FREE { 0 } else { self.count_up_to(cost - Cost(1)) };
        start..self.count_up_to(cost)
    }

    /// Adds the rows of `batch` that are defined and that no component has yet.
    pub fn add(&mut self, rule: RuleId, batch: &Batch<'_, L>) {
        let stride: usize = self.kernels.stride();
        let MaskedIndex { mask, table } = &mut self.exact;
        let fingerprints: &mut [u32] = &mut [0; BATCH][..batch.rows.len() / stride];
        self.kernels.fingerprints(batch.rows, mask, fingerprints);
        table.reserve(fingerprints.len());
        table.prefetch(fingerprints);

        memory::reserve(&mut self.rules, fingerprints.len());
        memory::reserve(&mut self.operands, fingerprints.len() * self.arity);
        for place in batch.defined {
            let row: &[L] = &batch.rows[place * stride..][..stride];
            let is_equal = |other: usize| agree(&self.rows[other * stride..], row, mask);
            if table.insert(fingerprints[place], self.rules.len(), is_equal) {
                self.rows.extend(row);
                self.rules.push(rule);
                batch.operands(place).for_each(|operand| self.operands.push(operand as u32));
                self.operands.resize(self.rules.len() * self.arity, 0);
            }
        }
    }

    /// The component that yields exactly `row`.
    pub fn find(&self, row: &[L]) -> Option<usize> {
        let mut hits = self.exact.find_batch(&self.kernels, &self.rows, row, RowSet::first(1));
        hits.next().map(|(_, number)| number)
    }

    /// Ends the current cost level: what is added from now on costs one more.
    pub fn close_level(&mut self) {
        if self.ends.last() != Some(&self.len()) {
            self.exact.table.seal();
            self.low_half.take();
            self.slices.take();
        }
        self.ends.push(self.len());
    }

    /// The low half of each example: what is still known after a division by an even factor.
    pub fn low_half_mask(&self) -> Vec<L> {
        vec![L::mask(Width::of(self.width.bits().div_ceil(2))); self.kernels.stride()]
    }

    pub fn low_half(&self) -> &MaskedIndex<L> {
        self.low_half
            .get_or_init(|| MaskedIndex::new(&self.kernels, &self.rows, self.low_half_mask()))
    }

    /// The first `count` components, to be searched by their bits.
    pub fn indexed_rows(&self, count: usize) -> IndexedRows<'_, L> {
        let slice =
            || Slices::new(&self.kernels, self.rows(0..self.len().min(MOST_SLICED)), self.width);
        let slices: Option<&Slices> =
            (count >= FEWEST_SLICED).then(|| self.slices.get_or_init(slice));
        IndexedRows { rows: self.rows(0..count), slices }
    }
}
