//! Making a rewrite that has the right bits no more poisonous than the root.

use super::flags;
use crate::cut::{Candidate, Cut};
use crate::expr::{Evaluated, Id, Kind};
use crate::prove;

/// Freezes the inputs, or else strips the flags, that poison `candidate` on `inputs`, if any do.
pub fn guard_against_poison(cut: &Cut, candidate: &mut Candidate, inputs: &[Evaluated]) -> bool {
    let value = |id: Id| {
        if let Kind::Input(number) = cut.dag[id].kind { Some(inputs[number]) } else { None }
    };
    // One flag may hide another behind its poison, so each is tested on plain bits.
    let mut bits: Vec<u128> = Vec::new();
    for id in cut.dag.ids() {
        bits.push(
            value(id).map_or_else(|| cut.dag.bits_of(id, &bits), |input| input.bits().unwrap_or(0)),
        );
    }
    let cone: Vec<Id> = candidate.dag.cone([candidate.root]);
    let reused = || cone.iter().copied().filter(|id| id.index() < bits.len());
    let poisoned = reused().filter(|&id| value(id) == Some(Evaluated::Poison));
    let broken = reused().filter(|&id| !flags::hold(&cut.dag, id, cut.dag[id].flags(), &bits));
    extend(&mut candidate.frozen, poisoned) || extend(&mut candidate.stripped, broken)
}

/// Freezes the inputs that may be undef, and that `candidate` reads repeatedly where the root did not.
pub fn guard_against_undef(cut: &Cut, candidate: &mut Candidate) -> bool {
    let before: Vec<Id> = prove::repeated_undef_inputs(&cut.dag, cut.root, &cut.context);
    let after: Vec<Id> = prove::repeated_undef_inputs(&candidate.dag, candidate.root, &cut.context);
    extend(&mut candidate.frozen, after.into_iter().filter(|id| !before.contains(id)))
}

/// Adds to a set, and says whether it grew.
pub fn extend(set: &mut Vec<Id>, more: impl IntoIterator<Item = Id>) -> bool {
    let before: usize = set.len();
    set.extend(more);
    set.sort_unstable();
    set.dedup();
    set.len() > before
}
