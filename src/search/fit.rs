//! Arithmetic in place of a switch or a table, fitted to its values as a function of one key.
//!
//! Such a form has two unknown constants after a cast, which is past the synthesizer's budget. But
//! two points are enough to solve for them.

use super::spot::Spot;
use super::task::{Strategy, Task};
use crate::bv::{Lane, Op, Width};
use crate::check::Ruling;
use crate::cut::Cut;
use crate::expr::{Dag, Flags, Id};
use std::collections::BTreeMap;

/// Fewer selects are as short as any such arithmetic.
const FEWEST_SELECTS: usize = 3;

/// Attempts at samples, so that most cases of a small switch are among them.
const SAMPLES: usize = 128;

/// How many of the places nearest to the root are tried, and how many keys at each.
const MOST_SPOTS: usize = 3;
const MOST_KEYS: usize = 4;

/// How often a form is fitted again after a counterexample.
const REFITS: usize = 4;

/// The values of a spot, by the value of its key.
pub(super) type Points = BTreeMap<u128, u128>;

#[derive(Debug)]
pub struct Fit;

#[derive(Clone, Copy)]
pub(super) enum Curve {
    /// `a * key + b`, with this extension of a narrow key.
    Line(Op),
    /// `a * (key >> s) + b`, for keys whose low bits make no difference.
    Stairs,
    /// `(a << key) + b`
    Power,
    /// `a * cttz(key) + b`
    Logarithm,
    /// A truth value that is the bit of a constant.
    Bit,
}

pub(super) const CURVES: [Curve; 6] = [
    Curve::Line(Op::ZExt),
    Curve::Line(Op::SExt),
    Curve::Stairs,
    Curve::Power,
    Curve::Logarithm,
    Curve::Bit,
];

impl Strategy for Fit {
    fn name(&self) -> &'static str {
        "fit"
    }

    fn propose(&self, task: &mut Task) {
        let cut: &Cut = task.cut;
        let is_chain = |spot: &&Spot| {
            let chain: Vec<Id> =
                cut.dag.cone_above([spot.id], |id| id != cut.root && cut.is_reusable(id));
            let selects = chain.iter().filter(|&&id| cut.dag[id].op() == Some(Op::Select));
            selects.count() >= FEWEST_SELECTS && (spot.is_root() || spot.is_guard_operand())
        };
        for spot in task.spots.iter().take(MOST_SPOTS).filter(is_chain) {
            task.samples().grow(SAMPLES);
            let mut keys: Vec<Id> = spot.available();
            keys.retain(|&key| cut.is_reusable(key) && cut.dag.width(key) > Width::BOOL);
            keys.sort_by_cached_key(|&key| spot.instructions_kept_by(key));
            for key in keys.into_iter().take(MOST_KEYS) {
                CURVES.into_iter().for_each(|curve| _ = offer(task, spot, key, curve));
            }
        }
    }
}

fn offer(task: &mut Task, spot: &Spot, key: Id, curve: Curve) -> Option<()> {
    for _ in 0..REFITS {
        (!task.is_done()).then_some(())?;
        let points: Points = points(task, spot, key)?;
        let mut dag: Dag = task.cut.dag.clone();
        let fitted: Id = curve.fit(&mut dag, key, &points, task.cut.dag.width(spot.id))?;
        let root: Id = spot.fill(&mut dag, fitted);
        matches!(task.offer(&dag, root), Ruling::Wrong(_)).then_some(())?;
    }
    None
}

/// Nothing if `key` does not determine the spot.
fn points(task: &Task, spot: &Spot, key: Id) -> Option<Points> {
    let mut points: Points = Points::new();
    for sample in task.drawn().iter().filter(|sample| !spot.is_ignored(sample)) {
        let value: u128 = sample.bits[spot.id.index()];
        (*points.entry(sample.bits[key.index()]).or_insert(value) == value).then_some(())?;
    }
    Some(points)
}

impl Curve {
    pub(super) fn fit(self, dag: &mut Dag, key: Id, points: &Points, width: Width) -> Option<Id> {
        let from: Width = dag.width(key);
        let last: u128 = *points.keys().next_back()?;
        // The term that the constants are fitted to, and what it makes of each key.
        let (term, of_key): (Id, &dyn Fn(u128) -> u128) = match self {
            Curve::Line(op) => {
                let is_new: bool = op == Op::ZExt || from < width && last > from.signed_max();
                is_new.then_some(())?;
                (cast(dag, op, key, width), &move |key| {
                    if op == Op::SExt { from.signed(key) as u128 } else { key }
                })
            }
            Curve::Stairs => {
                let steps = points.iter().zip(points.iter().skip(1)).filter(|(a, b)| a.1 != b.1);
                let shift: u32 = steps.map(|(a, b)| (a.0 ^ b.0).ilog2()).min()?;
                (1..from.bits()).contains(&shift).then_some(())?;
                let amount: Id = dag.constant(shift.into(), from);
                let step: Id = dag.apply(Op::LShr, &[key, amount]);
                (cast(dag, Op::ZExt, step, width), &move |key| key >> shift)
            }
            Curve::Power => {
                (last < width.bits().into()).then_some(())?;
                (cast(dag, Op::ZExt, key, width), &|key| 1 << key)
            }
            Curve::Logarithm => {
                let zeros: Id = dag.apply(Op::Cttz, &[key]);
                (cast(dag, Op::ZExt, zeros, width), &|key| {
                    key.trailing_zeros().min(from.bits()).into()
                })
            }
            Curve::Bit => {
                return (width == Width::BOOL).then(|| bit_of_constant(dag, key, points))?;
            }
        };
        let line: Vec<(u128, u128)> = points.iter().map(|(&key, &y)| (of_key(key), y)).collect();
        let (slope, offset) = line_through(&line, width)?;
        let (a, b): (Id, Id) = (dag.constant(slope, width), dag.constant(offset, width));
        Some(match (self, slope, offset) {
            (Curve::Power, _, 0) => dag.apply(Op::Shl, &[a, term]),
            (Curve::Power, ..) => {
                let power: Id = dag.apply(Op::Shl, &[a, term]);
                dag.apply(Op::Add, &[power, b])
            }
            (_, 1, 0) => term,
            (_, 1, _) => dag.apply(Op::Add, &[term, b]),
            _ if slope == width.mask() => dag.apply(Op::Sub, &[b, term]),
            (_, _, 0) => dag.apply(Op::Mul, &[term, a]),
            _ => {
                let product: Id = dag.apply(Op::Mul, &[term, a]);
                dag.apply(Op::Add, &[product, b])
            }
        })
    }
}

fn cast(dag: &mut Dag, extension: Op, id: Id, width: Width) -> Id {
    let op: Op = if dag.width(id) < width { extension } else { Op::Trunc };
    if dag.width(id) == width { id } else { dag.apply_with(op, Flags::NONE, &[id], width) }
}

fn bit_of_constant(dag: &mut Dag, key: Id, points: &Points) -> Option<Id> {
    let holds_all = |width: &Width| points.keys().all(|&key| key < width.bits().into());
    let width: Width =
        [dag.width(key), Width::of(32), Width::of(64)].into_iter().find(holds_all)?;
    let bits: Id = dag.constant(points.iter().map(|(key, bit)| bit << key).sum(), width);
    let amount: Id = cast(dag, Op::ZExt, key, width);
    let shifted: Id = dag.apply(Op::LShr, &[bits, amount]);
    Some(cast(dag, Op::ZExt, shifted, Width::BOOL))
}

/// The slope and the offset of a line through all `points`, modulo the `width`.
pub fn line_through(points: &[(u128, u128)], width: Width) -> Option<(u128, u128)> {
    let &(x0, y0) = points.first()?;
    let steps =
        points.iter().map(|&(x, y)| (x.wrapping_sub(x0) & width.mask(), y.wrapping_sub(y0)));
    // The step with the fewest trailing zeros fixes the most bits of the slope.
    let (run, rise) =
        steps.filter(|step| step.0 != 0).min_by_key(|step| step.0.trailing_zeros())?;
    let zeros: u32 = run.trailing_zeros();
    let inverse: u128 = (run >> zeros).odd_inverse();
    let known: Width = Width::of(width.bits() - zeros);
    let slope: u128 =
        width.wrap(known.signed((rise >> zeros).wrapping_mul(inverse) & known.mask()));
    let offset: u128 = y0.wrapping_sub(slope.wrapping_mul(x0)) & width.mask();
    let fits =
        |&(x, y): &(u128, u128)| slope.wrapping_mul(x).wrapping_add(offset) & width.mask() == y;
    points.iter().all(fits).then_some((slope, offset))
}
