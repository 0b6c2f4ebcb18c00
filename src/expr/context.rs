//! What is known where an expression is computed, and what is asked of it.

use super::{Evaluated, Evaluation, Id};
use crate::bv::Width;
use serde::{Deserialize, Serialize};

/// A leaf of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Input {
    pub width: Width,
    pub may_be_poison: bool,
    /// Each use of such an input may see another value.
    pub may_be_undef: bool,
}

impl Input {
    /// An input that is always one ordinary value.
    pub fn well_defined(width: Width) -> Input {
        Input { width, may_be_poison: false, may_be_undef: false }
    }

    /// An input of which nothing is known.
    pub fn arbitrary(width: Width) -> Input {
        Input { width, may_be_poison: true, may_be_undef: true }
    }
}

/// Whether some input makes a condition true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Witness {
    /// By input number.
    Found(Vec<u128>),
    Impossible,
    Unknown,
}

/// Something that is so whenever the root is computed. Computing its node does not trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Fact {
    /// This `i1` is true, and so not poison: a branch taken, or an `assume`.
    True(Id),
    /// This `i1` is true or poison: known bits and ranges say nothing of a poison value.
    TrueOrPoison(Id),
}

impl Fact {
    pub fn condition(self) -> Id {
        let (Fact::True(condition) | Fact::TrueOrPoison(condition)) = self;
        condition
    }

    pub fn with_condition(self, condition: Id) -> Fact {
        match self {
            Fact::True(_) => Fact::True(condition),
            Fact::TrueOrPoison(_) => Fact::TrueOrPoison(condition),
        }
    }

    pub fn holds(self, values: &Evaluation) -> bool {
        match self {
            Fact::True(id) => values[id] == Evaluated::Bits(1),
            Fact::TrueOrPoison(id) => matches!(values[id], Evaluated::Bits(1) | Evaluated::Poison),
        }
    }
}

/// Everything that a proof about a root may assume.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Context {
    /// By input number.
    pub inputs: Vec<Input>,
    pub facts: Vec<Fact>,
    /// The bits of the root that its users read.
    pub demanded: u128,
}

impl Context {
    /// No facts, and every bit of a `result` demanded.
    pub fn plain(inputs: Vec<Input>, result: Width) -> Context {
        Context { inputs, facts: Vec::new(), demanded: result.mask() }
    }

    /// Whether these values can occur.
    pub fn admits(&self, values: &Evaluation) -> bool {
        self.facts.iter().all(|fact| fact.holds(values))
    }

    /// Whether `target` may stand where `source` was.
    pub fn is_refined(&self, source: Evaluated, target: Evaluated) -> bool {
        match (source, target) {
            (Evaluated::Trap, _) | (Evaluated::Poison, Evaluated::Poison | Evaluated::Bits(_)) => {
                true
            }
            (Evaluated::Bits(old), Evaluated::Bits(new)) => (old ^ new) & self.demanded == 0,
            _ => false,
        }
    }
}
