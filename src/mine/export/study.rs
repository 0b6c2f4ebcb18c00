//! All that is worked out for a family, by the prover and by the linked LLVM.

use super::ir;
use super::lit::{INSTCOMBINE, LitTest};
use super::machine::MachineCode;
use crate::expr::Weight;
use crate::llvm::{IrError, Module};
use crate::mine::general::{self, General};
use crate::mine::pair::Pair;
use crate::mine::shape::{Filling, Shape};
use crate::prove::Proof;
use serde::{Deserialize, Serialize};

/// Z3's resource units for the proof of an exported instance, which has been proved before.
const INSTANCE_WORK: u64 = 20_000_000;

/// All but `general` is of the first find.
#[derive(Serialize, Deserialize)]
pub struct Study {
    pub general: Option<General>,
    pub ir: String,
    /// Whether `-O3` makes the source as cheap as the target.
    pub is_known: bool,
    /// What InstCombine makes of the target, if that has other operators.
    pub recombined: Option<String>,
    pub machine_code: Vec<MachineCode>,
    pub test: LitTest,
}

impl Study {
    /// Nothing if the first find is not proved alone, or if LLVM sees that its facts never hold.
    pub fn of(shape: &Shape, fillings: &[Filling]) -> Option<Study> {
        let instance: Pair = shape.fill(&fillings[0]);
        (instance.prove(INSTANCE_WORK) == Proof::Proved).then_some(())?;
        let study = Study::by_llvm(&instance).inspect_err(|error| log::debug!("{error}")).ok()?;
        Some(Study { general: general::generalize(shape, fillings), ..study })
    }

    fn by_llvm(pair: &Pair) -> Result<Study, IrError> {
        let ir: String = ir::source_and_target(pair)?;
        let mut module: Module = Module::parse(ir.as_bytes(), "<rule>")?;
        let target: Weight = module.weight_of("tgt")?;
        module.run_passes("default<O3>")?;
        // If LLVM turns the target into something dearer, it has its reasons to keep the source.
        let is_known: bool = module.weight_of("src")? <= target.max(module.weight_of("tgt")?);
        Ok(Study {
            general: None,
            ir,
            is_known,
            recombined: recombined(ir::function(pair, "tgt", pair.target, &pair.existing)?)?,
            machine_code: MachineCode::of(&ir::sides(pair)?),
            test: LitTest::of(pair)?,
        })
    }
}

/// A new order of operands, or a new flag, is no change.
fn recombined(mut target: Module) -> Result<Option<String>, IrError> {
    let before: Vec<&str> = target.operators();
    target.run_passes(INSTCOMBINE)?;
    Ok((target.operators() != before).then(|| target.definition()))
}
