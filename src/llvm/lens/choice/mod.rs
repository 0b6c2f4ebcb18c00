//! Switches, trees of branches and constant tables, as functions of their key.
//!
//! `paths` reads control flow as selects. `computed` lets the synthesizer replace what it yields.
//! The other lenses guess an edit from samples, and make its `hypothesis` the cut.

mod arms;
mod computed;
mod conditions;
mod dead_edge;
mod hypothesis;
mod key;
mod paths;
mod region;
mod shortcut;
mod table;

use super::view::Lens;
use crate::superopt::Effort;

pub fn lenses(effort: Effort) -> Vec<Box<dyn Lens>> {
    // The checker evaluates each entry of a table on each sample.
    let most_entries: usize = match effort {
        Effort::Fast => return Vec::new(),
        Effort::Default => 64,
        Effort::Deep => 320,
    };
    vec![
        Box::new(dead_edge::DeadEdge),
        Box::new(computed::Chosen { most_entries }),
        Box::new(arms::Arms),
        Box::new(shortcut::Shortcut),
        Box::new(computed::Merged),
        Box::new(key::SwitchKey),
    ]
}
