//! Switches, trees of branches and constant tables, as functions of their key.
//!
//! `paths` reads control flow as selects. `chosen` and `merge` have the synthesizer compute what
//! that yields. The other lenses guess an edit from samples, and make a claim of that `hypothesis`.

mod anchor;
mod arm;
mod arms;
mod chosen;
mod computed;
mod conditions;
mod dead_edge;
mod forks;
mod hypothesis;
mod key;
mod merge;
mod paths;
mod shortcut;
mod table;
mod thread;

use super::view::Lens;
use crate::llvm::ir::edges::LARGEST_TABLE;
use crate::superopt::Effort;

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    // The checker evaluates each entry of a table on each sample.
    let most_entries: usize = match effort {
        Effort::Fast => return Vec::new(),
        Effort::Default => 64,
        Effort::Deep => LARGEST_TABLE,
    };
    vec![
        Box::new(dead_edge::DeadEdge),
        Box::new(dead_edge::Decided),
        Box::new(chosen::Chosen { most_entries }),
        Box::new(chosen::Cases),
        Box::new(arms::Arms),
        Box::new(shortcut::Shortcut),
        Box::new(merge::Merged),
        Box::new(key::SwitchKey),
        Box::new(thread::Thread),
    ]
}
