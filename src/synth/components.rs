//! The components of one nonterminal: programs that differ on the working examples, cheapest first.

use super::RuleId;
use super::index::{Haystack, MaskedIndex, Slices, agree};
use super::table::Table;
use crate::bv::kernels::{BATCH, Kernels, RowSet};
use crate::bv::{Lane, Width, memory};
use crate::expr::Cost;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::OnceLock;

/// Below this, a scan of the rows is quicker than slicing them.
const FEWEST_SLICED: usize = 256;
/// Slices double the memory of a row, and a query gets little out of the dearest components.
pub const MOST_SLICED: usize = 1 << 20;

/// How a component was made: a rule, and the numbers of its operands among their own components.
#[derive(Clone, Debug)]
pub struct Origin {
    pub rule: RuleId,
    pub operands: SmallVec<[u32; 4]>,
}

#[derive(Debug)]
pub struct Components<L> {
    pub width: Width,
    kernels: Kernels<L>,
    rows: Vec<L>,
    origins: Vec<Origin>,
    /// By cost, how many components cost at most that.
    ends: Vec<usize>,
    /// On all bits.
    pub exact: MaskedIndex<L>,
    low_half: OnceLock<MaskedIndex<L>>,
    slices: OnceLock<Slices>,
}

impl<L: Lane> Components<L> {
    pub fn new(kernels: &Kernels<L>, width: Width) -> Self {
        Components {
            width,
            kernels: kernels.clone(),
            rows: Vec::new(),
            origins: Vec::new(),
            ends: Vec::new(),
            exact: MaskedIndex {
                mask: vec![L::mask(width); kernels.stride()],
                table: Table::default(),
            },
            low_half: OnceLock::new(),
            slices: OnceLock::new(),
        }
    }

    /// The memory of one component with its share of the indexes, at worst.
    pub fn bytes_each(stride: usize) -> usize {
        stride * size_of::<L>() + size_of::<Origin>() + 2 * Table::BYTES_PER_ROW
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn origin(&self, number: usize) -> &Origin {
        &self.origins[number]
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

    /// Adds those of the `chosen` rows of `batch` that no component has yet.
    pub fn add(&mut self, batch: &[L], chosen: RowSet, origin: impl Fn(usize) -> Origin) {
        let stride: usize = self.kernels.stride();
        let MaskedIndex { mask, table } = &mut self.exact;
        let fingerprints: &mut [u32] = &mut [0; BATCH][..batch.len() / stride];
        self.kernels.fingerprints(batch, mask, fingerprints);
        table.reserve(fingerprints.len());
        table.prefetch(fingerprints);
        memory::reserve(&mut self.rows, batch.len());
        memory::reserve(&mut self.origins, fingerprints.len());
        for place in chosen {
            let row: &[L] = &batch[place * stride..][..stride];
            let is_equal = |other: usize| agree(&self.rows[other * stride..], row, mask);
            if table.insert(fingerprints[place], self.origins.len(), is_equal) {
                self.rows.extend_from_slice(row);
                self.origins.push(origin(place));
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
    pub fn haystack(&self, count: usize) -> Haystack<'_, L> {
        let slice =
            || Slices::new(&self.kernels, self.rows(0..self.len().min(MOST_SLICED)), self.width);
        let slices: Option<&Slices> =
            (count >= FEWEST_SLICED).then(|| self.slices.get_or_init(slice));
        Haystack { rows: self.rows(0..count), slices }
    }
}
