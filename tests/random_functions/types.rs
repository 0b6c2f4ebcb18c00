//! The types of values, and one value of any of them.

pub fn ones(bits: u32) -> u128 {
    u128::MAX >> (128 - bits)
}

/// An integer, a pointer, a vector of integers, or an array of integers or pointers. A pair from a
/// `with.overflow` call has the type of its first field, and a `float` that of its bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Type {
    /// Those of one lane.
    pub bits: u32,
    pub lanes: u32,
    pub is_pointer: bool,
    /// One for anything but an array.
    pub elements: u32,
}

impl Type {
    pub const fn integer(bits: u32) -> Type {
        Type { bits, lanes: 1, is_pointer: false, elements: 1 }
    }

    pub fn all_bits(self) -> u32 {
        self.bits * self.lanes
    }

    pub fn element_bytes(self) -> u128 {
        self.bits.div_ceil(8).next_power_of_two().into()
    }

    pub fn bytes(self) -> u128 {
        self.element_bytes() * u128::from(self.elements)
    }
}

/// `None` is poison.
pub type Lane = Option<u128>;

/// A value with no undef in it. Lane 0 is in the low bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Word {
    /// Zero where they are poison.
    pub bits: u128,
    /// All bits of each lane that is.
    pub poison: u128,
    /// The object that a pointer may reach, or the second field of a pair. Zero for none.
    pub tag: u32,
}

impl Word {
    pub fn plain(bits: u128) -> Word {
        Word { bits, ..Word::default() }
    }

    pub fn poisoned(ty: Type) -> Word {
        Word { poison: ones(ty.all_bits()), ..Word::default() }
    }

    pub fn of_lanes(bits: u32, lanes: impl IntoIterator<Item = Lane>) -> Word {
        let mut word = Word::default();
        for (place, lane) in (0..).map(|number| number * bits).zip(lanes) {
            match lane {
                Some(value) => word.bits |= (value & ones(bits)) << place,
                None => word.poison |= ones(bits) << place,
            }
        }
        word
    }

    /// A scalar is the same in every lane.
    pub fn lane(self, ty: Type, number: u32) -> Lane {
        let place: u32 = if ty.lanes == 1 { 0 } else { number * ty.bits };
        (self.poison >> place & ones(ty.bits) == 0).then(|| self.bits >> place & ones(ty.bits))
    }

    pub fn lanes(self, ty: Type) -> impl DoubleEndedIterator<Item = Lane> {
        (0..ty.lanes).map(move |number| self.lane(ty, number))
    }

    /// Whether this may stand where `old` was.
    pub fn refines(self, old: Word) -> bool {
        ((self.bits ^ old.bits) | self.poison) & !old.poison == 0
            && (self.tag == old.tag || old.poison != 0)
    }
}
