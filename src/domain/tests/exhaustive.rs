//! Widths 1 to 4, where a set of values is the bits of a `u16`.

use crate::bv::{Op, Shape, Signature, Width};
use crate::domain::bits::Bits;
use crate::domain::draft::Draft;
use crate::domain::range::Range;
use crate::domain::{Abstract, backward, forward};
use rayon::prelude::*;

type Set = u16;

const WIDTHS: [u32; 4] = [1, 2, 3, 4];

fn members(set: Set) -> impl Iterator<Item = u128> + Clone {
    (0..16).filter(move |value| set >> value & 1 == 1)
}

fn set_where(holds: impl Fn(u128) -> bool) -> Set {
    (0..16).filter(|&value| holds(value)).map(|value| 1 << value).sum()
}

fn set_of(value: Option<Abstract>) -> Set {
    value.map_or(0, |value| set_where(|member| value.contains(member)))
}

/// The best abstraction of `set`.
fn best(set: Set, width: Width) -> Option<Abstract> {
    members(set).map(|value| Abstract::constant(value, width)).reduce(Abstract::join)
}

fn patterns(width: Width) -> impl Iterator<Item = Bits> {
    let all = (0..=width.mask()).flat_map(|max| (0..=max).map(move |min| Bits { min, max }));
    all.filter(|bits| !bits.is_empty())
}

fn ranges(width: Width) -> impl Iterator<Item = Range> {
    (0..=width.mask()).flat_map(|hi| (0..=hi).map(move |lo| Range::new(lo, hi)))
}

/// Every element of the product up to 3 bits. At 4, every element of each of its three domains.
fn elements(width: Width) -> Vec<(Abstract, Set)> {
    let top = Draft::top(width);
    let mut sets: Vec<Set> = if width.bits() < 4 {
        (1..1 << (width.mask() + 1)).map(|set| set_of(best(set, width))).collect()
    } else {
        let intervals = ranges(width).flat_map(|range| [top.unsigned(range), top.biased(range)]);
        let drafts = patterns(width).map(|bits| top.bits(bits)).chain(intervals);
        drafts.map(|draft| set_of(draft.reduce())).collect()
    };
    sets.sort_unstable();
    sets.dedup();
    sets.into_iter().map(|set| (best(set, width).unwrap(), set)).collect()
}

#[test]
fn reduction_keeps_the_set_and_describes_it_best() {
    for width in WIDTHS.map(Width::of) {
        for (bits, unsigned) in patterns(width).flat_map(|b| ranges(width).map(move |r| (b, r))) {
            let set = set_where(|value| bits.contains(value) && unsigned.contains(value));
            for biased in ranges(width) {
                let set = set & set_where(|value| biased.contains(value ^ width.sign_bit()));
                let draft = Draft::top(width).bits(bits).unsigned(unsigned).biased(biased);
                assert_eq!(draft.reduce(), best(set, width), "{draft:?}");
            }
        }
    }
}

#[test]
fn queries_agree_with_the_set() {
    let mut rng = fastrand::Rng::with_seed(1);
    for width in WIDTHS.map(Width::of) {
        let elements = elements(width);
        for &(value, set) in &elements {
            let list: Vec<u128> = members(set).collect();
            assert!(list.contains(&value.sample(&mut rng)));
            for bound in 0..=16 {
                assert_eq!(value.first_from(bound), members(set).find(|&member| member >= bound));
            }
            for &(other, other_set) in &elements {
                assert_eq!(value.meet(other), best(set & other_set, width));
            }
        }
    }
}

/// Whether the forward transfer is the best there is, on any operands.
fn is_forward_best(op: Op) -> bool {
    use Op::*;
    matches!(op, Not | Freeze | Select | ZExt | SExt | UMin | UMax | SMin | SMax)
        || matches!(op.shape(), Shape::Test | Shape::Order)
}

/// Whether the backward transfer is the best there is for a hole among constants.
fn is_backward_best(op: Op, position: usize) -> bool {
    use Op::*;
    match op {
        URem | SRem | SmtURem | SmtSRem | SmtSMod | SDiv | SmtSDiv | CtPop => false,
        FShl | FShr => position < 2,
        _ => true,
    }
}

/// One choice of abstract operands, and what the concrete ones yield.
struct Case {
    op: Op,
    signature: Signature,
    operands: Vec<Abstract>,
    /// By position and by that operand's value: the results that can occur.
    reach: [[Set; 16]; 3],
}

impl Case {
    fn new(op: Op, signature: Signature, chosen: &[(Abstract, Set)]) -> Case {
        let values = |position: usize| members(chosen.get(position).map_or(1, |operand| operand.1));
        let mut reach = [[0; 16]; 3];
        for c in values(2) {
            for (a, b) in values(0).flat_map(|a| values(1).map(move |b| (a, b))) {
                if op.is_defined(signature, [a, b, c]) {
                    let result: Set = 1 << op.apply(signature, [a, b, c]);
                    (reach.iter_mut().zip([a, b, c]))
                        .for_each(|(row, x)| row[x as usize] |= result);
                }
            }
        }
        Case { op, signature, operands: chosen.iter().map(|operand| operand.0).collect(), reach }
    }

    fn unknowns(&self) -> usize {
        self.operands.iter().filter(|operand| operand.as_constant().is_none()).count()
    }

    fn check_forward(&self) {
        let Case { op, signature, ref operands, .. } = *self;
        let needed: Set = self.reach[0].iter().fold(0, |all, results| all | results);
        let found = forward(op, signature, operands);
        assert_eq!(needed & !set_of(found), 0, "unsound {op:?} {operands:?}");
        let expected =
            if is_forward_best(op) || self.unknowns() == 0 { needed } else { set_of(found) };
        assert_eq!(found, best(expected, signature.result), "loose {op:?} {operands:?}");
    }

    fn check_backward(&self, (result, wanted): (Abstract, Set), position: usize) {
        let Case { op, signature, ref operands, .. } = *self;
        let own = operands[position];
        let needed = set_where(|value| self.reach[position][value as usize] & wanted != 0);
        let found = backward(op, signature, result, operands, position);
        let case = || format!("{op:?} {result:?} at {position} of {operands:?}");
        let set = set_of(found);
        assert_eq!(needed & !set, 0, "unsound {}", case());
        assert_eq!(set & !set_of(Some(own)), 0, "no refinement {}", case());
        let is_hole = own.is_top() && self.unknowns() == 1 && result.as_constant().is_some();
        let is_best = self.unknowns() == 0 || (is_hole && is_backward_best(op, position));
        let expected = if is_best { needed } else { set };
        assert_eq!(found, best(expected, own.width()), "loose {}", case());
    }
}

/// Checks every pair of operands, and about `budget` triples and results beside them.
fn check(op: Op, signature: Signature, budget: usize) {
    let slots: Vec<_> =
        (0..op.arity()).map(|at| elements(op.operand_width(signature, at))).collect();
    let results = elements(signature.result);
    let count: usize = slots.iter().map(Vec::len).product();
    let step = if op.shape() == Shape::Ternary { (count / budget) | 1 } else { 1 };
    let mut rotation = results.iter().cycle();
    for mut index in (0..count).step_by(step) {
        let choose = |slot: &Vec<(Abstract, Set)>| {
            let element = slot[index % slot.len()];
            index /= slot.len();
            element
        };
        let case = Case::new(op, signature, &slots.iter().map(choose).collect::<Vec<_>>());
        case.check_forward();
        let is_hole = case.unknowns() == 1 && case.operands.iter().any(|operand| operand.is_top());
        let share = if is_hole { results.len() } else { (budget / count).clamp(1, results.len()) };
        for &result in rotation.by_ref().take(share) {
            (0..op.arity()).for_each(|position| case.check_backward(result, position));
        }
    }
}

fn check_all(budget: usize) {
    Op::ALL.par_iter().for_each(|&op| {
        op.signatures(&WIDTHS).into_iter().for_each(|signature| check(op, signature, budget));
    });
}

#[test]
fn transfers_are_sound_on_all_operands() {
    check_all(20_000);
}

#[test]
#[ignore = "takes many minutes"]
fn transfers_are_sound_on_all_operands_and_results() {
    check_all(25_000_000);
}
