//! What decompilers print as a call or a member: `LOBYTE`, `CONCAT44`, `zx.q`, `x._4_4_` and more.

use super::build::{apply, resized};
use super::types::{Sign, Type, bytes, is_standard};
use super::value::{Builder, Built, Size, Value, different_sizes};
use crate::bv::{Op, Width};
use crate::expr::Id;

#[derive(Clone, Copy, Debug)]
pub enum Macro {
    /// The part that starts at this bit, or else the topmost.
    Part(Type, Option<u32>),
    /// Ghidra's `SUB`: from one width to another, without so many low bytes.
    Subpiece(Width, Width),
    /// The widths of the high and the low part.
    Concat(Width, Width, Sign),
    /// From this width, or else from the operand's.
    Extend(Option<Width>, Type),
    Rotate(Op, Width),
    Unary(Op, Width),
    /// At this width, or else at the operands'.
    Flag(Flag, Option<Width>),
}

#[derive(Clone, Copy, Debug)]
pub enum Flag {
    Carry,
    AddOverflow,
    SubOverflow,
    Sign,
}

/// The size that Binary Ninja writes as a letter.
pub fn hlil_size(letter: &str) -> Option<Width> {
    ["b", "w", "d", "q", "o"].iter().position(|&it| it == letter).map(|it| Width::of(8 << it))
}

/// Ghidra runs two counts of bytes together. None if they can be split in two ways.
fn two_sizes(digits: &str, is_valid: fn(Width, Width) -> bool) -> Option<(Width, Width)> {
    let mut splits = (1..=2).filter_map(|place| {
        let (first, second) = digits.split_at_checked(place)?;
        bytes(first).zip(bytes(second)).filter(|&(first, second)| is_valid(first, second))
    });
    splits.next().filter(|_| splits.next().is_none())
}

impl Macro {
    pub fn named(name: &str) -> Option<Macro> {
        let dialects = [Macro::ida_part, Macro::ida, Macro::ghidra, Macro::binary_ninja];
        dialects.into_iter().find_map(|named| named(name))
    }

    /// `x.d` in HLIL, or Ghidra's `x._4_2_`.
    pub fn member(name: &str) -> Option<Macro> {
        if let Some(width) = hlil_size(name) {
            return Some(Macro::Part(Type::unsigned(width), Some(0)));
        }
        let (offset, size) = name.strip_prefix('_')?.strip_suffix('_')?.split_once('_')?;
        let offset: u8 = offset.parse().ok()?;
        Some(Macro::Part(Type::unsigned(bytes(size)?), Some(8 * u32::from(offset))))
    }

    fn ida_part(name: &str) -> Option<Macro> {
        let (name, sign): (&str, Sign) =
            name.strip_prefix('S').map_or((name, Sign::Unsigned), |rest| (rest, Sign::Signed));
        [("BYTE", 8), ("WORD", 16), ("DWORD", 32)].into_iter().find_map(|(unit, bits)| {
            let start: Option<u32> = match name.split_once(unit)? {
                ("LO", "") => Some(0),
                ("HI", "") => None,
                ("", index) => Some(bits * u32::from(index.parse::<u8>().ok()?)),
                _ => return None,
            };
            Some(Macro::Part(Type::new(bits, sign), start))
        })
    }

    fn ida(name: &str) -> Option<Macro> {
        let (stem, digits) = split_digits(name.strip_prefix("__")?.strip_suffix("__")?);
        Some(match (stem, digits) {
            ("ROL", "1" | "2" | "4" | "8") => Macro::Rotate(Op::FShl, bytes(digits)?),
            ("ROR", "1" | "2" | "4" | "8") => Macro::Rotate(Op::FShr, bytes(digits)?),
            ("PAIR" | "SPAIR", "16" | "32" | "64" | "128") => {
                let half: Width = Width::of(digits.parse::<u32>().ok()? / 2);
                Macro::Concat(
                    half,
                    half,
                    if stem == "PAIR" { Sign::Unsigned } else { Sign::Signed },
                )
            }
            // `__CFSUB__` is missing: on ARM it is the opposite of what it is on x86.
            ("CFADD", "") => Macro::Flag(Flag::Carry, None),
            ("OFADD", "") => Macro::Flag(Flag::AddOverflow, None),
            ("OFSUB", "") => Macro::Flag(Flag::SubOverflow, None),
            ("SETS", "") => Macro::Flag(Flag::Sign, None),
            _ => return None,
        })
    }

    fn ghidra(name: &str) -> Option<Macro> {
        let (stem, digits) = split_digits(name);
        let flag =
            |flag| Some(Macro::Flag(flag, Some(bytes(digits).filter(|&it| is_standard(it))?)));
        let extend = |sign| {
            let (from, width) = two_sizes(digits, |from, to| from < to)?;
            Some(Macro::Extend(Some(from), Type { width, sign }))
        };
        match stem {
            "CONCAT" => two_sizes(digits, |high, low| high.bits() + low.bits() <= 128)
                .map(|(high, low)| Macro::Concat(high, low, Sign::Unsigned)),
            "SUB" => two_sizes(digits, |from, to| from >= to).map(|it| Macro::Subpiece(it.0, it.1)),
            "ZEXT" => extend(Sign::Unsigned),
            "SEXT" => extend(Sign::Signed),
            "CARRY" => flag(Flag::Carry),
            "SCARRY" => flag(Flag::AddOverflow),
            "SBORROW" => flag(Flag::SubOverflow),
            _ => None,
        }
    }

    /// HLIL's `rol.d` is `ROLD` in its Pseudo C.
    fn binary_ninja(name: &str) -> Option<Macro> {
        let (stem, size) = name.split_once('.').or(name
            .split_at_checked(3)
            .filter(|it| matches!(it, ("ROL" | "ROR", "B" | "W" | "D" | "Q"))))?;
        let width: Width = hlil_size(&size.to_ascii_lowercase())?;
        Some(match stem {
            "zx" => Macro::Extend(None, Type::unsigned(width)),
            "sx" => Macro::Extend(None, Type { width, sign: Sign::Signed }),
            "neg" => Macro::Unary(Op::Neg, width),
            "not" => Macro::Unary(Op::Not, width),
            "rol" | "ROL" => Macro::Rotate(Op::FShl, width),
            "ror" | "ROR" => Macro::Rotate(Op::FShr, width),
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Macro::Part(..) | Macro::Extend(..) | Macro::Unary(..) | Macro::Flag(Flag::Sign, _) => {
                1
            }
            Macro::Subpiece(..) | Macro::Concat(..) | Macro::Rotate(..) | Macro::Flag(..) => 2,
        }
    }
}

fn split_digits(name: &str) -> (&str, &str) {
    name.split_at(name.trim_end_matches(|it: char| it.is_ascii_digit()).len())
}

impl<'a> Builder {
    /// `name` is what the text calls the macro. It has as many `arguments` as its arity.
    pub fn expand(&mut self, name: &'a str, called: Macro, arguments: &[Value<'a>]) -> Built<'a> {
        let (first, last): (Value, Value) = (arguments[0], arguments[arguments.len() - 1]);
        // Ghidra prints these alike whether it takes them as signed or not.
        let unsure = |value: Value<'a>| Value { origin: Some(name), ..value };
        match called {
            Macro::Part(ty, start) => self.part(name, first, ty, start),
            Macro::Subpiece(from, to) => {
                let whole: Value = self.convert(first, Type::unsigned(from))?;
                let offset = self.dag[last.id].constant().filter(|&it| it < 16);
                let offset =
                    offset.ok_or_else(|| format!("'{name}' needs an offset of 0 to 15"))?;
                self.part(name, whole, Type::unsigned(to), Some(8 * offset as u32)).map(unsure)
            }
            Macro::Concat(high, low, sign) => {
                let ty: Type = Type::new(high.bits() + low.bits(), sign);
                let whole = self.concat([(first, high), (last, low)], ty)?;
                Ok(if name.starts_with("CONCAT") { unsure(whole) } else { whole })
            }
            Macro::Extend(None, ty) if first.size == Size::Free && ty.sign == Sign::Unsigned => {
                self.convert(first, ty)
            }
            Macro::Extend(from, ty) => {
                let width: Width = from.unwrap_or(first.ty.width);
                if width >= ty.width {
                    let bits: u32 = width.bits();
                    return Err(format!(
                        "'{name}' does not widen {bits} bits; declare its operand"
                    ));
                }
                let sign: Sign = if width == Width::BOOL { Sign::Unsigned } else { ty.sign };
                let narrow: Value = self.convert(first, Type { width, sign })?;
                self.convert(narrow, ty)
            }
            Macro::Rotate(op, width) => {
                let value: Value = self.convert(first, Type::unsigned(width))?;
                let places: Id = resized(&mut self.dag, last.id, Op::ZExt, width);
                let id: Id = apply(&mut self.dag, op, &[value.id, value.id, places], width);
                Ok(Value { id, ..value })
            }
            Macro::Unary(op, width) => {
                let value: Value = self.convert(first, Type::unsigned(width))?;
                Ok(Value { id: apply(&mut self.dag, op, &[value.id], width), ..value })
            }
            Macro::Flag(flag, width) => self.flag(flag, width, [first, last]),
        }
    }

    fn part(&mut self, name: &str, whole: Value, ty: Type, start: Option<u32>) -> Built<'a> {
        let (all, bits): (u32, u32) = (whole.ty.width.bits(), ty.width.bits());
        let is_size_sure: bool = whole.ty.sign != Sign::Unknown && whole.size == Size::Fixed;
        if start.is_none() && !is_size_sure && all != 2 * bits {
            return Err(format!("'{name}' depends on the size of its operand; declare or cast it"));
        }
        let start: u32 = start.unwrap_or(all.saturating_sub(bits));
        if start + bits > all {
            return Err(format!("'{name}' reads past the {all} bits of its operand"));
        }
        let id: Id = match start {
            0 => whole.id,
            _ => self.with_constant(Op::LShr, whole.id, start.into()),
        };
        self.convert(Value { id, ..whole }, ty)
    }

    fn concat(&mut self, parts: [(Value, Width); 2], ty: Type) -> Built<'a> {
        let held: Type = Type::new(ty.width.bits().next_power_of_two(), Sign::Unsigned);
        let [high, low] = parts.map(|(value, width)| {
            let part: Value = self.convert(value, Type::unsigned(width))?;
            self.convert(part, held)
        });
        let high: Id = self.with_constant(Op::Shl, high?.id, parts[1].1.bits().into());
        let id: Id = apply(&mut self.dag, Op::Or, &[high, low?.id], held.width);
        self.convert(Value::new(id, held), ty)
    }

    fn flag(&mut self, flag: Flag, width: Option<Width>, [a, b]: [Value; 2]) -> Built<'a> {
        let widest: Width = a.ty.width.max(b.ty.width);
        let is_unfit = |it: &Value| it.ty.width < widest && self.dag[it.id].constant().is_none();
        if width.is_none() && [a, b].iter().any(is_unfit) {
            return Err(different_sizes(a, b));
        }
        let ty: Type = Type::unsigned(width.unwrap_or(widest.max(Width::of(8))));
        let (a, b): (Id, Id) = (self.convert(a, ty)?.id, self.convert(b, ty)?.id);
        let mut on = |op: Op, a: Id, b: Id| apply(&mut self.dag, op, &[a, b], ty.width);
        // The flag is the sign of this.
        let witness: Id = match flag {
            Flag::Carry => {
                let sum: Id = on(Op::Add, a, b);
                return Ok(self.test(Op::Ult, [sum, a]));
            }
            Flag::AddOverflow => {
                let sum: Id = on(Op::Add, a, b);
                let (left, right): (Id, Id) = (on(Op::Xor, a, sum), on(Op::Xor, b, sum));
                on(Op::And, left, right)
            }
            Flag::SubOverflow => {
                let difference: Id = on(Op::Sub, a, b);
                let (left, right): (Id, Id) = (on(Op::Xor, a, b), on(Op::Xor, a, difference));
                on(Op::And, left, right)
            }
            Flag::Sign => a,
        };
        let zero: Id = self.dag.constant(0, ty.width);
        Ok(self.test(Op::Slt, [witness, zero]))
    }
}
