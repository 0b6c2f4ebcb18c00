//! What it takes for one vector expression to refine another, as a claim about scalars.

use super::cut::VectorCut;
use super::term::{TermId, Terms};
use crate::bv::Op;
use crate::expr::{Dag, Id, Input, Kind};
use crate::superopt::LaneClaim;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The root and a replacement, apart from all other terms. The inputs keep their numbers.
pub struct Pair {
    pub terms: Terms,
    pub source: TermId,
    target: TermId,
}

impl Pair {
    /// The `opaque` values become leaves.
    pub fn new(cut: &VectorCut, replacement: TermId, opaque: &[TermId]) -> Pair {
        let old: &Terms = &cut.terms;
        let mut terms: Terms = Terms::new(old.is_big_endian);
        terms.inputs.clone_from(&old.inputs);
        let mut copies: FxHashMap<TermId, TermId> = FxHashMap::default();
        for id in old.cone(cut.root).into_iter().chain(old.cone(replacement)) {
            if copies.contains_key(&id) {
                continue;
            }
            let mut term = old[id].clone();
            let copy: TermId = if opaque.contains(&id) {
                let mut below = old.cone(id).into_iter().filter_map(|id| old.input(id));
                let may_be_undef: bool = below.any(|input| input.may_be_undef);
                let lane: Input = Input { may_be_undef, ..Input::arbitrary(term.layout.width) };
                terms.leaf(lane, term.layout.lanes)
            } else {
                term.operands.iter_mut().for_each(|operand| *operand = copies[operand]);
                terms.intern(term)
            };
            copies.insert(id, copy);
        }
        Pair { terms, source: copies[&cut.root], target: copies[&replacement] }
    }

    /// What has to be proved. `None` if the scalar DAG would promise more than the instructions do.
    pub fn claim(&mut self) -> Option<LaneClaim> {
        let Pair { terms, source, target } = &*self;
        if self.shares_a_freeze() {
            return None;
        }
        // What the target reads once, the source may read as that very value. For the rest, the
        // prover gives each path of the source a read of its own, so it must have one.
        let repeated: Vec<TermId> = terms.repeated_leaves(*target);
        if terms.shares_a_read(*source, |id| repeated.contains(&id)) {
            return self.claim_by_reads(&repeated);
        }
        let mut claim: LaneClaim = self.plain_claim();
        for number in repeated.into_iter().flat_map(|leaf| terms.input_numbers(leaf)) {
            claim.inputs[number].may_be_undef = true;
        }
        Some(claim)
    }

    /// As if nothing were undef.
    fn plain_claim(&self) -> LaneClaim {
        let Pair { terms, source, target } = self;
        let inputs = terms.inputs.iter().map(|&input| Input { may_be_undef: false, ..input });
        let lanes = terms.lanes(*source).iter().copied().zip(terms.lanes(*target).iter().copied());
        LaneClaim { dag: terms.dag.clone(), inputs: inputs.collect(), lanes: lanes.collect() }
    }

    /// Each read of a `repeated` leaf becomes a leaf. The source may choose what it reads, so each
    /// of its lanes takes the value that the target has read for the same lanes of the result.
    fn claim_by_reads(&mut self, repeated: &[TermId]) -> Option<LaneClaim> {
        let mut origins: Vec<usize> = (0..self.terms.inputs.len()).collect();
        for root in [&mut self.source, &mut self.target] {
            *root = self.terms.unfold(*root, repeated, &mut origins)?;
        }
        let mut claim: LaneClaim = self.plain_claim();
        let mut fitting: BTreeMap<usize, Vec<(usize, Id)>> = BTreeMap::new();
        for &(old, new) in &claim.lanes {
            let reads: Vec<(usize, Id)> = inputs_of(&claim.dag, new);
            for (number, _) in inputs_of(&claim.dag, old) {
                let alike = reads.iter().filter(|read| origins[read.0] == origins[number]);
                let alike: Vec<(usize, Id)> = alike.copied().collect();
                if !alike.is_empty() {
                    fitting.entry(number).or_insert(alike.clone()).retain(|it| alike.contains(it));
                }
            }
        }
        let mut fitting: Vec<(usize, Vec<(usize, Id)>)> = fitting.into_iter().collect();
        fitting.sort_by_key(|(_, reads)| reads.len());
        let mut chosen: FxHashMap<usize, Id> = FxHashMap::default();
        for (number, reads) in fitting {
            let takers = |read: &&(usize, Id)| chosen.values().filter(|&&id| id == read.1).count();
            chosen.insert(number, reads.iter().min_by_key(takers)?.1);
        }
        for (old, _) in &mut claim.lanes {
            *old = claim.dag.import_with(&self.terms.dag, *old, |dag, id, node| match node.kind {
                Kind::Input(number) => chosen.get(&number).copied().unwrap_or(id),
                _ => dag.intern(node),
            });
        }
        Some(claim)
    }

    /// Two frozen copies of a lane may differ, but they would be one node.
    fn shares_a_freeze(&self) -> bool {
        let terms: &Terms = &self.terms;
        let freezes = terms.cone(self.target).into_iter().filter(|&id| terms[id].is_freeze());
        let lanes = freezes.flat_map(|id| terms.lanes(id).clone());
        let mut seen: FxHashSet<Id> = FxHashSet::default();
        !lanes.filter(|&id| terms.dag[id].op() == Some(Op::Freeze)).all(|id| seen.insert(id))
    }
}

/// Each with its number.
fn inputs_of(dag: &Dag, root: Id) -> Vec<(usize, Id)> {
    let input =
        |id: Id| if let Kind::Input(number) = dag[id].kind { Some((number, id)) } else { None };
    dag.cone([root]).into_iter().filter_map(input).collect()
}
