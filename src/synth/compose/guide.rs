//! Deeper sketches, in an order that is learnt from partial matches.
//!
//! Putting a component beside a hole leaves a new goal for the hole. If that goal has fewer bits to
//! explain or more pattern in them, the component is likely a part of the answer. Each such sketch
//! gets a share of the work in proportion to that likelihood, and divides it likewise.

use super::composer::Composer;
use super::entropy::entropies;
use super::selection::Selection;
use crate::bv::kernels::{BATCH, RowSet};
use crate::bv::{Lane, Op};
use crate::expr::Cost;
use crate::synth::analysis::{Inverter, Precondition, Section, Wanted};
use crate::synth::problem::{Interruptible, Nonterminal};
use crate::synth::sketch::{Expansion, Sketch};
use rustc_hash::FxHashMap;

// How a goal divides its work: among its own operations, weighing leads, and following them.
const JOIN_SHARE: f32 = 0.3;
const WEIGH_SHARE: f32 = 0.1;
const FOLLOW_SHARE: f32 = 1.0 - JOIN_SHARE - WEIGH_SHARE;
/// No one lead is trusted with more of what is followed.
const LARGEST_SHARE: f32 = 0.3;
/// With less work, a goal would spend it all on setting up.
const LEAST_WORK: f32 = 1200.0;

/// A lead's weight doubles with each 4/3 bits an example that it explains, up to 12 times: beyond
/// that, many variants of the right component explain as much, and the cheapest should win.
const DOUBLINGS_PER_BIT: f32 = 0.75;
const MOST_DOUBLINGS: f32 = 12.0;
/// Without such evidence the weight is 1 / rank, which gives each cost about the same total.
const FIRST_RANK: f32 = 4.0;

// These bound the memory of a search that has run for minutes.
const MOST_WEIGHED: u64 = 1 << 20;
const MOST_LEADS: usize = 1 << 16;
const MOST_VISITED: usize = 1 << 18;

/// A sketch with one hole, and the work to spend on it.
#[derive(Clone, Debug)]
pub struct Subgoal<L> {
    pub sketch: Sketch,
    pub precondition: Precondition<L>,
    pub work: u64,
}

impl<L> Subgoal<L> {
    fn hole(&self) -> (usize, Nonterminal) {
        self.sketch.holes().next().expect("a goal has a hole")
    }

    fn share(&self, fraction: f32) -> u64 {
        (self.work as f32 * fraction) as u64
    }
}

/// The most work that each goal has had: other sketches lead to the same goal.
pub type Visited<L> = FxHashMap<(Nonterminal, Precondition<L>), u64>;

/// A way to go one operation deeper.
#[derive(Clone, Copy)]
struct Lead<'a> {
    weight: f32,
    expansion: &'a Expansion<'a>,
    section: Section,
    /// The component beside the hole, unless the operator is unary.
    known: Option<u32>,
}

/// Roughly 2 to the power of `exponent`, and unlike `exp2` the same on every machine.
fn power_of_two(exponent: f32) -> f32 {
    f32::from_bits(((exponent.max(-60.0) + 127.0) * (1 << 23) as f32) as u32)
}

/// The heaviest leads, as many as get [`LEAST_WORK`] each, with their shares of `work`.
fn divide(work: f32, mut leads: Vec<Lead<'_>>) -> Vec<(Lead<'_>, u64)> {
    // Equal weights stay in order, so the outcome does not depend on the sorting algorithm.
    keep_heaviest(&mut leads, MOST_LEADS.min((work / LEAST_WORK) as usize));
    leads.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let (mut total, mut chosen): (f32, usize) = (0.0, 0);
    while let Some(lead) = leads.get(chosen)
        && work * lead.weight >= LEAST_WORK * (total + lead.weight)
    {
        total += lead.weight;
        chosen += 1;
    }
    let mut left: f32 = work;
    let share = |lead: &Lead<'_>| {
        let share: f32 = (left * lead.weight / total.max(lead.weight)).min(work * LARGEST_SHARE);
        left -= share;
        total -= lead.weight;
        share as u64
    };
    leads.iter().copied().zip(leads[..chosen].iter().map(share)).collect()
}

fn keep_heaviest(leads: &mut Vec<Lead<'_>>, most: usize) {
    if leads.len() > most {
        // Positive floats are ordered as their bits are.
        let mut weights: Vec<u32> = leads.iter().map(|lead| !lead.weight.to_bits()).collect();
        let lightest: u32 = *weights.select_nth_unstable(most).1;
        leads.retain(|lead| !lead.weight.to_bits() <= lightest);
    }
}

impl<'a, L: Lane> Composer<'a, '_, L> {
    /// Completes the sketch of `goal` with one more operation, and then with deeper ones.
    pub fn pursue(&mut self, goal: &Subgoal<L>, visited: &mut Visited<L>) -> Interruptible {
        let (place, hole) = goal.hole();
        if visited.len() == MOST_VISITED {
            visited.clear();
        }
        let earlier: &mut u64 = visited.entry((hole, goal.precondition.clone())).or_default();
        if *earlier > goal.work / 2 {
            return Ok(());
        }
        *earlier = goal.work;
        let (expansions, wanted) = (self.round.expansions.of(hole), goal.precondition.bits());
        let allowance: u64 = goal.share(JOIN_SHARE) / (expansions.len() as u64 + 1);
        self.allow(allowance);
        self.look_up(&goal.sketch, place, wanted)?;
        for expansion in expansions {
            let sketch: Sketch = goal.sketch.expand(place, &expansion.sketch);
            self.meter.stats.sketches += 1;
            self.allow(allowance);
            match expansion.rule.operands.len() {
                0 => self.offer(&sketch)?,
                _ => self.fill_operands(&sketch, place + expansion.place, wanted)?,
            }
        }
        self.subgoals(goal)?.iter().try_for_each(|subgoal| self.pursue(subgoal, visited))
    }

    /// The goals one operation below `goal` that earn some of its work, likeliest first.
    pub fn subgoals(&mut self, goal: &Subgoal<L>) -> Interruptible<Vec<Subgoal<L>>> {
        let work: f32 = goal.share(FOLLOW_SHARE) as f32;
        if work * LARGEST_SHARE < LEAST_WORK {
            return Ok(Vec::new());
        }
        let mut inverter: Inverter<'_, L> =
            Inverter::new(&self.pool.kernels, goal.precondition.bits());
        let leads: Vec<Lead<'a>> = self.leads(goal, &mut inverter)?;
        let (place, _) = goal.hole();
        let follow = |(Lead { expansion, section, known, .. }, work): (Lead<'_>, u64)| {
            let mut sketch: Sketch = goal.sketch.expand(place, &expansion.sketch);
            let mut row: &[L] = &goal.precondition.value;
            if let Some(known) = known {
                let position: usize = section.mirrored().sought;
                sketch =
                    self.pool.fill(&sketch, place + expansion.place + 1 + position, known as usize);
                row = self.pool[expansion.rule.operands[position]].row(known as usize);
            }
            inverter.run(section, row, self.meter)?;
            Ok(Subgoal { sketch, precondition: inverter.precondition(0).to_owned(), work })
        };
        divide(work, leads).into_iter().map(follow).collect()
    }

    /// The operations that can be undone exactly on `goal`, with components for them.
    fn leads(
        &mut self,
        goal: &Subgoal<L>,
        inverter: &mut Inverter<'_, L>,
    ) -> Interruptible<Vec<Lead<'a>>> {
        let mut leads: Vec<Lead<'a>> = Vec::new();
        let room: Cost = self.room(&goal.sketch).unwrap_or(Cost::FREE);
        let expansions: &'a [Expansion<'a>] = self.round.expansions.of(goal.hole().1);
        // The new hole needs room for an operation of its own.
        for expansion in expansions.iter().filter(|next| next.sketch.cost < room) {
            let Some(op) = expansion.rule.op() else { continue };
            let signature = self.pool.grammar.signature(expansion.rule);
            let positions: usize = if expansion.rule.is_symmetric() { 1 } else { op.arity() };
            let sections = (0..positions).map(|sought| Section { op, signature, sought });
            for section in sections.filter(|section| section.is_exact(goal.precondition.bits())) {
                let lead: Lead<'a> =
                    Lead { weight: 1.0 / FIRST_RANK, expansion, section, known: None };
                if op.arity() == 1 {
                    leads.push(lead);
                } else {
                    self.weigh(lead, goal, room - expansion.sketch.cost, inverter, &mut leads)?;
                    keep_heaviest(&mut leads, MOST_LEADS);
                }
            }
        }
        Ok(leads)
    }

    /// Adds `lead` to `leads` once for each component up to `cost` that it can have beside it.
    fn weigh(
        &mut self,
        lead: Lead<'a>,
        goal: &Subgoal<L>,
        cost: Cost,
        inverter: &mut Inverter<'_, L>,
        leads: &mut Vec<Lead<'a>>,
    ) -> Interruptible {
        /// The work of weighing one component for each of a typical grammar's operations.
        const PRICE: u64 = 12;
        let (section, wanted): (Section, Wanted<'_, L>) = (lead.section, goal.precondition.bits());
        let mut left: [f32; BATCH] = [0.0; BATCH];
        entropies(&self.pool.kernels, wanted, &mut left);
        let before: f32 = left[0];
        let count: u64 = MOST_WEIGHED.min(goal.share(WEIGH_SHARE) / PRICE);
        self.allow(count);
        let known: Nonterminal = lead.expansion.rule.operands[section.mirrored().sought];
        let selection: Selection<'_, L> =
            self.select(section.mirrored(), known, cost, wanted, count)?;
        // Other operators only take bits out of a goal, and are of no use unless they do.
        let keeps_bits: bool = section.is_arithmetic() || section.op == Op::Xor;
        let mut rank: f32 = FIRST_RANK;
        for (start, batch) in selection.batches(section) {
            let feasible: RowSet = inverter.run(section, batch, self.meter)?;
            self.meter.charge(2 * u64::from(feasible.0.count_ones()))?;
            entropies(&self.pool.kernels, inverter.preconditions(), &mut left);
            for place in feasible.filter(|&place| keeps_bits || left[place] < before) {
                rank += 1.0;
                let doublings: f32 =
                    ((before - left[place]) * DOUBLINGS_PER_BIT).min(MOST_DOUBLINGS);
                let known: Option<u32> = Some(selection.number(start + place) as u32);
                leads.push(Lead { weight: power_of_two(doublings) / rank, known, ..lead });
            }
        }
        Ok(())
    }
}
