//! What one operator makes of integers, written from LLVM's language reference in exact arithmetic.

use crate::types::{Lane, ones};
use smallvec::SmallVec;

pub struct UndefinedBehaviour;

pub struct Operation<'a> {
    pub name: &'a str,
    pub flags: &'a [&'a str],
    /// The widths of the first operand and of the result.
    pub bits: u32,
    pub to: u32,
    /// Picks from the pair that a `with.overflow` call returns.
    pub field: usize,
}

pub fn signed(value: u128, bits: u32) -> i128 {
    (if value >> (bits - 1) == 1 { value | !ones(bits) } else { value }) as i128
}

/// The result of `add`, `sub`, `mul` or `shl`, and whether it is exact as unsigned and as signed.
pub fn exactly(name: &str, a: u128, b: u128, bits: u32) -> (u128, bool, bool) {
    let (x, y) = (signed(a, bits), signed(b, bits));
    let (wrapped, unsigned, exact) = match name {
        "add" => (a.wrapping_add(b), a.checked_add(b), x.checked_add(y)),
        "sub" => (a.wrapping_sub(b), a.checked_sub(b), x.checked_sub(y)),
        "mul" => (a.wrapping_mul(b), a.checked_mul(b), x.checked_mul(y)),
        _ => (a << b, a.checked_mul(1 << b), (0..b).try_fold(x, |x, _| x.checked_mul(2))),
    };
    let wrapped = wrapped & ones(bits);
    (wrapped, unsigned == Some(wrapped), exact == Some(signed(wrapped, bits)))
}

pub fn apply(it: &Operation, operands: &[Lane]) -> Result<Lane, UndefinedBehaviour> {
    let bits: u32 = it.bits;
    match (it.name, operands) {
        ("select", _) => Ok(operands[0].and_then(|test| operands[2 - test as usize])),
        ("udiv" | "urem" | "sdiv" | "srem", [_, None | Some(0)]) => Err(UndefinedBehaviour),
        ("sdiv" | "srem", &[a, Some(b)])
            if b == ones(bits) && a.is_none_or(|a| a == 1 << (bits - 1)) =>
        {
            Err(UndefinedBehaviour)
        }
        _ => {
            let values: Option<SmallVec<[u128; 3]>> = operands.iter().copied().collect();
            Ok(values.and_then(|values| on_values(it, &values)))
        }
    }
}

fn on_values(it: &Operation, values: &[u128]) -> Lane {
    let Operation { name, bits, to, field, .. } = *it;
    let (a, b) = (values[0], *values.get(1).unwrap_or(&0));
    let (x, y) = (signed(a, bits), signed(b, bits));
    let unless = |flag: &str, holds: bool| (holds || !it.flags.contains(&flag)).then_some(());
    let bit = |place: u32| a >> place & 1;
    if b >= bits.into() && matches!(name, "shl" | "lshr" | "ashr" | "ushl.sat" | "sshl.sat") {
        return None;
    }
    unless("samesign", (x < 0) == (y < 0))?;
    let result: u128 = match name {
        "add" | "sub" | "mul" | "shl" => {
            let (value, is_unsigned, is_signed) = exactly(name, a, b, bits);
            unless("nuw", is_unsigned).and(unless("nsw", is_signed)).map(|()| value)?
        }
        "and" => a & b,
        "or" => unless("disjoint", a & b == 0).map(|()| a | b)?,
        "xor" => a ^ b,
        "udiv" => unless("exact", a % b == 0).map(|()| a / b)?,
        "sdiv" => unless("exact", x % y == 0).map(|()| (x / y) as u128)?,
        "urem" => a % b,
        "srem" => (x % y) as u128,
        "lshr" => unless("exact", a % (1 << b) == 0).map(|()| a >> b)?,
        "ashr" => unless("exact", a % (1 << b) == 0).map(|()| (x >> b) as u128)?,
        "eq" | "ne" => ((a == b) == (name == "eq")).into(),
        "ult" | "uge" => ((a < b) == (name == "ult")).into(),
        "ugt" | "ule" => ((a > b) == (name == "ugt")).into(),
        "slt" | "sge" => ((x < y) == (name == "slt")).into(),
        "sgt" | "sle" => ((x > y) == (name == "sgt")).into(),
        "zext" => return unless("nneg", x >= 0).map(|()| a),
        "sext" => return Some(x as u128 & ones(to)),
        "trunc" => {
            let low = a & ones(to);
            return unless("nuw", low == a).and(unless("nsw", signed(low, to) == x)).map(|()| low);
        }
        "ucmp" => return Some(a.cmp(&b) as i128 as u128 & ones(to)),
        "scmp" => return Some(x.cmp(&y) as i128 as u128 & ones(to)),
        "umin" => a.min(b),
        "umax" => a.max(b),
        "smin" => x.min(y) as u128,
        "smax" => x.max(y) as u128,
        "abs" => (b == 0 || a != 1 << (bits - 1)).then(|| x.unsigned_abs())?,
        "ctlz" | "cttz" if a == 0 && b == 1 => return None,
        "ctlz" => (0..bits).rev().take_while(|&place| bit(place) == 0).count() as u128,
        "cttz" => (0..bits).take_while(|&place| bit(place) == 0).count() as u128,
        "ctpop" => (0..bits).map(bit).sum(),
        "bitreverse" => (0..bits).fold(0, |high, place| high << 1 | bit(place)),
        "bswap" => (0..bits / 8).fold(0, |high, byte| high << 8 | a >> (8 * byte) & 255),
        "fshl" | "fshr" => {
            let amount = (values[2] % u128::from(bits)) as u32;
            let low = if name == "fshl" { bits - amount } else { amount };
            let joined = |place: u32| if place < bits { b >> place & 1 } else { bit(place - bits) };
            (0..bits).map(|place| joined(low + place) << place).sum()
        }
        "mix" => a ^ a >> 1 ^ 1,
        _ => return checked(name, field, a, b, bits),
    };
    Some(result & ones(bits))
}

/// The saturating intrinsics, and the two fields of those with an overflow bit.
fn checked(name: &str, field: usize, a: u128, b: u128, bits: u32) -> Lane {
    let (op, kind) =
        name[1..].split_once('.').unwrap_or_else(|| panic!("unknown instruction {name}"));
    let (value, is_unsigned, is_signed) = exactly(op, a, b, bits);
    let fits = if name.starts_with('u') { is_unsigned } else { is_signed };
    Some(match (kind, &name[..4]) {
        ("with.overflow", _) if field == 1 => (!fits).into(),
        ("with.overflow", _) => value,
        ("sat", _) if fits => value,
        ("sat", "usub") => 0,
        ("sat", "uadd" | "ushl") => ones(bits),
        ("sat", _) => (ones(bits) >> 1) + u128::from(signed(a, bits) < 0),
        _ => panic!("unknown intrinsic {name}"),
    })
}
