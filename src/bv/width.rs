//! Bit widths, and the arithmetic that depends on nothing else.

use serde::{Deserialize, Serialize};
use std::fmt;

/// The number of bits in a value: 1 to 128.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Width(u8);

impl Width {
    /// The width of a truth value.
    pub const BOOL: Width = Width(1);
    /// The widest supported value.
    pub const MAX: Width = Width(128);

    /// The width of `bits` bits, if it is supported.
    pub const fn new(bits: u32) -> Option<Width> {
        if bits >= 1 && bits <= Self::MAX.bits() { Some(Width(bits as u8)) } else { None }
    }

    /// Like [`Width::new`], for a number that is known to be in range.
    pub const fn of(bits: u32) -> Width {
        Self::new(bits).expect("a width is 1 to 128 bits")
    }

    /// The number of bits.
    pub const fn bits(self) -> u32 {
        self.0 as u32
    }

    /// All ones: the largest unsigned value, and -1.
    pub const fn mask(self) -> u128 {
        u128::MAX >> (128 - self.bits())
    }

    /// The top bit alone: the smallest signed value.
    pub const fn sign_bit(self) -> u128 {
        1 << (self.bits() - 1)
    }

    /// The largest signed value.
    pub const fn signed_max(self) -> u128 {
        self.sign_bit() - 1
    }

    /// Reads `value` as two's complement.
    pub const fn signed(self, value: u128) -> i128 {
        let spare: u32 = 128 - self.bits();
        (value << spare) as i128 >> spare
    }

    /// Reduces `value` modulo 2^width.
    pub const fn wrap(self, value: i128) -> u128 {
        value as u128 & self.mask()
    }
}

impl TryFrom<u32> for Width {
    type Error = String;

    fn try_from(bits: u32) -> Result<Width, String> {
        Width::new(bits).ok_or_else(|| format!("width {bits} is not between 1 and 128"))
    }
}

impl From<Width> for u32 {
    fn from(width: Width) -> u32 {
        width.bits()
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "i{}", self.0)
    }
}
