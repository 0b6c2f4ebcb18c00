//! A switch, and the values that its ways yield, key by key.

use super::Survey;
use super::address::Address;
use crate::bv::Width;
use crate::llvm::ir::{Block, Function, Value};
use std::collections::BTreeMap;

/// A key with more values than this is not enumerated.
pub const MOST_KEYS: u128 = 256;

/// A value, once the key is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Point {
    Integer(u128, Width),
    /// So many bytes from a base.
    Address(Value, i128),
}

impl Point {
    /// That of `value` where the `key` has these `bits`.
    pub fn of(function: Function, value: Value, key: Value, bits: u128) -> Option<Point> {
        let address = Address::fixed(function, value);
        let address = address.map(|it| Point::Address(it.base, it.signed_offset()));
        address.or_else(|| Point::integer(value, key, bits))
    }

    pub fn integer(value: Value, key: Value, bits: u128) -> Option<Point> {
        let width = value.width().filter(|_| !value.is_vector())?;
        Some(Point::Integer(if value == key { bits } else { value.constant()? }, width))
    }

    pub fn bits(self) -> Option<u128> {
        if let Point::Integer(bits, _) = self { Some(bits) } else { None }
    }
}

pub struct Switch {
    pub block: Block,
    pub key: Value,
    pub width: Width,
    pub default: Block,
    pub cases: BTreeMap<u128, Block>,
}

/// Whether `block` does nothing but lead on, with values for the phis there.
pub fn is_passage(block: Block) -> bool {
    block.leads_to().is_some_and(|it| it != block) && block.body().all(Value::is_pure)
}

impl Switch {
    pub fn of(block: Block) -> Option<Switch> {
        let (cases, key) = (block.cases()?.into_iter().collect(), block.subject()?);
        Some(Switch { block, key, width: key.width()?, default: block.successors().next()?, cases })
    }

    pub fn place_of(&self, key: u128) -> Block {
        self.cases.get(&key).copied().unwrap_or(self.default)
    }

    /// The block from which the edge `to` a successor enters `join`, if it does nothing else.
    pub fn way_into(&self, join: Block, to: Block) -> Option<Block> {
        let is_through = || to.leads_to() == Some(join) && is_passage(to);
        if to == join { Some(self.block) } else { is_through().then_some(to) }
    }

    /// All values of the key, if they are few. On poison and undef the switch is undefined anyway.
    pub fn possible_keys(&self, survey: &Survey) -> Option<Vec<u128>> {
        let (least, most) = survey.knowledge(self.key).set.unsigned();
        (most - least < MOST_KEYS).then(|| (least..=most).collect())
    }
}
