//! What it takes for one vector expression to refine another, as a claim about scalars.

use super::reads::Unfolder;
use crate::bv::Op;
use crate::cut::{Action, Lanes, TermId, VectorCandidate, VectorCut, VectorTerms};
use crate::expr::{Dag, Id, Input, Kind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// In each lane, the second node refines the first.
pub struct LaneClaim {
    pub dag: Dag,
    /// By input number. Those of the terms come first.
    pub inputs: Vec<Input>,
    pub lanes: Vec<(Id, Id)>,
}

impl LaneClaim {
    /// `None` if the scalar DAG would promise more than the instructions do.
    pub fn of(cut: &VectorCut, candidate: &VectorCandidate) -> Option<LaneClaim> {
        let (terms, source, target) = (&candidate.terms, cut.root, candidate.root);
        if shares_a_freeze(terms, target) || is_steered_by_undef(terms, target) {
            return None;
        }
        let mut unfolder: Unfolder = Unfolder::new(terms);
        let new: Lanes = unfolder.unfold(target)?;
        // The source can match lanes from two reads only if they are undef on their own.
        cut.tied.iter().all(|&leaf| unfolder.has_read_whole(leaf)).then_some(())?;
        let mut reads: Vec<u32> = vec![0; terms.inputs.len()];
        unfolder.origins[reads.len()..].iter().for_each(|&origin| reads[origin] += 1);
        // What the target reads once, the source may read as that very value. For the rest, the
        // prover gives each path of the source a read of its own, so it must have one.
        let is_repeated = |id: TermId| terms.input_numbers(id).any(|number| reads[number] > 1);
        if terms.shares_a_read(source, is_repeated) {
            let old: Lanes = unfolder.unfold(source)?;
            return with_matched_reads(plain_claim(&unfolder.terms, &old, &new), &unfolder.origins);
        }
        let mut claim: LaneClaim = plain_claim(terms, terms.lanes(source), terms.lanes(target));
        claim.inputs.iter_mut().zip(reads).for_each(|(it, reads)| it.may_be_undef = reads > 1);
        Some(claim)
    }
}

/// Two frozen copies of a lane may differ, but they would be one node.
fn shares_a_freeze(terms: &VectorTerms, root: TermId) -> bool {
    let freezes = terms.cone(root).into_iter().filter(|&id| terms[id].is_freeze());
    let lanes = freezes.flat_map(|id| terms.lanes(id).clone());
    let mut seen: FxHashSet<Id> = FxHashSet::default();
    !lanes.filter(|&id| terms.dag[id].op() == Some(Op::Freeze)).all(|id| seen.insert(id))
}

fn is_steered_by_undef(terms: &VectorTerms, root: TermId) -> bool {
    let steering = |id: TermId| match terms[id].action {
        Action::Intrinsic(it) if it.meaning.is_steered() => terms[id].operands.last().copied(),
        _ => None,
    };
    let unfrozen = |id: TermId| terms.cone_above(id, |it| terms[it].is_freeze());
    terms
        .cone(root)
        .into_iter()
        .filter_map(steering)
        .flat_map(unfrozen)
        .any(|it| terms.may_be_undef(it))
}

/// As if nothing were undef.
fn plain_claim(terms: &VectorTerms, old: &[Id], new: &[Id]) -> LaneClaim {
    let inputs = terms.inputs.iter().map(|&input| Input { may_be_undef: false, ..input });
    let lanes = old.iter().copied().zip(new.iter().copied());
    LaneClaim { dag: terms.dag.clone(), inputs: inputs.collect(), lanes: lanes.collect() }
}

/// Each input of `claim` is one read. The source may choose what it reads, so each of its reads
/// becomes one of the same origin that the target makes for the same lanes of the result.
fn with_matched_reads(claim: LaneClaim, origins: &[usize]) -> Option<LaneClaim> {
    let mut fitting: BTreeMap<usize, Vec<Id>> = BTreeMap::new();
    for &(old, new) in &claim.lanes {
        let reads: Vec<(usize, Id)> = inputs_of(&claim.dag, new);
        for (number, _) in inputs_of(&claim.dag, old) {
            let alike = reads.iter().filter(|read| origins[read.0] == origins[number]);
            let alike: Vec<Id> = alike.map(|&(_, id)| id).collect();
            if !alike.is_empty() {
                fitting.entry(number).or_insert(alike.clone()).retain(|id| alike.contains(id));
            }
        }
    }
    let mut fitting: Vec<(usize, Vec<Id>)> = fitting.into_iter().collect();
    fitting.sort_by_key(|(_, reads)| reads.len());
    let mut chosen: FxHashMap<usize, Id> = FxHashMap::default();
    for (number, reads) in fitting {
        let takers = |read: &Id| chosen.values().filter(|&id| id == read).count();
        chosen.insert(number, reads.into_iter().min_by_key(takers)?);
    }
    let mut dag: Dag = Dag::default();
    let mut copy = |root: Id| {
        dag.import_with(&claim.dag, root, |dag, _, node| match node.kind {
            Kind::Input(number) => {
                dag.intern(chosen.get(&number).map_or(node, |&id| claim.dag[id].clone()))
            }
            _ => dag.intern(node),
        })
    };
    let lanes: Vec<(Id, Id)> =
        claim.lanes.iter().map(|&(old, new)| (copy(old), copy(new))).collect();
    Some(LaneClaim { dag, lanes, ..claim })
}

/// Each with its number.
fn inputs_of(dag: &Dag, root: Id) -> Vec<(usize, Id)> {
    let input =
        |id: Id| if let Kind::Input(number) = dag[id].kind { Some((number, id)) } else { None };
    dag.cone([root]).into_iter().filter_map(input).collect()
}
