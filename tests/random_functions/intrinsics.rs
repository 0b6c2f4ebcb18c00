//! The intrinsics of x86 and NEON on up to 128 bits, written from the manuals in exact arithmetic.

use crate::meaning::signed;
use crate::parser::Instruction;
use crate::types::{Type, Word};

/// A lane is poison if one that it is computed from is.
pub fn apply(it: &Instruction, words: &[Word]) -> Word {
    let call = Call { it, words };
    let (to, name): (Type, &str) = (it.types[0], it.name.trim_start_matches("target."));
    let lane = |lane: u32| call.x86(name, lane).or_else(|| call.neon(name, lane));
    let lanes =
        (0..to.lanes).map(|number| lane(number).unwrap_or_else(|| panic!("unknown {name}")));
    Word::of_lanes(to.bits, lanes.map(|it| it.map(|value| value as u128)))
}

struct Call<'a> {
    it: &'a Instruction,
    words: &'a [Word],
}

/// `None` is poison.
type Exact = Option<i128>;

fn clamp(value: i128, bits: u32, is_signed: bool) -> i128 {
    if is_signed {
        value.clamp(-1 << (bits - 1), (1 << (bits - 1)) - 1)
    } else {
        value.clamp(0, (1 << bits) - 1)
    }
}

fn rounded(value: i128, by: i128, rounds: bool) -> i128 {
    let by: i128 = by.min(100);
    (value + (i128::from(rounds) << by >> 1)) >> by
}

fn carryless(a: i128, b: i128) -> i128 {
    (0..64).filter(|bit| b >> bit & 1 == 1).fold(0, |all, bit| all ^ a << bit)
}

impl Call<'_> {
    fn get(&self, place: usize, lane: u32, is_signed: bool) -> Exact {
        let ty: Type = self.it.operands[place].ty;
        let bits: u128 = self.words[place].lane(ty, lane)?;
        Some(if is_signed { signed(bits, ty.bits) } else { bits as i128 })
    }

    /// A lane of the first two operands in a row.
    fn either(&self, lane: u32, is_signed: bool) -> Exact {
        let count: u32 = self.it.operands[0].ty.lanes;
        self.get((lane / count) as usize, lane % count, is_signed)
    }

    /// Over the lanes of the last operand that lie where this `lane` of the result does.
    fn sum(&self, lane: u32, term: impl Fn(u32) -> Exact) -> Exact {
        let size: u32 = self.it.operands.last()?.ty.lanes / self.it.types[0].lanes;
        (lane * size..(lane + 1) * size).map(term).sum()
    }

    /// Nothing for another name.
    fn x86(&self, name: &str, lane: u32) -> Option<Exact> {
        let (from, to): (u32, u32) = (self.it.operands[0].ty.bits, self.it.types[0].bits);
        let (u, s) =
            (|place, lane| self.get(place, lane, false), |place, lane| self.get(place, lane, true));
        let both = |is_signed: bool| self.get(0, lane, is_signed).zip(self.get(1, lane, is_signed));
        let pair = || self.either(2 * lane, true).zip(self.either(2 * lane + 1, true));
        let amount = || match name.as_bytes()[4] {
            b'.' => (0..64 / from).map(|part| Some(u(1, part)? << (part * from))).sum(),
            _ => u(1, lane),
        };
        let places = |mask: i128| (0..to).filter(move |place| mask >> place & 1 == 1).zip(0..);
        Some(match name.split('.').collect::<Vec<&str>>()[..] {
            ["pavg", _] => both(false).map(|(a, b)| (a + b + 1) >> 1),
            ["pmulh" | "pmulhu", _] => both(name == "pmulh.w").map(|(a, b)| (a * b) >> 16),
            ["pmul", "hr", _] => both(true).map(|(a, b)| rounded(a * b, 15, true)),
            ["pmadd", "wd"] => self.sum(lane, |at| Some(s(0, at)? * s(1, at)?)),
            ["pmadd", ..] => {
                self.sum(lane, |at| Some(u(0, at)? * s(1, at)?)).map(|it| clamp(it, 16, true))
            }
            ["psad", _] => self.sum(lane, |at| Some((u(0, at)? - u(1, at)?).abs())),
            ["packsswb" | "packssdw"] => self.either(lane, true).map(|it| clamp(it, to, true)),
            ["packuswb" | "packusdw"] => self.either(lane, true).map(|it| clamp(it, to, false)),
            ["psign", _] => both(true).map(|(a, b)| a * b.signum()),
            ["phadd", "sw"] => pair().map(|(a, b)| clamp(a + b, to, true)),
            ["phsub", "sw"] => pair().map(|(a, b)| clamp(a - b, to, true)),
            ["phadd", _] => pair().map(|(a, b)| a + b),
            ["phsub", _] => pair().map(|(a, b)| a - b),
            ["pshuf", _] => {
                s(1, lane).and_then(|at| if at < 0 { Some(0) } else { u(0, at as u32 % 16) })
            }
            ["pblendvb"] => s(2, lane).and_then(|mask| u(usize::from(mask < 0), lane)),
            ["psll" | "pslli" | "psllv", _] => {
                u(0, lane).zip(amount()).map(|(a, by)| a << by.min(64))
            }
            ["psrl" | "psrli" | "psrlv", _] => {
                u(0, lane).zip(amount()).map(|(a, by)| a >> by.min(64))
            }
            ["psra" | "psrai" | "psrav", _] => {
                s(0, lane).zip(amount()).map(|(a, by)| a >> by.min(64))
            }
            ["phminposuw"] if lane > 1 => Some(0),
            ["phminposuw"] => {
                let all: Option<Vec<[i128; 2]>> =
                    (0..8).map(|at| Some([u(0, at)?, at.into()])).collect();
                all.and_then(|all| Some(all.iter().min()?[lane as usize]))
            }
            ["bmi", "pdep"] => both(false)
                .map(|(a, mask)| places(mask).map(|(to, from)| (a >> from & 1) << to).sum()),
            ["bmi", "pext"] => both(false)
                .map(|(a, mask)| places(mask).map(|(from, to)| (a >> from & 1) << to).sum()),
            ["pclmulqdq"] => {
                let control = u(2, 0)? as u32;
                u(0, control & 1)
                    .zip(u(1, control >> 4 & 1))
                    .map(|(a, b)| carryless(a, b) >> (64 * lane))
            }
            _ => return None,
        })
    }

    fn neon(&self, name: &str, lane: u32) -> Option<Exact> {
        let name: &str = name.strip_prefix("neon.")?;
        let (from, to): (u32, u32) = (self.it.operands[0].ty.bits, self.it.types[0].bits);
        let is_signed: bool = name.starts_with('s') || name == "cls";
        let get = |place: usize, lane: u32| self.get(place, lane, is_signed);
        let (a, both) = (|| get(0, lane), || get(0, lane).zip(get(1, lane)));
        let pair = || self.either(2 * lane, is_signed).zip(self.either(2 * lane + 1, is_signed));
        let bare: &str = name.strip_prefix(['s', 'u']).unwrap_or(name);
        let (saturates, rounds) =
            (bare.starts_with('q'), bare.trim_start_matches('q').starts_with('r'));
        let exact: Exact = match bare {
            "hadd" | "rhadd" => both().map(|(a, b)| rounded(a + b, 1, rounds)),
            "hsub" => both().map(|(a, b)| (a - b) >> 1),
            "abd" => both().map(|(a, b)| (a - b).abs()),
            "qadd" => both().map(|(a, b)| a + b),
            "mull" => both().map(|(a, b)| a * b),
            "qdmull" => both().map(|(a, b)| 2 * a * b),
            "qdmulh" | "qrdmulh" => both().map(|(a, b)| rounded(2 * a * b, from.into(), rounds)),
            "qabs" => a().map(i128::abs),
            "qneg" => a().map(|a| -a),
            "cls" => a().map(|a| (a.leading_zeros().max(a.leading_ones()) + from - 129).into()),
            "addp" => pair().map(|(a, b)| a + b),
            "maxp" => pair().map(|(a, b)| a.max(b)),
            "minp" => pair().map(|(a, b)| a.min(b)),
            "addlp" | "addlv" => self.sum(lane, |at| get(0, at)),
            "dot" => {
                a().zip(self.sum(lane, |at| Some(get(1, at)? * get(2, at)?))).map(|(a, b)| a + b)
            }
            "shl" | "rshl" | "qshl" | "qrshl" => both().map(|(a, by)| match i128::from(by as i8) {
                by @ ..0 => rounded(a, -by, rounds),
                by if saturates => a.saturating_mul(1 << by.min(64)),
                by => a << by.min(64),
            }),
            "qxtn" | "qxtun" => a(),
            "rshrn" | "qshrn" | "qrshrn" | "qshrun" | "qrshrun" => {
                both().map(|(a, by)| rounded(a, by, rounds))
            }
            "raddhn" => both().map(|(a, b)| rounded(a + b, to.into(), true)),
            "rsubhn" => both().map(|(a, b)| rounded(a - b, to.into(), true)),
            "vsli" => both().zip(get(2, 0)).map(|((a, b), by)| a & !(-1 << by) | b << by),
            "vsri" => {
                both().zip(get(2, 0)).map(|((a, b), by)| a & -1 << (i128::from(to) - by) | b >> by)
            }
            "pmul" | "pmull" => both().map(|(a, b)| carryless(a, b)),
            "pmull64" => both().map(|(a, b)| carryless(a, b) >> (8 * lane)),
            "tbl1" => get(1, lane).and_then(|at| if at < 16 { get(0, at as u32) } else { Some(0) }),
            _ => return None,
        };
        Some(exact.map(|it| {
            if saturates { clamp(it, to, is_signed && !name.ends_with("un")) } else { it }
        }))
    }
}
