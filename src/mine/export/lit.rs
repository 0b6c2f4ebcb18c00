//! A rewrite as a test for InstCombine, which fails until that has learnt it.

use super::Opinion;
use super::ir::Writer;
use crate::llvm;
use crate::mine::pair::Pair;

/// Plain `instcombine` aborts `opt` on input that it would need a second round for.
pub const PASSES: &str = "instcombine<no-verify-fixpoint>";

pub fn test(pair: &Pair, opinion: &Opinion, comment: &str) -> String {
    let [actual, expected] = opinion.combined.each_ref().map(|lines| checks(lines));
    let failure: &str = if actual == expected { "" } else { "; XFAIL: *\n" };
    let mut writer: Writer = Writer::new(pair);
    let function: String = writer.function("src", pair.source, &pair.existing);
    let (head, body) = function.split_once('\n').unwrap_or_default();
    let declarations: String = writer.declarations();
    format!(
        "; RUN: opt -passes='{PASSES}' -S < %s | FileCheck %s\n{failure}\n{comment}\n\
         {head}\n; CHECK-LABEL: @src(\n{expected}{body}{declarations}"
    )
}

/// FileCheck's patterns for these `instructions`, whatever their results are named.
fn checks(instructions: &[String]) -> String {
    let results: Vec<&str> =
        instructions.iter().filter_map(|it| Some(it.split_once(" = ")?.0)).collect();
    let check = |line: &String| {
        let word = |word: &str| {
            let name: &str = word.trim_end_matches([' ', ',', ')']);
            match results.iter().position(|&result| result == name) {
                Some(n) if line.starts_with(word) => word.replace(name, &format!("[[T{n}:%.*]]")),
                Some(n) => word.replace(name, &format!("[[T{n}]]")),
                None => word.to_owned(),
            }
        };
        format!("; CHECK-NEXT:    {}\n", line.split_inclusive(' ').map(word).collect::<String>())
    };
    instructions.iter().map(check).collect()
}

/// With this, `lit` runs the folder. The tools are Debian's for the linked LLVM, or those on `PATH`.
pub fn configuration() -> String {
    let major: String = llvm::version().chars().take_while(char::is_ascii_digit).collect();
    include_str!("lit.cfg.py").replace("MAJOR", &major)
}
