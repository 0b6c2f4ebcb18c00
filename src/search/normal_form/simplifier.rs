//! The cheapest known expression for each normal form, improved from the leaves up.

use super::breadth::Breadth;
use super::counter::{Counting, OperatorCounter};
use super::simplified::{Probes, Simplified, build};
use crate::bv::{Op, Width};
use crate::expr::{ByNode, Dag, Flags, Id, Kind, Node, Weight};
use crate::prove::algebra::{Forms, Grain, PROOF_WORK, Polynomial};
use rustc_hash::{FxHashMap, FxHashSet};

/// In the result, the search for one linear combination may take this share of all the work.
const THOROUGH_SHARE: u64 = 16;
/// A form with more terms has no short expression that would be found.
const MAX_TERMS: usize = 300;
/// The xor of ten variables has 1,023.
const MAX_LINEAR_TERMS: usize = 2_100;
/// Atoms within atoms recurse.
const MAX_NESTING: usize = 32;

/// A form over the inputs says all there is to know of an expression with this many nodes a term.
const NODES_PER_TERM: usize = 8;

pub struct Simplifier<'a> {
    pub(super) dag: Dag,
    pub(super) forms: Forms,
    pub(super) best: FxHashMap<Polynomial, Id>,
    pub(super) simplified: Simplified,
    /// The forms of the values that the expression multiplies.
    pub(super) multiplied: Vec<Polynomial>,
    /// Whether this is the last search, for the values in the result.
    pub(super) is_thorough: bool,
    /// Whether the root is linear in its inputs, so that another round would start from no more.
    pub(super) is_final: bool,
    pub(super) breadth: &'static Breadth,
    grain: Grain,
    /// The forms that have been searched for as thoroughly.
    pub(super) searched: FxHashSet<Polynomial>,
    pub(super) counter: OperatorCounter<'a>,
    nesting: usize,
    max_work: u64,
}

impl<'a> Simplifier<'a> {
    pub fn new(dag: Dag, counting: Counting<'a>, grain: Grain, max_work: u64) -> Simplifier<'a> {
        Simplifier {
            dag,
            forms: Forms::new(grain, max_work + PROOF_WORK),
            best: FxHashMap::default(),
            simplified: Simplified::default(),
            multiplied: Vec::new(),
            is_thorough: false,
            is_final: false,
            breadth: match counting {
                Counting::Shared(_) => &Breadth::PROGRAM,
                Counting::Written => &Breadth::TEXT,
            },
            grain,
            searched: FxHashSet::default(),
            counter: OperatorCounter::new(counting),
            nesting: 0,
            max_work,
        }
    }

    pub fn work(&self) -> u64 {
        self.forms.ring.work
    }

    pub(super) fn spend(&mut self, work: usize) {
        self.forms.ring.work += work as u64;
    }

    /// The steps that the search for one linear combination may take.
    pub(super) fn search_work(&self) -> u64 {
        if self.is_thorough {
            (self.max_work / THOROUGH_SHARE).min(self.breadth.thorough_steps)
        } else {
            self.breadth.quick_steps
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work() > self.max_work
    }

    /// The operators that `root` needs.
    pub fn cost(&mut self, root: Id) -> Weight {
        self.counter.cost(&self.dag, root, &mut self.forms.ring.work)
    }

    /// See [`OperatorCounter::operators`].
    pub(super) fn operators(&mut self, root: Id) -> u32 {
        self.counter.operators(&self.dag, root)
    }

    pub fn is_cheaper(&mut self, a: Id, b: Id) -> bool {
        let [length, other] = [a, b].map(|id| self.operators(id));
        length < other || length == other && self.cost(a) < self.cost(b)
    }

    /// Puts `candidate` in `best` if it is cheaper, and says so.
    pub(super) fn keep_cheaper(&mut self, best: &mut Option<Id>, candidate: Id) -> bool {
        let is_cheaper: bool = best.is_none_or(|best| self.is_cheaper(candidate, best));
        if is_cheaper {
            *best = Some(candidate);
        }
        is_cheaper
    }

    pub(super) fn form(&mut self, id: Id) -> Polynomial {
        self.forms.of(&self.dag, id).clone()
    }

    /// The cheapest expression found with the normal form of `root`.
    pub fn simplify(&mut self, root: Id) -> Id {
        let form: Polynomial = self.form(root);
        let cone: Vec<Id> = self.dag.cone([root]);
        self.climb(&cone, false);
        let is_bloated: bool = cone.len() > NODES_PER_TERM * form.terms().len();
        let is_in_inputs: bool = self.is_in_inputs(&form);
        self.is_final = is_in_inputs && form.degree() <= 1;
        if !(self.is_final || is_in_inputs && is_bloated) {
            self.climb(&cone, true);
        }
        self.is_thorough = true;
        self.searched.clear();
        let cone: Vec<Id> = self.dag.cone([self.best[&form]]);
        for id in self.whole_values(&cone) {
            let form: Polynomial = self.form(id);
            self.express(form);
        }
        self.climb(&cone, false);
        self.best[&form]
    }

    fn is_in_inputs(&mut self, form: &Polynomial) -> bool {
        let mut literals = Vec::new();
        for factor in form.factors().map(|id| self.forms.ring.factor(id)) {
            if !factor.is_plain() {
                return false;
            }
            literals.extend(factor.pattern.iter().copied());
        }
        literals.sort_unstable();
        literals.dedup();
        literals.into_iter().all(|literal| {
            let alone: Polynomial = self.forms.ring.variable(literal.atom, literal.atom.width);
            self.best.get(&alone).is_some_and(|&id| matches!(self.dag[id].kind, Kind::Input(_)))
        })
    }

    /// The root of `cone`, and the values in it that an operator without algebra reads.
    fn whole_values(&self, cone: &[Id]) -> Vec<Id> {
        let opaque = cone.iter().filter(|&&id| !super::is_algebraic(&self.dag, id));
        let mut values: Vec<Id> = opaque.flat_map(|&id| self.dag[id].operands()).copied().collect();
        values.extend(cone.last());
        values
    }

    /// Rebuilds each node of `cone` on the best of its operands and, if `searches`, in other ways.
    pub(super) fn climb(&mut self, cone: &[Id], searches: bool) {
        let mut seen: FxHashSet<Polynomial> = FxHashSet::default();
        let mut bests: ByNode<Id> = ByNode::default();
        for &id in cone {
            let form: Polynomial = self.form(id);
            if let Some(value) = form.as_constant() {
                self.best.insert(form.clone(), self.dag.constant(value, form.width));
            }
            // A freeze is its own value, whatever it reads.
            if self.dag[id].op() != Some(Op::Freeze) {
                let node: Node = self.dag[id].map_operands(|operand| bests[operand]);
                let rebuilt: Id = self.dag.intern(node.with_flags(Flags::NONE));
                self.offer(&form, rebuilt);
            }
            self.offer(&form, id);
            let is_new: bool = searches && (self.breadth.repeats || seen.insert(form.clone()));
            if is_new && !self.is_spent() {
                self.search(id, &form);
            }
            bests.insert(id, self.best[&form]);
        }
    }

    fn search(&mut self, id: Id, form: &Polynomial) {
        let node: Node = self.dag[id].clone();
        match (node.op(), node.operands()) {
            (Some(Op::Mul), &[a, b]) => {
                let factors: [Polynomial; 2] = [a, b].map(|operand| self.form(operand));
                if factors.iter().all(|factor| factor.degree() > 0) {
                    self.multiplied.extend(factors);
                }
            }
            (Some(op @ (Op::Eq | Op::Ne)), &[a, b]) => self.compare_difference(form, op, a, b),
            _ => {}
        }
        let is_partial: bool = matches!(node.op(), Some(Op::Add | Op::Sub | Op::Neg | Op::Mul));
        let most: usize = if is_partial { self.breadth.partial_terms } else { self.breadth.terms };
        if form.terms().len() <= most {
            self.express(form.clone());
        }
        let mut combinations: Vec<Id> = self.combinations(self.best[form], form.degree() > 1);
        combinations.sort_by_cached_key(|&id| self.cost(id));
        combinations.into_iter().take(4).for_each(|id| self.offer(form, id));
        let best: Id = self.best[form];
        self.simplified.insert(&self.dag, best);
        for op in [Op::Not, Op::Neg] {
            let variant: Id = self.dag.apply(op, &[best]);
            let form: Polynomial = self.form(variant);
            self.offer(&form, variant);
            self.simplified.insert(&self.dag, self.best[&form]);
        }
    }

    /// One operator on values that are solved already, and cheaper than `id`.
    fn combinations(&mut self, id: Id, is_product: bool) -> Vec<Id> {
        let (width, limit): (Width, Weight) = (self.dag.width(id), self.cost(id));
        let mut usable: Vec<(Id, Probes)> = self.simplified.components.clone();
        usable.retain(|&(id, _)| self.dag.width(id) == width && self.cost(id) < limit);
        let (found, work) = self.simplified.combinations(&mut self.dag, id, &usable, is_product);
        self.spend(work);
        found
    }

    /// Offers `a == b` with the terms that both sides have left out.
    fn compare_difference(&mut self, form: &Polynomial, op: Op, a: Id, b: Id) {
        let difference: Polynomial = &self.form(a) - &self.form(b);
        let width: Width = difference.width;
        let positive =
            difference.map_coefficients(width, |c| if width.signed(c) > 0 { c } else { 0 });
        let variable: Polynomial = difference.filter(|monomial| !monomial.is_empty());
        for left in [positive, variable] {
            let right: Polynomial = &left - &difference;
            if let (Some(a), Some(b)) = (self.express(left), self.express(right)) {
                let comparison: Id = build(&mut self.dag, op, [a, b]);
                self.offer(form, comparison);
            }
        }
    }

    /// Makes `candidate` the best for `form` if it is cheaper and the normal form proves it.
    pub(super) fn offer(&mut self, form: &Polynomial, candidate: Id) {
        let mut best: Option<Id> = self.best.get(form).copied();
        if self.keep_cheaper(&mut best, candidate) {
            let own: Polynomial = self.form(candidate);
            if self.forms.ring.are_equal(&own, form) {
                self.best.insert(form.clone(), candidate);
            }
        }
    }

    /// The best expression for `form`, after a search that starts from the form alone.
    pub(super) fn express(&mut self, form: Polynomial) -> Option<Id> {
        let form: Polynomial = self.forms.ring.normalize(form)?;
        if let Some(value) = form.as_constant() {
            return Some(self.dag.constant(value, form.width));
        }
        let known: Option<Id> = self.best.get(&form).copied();
        let is_minimal: bool = known.is_some_and(|id| self.cost(id) == Weight::FREE);
        let most: usize = if form.degree() > 1 { MAX_TERMS } else { MAX_LINEAR_TERMS };
        let is_in_reach: bool = form.terms().len() <= most && self.nesting < MAX_NESTING;
        if is_minimal || !is_in_reach || self.is_spent() || !self.searched.insert(form.clone()) {
            return known;
        }
        self.nesting += 1;
        let function = self.forms.ring.recognize(&form, self.grain);
        if let Some(candidate) = function.and_then(|function| self.masked_function(&function)) {
            self.offer(&form, candidate);
        }
        // No sum is shorter than a single operator.
        let is_gate: bool = self.counter.is_text()
            && self.best.get(&form).copied().is_some_and(|it| self.operators(it) <= 1);
        for folded in if is_gate { Vec::new() } else { self.foldings(&form) } {
            if let Some(candidate) = self.sum_of_products(&[], &folded) {
                self.offer(&form, candidate);
            }
        }
        self.nesting -= 1;
        self.best.get(&form).copied()
    }
}
