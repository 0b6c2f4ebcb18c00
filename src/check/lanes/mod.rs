//! The checker on vector instructions: which freezes they need, and a proof for each lane.

mod claim;
mod reads;

use super::{Budget, Checker, Rewrite, Ruling};
use crate::bv::Op;
use crate::cut::{Action, Candidate, Cut, Term, TermId, VectorCandidate, VectorCut, VectorTerms};
use crate::expr::{Context, Dag, Evaluated, Flags, Id, Input, Kind, Renumbering};
use crate::prove::{self, Doubt, Fuel, Proof};
use claim::LaneClaim;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::hash::Hash;

/// Where a reused value cannot do as a leaf, nearly any sample shows that.
const OPAQUE_SAMPLES: usize = 4;

impl Checker<'_> {
    /// Accepts the cheapest guarded form of `candidate` that is a gain and has a proof.
    pub(super) fn check_lanes(&mut self, candidate: &Candidate) -> Ruling {
        let (Some(old), Some(new)) = (&self.cut.vector, &candidate.vector) else {
            return Ruling::Dismissed;
        };
        let mut scratch: VectorTerms = new.terms.clone();
        let mut forms: Vec<TermId> = guarded_forms(&mut scratch, new);
        forms.sort_by_cached_key(|&form| {
            let needed: Vec<TermId> = old.needed(&scratch, form);
            (needed.len(), scratch.weight(&needed), scratch.cone(form).len(), form)
        });
        forms.dedup();
        forms.retain(|&form| old.needed(&scratch, form).len() < self.instructions as usize);
        for form in forms {
            let origin = candidate.origin.clone();
            let form: Candidate = Candidate { origin, ..Candidate::of_terms(old, &scratch, form) };
            if self.is_gain(&form, false) && self.is_plausible(&form) && self.proves_lanes(&form) {
                self.best = Some(Rewrite(form.clone()));
                return self.accept(&form, 0);
            }
            if let Some(place) = self.first_wrong_value(candidate, 0) {
                return Ruling::Wrong(place);
            }
        }
        Ruling::Dismissed
    }

    /// The claim is made from the very terms that will be written.
    pub(super) fn proves_lanes(&mut self, candidate: &Candidate) -> bool {
        let (Some(old), Some(new)) = (&self.cut.vector, &candidate.vector) else { return false };
        // A proof that does not look into reused values is easier, and counts fewer reads.
        if let Some((old, new)) = with_reused_as_leaves(old, new) {
            let cut: Cut = old.clone().into();
            let opaque: Candidate = Candidate::plain_terms(new.terms.clone(), new.root);
            if Checker::new(&cut, &Budget { samples: OPAQUE_SAMPLES, ..*self.budget })
                .is_plausible(&opaque)
                && self.prove_terms(&old, &new) == Some(Proof::Proved)
            {
                return true;
            }
        }
        match self.prove_terms(old, new) {
            Some(Proof::Proved) => return true,
            Some(Proof::Refuted(inputs)) => {
                self.samples.add(&inputs);
                self.counterexamples.push(inputs);
                self.has_refuted = true;
            }
            Some(Proof::Unknown(Doubt::OutOfBudget | Doubt::TooLarge)) => {
                self.unproved.get_or_insert_with(|| candidate.clone());
            }
            _ => {}
        }
        false
    }

    /// All lanes together count as one query. None if it is not asked.
    fn prove_terms(&mut self, source: &VectorCut, target: &VectorCandidate) -> Option<Proof> {
        (!self.is_out_of_proofs()).then_some(())?;
        let claim: LaneClaim = LaneClaim::of(source, target)?;
        self.queries += 1;
        // Most lanes differ only in the numbers of their inputs.
        let mut seen: FxHashSet<(Dag, [Id; 2], Context)> = FxHashSet::default();
        for &(old, new) in claim.lanes.iter().filter(|(old, new)| old != new) {
            let mut lane: Renumbering = Renumbering::new(&claim.dag, |id, hasher| {
                if let Kind::Apply(op, ..) = claim.dag[id].kind {
                    op.hash(hasher);
                }
            });
            let sides: [Id; 2] = [old, new].map(|id| lane.copy(id));
            let inputs = lane.inputs.iter().map(|&number| claim.inputs[number]);
            let context: Context = Context::plain(inputs.collect(), claim.dag.width(old));
            if !seen.insert((lane.dag.clone(), sides, context.clone())) {
                continue;
            }
            match self.prove_lane(lane.dag, sides, &context) {
                Proof::Proved => {}
                Proof::Refuted(values) => {
                    let mut all: Vec<Evaluated> = vec![Evaluated::Bits(0); claim.inputs.len()];
                    lane.inputs.iter().zip(values).for_each(|(&number, value)| all[number] = value);
                    all.truncate(self.cut.context.inputs.len());
                    return Some(Proof::Refuted(all));
                }
                unknown => return Some(unknown),
            }
        }
        Some(Proof::Proved)
    }

    fn prove_lane(&mut self, mut dag: Dag, sides: [Id; 2], context: &Context) -> Proof {
        // A chain keeps its value and its poison in any order, but it may lose a read of undef.
        let [old, new]: [Id; 2] = match context.inputs.iter().any(|input| input.may_be_undef) {
            true => sides,
            false => sides.map(|id| with_sorted_extrema(&mut dag, id)),
        };
        let left: u64 = self.budget.total_proof_work.saturating_sub(self.work);
        let mut fuel: Fuel = Fuel::new(left.min(self.budget.proof_work));
        let proof: Proof = prove::refines_on(&dag, old, new, context, &mut fuel);
        self.work += fuel.spent;
        self.timeouts += u32::from(proof == Proof::Unknown(Doubt::OutOfBudget));
        log::debug!("lane {} => {}: {proof:?}", dag.show(old), dag.show(new));
        proof
    }
}

/// `candidate` with or without its flags, and with one value frozen, or all leaves, or none.
fn guarded_forms(scratch: &mut VectorTerms, candidate: &VectorCandidate) -> Vec<TermId> {
    let VectorCandidate { terms, root } = candidate;
    let mut cone: Vec<TermId> = terms.cone(*root);
    let is_fixed = |it: Input| !it.may_be_poison && !it.may_be_undef;
    cone.retain(|&id| !terms[id].is_constant() && !terms.input(id).is_some_and(is_fixed));
    let leaves: Vec<TermId> = cone.iter().copied().filter(|&id| terms[id].is_leaf()).collect();
    let choices = || [[].as_slice()].into_iter().chain(cone.chunks(1)).chain([leaves.as_slice()]);
    let form = |(is_stripped, frozen): (bool, &[TermId])| {
        scratch.import_with(terms, *root, |scratch, id, mut term| {
            if let (Action::Apply(_, flags), true) = (&mut term.action, is_stripped) {
                *flags = Flags::NONE;
            }
            let copy: TermId = scratch.intern(term);
            if frozen.contains(&id) { scratch.apply(Op::Freeze, &[copy]) } else { copy }
        })
    };
    [false, true].into_iter().flat_map(|it| choices().map(move |set| (it, set))).map(form).collect()
}

/// Both sides with a new leaf for each outermost reused instruction whose lanes are undef
/// independently, as those of a leaf are. None if there is no such.
fn with_reused_as_leaves(
    old: &VectorCut,
    VectorCandidate { terms, root }: &VectorCandidate,
) -> Option<(VectorCut, VectorCandidate)> {
    let may_be_undef = |id: TermId| terms.may_be_undef(id);
    let is_reused = |id: TermId| {
        let is_tied = || terms.cone(id).iter().any(|it| old.tied.contains(it));
        id < old.root
            && terms[id].is_instruction()
            && !terms.shares_a_read(id, may_be_undef)
            && !is_tied()
    };
    let above: Vec<TermId> = terms.cone_above(*root, is_reused);
    let named = above.iter().flat_map(|&id| &terms[id].operands).chain([root]);
    let mut opaque: VectorTerms = terms.clone();
    let leaf = |&id: &TermId| {
        let Term { layout, .. } = terms[id];
        let may_be_undef: bool = terms.cone(id).into_iter().any(may_be_undef);
        (id, opaque.leaf(Input { may_be_undef, ..Input::arbitrary(layout.width) }, layout.lanes))
    };
    let leaves: FxHashMap<TermId, TermId> = named.filter(|&&id| is_reused(id)).map(leaf).collect();
    (!leaves.is_empty()).then_some(())?;
    let [source, root]: [TermId; 2] = [old.root, *root].map(|side| {
        opaque.import_with(terms, side, |opaque, id, term| {
            leaves.get(&id).copied().unwrap_or_else(|| opaque.intern(term))
        })
    });
    let cut: VectorCut = VectorCut { terms: opaque.clone(), root: source, ..old.clone() };
    Some((cut, VectorCandidate { terms: opaque, root }))
}

/// `root` with each chain of minima or maxima in one order. Z3 gives up on reordering four values.
fn with_sorted_extrema(dag: &mut Dag, root: Id) -> Id {
    dag.import_with(&dag.clone(), root, |dag, _, node| {
        let is_extremum = |op: &Op| matches!(op, Op::UMin | Op::UMax | Op::SMin | Op::SMax);
        let Some(op) = node.op().filter(is_extremum) else { return dag.intern(node) };
        let is_part = |id: Id| dag[id].op() != Some(op);
        let links: Vec<Id> = dag.cone_above(node.operands().iter().copied(), is_part);
        let operands = links.iter().flat_map(|&id| dag[id].operands()).chain(node.operands());
        let parts: BTreeSet<Id> = operands.copied().filter(|&id| is_part(id)).collect();
        parts.into_iter().reduce(|a, b| dag.apply(op, &[a, b])).expect("a chain has a part")
    })
}
