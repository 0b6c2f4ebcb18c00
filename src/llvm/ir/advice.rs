//! What to tell someone whose file is not IR that this LLVM reads.

use super::module::version;

fn major(version: &str) -> Option<u32> {
    version.split('.').next()?.parse().ok()
}

fn clang() -> String {
    format!("clang-{}", major(&version()).unwrap_or_default())
}

/// For machine code.
pub fn how_to_get_bitcode() -> String {
    format!("compile the source with '{} -O2' and -flto, or -emit-llvm", clang())
}

/// Why `source`, which does not parse, cannot be IR at all.
pub fn as_other_language(source: &str, name: &str) -> Option<String> {
    let has_line = |starts: &[&str]| {
        source.lines().any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
    };
    let ending: &str = name.rsplit_once('.').map_or("", |(_, ending)| ending);
    if has_line(&["define ", "declare ", "target triple", "source_filename"]) {
        None
    } else if ending == "rs" {
        Some("this is Rust source, not LLVM IR; get that with 'rustc -O --emit=llvm-ir'".to_owned())
    } else if ["c", "h", "i", "cc", "cpp", "cxx", "hpp", "C"].contains(&ending)
        || has_line(&["#include", "#define", "return ", "int ", "unsigned ", "static ", "void "])
    {
        let command: String = format!("{} -O2 -S -emit-llvm", clang());
        Some(format!("this is C or C++ source, not LLVM IR; get that with '{command}'"))
    } else {
        None
    }
}

/// What to add to the parser's `error`. The bitcode reader names both versions itself.
pub fn hint(source: &str, error: &str) -> Option<String> {
    let theirs: Option<u32> = source.split_once("clang version ").and_then(|(_, rest)| major(rest));
    match (theirs, major(&version())) {
        (Some(theirs), Some(ours)) if theirs > ours => Some(format!(
            "this IR is from LLVM {theirs}, and this program reads up to LLVM {ours}; \
             compile the source with clang-{ours}"
        )),
        _ if ["undefined type", "must be sized", "unsized"].iter().any(|it| error.contains(it)) => {
            Some("a layout cannot be guessed; an excerpt needs its '%name = type' lines".to_owned())
        }
        _ => None,
    }
}
