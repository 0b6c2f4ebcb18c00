//! All that is worked out for a family, by the prover and by the linked LLVM.

use super::ir;
use super::lit::LitTest;
use crate::llvm::{IrError, Module};
use crate::mine::general::{self, General};
use crate::mine::pair::Pair;
use crate::mine::shape::{Filling, RuleShape};
use crate::mine::verdict::LlvmVerdict;
use crate::prove::Proof;
use serde::{Deserialize, Serialize};

/// Z3's resource units for the proof of an exported instance, which has been proved before.
const INSTANCE_WORK: u64 = 20_000_000;

/// The same for a general rule at one width. One that cannot rank high gets a fifth.
pub const GENERAL_WORK: u64 = 1_000_000;

/// All but `general` is of the first find.
#[derive(Serialize, Deserialize)]
pub struct Analysis {
    pub general: Option<General>,
    #[serde(rename = "appraisal")]
    pub verdict: LlvmVerdict,
    pub test: LitTest,
}

impl Analysis {
    /// Nothing if the first find is not proved alone, or if LLVM sees that its facts never hold.
    pub fn of(shape: &RuleShape, fillings: &[Filling], recurs: bool) -> Option<Analysis> {
        let pair: Pair = shape.fill(&fillings[0]);
        (pair.prove(INSTANCE_WORK) == Proof::Proved).then_some(())?;
        let ask_llvm = || -> Result<(LlvmVerdict, LitTest), IrError> {
            let target: Module = ir::function(&pair, "tgt", pair.target, &pair.existing)?;
            let both: String = ir::source_and_target(&pair)?;
            Ok((LlvmVerdict::of(both, target, Module::weight_of)?, LitTest::of(&pair)?))
        };
        let (verdict, test) = ask_llvm().inspect_err(|error| log::debug!("{error}")).ok()?;
        let work: u64 = if recurs && !verdict.is_known { GENERAL_WORK } else { GENERAL_WORK / 5 };
        Some(Analysis { general: general::generalize(shape, fillings, work), verdict, test })
    }
}
