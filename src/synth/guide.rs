//! Deeper sketches, in an order that is learnt from partial matches.
//!
//! Putting a component beside a hole leaves a new goal for the hole. If that goal has fewer bits to
//! explain or more pattern in them, the component is likely a part of the answer. Each such sketch
//! gets a share of the work in proportion to that likelihood, and divides it likewise.

use super::Nonterminal;
use super::composer::Composer;
use super::expansion::Expansion;
use super::invert::{Inverter, Section};
use super::join::Selection;
use super::meter::Flow;
use super::precondition::{Bits, Precondition};
use super::sketch::Sketch;
use crate::bv::kernels::{BATCH, Kernels, fold_lanes};
use crate::bv::{Lane, Op};
use rustc_hash::FxHashMap;

pub fn knob(name: &str, default: f32) -> f32 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}
macro_rules! knobs { ($($n:ident = $v:expr;)*) => {$(pub static $n: std::sync::LazyLock<f32> = std::sync::LazyLock::new(|| knob(stringify!($n), $v));)*} }
knobs! { K_MIN = 2000.0; K_JOIN = 0.15; K_RANK = 0.1; K_GAIN = 0.5; K_CAP = 12.0; K_PRIOR = 1.0; K_OFF = 4.0; K_DEEP = 2.0; K_STEP = 2.0; K_MAXSHARE = 0.3; K_UN = 1.0; K_FIRST = 30000.0; K_ROOT = 2.0; }

/// A sketch with one hole, and the work to spend on it.
#[derive(Clone, Debug)]
pub struct Goal<L> {
    pub sketch: Sketch,
    pub precondition: Precondition<L>,
    pub work: u64,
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
    known: Option<usize>,
}

/// About the bits that it takes to describe one example's precondition, times 16.
#[inline(always)]
fn entropy<L: Lane>(value: L, mask: L) -> u32 {
    // A run of equal bits at the top is free, and the rest are coins with a bias.
    let run: u32 = value.leading_zeros().max((mask & !value).leading_zeros());
    let rest: L = if run == L::BITS {
        L::zero()
    } else {
        mask & (L::max_value() >> (run % L::BITS) as usize)
    };
    let (bits, ones): (i32, i32) = (rest.count_ones() as i32, (value & rest).count_ones() as i32);
    let spread: f32 = (64 * ones * (bits - ones)) as f32 / (bits + 1) as f32;
    // Adding 2^23 leaves the nearest integer in the low bits, which vectorizes where a cast does not.
    (spread + 8_388_608.0).to_bits() & 0xffff
}

/// The entropy of each row of a batch of preconditions, in bits an example.
fn entropies<L: Lane>(kernels: &Kernels<L>, batch: Bits<'_, L>, entropies: &mut [f32]) {
    let stride: usize = kernels.stride();
    kernels.simd.run::<L, _>(
        #[inline(always)]
        || {
            let rows = batch.value.chunks_exact(stride).zip(batch.mask.chunks_exact(stride));
            for ((value, mask), result) in rows.zip(entropies) {
                let sum: u32 = fold_lanes(
                    [value, mask],
                    0,
                    |[value, mask]| entropy(value, mask),
                    |a, b| a + b,
                );
                *result = sum as f32 / (16 * stride) as f32;
            }
        },
    );
}

/// Roughly 2 to the power of `exponent`, and the same on every machine.
fn exp2(exponent: f32) -> f32 {
    f32::from_bits(((exponent.clamp(-60.0, 60.0) + 127.0) * 8_388_608.0) as u32)
}

fn log2(x: f32) -> f32 {
    x.to_bits() as f32 / 8_388_608.0 - 127.0
}

impl<'a, L: Lane> Composer<'a, '_, L> {
    /// Completes the sketch of `goal` with one more operation, and then with deeper ones.
    pub fn pursue(&mut self, goal: &Goal<L>, visited: &mut Visited<L>) -> Flow {
        let Some((place, hole)) = goal.sketch.holes().next() else { return Ok(()) };
        let earlier: &mut u64 = visited.entry((hole, goal.precondition.clone())).or_default();
        if *earlier > goal.work / 2 {
            return Ok(());
        }
        *earlier = goal.work;
        let expansions: &[Expansion<'_>] = self.round.expansions.of(hole);
        let allowance: u64 =
            (goal.work as f32 * *K_JOIN * 2.0) as u64 / (expansions.len() as u64 + 1);
        self.allow(allowance);
        self.look_up(&goal.sketch, place, goal.precondition.bits())?;
        for expansion in expansions {
            let sketch: Sketch = goal.sketch.expand(place, &expansion.sketch);
            self.meter.stats.sketches += 1;
            self.allow(allowance);
            match expansion.rule.operands.len() {
                0 => self.offer(&sketch)?,
                _ => self.join(&sketch, place + expansion.place, goal.precondition.bits())?,
            }
        }
        self.subgoals(goal)?.iter().try_for_each(|subgoal| self.pursue(subgoal, visited))
    }

    /// The goals one operation below `goal` that earn some of its work, likeliest first.
    pub fn subgoals(&mut self, goal: &Goal<L>) -> Flow<Vec<Goal<L>>> {
        let least: f32 = *K_MIN;
        let work: f32 = goal.work as f32 * (1.0 - 2.0 * *K_JOIN - *K_RANK);
        if work < 2.0 * least {
            return Ok(Vec::new());
        }
        let mut leads: Vec<Lead<'a>> = self.leads(goal)?;
        let by_weight = |a: &Lead<'_>, b: &Lead<'_>| b.weight.total_cmp(&a.weight);
        let most: usize = (work / least) as usize;
        if leads.len() > most {
            leads.select_nth_unstable_by(most, by_weight);
            leads.truncate(most);
        }
        leads.sort_by(by_weight);
        let mut total: f32 = 0.0;
        let earns_enough = |lead: &&Lead<'_>| {
            let is_enough: bool = work * lead.weight >= least * (total + lead.weight);
            total += if is_enough { lead.weight } else { 0.0 };
            is_enough
        };
        let chosen: Vec<&Lead<'_>> = leads.iter().take_while(earns_enough).collect();
        let mut inverter: Inverter<'_, L> =
            Inverter::new(&self.pool.kernels, goal.precondition.bits());
        let place: usize = goal.sketch.holes().next().map_or(0, |(place, _)| place);
        let mut left: f32 = work;
        let follow = |lead: &Lead<'_>| {
            let mut sketch: Sketch = goal.sketch.expand(place, &lead.expansion.sketch);
            let mut row: &[L] = &goal.precondition.value;
            if let Some(known) = lead.known {
                sketch = sketch.fill(
                    self.pool,
                    place + lead.expansion.place + 2 - lead.section.sought,
                    known,
                );
                row = self.pool[lead.expansion.rule.operands[1 - lead.section.sought]].row(known);
            }
            inverter.run(lead.section, row);
            let share: f32 = (left * lead.weight / total.max(lead.weight)).min(work * *K_MAXSHARE);
            left -= share;
            total -= lead.weight;
            Goal { sketch, precondition: inverter.precondition(0).to_owned(), work: share as u64 }
        };
        Ok(chosen.into_iter().map(follow).collect())
    }

    fn leads(&mut self, goal: &Goal<L>) -> Flow<Vec<Lead<'a>>> {
        let mut leads: Vec<Lead<'a>> = Vec::new();
        let Some((_, hole)) = goal.sketch.holes().next() else { return Ok(leads) };
        let (kernels, wanted) = (&self.pool.kernels, goal.precondition.bits());
        let stride: usize = kernels.stride();
        let mut inverter: Inverter<'_, L> = Inverter::new(kernels, wanted);
        let mut left: [f32; BATCH] = [0.0; BATCH];
        entropies(kernels, wanted, &mut left);
        let before: f32 = left[0];
        let allowance: u64 = (goal.work as f32 * *K_RANK) as u64 / 8;
        for expansion in self.round.expansions.of(hole) {
            let Some(op) = expansion.rule.op() else { continue };
            // The hole has to have room for an operation of its own.
            let Some(room) = self.room(&goal.sketch).filter(|&room| room > expansion.sketch.cost)
            else {
                continue;
            };
            let positions: usize = if expansion.rule.is_symmetric() { 1 } else { op.arity() };
            for sought in 0..positions {
                let section: Section =
                    Section { op, signature: self.pool.grammar.signature(expansion.rule), sought };
                if !section.is_exact(wanted) {
                    continue;
                } else if op.arity() == 1 {
                    leads.push(Lead {
                        weight: *K_UN * exp2(-*K_PRIOR * log2(*K_OFF)),
                        expansion,
                        section,
                        known: None,
                    });
                    continue;
                }
                self.allow(allowance);
                let mirrored: Section = Section { sought: 1 - sought, ..section };
                let known: Nonterminal = expansion.rule.operands[mirrored.sought];
                let selection: Selection<'_, L> =
                    self.select(mirrored, known, room - expansion.sketch.cost, wanted, allowance)?;
                let mut rank: f32 = *K_OFF;
                for (start, batch) in
                    (0..).step_by(BATCH).zip(selection.rows.chunks(BATCH * stride))
                {
                    self.meter.try_candidates(batch.len() / stride, section.price() + 1)?;
                    let feasible = inverter.run(section, batch);
                    entropies(
                        kernels,
                        Bits { value: &inverter.values, mask: &inverter.masks },
                        &mut left,
                    );
                    for place in feasible {
                        let gain: f32 = ((before - left[place]) * *K_GAIN).min(*K_CAP);
                        rank += 1.0;
                        if matches!(op, Op::And | Op::Or) && before == left[place] {
                            continue;
                        }
                        let weight: f32 = exp2(gain - *K_PRIOR * log2(rank));
                        leads.push(Lead {
                            weight,
                            expansion,
                            section,
                            known: Some(selection.number(start + place)),
                        });
                    }
                }
            }
        }
        Ok(leads)
    }
}
