//! Numbers and characters, and the types that C gives them.

use super::types::{Sign, Type};
use std::borrow::Cow;

/// Each suffix, the least bits that it asks for, and the sign that it fixes. Longer ones first.
const SUFFIXES: [(&str, u32, Option<Sign>); 9] = [
    ("ui64", 64, Some(Sign::Unsigned)),
    ("i64", 64, Some(Sign::Signed)),
    ("ull", 64, Some(Sign::Unsigned)),
    ("llu", 64, Some(Sign::Unsigned)),
    ("ul", 64, Some(Sign::Unsigned)),
    ("lu", 64, Some(Sign::Unsigned)),
    ("ll", 64, None),
    ("l", 64, None),
    ("u", 32, Some(Sign::Unsigned)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub value: u128,
    /// None if C has no type for it.
    pub ty: Option<Type>,
    /// Whether it is digits alone, which need not be C.
    pub is_bare: bool,
}

impl Literal {
    pub fn int(value: i32) -> Literal {
        Literal { value: Type::INT.width.wrap(value.into()), ty: Some(Type::INT), is_bare: false }
    }

    pub fn number(word: &str) -> Result<Literal, String> {
        let is_digits: bool = word.bytes().all(|it| it.is_ascii_digit());
        let lower: Cow<str> =
            if is_digits { word.into() } else { word.to_ascii_lowercase().into() };
        let suffixed = || SUFFIXES.into_iter().find(|it| lower.ends_with(it.0));
        let (suffix, least, sign) = (!is_digits).then(suffixed).flatten().unwrap_or(("", 32, None));
        let bare: &str = &lower[..lower.len() - suffix.len()];
        let (digits, radix): (&str, u32) = match bare.as_bytes() {
            [b'0', b'x', ..] => (&bare[2..], 16),
            [b'0', b'b', ..] => (&bare[2..], 2),
            [b'0', _, ..] => (&bare[1..], 8),
            _ => (bare, 10),
        };
        let value = u128::from_str_radix(digits, radix).map_err(|error| match error.kind() {
            std::num::IntErrorKind::PosOverflow => "a number has at most 128 bits".to_owned(),
            _ if radix == 8 => {
                format!("'{word:.40}' is not an octal number, as its leading 0 says")
            }
            _ => format!("'{word:.40}' is not a number"),
        })?;
        // The first type that holds it. A decimal number is unsigned only by its suffix.
        let ty = [32, 64].into_iter().filter(|&bits| bits >= least).find_map(|bits| {
            let signed: Type = Type::new(bits, Sign::Signed);
            let sign: Sign = match sign {
                Some(sign) => sign,
                None if value <= signed.width.signed_max() => Sign::Signed,
                None if radix != 10 => Sign::Unsigned,
                None => return None,
            };
            (value <= signed.width.mask()).then_some(Type::new(bits, sign))
        });
        Ok(Literal { value, ty, is_bare: suffix.is_empty() })
    }

    /// The character whose quote opens `text`, and its length. `char` is signed.
    pub fn character(text: &str) -> Option<(Literal, usize)> {
        let first_end: usize = if text.starts_with("'\\") { 3 } else { 2 };
        let end: usize = first_end + text.get(first_end..)?.find('\'')?;
        let byte: u8 = match text.as_bytes()[1..end] {
            [byte] | [b'\\', byte @ (b'\\' | b'\'' | b'"' | b'?')] => byte,
            [b'\\', b'x', b'0'..=b'f', ..] => u8::from_str_radix(&text[3..end], 16).ok()?,
            [b'\\', b'0'..=b'7', ..] if end <= 5 => u8::from_str_radix(&text[2..end], 8).ok()?,
            // These are 7 to 13.
            [b'\\', letter] => 7 + b"abtnvfr".iter().position(|&it| it == letter)? as u8,
            _ => return None,
        };
        Some((Literal::int((byte as i8).into()), end + 1))
    }
}
