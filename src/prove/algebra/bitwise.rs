//! Bitwise functions of shifted atoms, with constant masks.

use super::limit::LITERALS;
use crate::bv::Width;
use smallvec::SmallVec;

/// A value that the algebra does not look into, by its place in a ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    pub(super) number: u32,
    pub width: Width,
}

/// An atom shifted right: bit `i` is its bit `i + offset`, or zero where it has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub atom: Atom,
    pub offset: i32,
}

/// `word` shifted right, or left for a negative count.
pub fn shifted(word: u128, places: i32) -> u128 {
    let count: u32 = places.unsigned_abs();
    if places < 0 { word.unbounded_shl(count) } else { word.unbounded_shr(count) }
}

impl Literal {
    /// The bits that are not always zero.
    pub fn range(self) -> u128 {
        shifted(self.atom.width.mask(), self.offset)
    }

    pub fn shifted(self, places: i32) -> Literal {
        Literal { offset: self.offset + places, ..self }
    }
}

/// A word whose every bit is a function of the same bit of each literal.
#[derive(Clone, Debug)]
pub struct Bitwise {
    pub width: Width,
    pub literals: Vec<Literal>,
    /// At place `s`, the word when the literals in the set `s` are all ones and the others zero.
    pub table: Vec<u128>,
}

impl Bitwise {
    pub fn constant(value: u128, width: Width) -> Bitwise {
        Bitwise { width, literals: Vec::new(), table: vec![value & width.mask()] }
    }

    pub fn of_atom(atom: Atom) -> Bitwise {
        let literals: Vec<Literal> = vec![Literal { atom, offset: 0 }];
        Bitwise { width: atom.width, literals, table: vec![0, atom.width.mask()] }
    }

    /// Whether it has neither a shift nor a mask.
    pub fn is_plain(&self) -> bool {
        self.literals.iter().all(|literal| literal.offset == 0)
            && self.table.iter().all(|&word| word == 0 || word == self.width.mask())
    }

    /// Applies `bitwise`, which must treat each bit on its own.
    pub fn map(mut self, bitwise: impl Fn(u128) -> u128) -> Bitwise {
        self.table.iter_mut().for_each(|word| *word = bitwise(*word) & self.width.mask());
        self
    }

    /// This word shifted right, or left for a negative count, and cut or zero-extended to `width`.
    pub fn moved(&self, places: i32, width: Width) -> Bitwise {
        let literals = self.literals.iter().map(|literal| literal.shifted(places)).collect();
        let table = self.table.iter().map(|&word| shifted(word, places) & width.mask()).collect();
        Bitwise { width, literals, table }.pruned()
    }

    pub fn combine(&self, other: &Bitwise, op: impl Fn(u128, u128) -> u128) -> Option<Bitwise> {
        assert_eq!(self.width, other.width);
        let mut literals: Vec<Literal> =
            Vec::with_capacity(self.literals.len() + other.literals.len());
        literals.extend_from_slice(&self.literals);
        let places: SmallVec<[usize; 8]> =
            other.literals.iter().map(|&literal| place_in(&mut literals, literal)).collect();
        if !LITERALS.admits(literals.len()) {
            return None;
        }
        let word = |set: usize| {
            let theirs: usize = places.iter().rfold(0, |high, place| high << 1 | set >> place & 1);
            op(self.table[set & (self.table.len() - 1)], other.table[theirs]) & self.width.mask()
        };
        let table: Vec<u128> = (0..1 << literals.len()).map(word).collect();
        Some(Bitwise { width: self.width, literals, table }.pruned())
    }

    /// Without the literals that make no difference.
    fn pruned(mut self) -> Bitwise {
        for place in (0..self.literals.len()).rev() {
            let range: u128 = self.literals[place].range();
            let without = (0..self.table.len()).filter(|set| set >> place & 1 == 0);
            let change = |set: usize| self.table[set] ^ self.table[set | 1 << place];
            if without.clone().all(|set| change(set) & range == 0) {
                self.table = without.map(|set| self.table[set]).collect();
                self.literals.remove(place);
            }
        }
        self
    }

    /// The groups of bits that each have one function, as masks.
    pub fn classes(&self) -> Vec<u128> {
        partition(self.width.mask(), self.table.iter().copied())
    }

    /// The truth table of the bits in `class`.
    pub fn column(&self, class: u128) -> impl Iterator<Item = bool> {
        self.table.iter().map(move |word| word & class != 0)
    }
}

/// The place of `item` in `list`, to which it is added if it is new.
pub fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|other| *other == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// The fewest parts of `whole` that each lie inside or outside of every mask.
pub fn partition(whole: u128, masks: impl Iterator<Item = u128>) -> Vec<u128> {
    let mut parts: Vec<u128> = vec![whole];
    for mask in masks {
        for place in 0..parts.len() {
            if parts[place] & mask != 0 && parts[place] & !mask != 0 {
                parts.push(parts[place] & !mask);
                parts[place] &= mask;
            }
        }
    }
    parts
}

/// Folds into each entry of `table` those of its subsets. Addition turns the coefficients of
/// conjunctions into values, subtraction turns them back, and xor does both modulo two.
#[inline]
pub fn fold_subsets<T: Copy>(table: &mut [T], fold: impl Fn(T, T) -> T) {
    for member in (0..table.len().ilog2()).map(|place| 1 << place) {
        for both in table.chunks_exact_mut(2 * member) {
            let (without, with) = both.split_at_mut(member);
            with.iter_mut().zip(without).for_each(|(with, without)| *with = fold(*with, *without));
        }
    }
}

/// The items of `list` whose places are in `set`.
pub fn members<T: Copy>(list: &[T], set: usize) -> impl Iterator<Item = T> + Clone {
    (0..list.len()).filter(move |place| set >> place & 1 == 1).map(|place| list[place])
}
