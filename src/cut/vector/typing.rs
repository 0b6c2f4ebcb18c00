//! Which terms are instructions that LLVM has and that cannot trap, also when they come from a file.

use super::term::{Action, Layout, Term, TermId, VectorTerms};
use crate::bv::{Op, Signature, Width};
use crate::cut::is_llvm;
use crate::expr::{Flags, Input};
use smallvec::SmallVec;

pub const REDUCTIONS: [Op; 9] =
    [Op::Add, Op::And, Op::Or, Op::Xor, Op::UMin, Op::UMax, Op::SMin, Op::SMax, Op::Mul];

/// The byte order, the inputs and the terms. Lanes are never stored: they follow from these.
pub type Stored = (bool, Vec<Input>, Vec<Term>);

impl VectorTerms {
    /// Whether `term` is well typed, cannot trap, and has its operands here.
    pub fn admits(&self, Term { layout, action, operands }: &Term) -> bool {
        let (Layout { width, lanes }, count) = (*layout, layout.count());
        let layout_of = |id: &TermId| Some(self.all().get(id.index())?.layout);
        let layouts: Option<SmallVec<[Layout; 3]>> = operands.iter().map(layout_of).collect();
        let is_lane_of = |vector: &Layout| vector.lanes.is_some() && vector.width == width;
        let is_well_typed: bool = match (action, layouts.as_deref()) {
            (&Action::Leaf(first), Some([])) => {
                let inputs = self.inputs.iter().skip(first).take(count);
                inputs.filter(|input| input.width == width).count() == count
            }
            (Action::Constant(values), Some([])) => {
                values.len() == count && values.iter().flatten().all(|&it| it <= width.mask())
            }
            (&Action::Apply(op, flags), Some(layouts @ [.., last])) => {
                let signature: Signature = Signature { operand: last.width, result: width };
                let fits = |(place, it): (usize, &Layout)| {
                    it.width == op.operand_width(signature, place)
                        && (it.lanes == lanes || (op, place, it.lanes) == (Op::Select, 0, None))
                };
                (is_llvm(op) && op.accepts(signature) && Flags::allowed_on(op).contains(flags))
                    && (layouts.len() == op.arity() && layouts.iter().enumerate().all(fits))
                    && !self.may_trap(op, operands)
            }
            (Action::Shuffle(mask), Some([a, b])) => {
                (a == b && is_lane_of(a) && lanes.is_some() && mask.len() == count)
                    && mask.iter().flatten().all(|&choice| (choice as usize) < 2 * a.count())
            }
            (Action::Extract, Some([a, index])) => is_lane_of(a) && lanes.or(index.lanes).is_none(),
            (Action::Insert, Some([a, b, index])) => {
                a == layout && is_lane_of(a) && *b == Layout::scalar(width) && index.lanes.is_none()
            }
            (Action::Bitcast, Some([a])) => count <= Layout::MOST_LANES && a.nests_with(*layout),
            (Action::Reduce(op), Some([a])) => {
                REDUCTIONS.contains(op) && is_lane_of(a) && lanes.is_none()
            }
            (Action::Intrinsic(it), Some(layouts @ [_, ..])) => {
                let last: &Term = &self[operands[operands.len() - 1]];
                !self.is_big_endian && it.accepts(*layout, layouts, last.splat())
            }
            _ => false,
        };
        is_well_typed && (1..=Layout::MOST_LANES).contains(&count)
    }

    pub fn may_trap(&self, op: Op, operands: &[TermId]) -> bool {
        let is_safe = |divisor: &Term| divisor.action.is_safe_divisor(divisor.layout.width);
        op.may_trap() && !is_safe(&self[operands[1]])
    }
}

impl Action {
    /// Whether this is a constant with no lane that is poison, 0 or -1.
    pub fn is_safe_divisor(&self, width: Width) -> bool {
        let is_safe = |lane: &Option<u128>| lane.is_some_and(|it| it != 0 && it != width.mask());
        matches!(self, Action::Constant(lanes) if lanes.iter().all(is_safe))
    }
}

impl TryFrom<Stored> for VectorTerms {
    type Error = String;

    fn try_from((is_big_endian, inputs, list): Stored) -> Result<VectorTerms, String> {
        let mut terms: VectorTerms = VectorTerms::new(is_big_endian);
        terms.inputs = inputs;
        for (place, term) in list.into_iter().enumerate() {
            if !terms.admits(&term) || terms.intern(term).index() != place {
                return Err(format!("term {place} is ill typed or repeated"));
            }
        }
        Ok(terms)
    }
}

impl From<VectorTerms> for Stored {
    fn from(terms: VectorTerms) -> Stored {
        (terms.is_big_endian, terms.inputs.clone(), terms.all().to_vec())
    }
}
