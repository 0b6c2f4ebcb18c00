//! The component pool: bottom-up enumeration modulo observational equivalence.

use super::components::{Batch, Components};
use super::product::{self, Product, Ranges};
use crate::bv::Lane;
use crate::bv::kernels::{Kernels, RowSet};
use crate::expr::Cost;
use crate::synth::problem::{
    Body, Example, Grammar, GrammarRule, Interruptible, Meter, Nonterminal, Program, RuleId,
    Settings,
};
use crate::synth::sketch::{Part, Sketch};
use std::ops::Index;
use std::time::Instant;

/// The work of hashing and storing a candidate, on top of evaluating it.
const INSERTION_PRICE: u64 = 2;

/// By nonterminal, the least cost of the operations above it in a program. A nonterminal that is
/// never an operand has none, and needs no components but its leaves.
fn overheads(grammar: &Grammar) -> Vec<Cost> {
    let mut anywhere: Vec<Cost> = vec![Cost::INFINITE; grammar.nonterminals().len()];
    let mut as_operand: Vec<Cost> = anywhere.clone();
    anywhere[Grammar::START.index()] = Cost::FREE;
    loop {
        let before: (Vec<Cost>, Vec<Cost>) = (anywhere.clone(), as_operand.clone());
        for (_, rule) in grammar.rules() {
            let head: usize = rule.head.index();
            let above: Cost = if rule.is_operation() { anywhere[head] } else { as_operand[head] };
            for operand in rule.operands.iter().map(|operand| operand.index()) {
                as_operand[operand] = as_operand[operand].min(above + rule.cost);
                anywhere[operand] = anywhere[operand].min(anywhere[head] + rule.cost);
            }
        }
        if before.0 == anywhere && before.1 == as_operand {
            return as_operand;
        }
    }
}

/// For each nonterminal, one program for each behaviour on the working examples.
pub struct Pool<'a, L> {
    pub grammar: &'a Grammar,
    pub examples: &'a [Example],
    pub kernels: Kernels<L>,
    pub components: Vec<Components<L>>,
    overheads: Vec<Cost>,
    /// How many components fill the memory.
    capacity: usize,
    /// The cost of the components that come next.
    next: Cost,
    /// The cost of the dearest component.
    dearest: Cost,
}

impl<'a, L: Lane> Pool<'a, L> {
    pub fn new(grammar: &'a Grammar, examples: &'a [Example], settings: &Settings) -> Self {
        let kernels: Kernels<L> = Kernels::new(settings.simd, examples.len());
        let arity =
            |head: Nonterminal| grammar.rules_of(head).map(|(_, rule)| rule.operands.len()).max();
        let components: Vec<Components<L>> = grammar
            .nonterminals()
            .map(|head| Components::new(&kernels, grammar.width(head), arity(head).unwrap_or(0)))
            .collect();
        let bytes_each: usize = Components::<L>::bytes_each(examples.len());
        let capacity: usize = (settings.max_memory / bytes_each).min(i32::MAX as usize);
        let (overheads, next, dearest) = (overheads(grammar), Cost::FREE, Cost::FREE);
        Pool { grammar, examples, kernels, components, overheads, capacity, next, dearest }
    }

    /// Makes the pool apply no operations.
    pub fn keep_to_leaves(&mut self) {
        self.overheads.fill(Cost::INFINITE);
    }

    pub fn len(&self) -> usize {
        self.components.iter().map(Components::len).sum()
    }

    pub fn dearest(&self) -> Cost {
        self.dearest
    }

    /// Whether a component of `rule` at `cost` can be part of a program within `max_cost`.
    fn is_useful(&self, rule: &GrammarRule, cost: Cost, max_cost: Cost) -> bool {
        let overhead: Cost = self.overheads[rule.head.index()];
        cost <= max_cost
            && (!rule.is_operation() || overhead != Cost::INFINITE && overhead + cost <= max_cost)
    }

    /// The rules with operands that add to the next level, and what they combine.
    fn next_level(
        &self,
        max_cost: Cost,
    ) -> impl Iterator<Item = (RuleId, &'a GrammarRule, Vec<Ranges>)> {
        self.grammar
            .rules()
            .filter(move |(_, rule)| {
                rule.cost <= self.next && self.is_useful(rule, self.next, max_cost)
            })
            .filter(|(_, rule)| !rule.operands.is_empty())
            .map(|(id, rule)| {
                (id, rule, product::blocks(rule, &self.components, self.next - rule.cost))
            })
    }

    /// The work of the next [`Pool::grow`].
    pub fn next_work(&self, max_cost: Cost) -> u64 {
        let work = |(_, rule, blocks): (_, _, Vec<Ranges>)| {
            product::count(rule, &blocks).saturating_mul(product::price(rule) + INSERTION_PRICE)
        };
        self.next_level(max_cost).map(work).fold(0, u64::saturating_add)
    }

    /// Whether no further level can add a component that is of use within `max_cost`.
    pub fn is_complete(&self, max_cost: Cost) -> bool {
        self.grammar.rules().all(|(_, rule)| {
            let reach: Cost = rule.cost + rule.operands.iter().map(|_| self.dearest).sum();
            reach < self.next || !self.is_useful(rule, self.next.max(rule.cost), max_cost)
        })
    }

    /// Adds the components of the next cost while there is memory. Says whether the level is whole.
    pub fn grow(&mut self, max_cost: Cost, meter: &mut Meter<'_>) -> Interruptible<bool> {
        let start: Instant = Instant::now();
        let is_whole: Interruptible<bool> = self.add_level(max_cost, meter);
        meter.stats.growing += start.elapsed();
        log::debug!("pool: {} components up to cost {}", self.len(), self.dearest.0);
        is_whole
    }

    fn add_level(&mut self, max_cost: Cost, meter: &mut Meter<'_>) -> Interruptible<bool> {
        let before: usize = self.len();
        self.add_leaves();
        let level: Vec<(RuleId, &GrammarRule, Vec<Ranges>)> = self.next_level(max_cost).collect();
        let mut is_whole: bool = true;
        let mut product: Product<'_, L> = Product::new(self.grammar, &self.kernels);
        for (id, _, blocks) in level.iter().filter(|(_, rule, _)| rule.cost > Cost::FREE) {
            for block in blocks {
                is_whole = is_whole && self.add(&mut product, *id, block, meter)?;
            }
        }
        // Free aliases copy within the level, in chains and cycles.
        let mut copied: Vec<usize> = vec![0; level.len()];
        let mut settled: usize = before;
        while is_whole && std::mem::replace(&mut settled, self.len()) != settled {
            let aliases =
                level.iter().zip(&mut copied).filter(|((_, rule, _), _)| rule.cost == Cost::FREE);
            for ((id, rule, _), copied) in aliases {
                let fresh = self[rule.operands[0]].level(self.next);
                let start: usize = std::mem::replace(copied, fresh.end).max(fresh.start);
                let block: Ranges = Ranges::from_iter(std::iter::once(start..fresh.end));
                is_whole = is_whole && self.add(&mut product, *id, &block, meter)?;
            }
        }
        self.components.iter_mut().for_each(Components::close_level);
        if self.len() > before {
            self.dearest = self.next;
        }
        meter.stats.components += (self.len() - before) as u64;
        self.next = self.next + Cost(1);
        Ok(is_whole)
    }

    fn add_leaves(&mut self) {
        for (id, rule) in self.grammar.rules().filter(|(_, rule)| rule.cost == self.next) {
            if !rule.operands.is_empty() || matches!(rule.body, Body::AnyConstant) {
                continue;
            }
            let leaf: Program = Program::new(id, Vec::new());
            let value =
                |example: &Example| leaf.evaluate(self.grammar, &example.inputs).map(L::narrow);
            if let Some(row) = self.examples.iter().map(value).collect::<Option<Vec<L>>>() {
                let batch = Batch { rows: &row, defined: RowSet::first(1), first: &[], varying: 0 };
                self.components[rule.head.index()].add(id, &batch);
            }
        }
    }

    fn add(
        &mut self,
        product: &mut Product<'_, L>,
        id: RuleId,
        block: &Ranges,
        meter: &mut Meter<'_>,
    ) -> Interruptible<bool> {
        let rule: &GrammarRule = self.grammar.rule(id);
        let room: usize = self.capacity.saturating_sub(self.len() - self[rule.head].len());
        let price: u64 = product::price(rule) + INSERTION_PRICE;
        let stride: usize = self.kernels.stride();
        product.run(rule, block, &mut self.components, |components, batch| {
            let target: &mut Components<L> = &mut components[rule.head.index()];
            target.add(id, &batch);
            meter.try_candidates(batch.rows.len() / stride, price)?;
            Ok(target.len() < room)
        })
    }

    /// The derivation of a component.
    pub fn program(&self, nonterminal: Nonterminal, number: usize) -> Program {
        let (rule, operands): (RuleId, &[u32]) = self[nonterminal].origin(number);
        let operands = self.grammar.rule(rule).operands.iter().zip(operands);
        let operands = operands.map(|(&operand, &number)| self.program(operand, number as usize));
        Program::new(rule, operands.collect())
    }

    /// `sketch` with a component in the hole at `place`.
    pub fn fill(&self, sketch: &Sketch, place: usize, number: usize) -> Sketch {
        let Part::Hole(nonterminal) = sketch.parts[place] else {
            unreachable!("only a hole is filled")
        };
        let mut filled: Sketch = sketch.clone();
        filled.parts[place] = Part::Component(nonterminal, number as u32);
        filled.cost = sketch.cost + self[nonterminal].cost(number);
        filled
    }

    /// The program of a sketch without holes. Its unknown constants are zero.
    pub fn assemble(&self, sketch: &Sketch) -> Program {
        sketch.fold(self.grammar, |part, operands| match part {
            Part::GrammarRule(rule) | Part::Constant(rule) => {
                Program::new(rule, operands.collect())
            }
            Part::Component(nonterminal, number) => self.program(nonterminal, number as usize),
            Part::Hole(_) => unreachable!("the sketch is complete"),
        })
    }
}

impl<L> Index<Nonterminal> for Pool<'_, L> {
    type Output = Components<L>;

    fn index(&self, nonterminal: Nonterminal) -> &Components<L> {
        &self.components[nonterminal.index()]
    }
}
