//! Scalar code that moves the bits of a value about, as `pdep`, `pext` and carry-less products do.

use super::cone::{VectorSite, alive_below, dying};
use crate::bv::Op;
use crate::cut::Feature;
use crate::llvm::ir::Value;
use crate::llvm::lens::{Find, Lens};
use crate::llvm::read::Survey;
use rustc_hash::FxHashSet;

/// Fewer instructions take no longer than a `pdep` and its mask.
const LEAST_MOVES: usize = 4;

pub struct Bits {
    /// How many values a cut may read. A second one can only be added to the moved bits.
    pub sources: usize,
}

impl Lens for Bits {
    fn name(&self) -> &'static str {
        "bits"
    }

    fn stake(&self) -> f64 {
        LEAST_MOVES as f64
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let has = |feature: Feature| survey.features().is_some_and(|it| it.contains(feature));
        match has(Feature::Bmi2) || has(Feature::Pclmul) {
            true => survey.roots().into_iter().filter(|&value| is_move(value)).collect(),
            false => Vec::new(),
        }
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let mut moves: Vec<Value> = is_move(root).then(|| dying(survey, root, is_move))?;
        let is_closed = |part: &[Value]| {
            let operands =
                part.iter().filter_map(|value| value.operation()).flat_map(|it| it.operands);
            let sources: Vec<Value> =
                operands.filter(|it| !it.is_constant() && !part.contains(it)).collect();
            FxHashSet::from_iter(sources).len() <= self.sources
        };
        moves.truncate((LEAST_MOVES..=moves.len()).rfind(|&length| is_closed(&moves[..length]))?);
        // What the sources are made of shows which of their bits are zero.
        let alive: FxHashSet<Value> = alive_below(&moves, is_move);
        VectorSite::of(survey, root, moves, &alive).map(Find::cut)
    }
}

/// Whether this is a scalar operation that only moves, drops or joins bits.
fn is_move(value: Value) -> bool {
    value.operation().filter(|_| !value.is_vector()).is_some_and(|it| match it.op {
        Op::Or | Op::Xor | Op::Add | Op::ZExt | Op::Trunc | Op::BSwap => true,
        Op::And | Op::Shl | Op::LShr | Op::Mul => it.operands[1].is_constant(),
        _ => false,
    })
}
