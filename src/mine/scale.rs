//! The widths of a rule, as variables.
//!
//! A rule is written once at *nominal* widths: its narrowest type above `i1` is `i16`, the next
//! `i32`, and so on. A scale says what each of them really is.

use crate::bv::{Signature, Width};
use crate::expr::{Dag, Node};
use crate::rules::{MOST_WIDTHS, nominal_rank, nominal_width};
use serde::{Deserialize, Serialize};

const NAMES: [&str; MOST_WIDTHS] = ["N", "M", "K", "L", "P", "Q", "R", "S"];

/// A width for each nominal one, ascending.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Scale(pub Vec<Width>);

impl Scale {
    pub fn new(bits: &[u32]) -> Scale {
        Scale(bits.iter().copied().map(Width::of).collect())
    }

    /// The widths in `dag`, unless there are more of them than nominal ones.
    pub fn of(dag: &Dag) -> Option<Scale> {
        let mut widths: Vec<Width> = dag.nodes().iter().map(|node| node.width).collect();
        widths.retain(|&width| width > Width::BOOL);
        widths.sort_unstable();
        widths.dedup();
        (widths.len() <= NAMES.len()).then_some(Scale(widths))
    }

    /// The scale of as many widths that changes nothing.
    pub fn nominal(&self) -> Scale {
        Scale((0..self.0.len()).map(nominal_width).collect())
    }

    pub fn real(&self, nominal: Width) -> Width {
        nominal_rank(nominal).map_or(Width::BOOL, |rank| self.0[rank])
    }

    pub fn nominal_of(&self, real: Width) -> Width {
        self.0.binary_search(&real).map_or(Width::BOOL, nominal_width)
    }

    /// The real widths of a nominal `node`'s operator.
    pub fn signature(&self, dag: &Dag, node: &Node) -> Signature {
        let Signature { operand, result } = dag.signature(node);
        Signature { operand: self.real(operand), result: self.real(result) }
    }

    /// Whether the operators of a nominal `dag` exist at this scale.
    pub fn admits(&self, dag: &Dag) -> bool {
        let exists = |node: &Node| node.op().is_none_or(|op| op.accepts(self.signature(dag, node)));
        dag.nodes().iter().all(exists)
    }
}

/// What a nominal width is called in a rule: `1`, `N`, `M`, ...
pub fn name(nominal: Width) -> &'static str {
    nominal_rank(nominal).map_or("1", |rank| NAMES[rank])
}
