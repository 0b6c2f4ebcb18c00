//! A rewrite as a test for InstCombine, which fails until that has learnt it.

use super::ir;
use crate::expr::Id;
use crate::llvm;
use crate::llvm::{IrError, Module};
use crate::mine::pair::Pair;
use crate::mine::verdict::INSTCOMBINE;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct LitTest {
    source: String,
    /// FileCheck's patterns for what InstCombine leaves of the target.
    checks: String,
    passes: bool,
}

impl LitTest {
    pub fn of(pair: &Pair) -> Result<LitTest, IrError> {
        let side = |root: Id| ir::function(pair, "src", root, &pair.existing);
        let checks: String = checks(side(pair.target)?)?;
        Ok(LitTest {
            source: side(pair.source)?.definition() + &ir::declarations(pair, &pair.existing),
            passes: self::checks(side(pair.source)?)? == checks,
            checks,
        })
    }

    pub fn text(&self, comment: &str) -> String {
        let LitTest { source, checks, .. } = self;
        let failure: &str = if self.passes { "" } else { "; XFAIL: *\n" };
        format!(
            "; RUN: opt -passes='{INSTCOMBINE}' -S < %s | FileCheck %s\n{failure}\n{comment}\n\
             ; CHECK-LABEL: @src(\n{checks}{source}"
        )
    }
}

fn checks(mut module: Module) -> Result<String, IrError> {
    module.run_passes(INSTCOMBINE)?;
    module.name_results(|number| format!("[[T{number}]]"));
    // LLVM puts such a name in quotes.
    let check = |line: String| {
        let line: String = line.replace("%\"[[", "[[").replace("]]\" =", ":%.*]] =");
        format!("; CHECK-NEXT:    {}\n", line.replace("]]\"", "]]"))
    };
    Ok(module.listing().into_iter().map(check).collect())
}

/// With this, `lit` runs the folder. The tools are Debian's for the linked LLVM, or those on `PATH`.
pub fn configuration() -> String {
    let major: String = llvm::version().chars().take_while(char::is_ascii_digit).collect();
    include_str!("lit.cfg.py").replace("MAJOR", &major)
}
