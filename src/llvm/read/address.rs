//! A pointer as another one, and the bytes between them.

use crate::bv::Width;
use crate::llvm::ir::pointer::{Addressing, Displacement, StepFlags};
use crate::llvm::ir::{Function, Value};
use smallvec::SmallVec;
use std::iter::successors;

/// A longer chain of steps is read only in part.
const MOST_STEPS: usize = 8;

#[derive(Clone)]
pub struct Address {
    pub base: Value,
    /// In the `width` of an index.
    pub offset: u128,
    pub width: Width,
    /// Each index with its stride, in no order.
    pub indices: SmallVec<[(Value, u128); 2]>,
}

impl Address {
    /// The `pointer` itself, if it is an integer of the index width to the machine.
    pub fn of(function: Function, pointer: Value) -> Option<Address> {
        let width = function.address_space(pointer).filter(|it| it.is_plain)?.width;
        Some(Address { base: pointer, offset: 0, width, indices: SmallVec::new() })
    }

    /// The same from its base's own base, with the promises of the step between them.
    pub fn step_back(&self, function: Function) -> Option<(Address, StepFlags)> {
        let (mut next, mut promises) = (self.clone(), StepFlags::default());
        if let Some(operand) = self.base.idly_cast() {
            next.base = operand;
            return Some((next, promises));
        }
        let Addressing::Step { base, displacements, bounds } = function.addressing(self.base)?.1
        else {
            return None;
        };
        (next.base, promises) = (base, bounds);
        for displacement in displacements {
            match displacement {
                Displacement::Constant(bytes) => next.advance(bytes),
                Displacement::Scaled(index, stride) => next.indices.push((index, stride)),
            }
        }
        Some((next, promises))
    }

    pub fn advance(&mut self, bytes: u128) {
        self.offset = self.offset.wrapping_add(bytes) & self.width.mask();
    }

    /// Itself, and then from each base further back.
    pub fn ancestry(self, function: Function) -> impl Iterator<Item = Address> {
        successors(Some(self), move |it| Some(it.step_back(function)?.0)).take(MOST_STEPS)
    }

    /// From the farthest base that is a constant number of bytes away.
    pub fn fixed(function: Function, pointer: Value) -> Option<Address> {
        Address::of(function, pointer)?
            .ancestry(function)
            .take_while(|it| it.indices.is_empty())
            .last()
    }

    pub fn signed_offset(&self) -> i128 {
        self.width.signed(self.offset)
    }

    /// How many bytes further `other` is, if that is fixed.
    pub fn distance_to(&self, other: &Address) -> Option<i128> {
        let count = |all: &Address, term| all.indices.iter().filter(|&it| it == term).count();
        let is_parallel = (self.base, self.indices.len()) == (other.base, other.indices.len())
            && self.indices.iter().all(|term| count(self, term) == count(other, term));
        is_parallel
            .then(|| self.width.signed(other.offset.wrapping_sub(self.offset) & self.width.mask()))
    }

    pub fn is_same(&self, other: &Address) -> bool {
        self.distance_to(other) == Some(0)
    }
}
