//! The bytes of the objects that a caller can reach. Each call with effects sees what was stored
//! since the last one, and then overwrites everything.

use crate::interpreter::Set;
use crate::types::{Type, Word};
use smallvec::smallvec;
use std::collections::BTreeMap;

const BYTE: Type = Type::integer(8);

/// By object and address. Every target that the tests store on is little-endian.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stores(BTreeMap<(u32, u128), Set>);

impl Stores {
    pub fn store(&mut self, pointer: Word, ty: Type, value: &Set) {
        for place in 0..ty.bytes() as u32 {
            let lanes = Type { lanes: ty.bytes() as u32, ..BYTE };
            let byte = |word: &Word| Word::of_lanes(8, [word.lane(lanes, place)]);
            let mut bytes: Set = value.iter().map(byte).collect();
            bytes.sort_unstable();
            bytes.dedup();
            self.0.insert((pointer.tag, pointer.bits + u128::from(place)), bytes);
        }
    }

    /// What was not stored differs from place to place, and with the number of `calls` so far.
    /// Nothing if that gives more than the `most` words.
    pub fn load(&self, pointer: Word, ty: Type, calls: usize, most: usize) -> Option<Set> {
        let mut words: Set = smallvec![Word::default()];
        for address in (pointer.bits..pointer.bits + ty.bytes()).rev() {
            let left: u128 = 37 * address + 101 * (address >> 8) + 59 * calls as u128;
            let left: Set = smallvec![Word::plain(left & 255)];
            let bytes: &Set = self.0.get(&(pointer.tag, address)).unwrap_or(&left);
            let join = |high: Word, low: &Word| match high.poison | low.poison {
                0 => Word::plain(high.bits << 8 | low.bits),
                _ => Word::poisoned(ty),
            };
            words =
                words.iter().flat_map(|&it| bytes.iter().map(move |low| join(it, low))).collect();
            (words.len() <= most).then_some(())?;
        }
        Some(words)
    }

    /// Whether the same bytes were stored to, and each `fits` the `old` one.
    pub fn refines(&self, old: &Stores, fits: impl Fn((&Set, &Set)) -> bool) -> bool {
        self.0.keys().eq(old.0.keys()) && self.0.values().zip(old.0.values()).all(fits)
    }
}
