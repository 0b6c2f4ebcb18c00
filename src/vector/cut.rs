//! A vector expression from a program, and the price of its replacements.

use super::term::{Action, Term, TermId, Terms};
use crate::bv::Op;
use crate::expr::{Goal, Weight};

/// What terms cost. Fewer instructions come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Price {
    pub instructions: u32,
    time: Weight,
}

impl Price {
    pub fn of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Price {
        let times = terms.into_iter().filter(|term| term.is_instruction()).map(time);
        times.fold(Price::default(), |Price { instructions, time }, more| Price {
            instructions: instructions + 1,
            time: time + more,
        })
    }

    /// Shorter and no slower, so that no other kind of rewrite undoes it.
    pub fn beats(self, other: Price) -> bool {
        self.instructions < other.instructions && self.time <= other.time
    }
}

/// Moving lanes is like an `add`, and a reduction like two steps.
fn time(term: &Term) -> Weight {
    let of = |op: Op| Goal::Speed.weight_of_op(op, term.layout.width, true);
    match term.action {
        Action::Apply(op, _) => of(op),
        Action::Reduce(op) => of(op) + of(Op::Trunc),
        Action::Bitcast => of(Op::Trunc),
        _ => of(Op::Add),
    }
}

/// The terms up to `root` are values of the program. Later ones belong to replacements.
#[derive(Clone, Debug)]
pub struct VectorCut {
    pub terms: Terms,
    pub root: TermId,
    /// By term of the program: whether it outlives the root.
    pub is_alive: Vec<bool>,
    /// What dies with the root.
    pub price: Price,
}

impl VectorCut {
    /// What a replacement adds, or keeps from dying.
    pub fn price_of(&self, replacement: TermId) -> Price {
        let is_free = |id: TermId| self.is_alive.get(id.index()) == Some(&true);
        Price::of(self.terms.cone_above(replacement, is_free).into_iter().map(|id| &self.terms[id]))
    }

    /// Whether an operation has a constant that differs by lane.
    pub fn has_uneven_constants(&self) -> bool {
        let is_uneven = |&id: &TermId| match &self.terms[id].action {
            Action::Constant(lanes) => lanes.iter().any(|lane| *lane != lanes[0]),
            _ => false,
        };
        let mut operations =
            self.terms.all().iter().filter(|it| matches!(it.action, Action::Apply(..)));
        operations.any(|term| term.operands.iter().any(is_uneven))
    }

    /// The values that the program has before the root.
    pub fn given(&self) -> impl Iterator<Item = TermId> + use<> {
        self.terms.ids().take(self.root.index())
    }
}
