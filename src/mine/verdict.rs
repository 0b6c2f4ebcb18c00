//! What the linked LLVM makes of a pair of `@src` and `@tgt`.

use super::machine::MachineCode;
use crate::expr::Weight;
use crate::llvm::{IrError, Module};
use serde::{Deserialize, Serialize};

/// Plain `instcombine` aborts on input that it would need a second round for.
pub const INSTCOMBINE: &str = "instcombine<no-verify-fixpoint>";

/// Weighs the function with a name.
type Weigh = fn(&Module, &str) -> Result<Weight, IrError>;

#[derive(Clone, Serialize, Deserialize)]
pub struct LlvmVerdict {
    pub ir: String,
    pub is_known: bool,
    /// What InstCombine makes of the target, if that has other operators.
    pub recombined: Option<String>,
    pub machine_code: Vec<MachineCode>,
}

impl LlvmVerdict {
    /// `target` is a module with only that side.
    pub fn of(ir: String, mut target: Module, weigh: Weigh) -> Result<LlvmVerdict, IrError> {
        let before: Vec<String> = operators(&target);
        target.run_passes(INSTCOMBINE)?;
        Ok(LlvmVerdict {
            is_known: is_known(Module::parse(ir.as_bytes(), "<rule>")?, weigh)?,
            recombined: (operators(&target) != before).then(|| target.definition()),
            machine_code: MachineCode::of(&ir),
            ir,
        })
    }
}

/// Whether `-O3` makes the source as cheap as the target.
pub fn is_known(mut pair: Module, weigh: Weigh) -> Result<bool, IrError> {
    let target: Weight = weigh(&pair, "tgt")?;
    pair.run_passes("default<O3>")?;
    // If LLVM turns the target into something dearer, it has its reasons to keep the source.
    Ok(weigh(&pair, "src")? <= target.max(weigh(&pair, "tgt")?))
}

/// The module of `ir` with only the function that has this `name`.
pub fn side(ir: &str, name: &str) -> Result<Module, IrError> {
    let mut module: Module = Module::parse(ir.as_bytes(), "<rule>")?;
    module.keep_only(name);
    Ok(module)
}

/// A new order of operands, or a new flag, is no change.
fn operators(target: &Module) -> Vec<String> {
    let mut kinds: Vec<String> = target.listed("tgt").into_iter().map(|it| it.kind).collect();
    kinds.sort_unstable();
    kinds
}
