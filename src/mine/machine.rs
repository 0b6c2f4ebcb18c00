//! What LLVM's back ends make of a rule's two sides.

use super::verdict::side;
use crate::llvm::Module;
use serde::{Deserialize, Serialize};

/// Each with its triple and its features.
const MACHINES: [(&str, &str, &str); 3] = [
    ("x86-64", "x86_64-unknown-linux-gnu", ""),
    ("AArch64", "aarch64-unknown-linux-gnu", ""),
    ("RISC-V", "riscv64-unknown-linux-gnu", "+m,+a,+f,+d,+c"),
];

/// Lines of assembly: instructions, and labels, which end in a colon.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MachineCode {
    pub machine: String,
    pub source: Vec<String>,
    pub target: Vec<String>,
}

impl MachineCode {
    /// For each machine that this LLVM has. `ir` has `@src` and `@tgt`.
    pub fn of(ir: &str) -> Vec<MachineCode> {
        let compile = |(machine, triple, features): (&str, &str, &str)| {
            let [source, target] = ["src", "tgt"].map(|name| {
                let module: Module = side(ir, name).ok().filter(Module::is_portable)?;
                Some(code_lines(&module.assembly(triple, features)?))
            });
            Some(MachineCode { machine: machine.to_owned(), source: source?, target: target? })
        };
        MACHINES.into_iter().filter_map(compile).collect()
    }

    /// The instructions before and after.
    pub fn lengths(&self) -> [usize; 2] {
        [&self.source, &self.target].map(|side| side.iter().filter(|it| !it.ends_with(':')).count())
    }
}

/// Without directives, comments and the function's own label.
fn code_lines(assembly: &str) -> Vec<String> {
    let is_instruction = |line: &str| {
        line.strip_prefix('\t')
            .is_some_and(|it| it.starts_with(|first: char| first.is_alphabetic()))
    };
    let lines = assembly.lines().filter(|line| line.starts_with(".LBB") || is_instruction(line));
    lines.map(|line| line.split_whitespace().collect::<Vec<&str>>().join(" ")).collect()
}
