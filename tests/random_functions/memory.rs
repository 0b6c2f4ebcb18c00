//! The data layout, and the objects that pointers can reach.

use crate::meaning::{exactly, signed};
use crate::types::{Type, Word, ones};

/// The tags of the objects that arguments point into. The last lies at null, where that is valid.
pub const ARGUMENT_OBJECTS: std::ops::RangeInclusive<u32> = 1..=4;
pub const FIRST_GLOBAL: u32 = 5;
/// The tag of an `alloca` is this plus its register.
pub const FIRST_CELL: u32 = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub pointer_bits: u32,
    pub is_big_endian: bool,
}

impl Layout {
    pub const DEFAULT: Layout = Layout { pointer_bits: 64, is_big_endian: false };

    pub fn pointer(self) -> Type {
        Type { is_pointer: true, ..Type::integer(self.pointer_bits) }
    }
}

pub struct Global {
    pub name: String,
    pub ty: Type,
    /// Empty for one that is only declared.
    pub entries: Vec<Word>,
}

pub struct Memory {
    pub layout: Layout,
    pub globals: Vec<Global>,
}

impl Memory {
    /// The address and the size of an object. The first two touch, the second spans the middle of
    /// the address space, and the third ends with it.
    pub fn extent(&self, tag: u32, is_null_valid: bool) -> Option<(u128, u128)> {
        let quarter: u128 = 1 << (self.layout.pointer_bits - 2);
        match tag {
            1 => Some((16, quarter)),
            2 => Some((16 + quarter, quarter)),
            3 => Some((3 * quarter, quarter - 1)),
            0 | 4 => is_null_valid.then_some((0, 16)),
            _ => {
                let number: u32 = tag - FIRST_GLOBAL;
                let global: &Global = self.globals.get(number as usize)?;
                Some((5 * quarter / 2 + 4096 * u128::from(number), global.ty.bytes()))
            }
        }
    }

    pub fn address_of(&self, name: &str) -> Word {
        let number = self.globals.iter().position(|global| global.name == name).unwrap();
        let tag: u32 = FIRST_GLOBAL + number as u32;
        Word { tag, ..Word::plain(self.extent(tag, false).unwrap().0) }
    }

    /// Where in its object `pointer` is, if `bytes` more lie there.
    pub fn offset(&self, pointer: Word, bytes: u128, is_null_valid: bool) -> Option<u128> {
        let (start, size) = self.extent(pointer.tag, is_null_valid)?;
        pointer.bits.checked_sub(start).filter(|offset| offset + bytes <= size)
    }

    /// A `getelementptr` with these `flags` over the type `unit`. Nothing if it is poison.
    pub fn step(
        &self,
        flags: &[&str],
        unit: Type,
        base: Word,
        indices: &[(Word, Type)],
        is_null_valid: bool,
    ) -> Option<Word> {
        let bits: u32 = self.layout.pointer_bits;
        let (inbounds, nuw) = (flags.contains(&"inbounds"), flags.contains(&"nuw"));
        let nusw: bool = inbounds || flags.contains(&"nusw");
        let kept = |(value, is_unsigned, is_signed): (u128, bool, bool)| {
            ((is_unsigned || !nuw) && (is_signed || !nusw)).then_some(value)
        };
        let must_stay: bool = inbounds && indices.iter().any(|(index, _)| index.bits != 0);
        let is_allowed = |at: Word| !must_stay || self.offset(at, 0, is_null_valid).is_some();
        let mut pointer: Word = Some(base).filter(|&it| it.poison == 0 && is_allowed(it))?;
        let mut total: u128 = 0;
        for (&(index, ty), stride) in indices.iter().zip([unit.bytes(), unit.element_bytes()]) {
            let wide: i128 = signed(index.lane(ty, 0)?, ty.bits);
            let count: u128 = wide as u128 & ones(bits);
            let is_unsigned: bool = ty.bits <= bits || count == index.bits;
            kept((count, is_unsigned, signed(count, bits) == wide))?;
            let offset: u128 = kept(exactly("mul", count, stride & ones(bits), bits))?;
            total = kept(exactly("add", total, offset, bits))?;
            let (address, is_unsigned, _) = exactly("add", pointer.bits, offset, bits);
            let is_exact: bool = pointer.bits as i128 + signed(offset, bits) == address as i128;
            pointer.bits = kept((address, is_unsigned, is_exact))?;
            is_allowed(pointer).then_some(())?;
        }
        Some(pointer)
    }
}
