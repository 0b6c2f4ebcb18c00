//! Saturating arithmetic and overflow tests.
//!
//! While each operand keeps its sign, these rise or fall with each operand. So their extremes lie
//! at the corners of such a box, and an operand's bounds are found by bisection.

use super::Abstract;
use super::draft::either;
use super::range::Range;
use crate::bv::{Op, Signature, Width};

#[derive(Clone, Copy)]
pub struct Monotone {
    pub op: Op,
    pub signature: Signature,
}

impl Monotone {
    /// `plain` is the same transfer for an operator that does not saturate.
    pub fn forward(
        self,
        a: Abstract,
        b: Abstract,
        plain: impl Fn(Op) -> Option<Abstract>,
    ) -> Option<Abstract> {
        let extremes = |[a, b]: [Range; 2]| {
            self.hull([a.lo, a.hi].map(|x| [[x, b.lo], [x, b.hi]]).as_flattened())
        };
        let Range { lo, hi } = self.boxes(a, b).map(extremes).reduce(Range::join)?;
        let bounded: Abstract = self.view(Abstract::unsigned_range(self.signature.result, lo, hi)?);
        let Some(wrapping) = self.wrapping() else {
            return Some(bounded);
        };
        either(plain(wrapping).and_then(|exact| exact.meet(bounded)), self.saturated(bounded))
    }

    pub fn backward(
        self,
        result: Abstract,
        a: Abstract,
        b: Abstract,
        position: usize,
        plain: impl Fn(Op) -> Option<Abstract>,
    ) -> Option<Abstract> {
        let wanted: Range = self.view(result).unsigned;
        let own: Abstract = [a, b][position];
        let trimmed = self.boxes(a, b).filter_map(|sides| {
            let other: Range = sides[1 - position];
            let operands = |x: u128, y: u128| if position == 0 { [x, y] } else { [y, x] };
            let reach = |x: u128| self.hull(&[operands(x, other.lo), operands(x, other.hi)]);
            let range: Range = sides[position].trim(|x| reach(x).hi >= wanted.lo)?;
            own.draft().unsigned(range.trim(|x| reach(x).lo <= wanted.hi)?).reduce()
        });
        let own: Abstract = trimmed.reduce(Abstract::join)?;
        match self.wrapping() {
            Some(wrapping) if self.saturated(result).is_none() => own.meet(plain(wrapping)?),
            _ => Some(own),
        }
    }

    /// The operator that yields the same unless this one saturates.
    fn wrapping(self) -> Option<Op> {
        match self.op {
            Op::UAddSat | Op::SAddSat => Some(Op::Add),
            Op::USubSat | Op::SSubSat => Some(Op::Sub),
            Op::UShlSat | Op::SShlSat => Some(Op::Shl),
            _ => None,
        }
    }

    fn has_signed_result(self) -> bool {
        matches!(self.op, Op::SAddSat | Op::SSubSat | Op::SShlSat)
    }

    /// A result in the view where its order is the unsigned one. The view is its own inverse.
    fn view(self, result: Abstract) -> Abstract {
        if self.has_signed_result() { result.flip_sign() } else { result }
    }

    /// The members of `result` that saturation may have made.
    fn saturated(self, result: Abstract) -> Option<Abstract> {
        let result: Abstract = self.view(result);
        let floor: Option<Abstract> =
            result.only(0).filter(|_| !matches!(self.op, Op::UAddSat | Op::UShlSat));
        let ceiling: Option<Abstract> =
            result.only(result.width.mask()).filter(|_| self.op != Op::USubSat);
        either(floor, ceiling).map(|limits| self.view(limits))
    }

    /// The bounds of the results at `points`, in the view.
    fn hull(self, points: &[[u128; 2]]) -> Range {
        let bias: u128 =
            if self.has_signed_result() { self.signature.result.sign_bit() } else { 0 };
        let at =
            |&[a, b]: &[u128; 2]| Range::point(self.op.apply(self.signature, [a, b, 0]) ^ bias);
        points.iter().map(at).fold(Range::new(u128::MAX, 0), Range::join)
    }

    /// The operands that have a result, split by their signs.
    fn boxes(self, a: Abstract, b: Abstract) -> impl Iterator<Item = [Range; 2]> {
        let width: Width = b.width;
        let b: Option<Abstract> =
            if self.op.limits_shift() { b.below(width.bits().into()) } else { Some(b) };
        let sides =
            |value: Abstract| value.ranges_by_sign().into_iter().filter(|side| !side.is_empty());
        sides(a).flat_map(move |a| b.into_iter().flat_map(sides).map(move |b| [a, b]))
    }
}
