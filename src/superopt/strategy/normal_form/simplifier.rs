//! The cheapest known expression for each normal form, improved from the leaves up.

use super::pool::{Probes, Solved, build};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Goal, Id, Kind, Node, Weight};
use crate::prove::algebra::{Forms, Grain, PROOF_WORK, Polynomial};
use rustc_hash::{FxHashMap, FxHashSet};

/// The steps of the search for one linear combination on the way up.
const QUICK_SEARCH: u64 = 300;
/// In the result, one such search may take this share of all the work.
const THOROUGH_SHARE: u64 = 16;
/// A partial sum with more terms is only a step towards another value.
const MAX_PARTIAL_TERMS: usize = 8;
/// A form with more terms has no short expression that would be found.
const MAX_TERMS: usize = 300;
/// Atoms within atoms recurse.
const MAX_NESTING: usize = 32;

pub struct Simplifier {
    pub(super) dag: Dag,
    pub(super) forms: Forms,
    pub(super) best: FxHashMap<Polynomial, Id>,
    pub(super) pool: Solved,
    /// The forms of the values that the expression multiplies.
    pub(super) multiplied: Vec<Polynomial>,
    /// Whether this is the last search, for the values in the result.
    pub(super) is_thorough: bool,
    grain: Grain,
    /// The forms that have been searched for as thoroughly.
    searched: FxHashSet<Polynomial>,
    /// By node, as far as it goes: whether it costs nothing to use.
    is_free: Vec<bool>,
    costs: FxHashMap<Id, Weight>,
    nesting: usize,
    max_work: u64,
}

impl Simplifier {
    pub fn new(dag: Dag, is_free: Vec<bool>, grain: Grain, max_work: u64) -> Simplifier {
        Simplifier {
            dag,
            forms: Forms::new(grain, max_work + PROOF_WORK),
            best: FxHashMap::default(),
            pool: Solved::default(),
            multiplied: Vec::new(),
            is_thorough: false,
            grain,
            searched: FxHashSet::default(),
            is_free,
            costs: FxHashMap::default(),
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
        if self.is_thorough { self.max_work / THOROUGH_SHARE } else { QUICK_SEARCH }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work() > self.max_work
    }

    /// The instructions that `root` needs, each once.
    pub fn cost(&mut self, root: Id) -> Weight {
        *self.costs.entry(root).or_insert_with(|| {
            let is_free = |id: Id| self.is_free.get(id.index()) == Some(&true);
            let needed: Vec<Id> = self.dag.cone_above([root], is_free);
            self.forms.ring.work += (needed.len() / 4 + self.dag.nodes().len() / 2048) as u64;
            needed.into_iter().map(|id| Goal::Size.weight_of(&self.dag, id)).sum()
        })
    }

    /// Puts `candidate` in `best` if it is cheaper, and says so.
    pub(super) fn keep_cheaper(&mut self, best: &mut Option<Id>, candidate: Id) -> bool {
        let is_cheaper: bool = best.is_none_or(|best| self.cost(candidate) < self.cost(best));
        if is_cheaper {
            *best = Some(candidate);
        }
        is_cheaper
    }

    fn form(&mut self, id: Id) -> Polynomial {
        self.forms.of(&self.dag, id).clone()
    }

    /// The cheapest expression found with the normal form of `root`.
    pub fn simplify(&mut self, root: Id) -> Id {
        let form: Polynomial = self.form(root);
        let cone: Vec<Id> = self.dag.cone([root]);
        self.climb(&cone, false);
        // A linear form over the inputs says all there is to know.
        if !self.is_linear_in_inputs(&form) {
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

    fn is_linear_in_inputs(&mut self, form: &Polynomial) -> bool {
        let mut literals = Vec::new();
        for factor in form.factors().map(|id| self.forms.ring.factor(id)) {
            if !factor.is_plain() {
                return false;
            }
            literals.extend(factor.pattern.iter().copied());
        }
        form.degree() <= 1
            && literals.into_iter().all(|literal| {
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
    fn climb(&mut self, cone: &[Id], searches: bool) {
        let mut bests: FxHashMap<Id, Id> = FxHashMap::default();
        for &id in cone {
            let form: Polynomial = self.form(id);
            if let Some(value) = form.as_constant() {
                self.best.insert(form.clone(), self.dag.constant(value, form.width));
            }
            // A freeze is its own value, whatever it reads.
            if self.dag[id].op() != Some(Op::Freeze) {
                let node: Node = self.dag[id].map_operands(|operand| bests[&operand]);
                let rebuilt: Id = self.dag.intern(node.with_flags(Flags::NONE));
                self.offer(&form, rebuilt);
            }
            self.offer(&form, id);
            if searches && !self.is_spent() {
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
        if !is_partial || form.terms().len() <= MAX_PARTIAL_TERMS {
            self.express(form.clone());
        }
        let mut combinations: Vec<Id> = self.combinations(self.best[form], form.degree() > 1);
        combinations.sort_by_cached_key(|&id| self.cost(id));
        combinations.into_iter().take(4).for_each(|id| self.offer(form, id));
        let best: Id = self.best[form];
        self.pool.insert(&self.dag, best);
        for op in [Op::Not, Op::Neg] {
            let variant: Id = self.dag.apply(op, &[best]);
            let form: Polynomial = self.form(variant);
            self.offer(&form, variant);
            self.pool.insert(&self.dag, self.best[&form]);
        }
    }

    /// One operator on values that are solved already, and cheaper than `id`.
    fn combinations(&mut self, id: Id, is_product: bool) -> Vec<Id> {
        let (width, limit): (Width, Weight) = (self.dag.width(id), self.cost(id));
        let mut usable: Vec<(Id, Probes)> = self.pool.components.clone();
        usable.retain(|&(id, _)| self.dag.width(id) == width && self.cost(id) < limit);
        let (found, work) = self.pool.combinations(&mut self.dag, id, &usable, is_product);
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
    fn offer(&mut self, form: &Polynomial, candidate: Id) {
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
        let is_in_reach: bool = form.terms().len() <= MAX_TERMS && self.nesting < MAX_NESTING;
        if is_minimal || !is_in_reach || self.is_spent() || !self.searched.insert(form.clone()) {
            return known;
        }
        self.nesting += 1;
        let function = self.forms.ring.recognize(&form, self.grain);
        if let Some(candidate) = function.and_then(|function| self.masked_function(&function)) {
            self.offer(&form, candidate);
        }
        for folded in self.foldings(&form) {
            if let Some(candidate) = self.sum_of_products(&[], &folded) {
                self.offer(&form, candidate);
            }
        }
        self.nesting -= 1;
        self.best.get(&form).copied()
    }
}
