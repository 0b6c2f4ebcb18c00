//! From a replacement with the right bits to one with a proof: no more poisonous than the root,
//! and right where lanes are undef.

use super::cut::{VectorCost, VectorCut};
use super::draw::Drawer;
use super::pair::VectorPair;
use super::term::{Action, TermId, VectorTerms};
use crate::bv::Op;
use crate::cut::Cut;
use crate::expr::{Evaluated, Flags, Input};
use crate::superopt::{Effort, LaneChecker, LaneClaim, Rewrite};

/// How many inputs a replacement is tried on before it goes to the prover.
const SAMPLES: usize = 200;

/// How many of those are also tried with each of some lanes poison.
const POISONED_SAMPLES: usize = 64;

/// A replacement, and the checker's word for it.
pub struct Certified {
    pub replacement: TermId,
    pub price: VectorCost,
    pub cut: Cut,
    pub rewrite: Rewrite,
}

/// Why a replacement is not certified.
pub enum Rejection {
    /// It has the wrong bits on these inputs.
    Wrong(Vec<Evaluated>),
    /// It is too poisonous, too dear once that is mended, or has no proof.
    Dismissed,
}

pub struct Certifier {
    checker: LaneChecker,
}

impl Certifier {
    pub fn new(effort: Effort) -> Certifier {
        Certifier { checker: LaneChecker::new(effort) }
    }

    /// The cheapest form of `candidate` that has a proof and beats `bound`.
    pub fn certify(
        &mut self,
        cut: &mut VectorCut,
        candidate: TermId,
        bound: VectorCost,
    ) -> Result<Certified, Rejection> {
        let mut forms: Vec<(VectorCost, TermId)> = guarded_forms(&mut cut.terms, candidate)
            .into_iter()
            .map(|it| (cut.price_of(it), it))
            .collect();
        forms.retain(|(price, _)| price.beats(bound));
        forms.sort_unstable();
        forms.dedup();
        for (price, replacement) in forms {
            // A proof that does not look into reused values is easier, and counts fewer reads.
            let reused: Vec<TermId> = reused(cut, replacement);
            let opaque = (!reused.is_empty()).then_some(reused);
            for opaque in opaque.into_iter().chain([Vec::new()]) {
                match self.check(VectorPair::new(cut, replacement, &opaque)) {
                    Ok((cut, rewrite)) => {
                        return Ok(Certified { replacement, price, cut, rewrite });
                    }
                    Err(wrong @ Rejection::Wrong(_)) if opaque.is_empty() => return Err(wrong),
                    Err(_) => {}
                }
            }
        }
        Err(Rejection::Dismissed)
    }

    fn check(&mut self, pair: VectorPair) -> Result<(Cut, Rewrite), Rejection> {
        let (claim, origins): (LaneClaim, Vec<usize>) = pair.claim().ok_or(Rejection::Dismissed)?;
        let as_reads = |inputs: &[Evaluated]| -> Vec<Evaluated> {
            origins.iter().map(|&it| inputs[it]).collect()
        };
        let mut drawer: Drawer = Drawer::new(&pair.terms, pair.source);
        let plain: Vec<Vec<Evaluated>> = (0..SAMPLES).filter_map(|_| drawer.defined()).collect();
        let poison = |(turn, inputs): (usize, &Vec<Evaluated>)| {
            let number: usize = turn.checked_rem(inputs.len())?;
            let mut inputs: Vec<Evaluated> = inputs.clone();
            inputs[number] = Evaluated::Poison;
            claim.inputs[number].may_be_poison.then_some(inputs)
        };
        let poisoned = plain.iter().take(POISONED_SAMPLES).enumerate().filter_map(poison);
        let samples = plain.iter().cloned().chain(poisoned).map(|inputs| as_reads(&inputs));
        self.checker.check(&claim, samples).map_err(|counterexample| {
            let own = counterexample.iter().flatten().take(pair.terms.inputs.len());
            let inputs: Vec<Evaluated> =
                own.map(|input| Evaluated::Bits(input.bits().unwrap_or(0))).collect();
            match counterexample.is_some() && claim.has_wrong_bits(&as_reads(&inputs)) {
                true => Rejection::Wrong(inputs),
                false => Rejection::Dismissed,
            }
        })
    }
}

/// `candidate` with or without its flags, and with one value frozen, or all leaves, or none.
fn guarded_forms(terms: &mut VectorTerms, candidate: TermId) -> Vec<TermId> {
    let stripped: TermId = terms.rebuild(candidate, |terms, _, mut term| {
        if let Action::Apply(_, flags) = &mut term.action {
            *flags = Flags::NONE;
        }
        terms.intern(term)
    });
    let mut forms: Vec<TermId> = vec![candidate, stripped];
    for root in [candidate, stripped] {
        let mut cone: Vec<TermId> = terms.cone(root);
        let is_fixed = |it: Input| !it.may_be_poison && !it.may_be_undef;
        cone.retain(|&id| !terms[id].is_constant() && !terms.input(id).is_some_and(is_fixed));
        let leaves: Vec<TermId> = cone.iter().copied().filter(|&id| terms[id].is_leaf()).collect();
        for frozen in cone.chunks(1).chain([leaves.as_slice()]) {
            forms.push(terms.rebuild(root, |terms, id, term| {
                let copy: TermId = terms.intern(term);
                if frozen.contains(&id) { terms.apply(Op::Freeze, &[copy]) } else { copy }
            }));
        }
    }
    forms
}

/// The outermost instructions of the program in `replacement` whose lanes are undef independently,
/// as those of a leaf are.
fn reused(cut: &VectorCut, replacement: TermId) -> Vec<TermId> {
    let terms: &VectorTerms = &cut.terms;
    let may_be_undef = |id: TermId| terms.may_be_undef(id);
    let is_reused = |id: TermId| {
        id < cut.root && terms[id].is_instruction() && !terms.shares_a_read(id, may_be_undef)
    };
    let above: Vec<TermId> = terms.cone_above(replacement, is_reused);
    let named = above.iter().flat_map(|&id| &terms[id].operands).chain([&replacement]);
    named.copied().filter(|id| !above.contains(id)).collect()
}
