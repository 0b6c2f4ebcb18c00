//! What the linked LLVM makes of a rewrite on its own.

use super::{ir, lit};
use crate::expr::Weight;
use crate::llvm::{IrError, Module};
use crate::mine::pair::Pair;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Opinion {
    /// Whether `-O3` makes the source as cheap as the target.
    pub is_known: bool,
    /// The instructions that InstCombine leaves of the source and of the target.
    pub combined: [Vec<String>; 2],
}

impl Opinion {
    pub fn of(pair: &Pair) -> Result<Opinion, IrError> {
        let mut module: Module = Module::parse(ir::source_and_target(pair).as_bytes(), "<rule>")?;
        let target: Weight = module.weight_of("tgt")?;
        module.run_passes("default<O3>")?;
        // If LLVM turns the target into something dearer, it has its reasons to keep the source.
        let is_known: bool = module.weight_of("src")? <= target.max(module.weight_of("tgt")?);
        Ok(Opinion { is_known, combined: [combined(pair, true)?, combined(pair, false)?] })
    }
}

fn combined(pair: &Pair, of_source: bool) -> Result<Vec<String>, IrError> {
    let mut writer: ir::Writer = ir::Writer::new(pair);
    let function: String =
        writer.function("f", if of_source { pair.source } else { pair.target }, &pair.existing);
    let mut module: Module =
        Module::parse((function + &writer.declarations()).as_bytes(), "<rule>")?;
    module.run_passes(lit::PASSES)?;
    let text: String = String::from_utf8_lossy(&module.to_text()).into_owned();
    Ok(text.lines().filter_map(|line| line.strip_prefix("  ")).map(str::to_owned).collect())
}
