//! Sorts and their literals.

use super::sexp::{Result, Sexp, bail};
use crate::bv::Width;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    BitVec(Width),
}

impl Sort {
    /// The sort of `bits` bits, which `place` asks for.
    pub fn of_bits(bits: u64, place: Sexp<'_>) -> Result<Sort> {
        let Some(width) = u32::try_from(bits).ok().and_then(Width::new) else {
            let most: u32 = Width::MAX.bits();
            bail!(place, "the width of {place} is outside the limits of 1 and {most} bits")
        };
        Ok(Sort::BitVec(width))
    }

    /// That this sort, which `place` has, is the `wanted` one.
    pub fn check(self, wanted: Sort, place: Sexp<'_>) -> Result<()> {
        if self != wanted {
            bail!(place, "{place} has sort {self}, where {wanted} is needed");
        }
        Ok(())
    }

    /// Reads `Bool`, `(_ BitVec n)` or the `(BitVec n)` of SyGuS 1.
    pub fn parse(sexp: Sexp<'_>) -> Result<Sort> {
        match sexp.items()[..] {
            _ if sexp.is("Bool") => Ok(Sort::Bool),
            [name, bits] if name.is("BitVec") => Sort::of_bits(bits.numeral()?, sexp),
            [mark, name, bits] if mark.is("_") && name.is("BitVec") => {
                Sort::of_bits(bits.numeral()?, sexp)
            }
            _ => bail!(sexp, "unsupported sort {sexp}: use Bool or (_ BitVec n)"),
        }
    }

    pub fn width(self) -> Width {
        match self {
            Sort::Bool => Width::BOOL,
            Sort::BitVec(width) => width,
        }
    }

    pub fn literal(self, value: u128) -> String {
        let bits: usize = self.width().bits() as usize;
        match self {
            Sort::Bool => (value == 1).to_string(),
            Sort::BitVec(_) if bits.is_multiple_of(4) => {
                format!("#x{value:0digits$x}", digits = bits / 4)
            }
            Sort::BitVec(_) => format!("#b{value:0bits$b}"),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Sort::Bool => f.write_str("Bool"),
            Sort::BitVec(width) => write!(f, "(_ BitVec {})", width.bits()),
        }
    }
}

/// The value and sort of `sexp`, if it is a literal.
pub fn literal(sexp: Sexp<'_>) -> Result<Option<(u128, Sort)>> {
    let source: &str = sexp.source();
    let (digits, radix, bits): (&str, u32, u64) = match source.as_bytes() {
        _ if sexp.is("true") || sexp.is("false") => {
            return Ok(Some((sexp.is("true").into(), Sort::Bool)));
        }
        [b'#', b'x', digits @ ..] => (&source[2..], 16, 4 * digits.len() as u64),
        [b'#', b'b', digits @ ..] => (&source[2..], 2, digits.len() as u64),
        [b'0'..=b'9' | b'#' | b'"', ..] => {
            let forms: &str = "#x2a, #b101010 or (_ bv42 8)";
            bail!(sexp, "unsupported literal {sexp}: write a bit-vector as {forms}")
        }
        _ => match sexp.items()[..] {
            [mark, name, bits] if mark.is("_") && name.source().starts_with("bv") => {
                (&name.source()[2..], 10, bits.numeral()?)
            }
            _ => return Ok(None),
        },
    };
    let sort: Sort = Sort::of_bits(bits, sexp)?;
    match u128::from_str_radix(digits, radix) {
        Ok(value) if !digits.starts_with('+') => Ok(Some((value & sort.width().mask(), sort))),
        _ => bail!(sexp, "malformed literal {sexp}"),
    }
}
