//! From a proof in which each input has one value, to inputs that may be undef.
//!
//! An undef input is a set of values, and each path to it from a root or a `freeze` reads any
//! member. The target must be right for every choice of its reads, while the source may choose its
//! own to match. If the target reads an input once, the source reads that value everywhere, which
//! is the proof already made. Otherwise each read becomes an input of its own, and a *witness*
//! gives each read of the source one of them.

use super::{Claim, Fuel, Proof};
use crate::bv::Op;
use crate::domain::Sampler;
use crate::expr::{Context, Dag, Evaluated, Evaluation, Id, Kind, Node};
use rustc_hash::FxHashMap;

/// Unfolding a DAG is exponential, and past this size a `freeze` is the better answer.
const MAX_UNFOLDED_NODES: usize = 256;
const MAX_WITNESSES: usize = 128;
/// Each round adds one witness and costs one proof.
const MAX_ROUNDS: usize = 5;

/// The inputs that may be undef and are read more than once, by `target` or a `freeze` in `cone`.
pub fn repeated_inputs(dag: &Dag, cone: &[Id], target: Id, context: &Context) -> Vec<Id> {
    let mut reads: Vec<u32> = vec![0; dag.nodes().len()];
    reads[target.index()] = 1;
    for &id in cone.iter().rev() {
        let paths: u32 = if dag[id].op() == Some(Op::Freeze) { 1 } else { reads[id.index()] };
        for operand in dag[id].operands() {
            reads[operand.index()] = reads[operand.index()].saturating_add(paths);
        }
    }
    let may_be_undef =
        |id: Id| matches!(dag[id].kind, Kind::Input(number) if context.inputs[number].may_be_undef);
    cone.iter().copied().filter(|&id| may_be_undef(id) && reads[id.index()] > 1).collect()
}

/// Whether `claim`, which is proved, still holds when inputs are undef.
pub fn is_harmless(claim: &Claim, fuel: &mut Fuel) -> bool {
    let all: Vec<Id> = claim.dag.ids().collect();
    let repeated: Vec<Id> = repeated_inputs(&claim.dag, &all, claim.target, &claim.context);
    repeated.is_empty() || Unfolding::new(claim, &repeated).has_witnesses(fuel).is_some()
}

/// A claim, copied so that each read of a repeated input is an input of its own.
struct Unfolding<'a> {
    claim: &'a Claim,
    /// By node of the claim: whether two uses of it may see different values.
    varies: Vec<bool>,
    /// The copies of each node that the target and the freezes read.
    copies: FxHashMap<Id, Vec<Id>>,
    dag: Dag,
    context: Context,
}

impl<'a> Unfolding<'a> {
    fn new(claim: &'a Claim, repeated: &[Id]) -> Unfolding<'a> {
        let mut varies: Vec<bool> = Vec::new();
        for (id, node) in claim.dag.ids().zip(claim.dag.nodes()) {
            let inherits: bool = node.operands().iter().any(|operand| varies[operand.index()]);
            varies.push(repeated.contains(&id) || (inherits && node.op() != Some(Op::Freeze)));
        }
        let context: Context = Context { facts: Vec::new(), ..claim.context.clone() };
        Unfolding { claim, varies, copies: FxHashMap::default(), dag: Dag::default(), context }
    }

    fn has_witnesses(mut self, fuel: &mut Fuel) -> Option<()> {
        let claim: &Claim = self.claim;
        for id in claim.dag.ids() {
            if !self.varies[id.index()] {
                self.unfold(id)?;
            }
        }
        let target: Id = self.unfold(claim.target)?;
        // A fact holds whatever its reads see, so any choice of them may be assumed.
        for &fact in &claim.context.facts {
            for choice in 0..self.copies.values().map(Vec::len).max()? {
                let condition: Id = self.uniform_copy(fact.condition(), choice);
                self.context.facts.push(fact.with_condition(condition));
            }
        }
        self.context.facts.sort_unstable();
        self.context.facts.dedup();
        let witnesses: Vec<Id> = self.witnesses(claim.sources[0], &mut FxHashMap::default());
        self.cover(&witnesses, target, fuel)
    }

    /// Adds witnesses until, on every input, the target refines one of them.
    fn cover(&self, witnesses: &[Id], target: Id, fuel: &mut Fuel) -> Option<()> {
        let mut seen: Vec<Evaluation> = vec![self.dag.evaluate(&self.scattered_inputs())];
        let mut chosen: Vec<Id> = Vec::new();
        for _ in 0..MAX_ROUNDS {
            let fits = |witness: Id, values: &Evaluation| {
                !self.context.admits(values)
                    || self.context.is_refined(values[witness], values[target])
            };
            let fitting = witnesses.iter().filter(|&&id| fits(id, &seen[seen.len() - 1]));
            let score = |id: Id| seen.iter().filter(|values| fits(id, values)).count();
            let best: Id = *fitting.max_by_key(|&&id| score(id))?;
            // One witness that fits everything seen makes a far easier proof than several.
            if score(best) == seen.len() {
                chosen.clear();
            }
            chosen.push(best);
            match Claim::new(&self.dag, &chosen, target, &self.context).decide_and_check(fuel) {
                Proof::Proved => return Some(()),
                Proof::Refuted(inputs) => seen.push(self.dag.evaluate(&inputs)),
                Proof::Unknown(_) => return None,
            }
        }
        None
    }

    fn scattered_inputs(&self) -> Vec<Evaluated> {
        let mut sampler: Sampler = Sampler::default();
        let inputs = self.context.inputs.iter();
        inputs.map(|input| Evaluated::Bits(sampler.uniform(input.width))).collect()
    }

    /// One more use of `id`, with reads of its own.
    fn unfold(&mut self, id: Id) -> Option<Id> {
        let varies: bool = self.varies[id.index()];
        if let (false, Some(copies)) = (varies, self.copies.get(&id)) {
            return Some(copies[0]);
        }
        if self.dag.nodes().len() > self.claim.dag.nodes().len() + MAX_UNFOLDED_NODES {
            return None;
        }
        let mut node: Node = self.claim.dag[id].clone();
        match &mut node.kind {
            Kind::Input(number) if varies => {
                self.context.inputs.push(self.context.inputs[*number]);
                *number = self.context.inputs.len() - 1;
            }
            Kind::Apply(_, _, operands) => {
                for operand in operands {
                    *operand = self.unfold(*operand)?;
                }
            }
            _ => {}
        }
        let copy: Id = self.dag.intern(node);
        self.copies.entry(id).or_default().push(copy);
        Some(copy)
    }

    /// `root` with every input read as its copy number `choice`, or its last.
    fn uniform_copy(&mut self, root: Id, choice: usize) -> Id {
        self.dag.import_with(&self.claim.dag, root, |dag, id, node| {
            if self.varies[id.index()] && node.op().is_some() {
                return dag.intern(node);
            }
            let copies: &[Id] = &self.copies[&id];
            copies[choice.min(copies.len() - 1)]
        })
    }

    /// Ways to compute `id` from values that the target or a `freeze` has read.
    fn witnesses(&mut self, id: Id, known: &mut FxHashMap<Id, Vec<Id>>) -> Vec<Id> {
        if let Some(copies) = self.copies.get(&id).or(known.get(&id)) {
            return copies.clone();
        }
        let node: &Node = &self.claim.dag[id];
        let choices: Vec<Vec<Id>> =
            node.operands().iter().map(|&operand| self.witnesses(operand, known)).collect();
        let count: usize = choices.iter().map(Vec::len).product();
        let witnesses: Vec<Id> = (0..count.min(MAX_WITNESSES))
            .map(|mut digits| {
                let mut place: usize = 0;
                self.dag.intern(node.map_operands(|_| {
                    let options: &[Id] = &choices[place];
                    let operand: Id = options[digits % options.len()];
                    (digits, place) = (digits / options.len(), place + 1);
                    operand
                }))
            })
            .collect();
        known.insert(id, witnesses.clone());
        witnesses
    }
}
