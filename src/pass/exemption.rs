//! The functions that the user has exempted, and those that a compiler has made of their code.
//!
//! Before a pass that moves code between functions, the plugin gives each of them the attribute.
//! LLVM copies that to clones, and keeps it through a link. `shim/exemption.cpp` hands it on to
//! each function that one of them is inlined in.

use crate::llvm::ir::Function;
use rustc_hash::FxHashSet;
use std::iter::once;

/// The text of `__attribute__((annotate(...)))`, and the attribute in IR.
const EXEMPTION: &str = "simba-off";

/// In the names of OpenMP regions and tasks, of blocks, and of cold parts. Some of these names do
/// not say which function the body was taken from, but that function refers to it.
const OUTLINED: [&str; 5] = [".omp", "__omp_", "__captured_stmt", "_block_invoke", ".cold."];

pub(super) struct Exemptions<'a> {
    patterns: &'a [String],
    /// Names as they were before ThinLTO's renaming.
    annotated: FxHashSet<String>,
}

impl<'a> Exemptions<'a> {
    /// Those in the module of `any`, with the `patterns` of the option `skip`.
    pub fn new(any: Function, patterns: &'a [String]) -> Exemptions<'a> {
        let original = |name: String| name.split(".llvm.").next().unwrap_or_default().to_owned();
        let annotated = any.annotated_names(EXEMPTION).into_iter().map(original).collect();
        Exemptions { patterns, annotated }
    }

    pub fn cover(&self, function: Function) -> bool {
        let mut seen: FxHashSet<Function> = FxHashSet::default();
        let mut pending: Vec<Function> = vec![function];
        while let Some(function) = pending.pop() {
            let name: String = function.name();
            if function.has_text_attribute(EXEMPTION) || self.cover_name(&name, function) {
                return true;
            }
            if OUTLINED.iter().any(|part| name.contains(part)) {
                pending.extend(function.referrers().into_iter().filter(|&it| seen.insert(it)));
            }
        }
        false
    }

    /// Gives the attribute to each of `functions` that is covered.
    pub fn mark(&self, functions: &[Function]) {
        let covered = functions.iter().filter(|&&function| self.cover(function));
        covered.for_each(|function| function.add_text_attribute(EXEMPTION));
    }

    fn cover_name(&self, name: &str, any: Function) -> bool {
        let is_marked = |name: &str| {
            self.annotated.contains(name)
                || any.sibling(name).is_some_and(|it| it.has_text_attribute(EXEMPTION))
        };
        let is_skipped = |name: &str| self.patterns.iter().any(|it| Function::name_fits(name, it));
        earlier_names(name).any(|name| is_marked(name) || is_skipped(name))
            || enclosing_names(name).iter().any(|name| is_marked(name))
    }
}

/// `name`, and what it may have been before LLVM added to it: `f.llvm.7`, `f.avx2.0`, `f.resume`.
pub(super) fn earlier_names(name: &str) -> impl Iterator<Item = &str> {
    let stems = name.match_indices('.').map(|(at, _)| &name[..at]);
    stems.filter(|stem| !stem.is_empty()).chain(once(name))
}

/// For a lambda or a local class's method, the names that the function around it may have.
/// That of one in `_Z1fi` starts with `_ZZ1fiE`, and that of one in C's `f` with `_ZZ1fE`.
fn enclosing_names(name: &str) -> Vec<String> {
    let Some(rest) = name.strip_prefix("_ZZ").map(|rest| rest.trim_start_matches('Z')) else {
        return Vec::new();
    };
    let both =
        |own: &str| [format!("_Z{own}"), own.trim_start_matches(char::is_numeric).to_owned()];
    rest.match_indices('E').flat_map(|(at, _)| both(&rest[..at])).collect()
}
