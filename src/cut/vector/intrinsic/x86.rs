//! The intrinsics of SSE2 to AVX2, BMI2 and PCLMUL.

use super::Feature::{Avx2, Bmi2, Pclmul, Sse2, Sse41, Ssse3, WideBmi2};
use super::Meaning::{self, *};
use super::{Amount, Description, Feature, integer, register};
use crate::bv::Op::{self, AShr, Add, LShr, SAddSat, SExt, SSubSat, Shl, Sub, ZExt};

const AVERAGE: Meaning = Half { op: Add, sign: ZExt, rounds: true };

const fn product(sign: Op, shift: u32, rounds: bool) -> Meaning {
    Product { sign, shift, rounds, saturates: false }
}

/// Those that AVX2 has at 256 bits too: the first feature, the name at 128 bits, the meaning, and
/// the lanes' widths in the result and the operands.
const AT_BOTH_SIZES: [(Feature, &str, Meaning, u32, &[u32]); 23] = [
    (Sse2, "sse2.pavg.b", AVERAGE, 8, &[8, 8]),
    (Sse2, "sse2.pavg.w", AVERAGE, 16, &[16, 16]),
    (Sse2, "sse2.pmulh.w", product(SExt, 16, false), 16, &[16, 16]),
    (Sse2, "sse2.pmulhu.w", product(ZExt, 16, false), 16, &[16, 16]),
    (Ssse3, "ssse3.pmul.hr.sw.128", product(SExt, 15, true), 16, &[16, 16]),
    (Sse2, "sse2.pmadd.wd", Dot { signs: [SExt, SExt], join: Add }, 32, &[16, 16]),
    (Ssse3, "ssse3.pmadd.ub.sw.128", Dot { signs: [ZExt, SExt], join: SAddSat }, 16, &[8, 8]),
    (Sse2, "sse2.psad.bw", SumOfDistances, 64, &[8, 8]),
    (Sse2, "sse2.packsswb.128", Pack { to: SExt }, 8, &[16, 16]),
    (Sse2, "sse2.packssdw.128", Pack { to: SExt }, 16, &[32, 32]),
    (Sse2, "sse2.packuswb.128", Pack { to: ZExt }, 8, &[16, 16]),
    (Sse41, "sse41.packusdw", Pack { to: ZExt }, 16, &[32, 32]),
    (Ssse3, "ssse3.psign.b.128", Sign, 8, &[8, 8]),
    (Ssse3, "ssse3.psign.w.128", Sign, 16, &[16, 16]),
    (Ssse3, "ssse3.psign.d.128", Sign, 32, &[32, 32]),
    (Ssse3, "ssse3.phadd.w.128", Pairs(Add), 16, &[16, 16]),
    (Ssse3, "ssse3.phadd.d.128", Pairs(Add), 32, &[32, 32]),
    (Ssse3, "ssse3.phadd.sw.128", Pairs(SAddSat), 16, &[16, 16]),
    (Ssse3, "ssse3.phsub.w.128", Pairs(Sub), 16, &[16, 16]),
    (Ssse3, "ssse3.phsub.d.128", Pairs(Sub), 32, &[32, 32]),
    (Ssse3, "ssse3.phsub.sw.128", Pairs(SSubSat), 16, &[16, 16]),
    (Ssse3, "ssse3.pshuf.b.128", ByteShuffle, 8, &[8, 8]),
    (Sse41, "sse41.pblendvb", Blend, 8, &[8, 8, 8]),
];

pub fn all() -> Vec<Description> {
    let mut all: Vec<Description> = [128, 256].into_iter().flat_map(of_size).collect();
    for (feature, bits) in [(Bmi2, 32), (WideBmi2, 64)] {
        for (name, meaning) in [("pdep", Deposit), ("pext", Extract)] {
            let (name, word) = (format!("x86.bmi.{name}.{bits}"), integer(bits));
            all.push(Description::new(name, feature, meaning, word, &[word; 2]));
        }
    }
    let (words, doubles, quads) = (register(128, 16), register(256, 32), register(128, 64));
    let carryless =
        Description::new("x86.pclmulqdq".into(), Pclmul, LongCarryless, quads, &[quads; 2]);
    all.extend([
        Description::new("x86.sse41.phminposuw".into(), Sse41, Least, words, &[words]),
        Description::new("x86.avx2.permd".into(), Avx2, Permute, doubles, &[doubles; 2]),
        carryless.with_immediate(8, 0..=255),
    ]);
    all
}

fn of_size(bits: u32) -> Vec<Description> {
    let lanes = |width: u32| register(bits, width);
    let new = |feature: Feature, name: &str, meaning, result, operands: &[_]| {
        let bare: &str = name.split_once('.').map_or(name, |it| it.1).trim_end_matches(".128");
        let (feature, name): (Feature, String) = match bits {
            128 => (feature, format!("x86.{name}")),
            _ if bare.starts_with("ptest") => (Avx2, format!("x86.avx.{bare}.256")),
            _ if feature == Avx2 => (Avx2, format!("x86.{name}.256")),
            _ => (Avx2, format!("x86.avx2.{bare}")),
        };
        Description::new(name, feature, meaning, result, operands)
    };
    let mut all: Vec<Description> = Vec::new();
    for (feature, name, meaning, result, operands) in AT_BOTH_SIZES {
        let operands: Vec<_> = operands.iter().copied().map(lanes).collect();
        all.push(new(feature, name, meaning, lanes(result), &operands));
    }
    for (name, op) in [("psll", Shl), ("psrl", LShr), ("psra", AShr)] {
        let widths = [('w', 16), ('d', 32), ('q', 64)].into_iter();
        for (letter, width) in widths.filter(|it| (op, it.1) != (AShr, 64)) {
            let forms = [
                (Sse2, format!("sse2.{name}.{letter}"), Amount::Low, register(128, width)),
                (Sse2, format!("sse2.{name}i.{letter}"), Amount::Own, integer(32)),
                (Avx2, format!("avx2.{name}v.{letter}"), Amount::Own, lanes(width)),
            ];
            for (feature, name, amount, by) in forms.into_iter().take(2 + usize::from(width > 16)) {
                all.push(new(feature, &name, Shift(op, amount), lanes(width), &[lanes(width), by]));
            }
        }
    }
    let tests = [("z", [Some(true), None]), ("c", [None, Some(true)]), ("nzc", [Some(false); 2])];
    for (name, outcomes) in tests {
        let name: String = format!("sse41.ptest{name}");
        all.push(new(Sse41, &name, Test(outcomes), integer(32), &[lanes(64); 2]));
    }
    all.push(new(Sse2, "sse2.pmovmskb.128", SignMask, integer(32), &[lanes(8)]));
    let sliding = new(Sse41, "sse41.mpsadbw", SlidingDistances, lanes(16), &[lanes(8); 2]);
    all.push(sliding.with_immediate(8, 0..=255));
    all
}
