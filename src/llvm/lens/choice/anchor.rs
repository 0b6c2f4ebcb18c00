//! A choice among pointers into one object, as a choice among offsets.

use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::edit::{Emitted, Instruction, Operand};
use crate::llvm::ir::pointer::{Addressing, Displacement, StepFlags, stride};
use crate::llvm::ir::{Function, Value};
use std::iter::successors;

/// The most steps between a pointer and the anchor.
const MOST_STEPS: usize = 4;

/// A pointer from which each possible result is a constant number of bytes away.
#[derive(Clone, Copy)]
pub struct Anchor {
    function: Function,
    base: Value,
    pub width: Width,
    /// What all steps to all results promise.
    bounds: StepFlags,
}

/// A base of a pointer, the offset from there, and what the steps between them promise.
type Lineage = (Value, u128, StepFlags);

/// `pointer` itself, and then its ever farther bases.
fn lineages(function: Function, pointer: Value) -> impl Iterator<Item = Lineage> {
    let next = move |&(pointer, offset, all): &Lineage| {
        let (space, Addressing::Step { base, displacements, bounds }) =
            function.addressing(pointer)?
        else {
            return None;
        };
        let offset: u128 = displacements.iter().try_fold(offset, |sum, it| match *it {
            Displacement::Constant(bytes) => Some(sum.wrapping_add(bytes) & space.width.mask()),
            Displacement::Scaled(..) => None,
        })?;
        Some((base, offset, all & bounds.in_series()))
    };
    successors(Some((pointer, 0, StepFlags::ALL)), next).take(MOST_STEPS + 1)
}

impl Anchor {
    /// That of a phi of pointers, or of a load from a table of them.
    pub fn of(function: Function, choice: Value, most_entries: usize) -> Option<Anchor> {
        let width: Width = function.address_space(choice)?.width;
        let results: Vec<Value> = match choice.is_phi() {
            true => choice.incoming().map(|(_, arm)| arm).collect(),
            false => choice.table(most_entries)?.entries,
        };
        lineages(function, *results.first()?).find_map(|(base, ..)| {
            let anchor: Anchor = Anchor { function, base, width, bounds: StepFlags::ALL };
            let joined = |all: StepFlags, &result: &Value| Some(all & anchor.lineage(result)?.2);
            Some(Anchor { bounds: results.iter().try_fold(StepFlags::ALL, joined)?, ..anchor })
        })
    }

    fn lineage(&self, result: Value) -> Option<Lineage> {
        lineages(self.function, result).find(|&(base, ..)| base == self.base)
    }

    /// That of one of the choice's results.
    pub fn offset_of(&self, result: Value) -> u128 {
        self.lineage(result).expect("each result descends from the anchor").1
    }

    /// Turns the `emitted` offset into the pointer. A last product becomes the step's stride.
    pub fn attach(&self, emitted: &mut Emitted) {
        let Emitted { draft, result, .. } = emitted;
        let is_last = *result == Operand::New(draft.built().len().wrapping_sub(1));
        let strided = draft.maker(*result).filter(|_| is_last).and_then(|it| {
            let Instruction::Apply(op @ (Op::Mul | Op::Shl), flags, _) = it.instruction else {
                return None;
            };
            Some((it.operands[0], stride(op, it.operands[1].constant()?, self.width)?, flags))
        });
        let (index, stride, flags) = strided.unwrap_or((*result, 1, Flags::NSW | Flags::NUW));
        if strided.is_some() {
            draft.take_back();
        }
        let bounds: StepFlags = self.bounds & StepFlags::of_product(flags);
        *result =
            draft.build(Instruction::Offset { stride, bounds }, &[Operand::Old(self.base), index]);
    }
}
