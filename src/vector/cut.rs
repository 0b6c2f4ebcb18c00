//! A vector expression from a program, and the price of its replacements.

use super::term::{Action, Term, TermId, VectorTerms};
use crate::bv::Op;
use crate::expr::{Goal, Weight};

/// What terms cost. Fewer instructions come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VectorCost {
    pub instructions: u32,
    time: Weight,
}

impl VectorCost {
    pub fn of(terms: &VectorTerms, ids: impl IntoIterator<Item = TermId>) -> VectorCost {
        let times =
            ids.into_iter().filter(|&id| terms[id].is_instruction()).map(|id| time(terms, id));
        times.fold(VectorCost::default(), |VectorCost { instructions, time }, more| VectorCost {
            instructions: instructions + 1,
            time: time + more,
        })
    }

    /// Shorter and no slower, so that no other kind of rewrite undoes it.
    pub fn beats(self, other: VectorCost) -> bool {
        self.instructions < other.instructions && self.time <= other.time
    }
}

/// Moving lanes is like an `add`. A reduction halves its vector until one lane is left.
fn time(terms: &VectorTerms, id: TermId) -> Weight {
    let term: &Term = &terms[id];
    let of = |op: Op| Goal::Speed.weight_of_op(op, term.layout.width, true);
    match term.action {
        Action::Apply(op, _) => of(op),
        Action::Reduce(op) => {
            let steps: u32 = terms[term.operands[0]].layout.count().next_power_of_two().ilog2();
            (0..steps).map(|_| of(op)).sum::<Weight>() + of(Op::Add)
        }
        Action::Bitcast => of(Op::Trunc),
        _ => of(Op::Add),
    }
}

/// The terms up to `root` are values of the program. Later ones belong to replacements.
#[derive(Clone, Debug)]
pub struct VectorCut {
    pub terms: VectorTerms,
    pub root: TermId,
    /// By term of the program: whether it outlives the root.
    pub is_alive: Vec<bool>,
    /// What dies with the root.
    pub price: VectorCost,
}

impl VectorCut {
    /// What a replacement adds, or keeps from dying.
    pub fn price_of(&self, replacement: TermId) -> VectorCost {
        let is_free = |id: TermId| self.is_alive.get(id.index()) == Some(&true);
        VectorCost::of(&self.terms, self.terms.cone_above(replacement, is_free))
    }

    /// Whether each instruction that dies takes in a leaf of its own, so that none can be spared.
    pub fn only_gathers(&self) -> bool {
        let terms: &VectorTerms = &self.terms;
        let mut uses: Vec<u32> = vec![0; terms.all().len()];
        terms.all().iter().flat_map(|term| &term.operands).for_each(|id| uses[id.index()] += 1);
        let is_own_leaf = |id: &TermId| terms[*id].is_leaf() && uses[id.index()] == 1;
        let gathers = |term: &Term| {
            let joins: bool =
                term.operands.iter().filter(|&&id| !terms[id].is_constant()).count() > 1;
            (term.action == Action::Insert || joins && matches!(term.action, Action::Apply(..)))
                && term.operands.iter().any(is_own_leaf)
        };
        let mut dying = self.given().filter(|id| !self.is_alive[id.index()]).chain([self.root]);
        dying.all(|id| gathers(&terms[id]))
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
