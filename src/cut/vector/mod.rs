//! The vector instructions of a cut whose roots are lanes, and those of a candidate for it.

mod intrinsic;
mod lower;
mod term;
mod typing;

pub use intrinsic::{Feature, Features, Intrinsic, Meaning};
pub use term::{Action, Lanes, Layout, Term, TermId, VectorTerms};
pub use typing::REDUCTIONS;

use super::{Cut, Role};
use crate::bv::{Op, Width};
use crate::expr::{Context, Goal, Id, Weight};
use serde::{Deserialize, Serialize};

/// Values of the program. The lanes of `root` are the roots of the cut.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VectorCut {
    pub terms: VectorTerms,
    pub root: TermId,
    /// By term: whether it outlives the root.
    pub is_alive: Vec<bool>,
    /// The root and what dies with it. Equal instructions have one term, which is here for each.
    pub dying: Vec<TermId>,
    /// The leaves whose lanes may be undef together.
    #[serde(default)]
    pub tied: Vec<TermId>,
    /// Those of the target, where machine code decides.
    #[serde(default)]
    pub features: Option<Features>,
}

/// What is both proved and written in place of the root of a [`VectorCut`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VectorCandidate {
    /// The cut's terms under their own ids, then the new ones.
    pub terms: VectorTerms,
    pub root: TermId,
}

impl VectorCut {
    /// The instructions that `root` adds or keeps from dying, in `terms` that extend the cut's.
    pub fn needed(&self, terms: &VectorTerms, root: TermId) -> Vec<TermId> {
        self.counted(terms, &terms.cone_above(root, |id| self.is_free(id)))
    }

    /// The instructions that a replacement can save.
    pub fn at_stake(&self) -> Vec<TermId> {
        self.counted(&self.terms, &self.dying)
    }

    /// The instructions among `ids`, and where machine code decides, only those that make some.
    fn counted(&self, terms: &VectorTerms, ids: &[TermId]) -> Vec<TermId> {
        // The masks of x86 are the signs of the lanes.
        let is_mask = |id: TermId| {
            let is_user =
                |&it: &TermId| terms[it].action == Action::Bitcast && terms[it].operands[0] == id;
            terms.is_sign_test(id) && ids.iter().any(is_user)
        };
        let is_idle = |id: TermId, features: Features| {
            terms[id].is_freeze()
                || terms.is_recast(id)
                || features.contains(Feature::Sse2) && is_mask(id)
        };
        let counts = |&id: &TermId| {
            terms[id].is_instruction() && !self.features.is_some_and(|it| is_idle(id, it))
        };
        ids.iter().copied().filter(counts).collect()
    }

    /// Whether a replacement may have this new `term`. Checkers differ on whether the poison of a
    /// lane that an intrinsic does not choose spreads, so it gets no choice that could be poison.
    pub fn may_emit(&self, terms: &VectorTerms, term: &Term) -> bool {
        let Action::Intrinsic(intrinsic) = term.action else { return !term.is_leaf() };
        let choices: &[TermId] = &term.operands[intrinsic.meaning.choices(term.operands.len())];
        self.features.is_some_and(|features| features.contains(intrinsic.feature))
            && choices.iter().all(|&id| terms[id].is_number())
    }

    pub fn is_free(&self, id: TermId) -> bool {
        self.is_alive.get(id.index()) == Some(&true)
    }

    /// The narrowest parts into which a recast splits lanes of `width`.
    pub fn narrowest(&self, width: Width) -> Width {
        let recasts = self.terms.ids().filter(|&id| self.terms.is_recast(id));
        let parts = recasts.map(|id| self.terms[id].layout.width);
        parts.filter(|part| width.bits().is_multiple_of(part.bits())).min().unwrap_or(width)
    }

    /// Whether each instruction that dies takes in a leaf of its own, so that none can be spared.
    pub fn only_gathers(&self) -> bool {
        let terms: &VectorTerms = &self.terms;
        let mut uses: Vec<u32> = vec![0; terms.all().len()];
        terms.all().iter().flat_map(|term| &term.operands).for_each(|id| uses[id.index()] += 1);
        let is_own_leaf = |id: &TermId| terms[*id].is_leaf() && uses[id.index()] == 1;
        self.dying.iter().map(|&id| &terms[id]).all(|term| {
            let joins: bool =
                term.operands.iter().filter(|&&id| !terms[id].is_constant()).count() > 1;
            (term.action == Action::Insert || joins && matches!(term.action, Action::Apply(..)))
                && term.operands.iter().any(is_own_leaf)
        })
    }

    /// Whether `candidate`, which may come from a damaged file, reads only values of this cut.
    pub(super) fn admits(&self, VectorCandidate { terms, root }: &VectorCandidate) -> bool {
        let Some(new) = terms.all().strip_prefix(self.terms.all()) else { return false };
        (&terms.inputs, terms.is_big_endian) == (&self.terms.inputs, self.terms.is_big_endian)
            && terms.all().get(root.index()).is_some_and(|it| it.layout == terms[self.root].layout)
            && new.iter().all(|term| self.may_emit(terms, term))
    }

    /// By node. What stands for a bitcast, or for a choice of a lane, is no instruction.
    fn roles(&self) -> Vec<Role> {
        let terms: &VectorTerms = &self.terms;
        let role = |id: Id| if terms.dag[id].op().is_some() { Role::Ghost } else { Role::Alive };
        let mut roles: Vec<Role> = terms.dag.ids().map(role).collect();
        for id in terms.ids().filter(|&id| terms[id].computes()) {
            for lane in terms.lanes(id).iter().filter(|&&lane| !terms.is_poison(lane)) {
                let role: &mut Role = &mut roles[lane.index()];
                let is_alive: bool = self.is_free(id) || *role == Role::Alive;
                *role = if is_alive { Role::Alive } else { Role::Dying };
            }
        }
        roles
    }
}

impl From<VectorCut> for Cut {
    fn from(vector: VectorCut) -> Cut {
        let VectorTerms { dag, inputs, .. } = &vector.terms;
        let root: Id = vector.terms.lanes(vector.root)[0];
        let context: Context = Context::plain(inputs.clone(), dag.width(root));
        let cut: Cut = Cut::new(dag.clone(), root, vector.roles(), context, Goal::Speed);
        Cut { vector: Some(Box::new(vector)), ..cut }
    }
}

impl VectorTerms {
    fn is_sign_test(&self, id: TermId) -> bool {
        matches!(self[id].action, Action::Apply(Op::Slt, _))
            && self[self[id].operands[1]].splat() == Some(0)
    }

    /// Whether all lanes are computed alike, each on its own, as the scalar strategies see them.
    pub fn is_lanewise(&self) -> bool {
        self.all().iter().all(|term| match term.action {
            Action::Constant(_) => term.splat().is_some(),
            _ => matches!(term.action, Action::Leaf(_) | Action::Apply(..)),
        })
    }

    /// Moving lanes is like an `add`. A reduction halves its vector until one lane is left. A slow
    /// intrinsic is no gain over two simple instructions.
    pub fn weight(&self, instructions: &[TermId]) -> Weight {
        let weight = |term: &Term| {
            let of = |op: Op| Goal::Speed.weight_of_op(op, term.layout.width, true);
            match term.action {
                Action::Apply(op, _) => of(op),
                Action::Reduce(op) => {
                    let steps: u32 = self.lanes(term.operands[0]).len().next_power_of_two().ilog2();
                    (0..steps).map(|_| of(op)).sum::<Weight>() + of(Op::Add)
                }
                Action::Bitcast => of(Op::Trunc),
                Action::Intrinsic(it) if it.meaning.is_slow() => of(Op::Mul) + of(Op::Trunc),
                _ => of(Op::Add),
            }
        };
        instructions.iter().map(|&id| weight(&self[id])).sum()
    }
}
