//! Pointers, as a base and an integer offset.
//!
//! `extent` chooses the instructions, `lower` makes them a cut with the help of `provenance` and
//! `wraps`, `ways` finds instructions for a rewrite, and `emit` makes an edit of them.

mod emit;
mod extent;
mod lower;
mod lowered;
mod prospect;
mod provenance;
mod ways;
mod wraps;

use super::view::{Find, Lens};
use crate::bv::Width;
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::Addressing;
use crate::llvm::read::Survey;
use crate::superopt::Effort;
use extent::Extent;
use lowered::Lowered;
use rustc_hash::FxHashMap;

/// How many integer operations above a cast or a comparison of pointers a root may be.
const FARTHEST_ROOT: usize = 4;

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    match effort {
        Effort::Fast => Vec::new(),
        _ => vec![Box::new(Pointers { is_thorough: effort == Effort::Deep }), Box::new(Casts)],
    }
}

struct Pointers {
    is_thorough: bool,
}

impl Lens for Pointers {
    fn name(&self) -> &'static str {
        "pointer"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let mut heights: FxHashMap<Value, usize> = FxHashMap::default();
        let mut roots: Vec<Value> = Vec::new();
        for value in survey.control.blocks.iter().flat_map(|block| block.instructions()) {
            let addressing = survey.function.addressing(value).map(|(_, addressing)| addressing);
            // The provenance of an `inttoptr` is that of no other pointer.
            let is_root: bool =
                addressing.is_some_and(|it| !matches!(it, Addressing::FromInteger(_)));
            if is_root || value.is_phi() && value.is_pointer() {
                heights.insert(value, 0);
                roots.push(value);
            } else if let Some(height) =
                value.operands().filter_map(|operand| heights.get(&operand).copied()).min()
                && height < FARTHEST_ROOT
                && survey.is_root(value)
            {
                heights.insert(value, height + 1);
                roots.push(value);
            }
        }
        roots.reverse();
        roots
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let extent: Extent = prospect::promising(Extent::around(survey, root, self.is_thorough)?)?;
        Lowered::of(&extent).map(Find::cut)
    }
}

/// Casts have no nodes, so the very same expression may take fewer instructions on pointers. This
/// comes second, since a search often does better still.
struct Casts;

impl Lens for Casts {
    fn name(&self) -> &'static str {
        "pointer-casts"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let addressing = |value: Value| survey.function.addressing(value).map(|(_, it)| it);
        let is_cast = |value: Value| {
            matches!(addressing(value), Some(Addressing::ToInteger(_) | Addressing::FromInteger(_)))
        };
        let instructions = survey.control.blocks.iter().flat_map(|block| block.instructions());
        let is_test = |value: &Value| value.width() == Some(Width::BOOL) && !value.is_call();
        instructions.filter(is_test).filter(|test| test.operands().any(is_cast)).collect()
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let extent: Extent = prospect::promising(Extent::around(survey, root, false)?)?;
        Lowered::of(&extent)?.if_cheaper_as_it_is().map(Find::cut)
    }
}
