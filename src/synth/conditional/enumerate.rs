//! The cheap branches and conditions, straight from a component pool.

use super::DivideAndConquer;
use super::choice::{Choice, swap, variant};
use super::searches::SETUP_WORK;
use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::component::Pool;
use crate::synth::problem::{Budget, Example, Grammar, Meter, Nonterminal, Program, Stop};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

/// How many examples tell components apart. A condition yields just one bit on each.
const WORKING_EXAMPLES: usize = 32;
/// Each condition is run on all examples, and weighed at each node of a tree.
const MOST_CONDITIONS: usize = 20_000;
/// For each working example, how many of the components that fit it are kept.
const BRANCHES_AN_EXAMPLE: usize = 2;
/// A pool's work is counted for rows of eight examples, and these are longer.
const ROW_FACTOR: u64 = 3;
/// About how much more work a pool takes for one more unit of cost.
const GROWTH_PER_COST: u64 = 8;
/// A comparison of two leaves.
const FIRST_COST: Cost = Cost(2);
/// A grammar with few behaviours would never make an enumeration dear enough to be the last.
const LAST_COST: Cost = Cost(16);

/// Enumerates conditions up to a rising cost, and with them the terms that they compare.
pub struct Enumerator {
    grammar: Grammar,
    max_cost: Cost,
    /// About the work of the next enumeration.
    pub price: u64,
}

impl Enumerator {
    pub fn new(choice: &Choice) -> Enumerator {
        // Charge a rule for its further leaves: then the pool leaves no room for dearer operands
        // than a condition can use.
        let leaves = choice.grammar.rules().filter(|(_, rule)| rule.operands.is_empty());
        let leaf: u32 = leaves.map(|(_, rule)| rule.cost.0).min().unwrap_or(0);
        let grammar: Grammar = variant(&choice.grammar, choice.condition, |_, rule| {
            rule.cost = rule.cost + Cost(leaf * rule.operands.len() as u32) - Cost(leaf);
            true
        });
        Enumerator { grammar, max_cost: FIRST_COST, price: 0 }
    }
}

impl<L: Lane> DivideAndConquer<'_, '_, L> {
    /// Adds the branches and conditions of the next cost.
    pub(super) fn enumerate_next(&mut self) -> Result<(), Stop> {
        let DivideAndConquer { choice, table, searches, low_bit, .. } = self;
        let Enumerator { grammar, max_cost, price } = &mut self.enumerator;
        let step: usize = table.examples.len().div_ceil(WORKING_EXAMPLES);
        let working: Vec<Example> = table.examples.iter().step_by(step).cloned().collect();
        let budget: Budget = Budget::new(searches.settings);
        let mut meter: Meter<'_> = Meter::new(&budget);
        let mut pool: Pool<'_, L> = Pool::new(grammar, &working, searches.settings);
        let is_whole = (0..=max_cost.0).all(|_| pool.grow(*max_cost, &mut meter) == Ok(true));
        meter.stats.work *= ROW_FACTOR;
        searches.stats.absorb(&meter.stats);
        let count: usize = pool[Grammar::START].len().min(MOST_CONDITIONS);
        let mut conditions: Vec<Program> =
            (0..count).map(|number| pool.program(Grammar::START, number)).collect();
        if let Some(low_bit) = low_bit {
            let terms = distinct_low_bits(&pool, swap(low_bit.term, choice.condition));
            conditions.extend(terms.take(MOST_CONDITIONS - count).map(|term| low_bit.of(&term)));
        }
        let branches: Vec<Program> = fitting(&pool, swap(choice.branch, choice.condition));
        drop(pool);
        let can_grow: bool =
            is_whole && *max_cost < LAST_COST && conditions.len() < MOST_CONDITIONS;
        let next_work: u64 = (meter.stats.work + SETUP_WORK).saturating_mul(GROWTH_PER_COST);
        *price = if can_grow { next_work } else { u64::MAX };
        *max_cost = *max_cost + Cost(1);
        self.learn_pieces(branches, conditions)
    }
}

/// The working examples on whose value in `row` a `test` holds, as bits.
fn holding<L: Lane>(row: &[L], examples: &[Example], test: impl Fn(u128, &Example) -> bool) -> u64 {
    row.iter()
        .zip(examples)
        .fold(0, |set, (value, example)| set << 1 | u64::from(test(value.widen(), example)))
}

/// The cheapest component for each way in which the lowest bit splits the working examples.
fn distinct_low_bits<L: Lane>(
    pool: &Pool<'_, L>,
    term: Nonterminal,
) -> impl Iterator<Item = Program> {
    let mut seen: FxHashSet<u64> = FxHashSet::default();
    let is_new = move |&number: &usize| {
        let row: &[L] = pool[term].row(number);
        seen.insert(holding(row, pool.examples, |value, _| (value ^ row[0].widen()) & 1 == 1))
    };
    (0..pool[term].len()).filter(is_new).map(move |number| pool.program(term, number))
}

/// For each working example, the components that fit it and the most others.
fn fitting<L: Lane>(pool: &Pool<'_, L>, branch: Nonterminal) -> Vec<Program> {
    let fits = |value: u128, example: &Example| example.is_met_by(value);
    let fitted = |number: usize| holding(pool[branch].row(number), pool.examples, fits);
    let mut ranked: Vec<(usize, u64)> = (0..pool[branch].len())
        .map(|number| (number, fitted(number)))
        .filter(|&(_, set)| set != 0)
        .collect();
    ranked.sort_by_key(|&(_, set)| Reverse(set.count_ones()));
    // The examples that at least one kept component fits, those that two do, and so on.
    let mut served: [u64; BRANCHES_AN_EXAMPLE] = [0; BRANCHES_AN_EXAMPLE];
    ranked.retain(|&(_, set)| {
        let before: [u64; BRANCHES_AN_EXAMPLE] = served;
        served
            .iter_mut()
            .fold(set, |carry, level| std::mem::replace(level, *level | carry) & carry);
        served != before
    });
    ranked.into_iter().map(|(number, _)| pool.program(branch, number)).collect()
}
