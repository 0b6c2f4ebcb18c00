//! The bytes of the objects that a caller can reach. Each call with effects sees what was stored
//! since the last one, and then overwrites everything.

use crate::interpreter::Set;
use crate::types::{Type, Word};
use smallvec::smallvec;
use std::collections::BTreeMap;

/// An object, and an address in it.
type Place = (u32, u128);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stores {
    bytes: BTreeMap<Place, Set>,
    /// The stores that are still whole. The bytes of one read of undef belong together.
    whole: Vec<(Place, Type, Set)>,
    /// How many calls have overwritten everything.
    calls: usize,
    is_big_endian: bool,
}

fn places(pointer: Word, count: u128) -> impl DoubleEndedIterator<Item = Place> {
    (0..count).map(move |it| (pointer.tag, pointer.bits + it))
}

/// Whether a value of this type from `start` on has a byte at `place`.
fn holds((tag, start): Place, ty: Type, place: Place) -> bool {
    tag == place.0 && (start..start + ty.bytes()).contains(&place.1)
}

fn as_bytes(ty: Type) -> Type {
    Type { lanes: ty.all_bits().div_ceil(8), ..Type::integer(8) }
}

impl Stores {
    pub fn new(is_big_endian: bool) -> Stores {
        Stores { is_big_endian, ..Stores::default() }
    }

    /// Those of a value, from its lowest byte up.
    fn places_of(&self, pointer: Word, ty: Type) -> Vec<Place> {
        let all = places(pointer, as_bytes(ty).lanes.into());
        if self.is_big_endian && ty.lanes == 1 { all.rev().collect() } else { all.collect() }
    }

    /// What was not stored differs from place to place, and from call to call.
    fn byte(&self, place @ (_, address): Place) -> Set {
        let left: u128 = 37 * address + 101 * (address >> 8) + 59 * self.calls as u128;
        self.bytes.get(&place).cloned().unwrap_or(smallvec![Word::plain(left & 255)])
    }

    fn set_byte(&mut self, place: Place, byte: Set) {
        self.whole.retain(|it| !holds(it.0, it.1, place));
        self.bytes.insert(place, byte);
    }

    pub fn store(&mut self, pointer: Word, ty: Type, value: &Set) {
        for (place, number) in self.places_of(pointer, ty).into_iter().zip(0..) {
            let byte = |word: &Word| Word::of_lanes(8, [word.lane(as_bytes(ty), number)]);
            let mut bytes: Set = value.iter().map(byte).collect();
            bytes.sort_unstable();
            bytes.dedup();
            self.set_byte(place, bytes);
        }
        self.whole.push(((pointer.tag, pointer.bits), ty, value.clone()));
    }

    pub fn copy(&mut self, to: Word, from: Word, count: u128) {
        let bytes: Vec<Set> = places(from, count).map(|it| self.byte(it)).collect();
        let mut whole = self.whole.clone();
        whole.retain(|&((tag, start), ty, _)| {
            tag == from.tag && from.bits <= start && start + ty.bytes() <= from.bits + count
        });
        whole.iter_mut().for_each(|it| it.0 = (to.tag, to.bits + (it.0.1 - from.bits)));
        places(to, count).zip(bytes).for_each(|(place, byte)| self.set_byte(place, byte));
        self.whole.extend(whole);
    }

    /// Nothing if that gives more than the `most` words. A vector has lanes of one byte.
    pub fn load(&self, pointer: Word, ty: Type, most: usize) -> Option<Set> {
        let is_same = |it: &&(Place, Type, Set)| (it.0, it.1) == ((pointer.tag, pointer.bits), ty);
        if let Some((.., value)) = self.whole.iter().find(is_same) {
            return Some(value.clone());
        }
        let places: Vec<Place> = self.places_of(pointer, ty);
        let mut choices: Vec<BTreeMap<Place, Word>> = vec![BTreeMap::new()];
        for &place in &places {
            if !choices[0].contains_key(&place) {
                let pieces = self.pieces_with(place);
                let join = |old: &BTreeMap<Place, Word>, new: &Vec<(Place, Word)>| {
                    old.clone().into_iter().chain(new.iter().copied()).collect()
                };
                let all = choices.iter().flat_map(|old| pieces.iter().map(move |it| join(old, it)));
                choices = all.collect();
                (choices.len() <= most).then_some(())?;
            }
        }
        let join = |high: Word, low: Word| match high.poison | low.poison {
            1.. if ty.lanes == 1 => Word::poisoned(ty),
            _ => Word {
                poison: high.poison << 8 | low.poison,
                ..Word::plain(high.bits << 8 | low.bits)
            },
        };
        let word = |bytes: &BTreeMap<Place, Word>| {
            places.iter().rev().map(|it| bytes[it]).fold(Word::default(), join)
        };
        let mut words: Set = choices.iter().map(word).collect();
        words.sort_unstable();
        words.dedup();
        Some(words)
    }

    /// Each choice for the byte at `place`, with the others of its store if that is still whole.
    fn pieces_with(&self, place: Place) -> Vec<Vec<(Place, Word)>> {
        let Some((start, ty, value)) = self.whole.iter().find(|it| holds(it.0, it.1, place)) else {
            return self.byte(place).into_iter().map(|it| vec![(place, it)]).collect();
        };
        let places = self.places_of(Word { tag: start.0, ..Word::plain(start.1) }, *ty);
        let bytes = |word: &Word| {
            let byte = |number| Word::of_lanes(8, [word.lane(as_bytes(*ty), number)]);
            places.iter().copied().zip((0..).map(byte)).collect()
        };
        value.iter().map(bytes).collect()
    }

    /// Whether no other byte was stored to, and each `fits` the `old` one.
    pub fn refines(&self, old: &Stores, fits: impl Fn((&Set, &Set)) -> bool) -> bool {
        self.bytes.keys().all(|it| old.bytes.contains_key(it))
            && old.bytes.iter().all(|(&place, old)| fits((&self.byte(place), old)))
    }

    /// What a call sees. Afterwards all is overwritten.
    pub fn take(&mut self) -> Stores {
        let next = Stores { calls: self.calls + 1, ..Stores::new(self.is_big_endian) };
        std::mem::replace(self, next)
    }
}
