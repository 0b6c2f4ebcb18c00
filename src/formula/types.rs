//! C's integer types, and the names that decompilers give them.

use crate::bv::Width;

/// Of two types with one width, C takes the later sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    Signed,
    /// The text does not say, so nothing may depend on it.
    Unknown,
    Unsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    pub width: Width,
    pub sign: Sign,
}

/// The bits, then the signed names, then the unsigned ones. `long` is as on 64-bit Unix.
const NAMES: [(u32, &[&str], &[&str]); 6] = [
    (1, &[], &["bool", "_Bool"]),
    (
        8,
        &["char", "__int8", "int8_t", "s8", "sbyte", "schar", "_BOOL1"],
        &["uint8_t", "u8", "uchar", "byte", "_BYTE", "BYTE", "undefined"],
    ),
    (
        16,
        &["short", "__int16", "int16_t", "s16", "sword", "_BOOL2"],
        &["uint16_t", "u16", "ushort", "word", "_WORD", "WORD"],
    ),
    (
        32,
        &["int", "__int32", "int32_t", "s32", "sdword", "_BOOL4", "BOOL"],
        &["uint32_t", "u32", "uint", "dword", "_DWORD", "DWORD", "UINT"],
    ),
    (
        64,
        &["long", "__int64", "int64_t", "s64", "sqword", "_BOOL8", "longlong"],
        &["uint64_t", "u64", "ulong", "qword", "_QWORD", "QWORD", "ulonglong"],
    ),
    (128, &["__int128", "int128_t", "__int128_t"], &["uint128_t", "__uint128_t", "_OWORD"]),
];

impl Type {
    pub const BOOL: Type = Type::new(1, Sign::Unsigned);
    pub const INT: Type = Type::new(32, Sign::Signed);
    pub const LONG: Type = Type::new(64, Sign::Signed);

    pub const fn new(bits: u32, sign: Sign) -> Type {
        Type { width: Width::of(bits), sign }
    }

    pub const fn unsigned(width: Width) -> Type {
        Type { width, sign: Sign::Unsigned }
    }

    /// The type that a cast or a declaration spells with `words`.
    pub fn spelled(words: &[&str]) -> Option<Type> {
        let mut words: Vec<&str> = words.iter().copied().filter(|&it| it != "const").collect();
        let place = words.iter().position(|it| matches!(*it, "signed" | "unsigned"));
        let sign = place.map(|place| match words.remove(place) {
            "signed" => Sign::Signed,
            _ => Sign::Unsigned,
        });
        let base: Type = match words[..] {
            [] => sign.map(|_| Type::INT)?,
            ["long", "long"] | ["long", "long", "int"] => Type::LONG,
            [name] | [name @ ("short" | "long"), "int"] => Type::named(name)?,
            _ => return None,
        };
        Some(Type { sign: sign.unwrap_or(base.sign), ..base })
    }

    fn named(name: &str) -> Option<Type> {
        let listed = NAMES.iter().find_map(|&(bits, signed, unsigned)| {
            let sign = if signed.contains(&name) { Sign::Signed } else { Sign::Unsigned };
            (sign == Sign::Signed || unsigned.contains(&name)).then_some(Type::new(bits, sign))
        });
        // Ghidra counts bytes. It has no `int8` or `int16`, which others use for bits.
        let in_bytes = |(stem, sign): (&str, Sign)| {
            let width: Width = bytes(name.strip_prefix(stem)?)?;
            (stem == "undefined" || !is_standard(width)).then_some(Type { width, sign })
        };
        let stems =
            [("undefined", Sign::Unsigned), ("uint", Sign::Unsigned), ("int", Sign::Signed)];
        listed.or_else(|| stems.into_iter().find_map(in_bytes))
    }

    /// Its name in standard C, or else in GCC's.
    pub fn name(self) -> String {
        match (self.width.bits(), self.sign) {
            (128, Sign::Signed) => "__int128".to_owned(),
            (128, _) => "unsigned __int128".to_owned(),
            (bits, Sign::Signed) => format!("int{bits}_t"),
            (bits, _) => format!("uint{bits}_t"),
        }
    }

    /// C computes with nothing narrower than an `int`.
    pub fn promoted(self) -> Type {
        if self.width < Type::INT.width { Type::INT } else { self }
    }

    /// C's usual arithmetic conversion of two promoted types.
    pub fn common(self, other: Type) -> Type {
        std::cmp::max_by_key(self, other, |it| (it.width, it.sign))
    }
}

pub fn is_type_word(word: &str) -> bool {
    word == "const" || Type::spelled(&[word]).is_some()
}

/// Whether C has a type of that width.
pub fn is_standard(width: Width) -> bool {
    NAMES.iter().any(|it| it.0 == width.bits())
}

/// The width of as many bytes as `digits` say.
pub fn bytes(digits: &str) -> Option<Width> {
    let count: u8 = digits.parse().ok().filter(|_| !digits.starts_with('0'))?;
    Width::new(8 * u32::from(count))
}
