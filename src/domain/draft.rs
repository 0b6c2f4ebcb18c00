//! Facts about a value as they are collected, their reduction, and what needs it.

use super::Abstract;
use super::bits::Bits;
use super::range::Range;
use crate::bv::Width;

/// Three descriptions of one set that have not yet informed each other.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Draft(Abstract);

impl Abstract {
    pub(super) fn draft(self) -> Draft {
        Draft(self)
    }

    /// The values from `lo` to `hi`, if there are any.
    pub fn unsigned_range(width: Width, lo: u128, hi: u128) -> Option<Abstract> {
        Draft::top(width).unsigned(Range::new(lo, hi)).reduce()
    }

    /// The intersection.
    pub fn meet(self, other: Abstract) -> Option<Abstract> {
        match (self.as_constant(), other.as_constant()) {
            (Some(value), _) => other.contains(value).then_some(self),
            (_, Some(value)) => self.contains(value).then_some(other),
            _ if self.is_top() => Some(other),
            _ if other.is_top() => Some(self),
            _ => {
                self.draft().bits(other.bits).unsigned(other.unsigned).biased(other.biased).reduce()
            }
        }
    }

    /// A random member.
    pub fn sample(self, rng: &mut fastrand::Rng) -> u128 {
        let negative: bool = rng.bool();
        let Abstract { bits, unsigned, .. } = self.with_sign(negative).unwrap_or(self);
        let guess: u128 = (rng.u128(unsigned.lo..=unsigned.hi) & bits.max) | bits.min;
        self.first_from(guess).unwrap_or(unsigned.hi)
    }

    pub(super) fn with_sign(self, negative: bool) -> Option<Abstract> {
        let range: Range = self.ranges_by_sign()[usize::from(negative)];
        if range == self.unsigned { Some(self) } else { self.draft().unsigned(range).reduce() }
    }

    /// The members of each sign that occurs, and whether they are the negative ones.
    pub(super) fn by_sign(self) -> impl Iterator<Item = (Abstract, bool)> + Clone {
        [false, true]
            .into_iter()
            .filter_map(move |negative| Some((self.with_sign(negative)?, negative)))
    }

    pub(super) fn above(self, bound: u128) -> Option<Abstract> {
        self.draft().at_least(bound.checked_add(1)?).reduce()
    }

    pub(super) fn below(self, bound: u128) -> Option<Abstract> {
        self.draft().at_most(bound.checked_sub(1)?).reduce()
    }

    pub(super) fn without(self, value: u128) -> Option<Abstract> {
        if self.contains(value) { either(self.below(value), self.above(value)) } else { Some(self) }
    }
}

impl Draft {
    pub fn top(width: Width) -> Draft {
        Draft(Abstract::top(width))
    }

    pub fn bits(mut self, bits: Bits) -> Draft {
        self.0.bits = self.0.bits.meet(bits);
        self
    }

    pub fn unsigned(mut self, range: Range) -> Draft {
        self.0.unsigned = self.0.unsigned.meet(range);
        self
    }

    pub fn at_least(self, lo: u128) -> Draft {
        self.unsigned(Range::new(lo, u128::MAX))
    }

    pub fn at_most(self, hi: u128) -> Draft {
        self.unsigned(Range::new(0, hi))
    }

    pub fn biased(mut self, range: Range) -> Draft {
        self.0.biased = self.0.biased.meet(range);
        self
    }

    /// Keeps the signed values from `lo` to `hi`, which both fit the width.
    pub fn signed(self, lo: i128, hi: i128) -> Draft {
        let width: Width = self.0.width;
        let bias = |value: i128| width.wrap(value) ^ width.sign_bit();
        self.biased(Range::new(bias(lo), bias(hi)))
    }

    /// Keeps the values that are at most `span` steps after `first`, modulo 2^width.
    pub fn arc(mut self, first: u128, span: Option<u128>) -> Draft {
        let width: Width = self.0.width;
        let unwrapped = |first: u128| {
            let last: u128 = first.checked_add(span?)?;
            (last <= width.mask()).then_some(Range::new(first, last))
        };
        if let Some(range) = unwrapped(first & width.mask()) {
            self = self.unsigned(range);
        }
        if let Some(range) = unwrapped((first & width.mask()) ^ width.sign_bit()) {
            self = self.biased(range);
        }
        self
    }

    pub fn join(self, other: Draft) -> Draft {
        Draft(self.0.join(other.0))
    }

    /// The best description of the same set.
    ///
    /// Among values of one sign the two intervals are one. Once its ends are members, their common
    /// prefix is all that it says about bits, so a single pass reaches the paper's fixpoint.
    pub fn reduce(self) -> Option<Abstract> {
        let Abstract { width, bits, .. } = self.0;
        if bits.is_empty() {
            return None;
        }
        let of_bits: Abstract = Abstract::of_bits(width, bits);
        if self.0.unsigned.includes(of_bits.unsigned) && self.0.biased.includes(of_bits.biased) {
            return Some(of_bits);
        }
        let [positive, negative] = self.0.ranges_by_sign();
        either(of_one_sign(width, bits, positive), of_one_sign(width, bits, negative))
    }
}

#[inline(always)]
fn of_one_sign(width: Width, bits: Bits, range: Range) -> Option<Abstract> {
    let unsigned: Range = range.tighten(bits)?;
    let biased: Range = unsigned.map(|end| end ^ width.sign_bit());
    Some(Abstract { width, bits: bits.meet(unsigned.prefix()), unsigned, biased })
}

/// The join of two values that may be bottom.
pub fn either(a: Option<Abstract>, b: Option<Abstract>) -> Option<Abstract> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.join(b)),
        _ => a.or(b),
    }
}
