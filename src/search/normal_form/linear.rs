//! The linear terms of a normal form, as a short sum of bitwise functions.

use super::Simplifier;
use super::boolean::{Library, MAX_VARIABLES, Truth, table_of};
use super::fusion::{Conjunctions, MAX_FUSED};
use super::signature::{Combination, decompose};
use super::sum::Summand;
use crate::bv::Width;
use crate::expr::Id;
use crate::prove::algebra::{Atom, FactorId, Literal, Polynomial, divide, fold_subsets, place_in};

/// How many ways to fold definitions back are followed from one atom to the next.
const BEAM: usize = 8;
/// How many of them are worked out in the end.
const FINALISTS: usize = 3;
/// More defined atoms than this do not fit a few truth tables.
const MAX_FOLDED: usize = 8;
/// For more variables than this, a library holds only the shortest functions.
const WELL_COVERED: usize = 4;

/// Linear terms that are connected through their atoms.
#[derive(Default)]
struct Cluster {
    literals: Vec<Literal>,
    terms: Vec<(FactorId, u128)>,
}

impl Simplifier<'_> {
    /// `form` with defined atoms in place of their spelled-out definitions, in the ways that look
    /// simplest: `x + y + z - ((x + y) & z)` becomes `a + z - (a & z)`.
    pub(super) fn foldings(&mut self, form: &Polynomial) -> Vec<Polynomial> {
        let mut beam: Vec<Polynomial> = vec![form.clone()];
        let mut newer: Option<Atom> = None;
        for _ in 0..MAX_FOLDED {
            let next = beam.iter().filter_map(|way| self.forms.ring.next_defined_atom(way, newer));
            let Some(atom) = next.max() else { break };
            let zero: Polynomial = self.forms.ring.folding(atom, form.width);
            let mut ways: Vec<Polynomial> = Vec::new();
            for way in &beam {
                ways.extend(
                    self.likely_counts(way, atom).into_iter().map(|k| way.plus_scaled(&zero, k)),
                );
            }
            self.spend(ways.len() * form.terms().len() * 2);
            ways.sort_by_cached_key(|way| self.complexity(way));
            ways.truncate(BEAM);
            (beam, newer) = (ways, Some(atom));
        }
        beam.truncate(FINALISTS);
        beam
    }

    /// The coefficients of `atom` that cancel a term of its definition or complete an or or xor.
    fn likely_counts(&self, form: &Polynomial, atom: Atom) -> Vec<u128> {
        let width: Width = form.width;
        let spelled = self.forms.ring.definition(atom).into_iter().flat_map(Polynomial::terms);
        let ratios =
            spelled.filter_map(|(monomial, c)| divide(form.coefficient(monomial), *c, width));
        let slopes: Vec<u128> = self.forms.ring.slopes(form, atom).unwrap_or_default();
        let completions = slopes.into_iter().flat_map(|slope| {
            let half: i128 = if slope % 2 == 0 { width.signed(slope) >> 1 } else { 0 };
            [slope as i128, half].map(|count| width.wrap(count.wrapping_neg()))
        });
        let mut counts: Vec<u128> = vec![0];
        ratios.chain(completions).for_each(|count| _ = place_in(&mut counts, count));
        counts.truncate(2 * BEAM);
        counts
    }

    /// A guess at the operators that `form` takes.
    pub(super) fn complexity(&self, form: &Polynomial) -> usize {
        let products = form.terms().iter().map(|(monomial, _)| monomial.len()).filter(|&n| n > 1);
        let linear = self.components(form).into_iter().map(|component| {
            let Some(mut values) = self.signature(&component, form.width) else {
                return 3 * component.terms.len();
            };
            let is_unit: bool = values.iter().all(|&v| form.width.signed(v).unsigned_abs() <= 1);
            values.sort_unstable();
            values.dedup();
            component.literals.len() + values.len().min(3 * component.terms.len())
                - usize::from(is_unit)
        });
        2 * products.sum::<usize>() + linear.sum::<usize>() + usize::from(form.constant_term() != 0)
    }

    /// A factor with a mask or a shift is a component without literals.
    fn components(&self, form: &Polynomial) -> Vec<Cluster> {
        let mut components: Vec<Cluster> = Vec::new();
        for term in form.linear_terms() {
            let factor = self.forms.ring.factor(term.0);
            let literals: &[Literal] = if factor.is_plain() { &factor.pattern } else { &[] };
            let mut merged = Cluster { literals: literals.to_vec(), terms: vec![term] };
            for other in
                components.extract_if(.., |c| literals.iter().any(|l| c.literals.contains(l)))
            {
                merged.literals.extend(other.literals);
                merged.terms.extend(other.terms);
            }
            merged.literals.sort_unstable();
            merged.literals.dedup();
            components.push(merged);
        }
        components
    }

    fn set_of(&self, id: FactorId, component: &Cluster) -> usize {
        let places = self.forms.ring.factor(id).pattern.iter();
        places
            .filter_map(|l| component.literals.binary_search(l).ok())
            .map(|place| 1 << place)
            .sum()
    }

    fn signature(&self, component: &Cluster, width: Width) -> Option<Vec<u128>> {
        let count: usize = component.literals.len();
        let terms = component.terms.iter().map(|&(id, c)| (self.set_of(id, component), c));
        (1..=MAX_VARIABLES).contains(&count).then(|| signature_of(terms, count, width))
    }

    /// The sum of `others` and the linear `form`.
    pub(super) fn linear_sum(&mut self, others: &[Summand], form: &Polynomial) -> Option<Id> {
        let (constant, width) = (form.constant_term(), form.width);
        let mut options: Vec<Vec<Vec<Summand>>> = Vec::new();
        for component in self.components(form) {
            options.push(self.spellings(&component, width)?);
        }
        let mut chosen: Vec<&[Summand]> =
            options.iter().map(|spellings| &spellings[0][..]).collect();
        chosen.push(others);
        let mut best: Option<Id> = Some(self.sum(&chosen.concat(), constant, width));
        for (place, spellings) in options.iter().enumerate() {
            for spelling in &spellings[1..] {
                let before: &[Summand] = std::mem::replace(&mut chosen[place], spelling);
                if !self.improve_sum(&mut best, &chosen.concat(), constant, width) {
                    chosen[place] = before;
                }
            }
        }
        best
    }

    /// Ways to write `component`, of which there is at least one.
    fn spellings(&mut self, component: &Cluster, width: Width) -> Option<Vec<Vec<Summand>>> {
        if !(1..=MAX_FUSED).contains(&component.literals.len()) {
            let parts =
                component.terms.iter().map(|&(id, coefficient)| self.term(id, coefficient, width));
            return Some(vec![parts.collect::<Option<Vec<Summand>>>()?]);
        }
        let variables = component.literals.iter().map(|&literal| self.variable(literal, width));
        let variables: Vec<[Id; 2]> = variables.collect::<Option<_>>()?;
        let terms = component.terms.iter().map(|&(id, c)| (self.set_of(id, component), c));
        Some(self.spell(Conjunctions { variables, terms: terms.collect(), width }))
    }

    /// Ways to write a connected `sum`, of which there is at least one.
    fn spell(&mut self, sum: Conjunctions) -> Vec<Vec<Summand>> {
        let count: usize = sum.variables.len();
        let is_small: bool = count <= MAX_VARIABLES;
        let mut spellings: Vec<Vec<Summand>> =
            if is_small { self.by_signature(&sum) } else { Vec::new() };
        let may_fuse: bool = count > WELL_COVERED && count <= MAX_FUSED && !self.is_spent();
        if may_fuse {
            self.spend(sum.terms.len() * count * count / 4);
        }
        match may_fuse.then(|| sum.best_fusion()).flatten() {
            Some(fusion) if !is_small || fusion.hides_a_variable() => {
                let pair: [[Id; 2]; 2] = fusion.places.map(|place| sum.variables[place]);
                let (library, table): (&Library, Truth) = (Library::of(2), fusion.table());
                let gate: [Id; 2] =
                    [table, table ^ library.full].map(|table| self.function(library, table, &pair));
                let parts = sum.fused(&fusion, gate).into_connected().into_iter();
                spellings.push(parts.flat_map(|part| self.best_spelling(part)).collect());
            }
            _ if is_small => {}
            _ => spellings.push(sum.summands(&mut self.dag)),
        }
        spellings
    }

    fn best_spelling(&mut self, sum: Conjunctions) -> Vec<Summand> {
        let width: Width = sum.width;
        let best = self.spell(sum).into_iter().min_by_key(|spelling| {
            let total: Id = self.sum(spelling, 0, width);
            self.cost(total)
        });
        best.expect("there is at least one spelling")
    }

    fn by_signature(&mut self, sum: &Conjunctions) -> Vec<Vec<Summand>> {
        let Conjunctions { variables, terms, width } = sum;
        if !self.is_thorough && variables.len() > self.breadth.variables {
            return vec![sum.summands(&mut self.dag)];
        }
        let conjunction = |&(needed, coefficient): &(usize, u128)| {
            (table_of(variables.len(), |set| set & needed == needed), coefficient)
        };
        let conjunctions: Combination = terms.iter().map(conjunction).collect();
        let mut combinations: Vec<Combination> = Vec::new();
        if conjunctions.len() > 1 {
            let signature: Vec<u128> = signature_of(terms.iter().copied(), variables.len(), *width);
            // The estimate knows neither what functions share nor what their variables cost.
            let is_exact: bool =
                self.counter.is_text() && variables.iter().all(|it| self.operators(it[0]) == 0);
            let slack: u32 = (!is_exact).into();
            let size = |&(set, c): &(usize, u128)| {
                set.count_ones() + u32::from(width.signed(c).unsigned_abs() != 1)
            };
            let most: u32 =
                (terms.iter().map(size).sum::<u32>() + slack).min(3 * terms.len() as u32);
            let allowed: u64 = self.search_work();
            let mut work: u64 = allowed;
            combinations = decompose(&signature, *width, most, slack, &mut work);
            self.spend((allowed - work) as usize / 4);
        }
        if combinations.is_empty() || !self.counter.is_text() {
            combinations.push(conjunctions);
        }
        if !self.is_thorough {
            combinations.truncate(self.breadth.combinations);
        }
        let mut spellings: Vec<Vec<Summand>> = Vec::new();
        for (rank, combination) in combinations.iter().enumerate() {
            let tables: Vec<Truth> = combination.iter().map(|&(table, _)| table).collect();
            let mut libraries: Vec<&Library> = vec![Library::of(variables.len())];
            if rank < FINALISTS && self.is_thorough {
                libraries.extend(Library::sharing(variables.len(), &tables));
            }
            for library in libraries {
                let part = |&(table, coefficient): &(Truth, u128)| {
                    let both = [table, table ^ library.full];
                    let [value, complement] = both.map(|t| self.function(library, t, variables));
                    Summand { coefficient, value, complement: Some(complement) }
                };
                spellings.push(combination.iter().map(part).collect());
            }
        }
        spellings
    }
}

/// The values of a sum of conjunctions where each of its `count` variables is 0 or 1.
fn signature_of(
    terms: impl Iterator<Item = (usize, u128)>,
    count: usize,
    width: Width,
) -> Vec<u128> {
    let mut values: Vec<u128> = vec![0; 1 << count];
    terms.for_each(|(set, coefficient)| values[set] = coefficient);
    fold_subsets(&mut values, |a, b| a.wrapping_add(b) & width.mask());
    values
}
