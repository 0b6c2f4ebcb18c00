//! The integer intrinsics of AArch64's NEON.

use super::Feature::{Aes, DotProduct, Neon};
use super::Meaning::{self, *};
use super::{Description, integer, register};
use crate::bv::Op::{self, *};
use crate::cut::Layout;

/// What differs between the signed and the unsigned twin of an instruction.
#[derive(Clone, Copy)]
struct Signedness {
    letter: char,
    sign: Op,
    max: Op,
    min: Op,
    add: Op,
    sub: Op,
    shl: Op,
}

const TWINS: [Signedness; 2] = [
    Signedness {
        letter: 'u',
        sign: ZExt,
        max: UMax,
        min: UMin,
        add: UAddSat,
        sub: USubSat,
        shl: UShlSat,
    },
    Signedness {
        letter: 's',
        sign: SExt,
        max: SMax,
        min: SMin,
        add: SAddSat,
        sub: SSubSat,
        shl: SShlSat,
    },
];

pub fn all() -> Vec<Description> {
    let mut all: Vec<Description> = Vec::new();
    for bits in [128, 64] {
        for width in [8, 16, 32, 64].into_iter().filter(|&width| width < bits) {
            all.extend(of_one_type(register(bits, width)));
        }
        all.extend(on_bytes(bits));
    }
    all.extend([8, 16, 32].into_iter().flat_map(of_two_widths));
    let (name, bytes) = ("aarch64.neon.pmull64".to_owned(), register(128, 8));
    all.push(Description::new(name, Aes, LongCarryless, bytes, &[integer(64); 2]));
    all
}

/// One whose name ends in the type of its result.
fn new(name: &str, meaning: Meaning, result: Layout, operands: &[Layout]) -> Description {
    Description::new(format!("aarch64.neon.{name}.{result}"), Neon, meaning, result, operands)
}

/// One whose name has the type of its last operand too.
fn widening(name: &str, meaning: Meaning, result: Layout, operands: &[Layout]) -> Description {
    let name: String = format!("aarch64.neon.{name}.{result}.{}", operands[operands.len() - 1]);
    Description::new(name, Neon, meaning, result, operands)
}

fn of_one_type(ty: Layout) -> Vec<Description> {
    let width: u32 = ty.width.bits();
    let binary = |name: &str, meaning: Meaning| new(name, meaning, ty, &[ty; 2]);
    let mut all: Vec<Description> = vec![
        new("abs", Plain(Abs), ty, &[ty]),
        new("sqabs", Negation(Some(SMax)), ty, &[ty]),
        new("sqneg", Negation(None), ty, &[ty]),
        binary("addp", Pairs(Add)),
        binary("vsli", ShiftInto(Shl)).with_immediate(32, 0..=u128::from(width - 1)),
        binary("vsri", ShiftInto(LShr)).with_immediate(32, 1..=width.into()),
    ];
    for Signedness { letter, sign, max, min, add, sub, shl } in TWINS {
        let twin = |(name, meaning): (&str, Meaning)| binary(&format!("{letter}{name}"), meaning);
        let at_any_width = [
            ("qadd", Plain(add)),
            ("qsub", Plain(sub)),
            ("shl", SignedShift { sign, left: Shl, rounds: false }),
            ("rshl", SignedShift { sign, left: Shl, rounds: true }),
            ("qshl", SignedShift { sign, left: shl, rounds: false }),
            ("qrshl", SignedShift { sign, left: shl, rounds: true }),
        ];
        all.extend(at_any_width.map(twin));
        if width == 64 {
            continue;
        }
        let up_to_32_bits = [
            ("max", Plain(max)),
            ("min", Plain(min)),
            ("maxp", Pairs(max)),
            ("minp", Pairs(min)),
            ("hadd", Half { op: Add, sign, rounds: false }),
            ("rhadd", Half { op: Add, sign, rounds: true }),
            ("hsub", Half { op: Sub, sign, rounds: false }),
            ("abd", Distance { sign }),
        ];
        all.extend(up_to_32_bits.map(twin));
        let (pairs, total) = (register(ty.bits(), 2 * width), integer((2 * width).max(32)));
        all.push(widening(&format!("{letter}addlp"), Sum { sign }, pairs, &[ty]));
        // The sum of signed bytes has 16 bits, and LLVM does not say what the others are.
        if (sign, width) != (SExt, 8) {
            all.push(widening(&format!("{letter}addlv"), Sum { sign }, total, &[ty]));
        }
    }
    if width < 64 {
        all.push(new("cls", LeadingSigns, ty, &[ty]));
    }
    if matches!(width, 16 | 32) {
        let high = |rounds: bool| Product { sign: SExt, shift: width - 1, rounds, saturates: true };
        all.extend([binary("sqdmulh", high(false)), binary("sqrdmulh", high(true))]);
    }
    all
}

/// Those between 64 bits in lanes of `width`, and as many lanes of twice that.
fn of_two_widths(width: u32) -> Vec<Description> {
    let (narrow, wide): (Layout, Layout) = (register(64, width), register(128, 2 * width));
    let product = |sign: Op| Product { sign, shift: 0, rounds: false, saturates: false };
    let mut all: Vec<Description> = vec![
        new("umull", product(ZExt), wide, &[narrow; 2]),
        new("smull", product(SExt), wide, &[narrow; 2]),
        match width {
            8 => new("pmull", Carryless, wide, &[narrow; 2]),
            _ => new("sqdmull", DoubledProduct, wide, &[narrow; 2]),
        },
        new("raddhn", HighHalf(Add), narrow, &[wide; 2]),
        new("rsubhn", HighHalf(Sub), narrow, &[wide; 2]),
    ];
    let shifting = |name: &str, meaning: Meaning| {
        new(name, meaning, narrow, &[wide]).with_immediate(32, 1..=width.into())
    };
    all.push(shifting("rshrn", Narrow { sign: ZExt, rounds: true, to: None }));
    for (start, end, sign, to) in
        [("uq", "n", ZExt, ZExt), ("sq", "n", SExt, SExt), ("sq", "un", SExt, ZExt)]
    {
        let meaning = |rounds: bool| Narrow { sign, rounds, to: Some(to) };
        all.push(new(&format!("{start}xt{end}"), meaning(false), narrow, &[wide]));
        all.push(shifting(&format!("{start}shr{end}"), meaning(false)));
        all.push(shifting(&format!("{start}rshr{end}"), meaning(true)));
    }
    all
}

fn on_bytes(bits: u32) -> [Description; 5] {
    let (bytes, sums, table) = (register(bits, 8), register(bits, 32), register(128, 8));
    let dot = |name: &str, sign: Op| Description {
        feature: DotProduct,
        ..widening(name, Dot { signs: [sign; 2], join: Add }, sums, &[sums, bytes, bytes])
    };
    [
        new("pmul", Carryless, bytes, &[bytes; 2]),
        new("tbl1", Table, bytes, &[table, bytes]),
        new("tbl2", Table, bytes, &[table, table, bytes]),
        dot("udot", ZExt),
        dot("sdot", SExt),
    ]
}
