//! What a constant measures. At a few bits, a term that adds a shift amount to a mask often
//! fits by chance, and then only narrows the rule to the widths and values that were tried.

use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Kind};
use crate::mine::shape::RuleShape;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A number of bits: a width, a shift amount or a population count.
    Count,
    Word,
}

fn counts_bits(op: Op) -> bool {
    matches!(op, Op::CtPop | Op::Ctlz | Op::Cttz)
}

/// The operands that are alike, and the shift amount.
fn split(op: Op, operands: &[Id]) -> (&[Id], Option<Id>) {
    let shifts: [Op; 7] =
        [Op::Shl, Op::LShr, Op::AShr, Op::FShl, Op::FShr, Op::UShlSat, Op::SShlSat];
    match operands {
        [alike @ .., amount] if shifts.contains(&op) => (alike, Some(*amount)),
        _ if counts_bits(op) => (&[], None),
        _ => (operands, None),
    }
}

/// By slot. Whatever is added to a count, compared with one or chosen in its place is one too.
pub fn of_slots(shape: &RuleShape) -> Vec<Unit> {
    let dag: &Dag = &shape.pair.dag;
    let (mut pending, mut groups): (Vec<Id>, Vec<Vec<Id>>) = Default::default();
    for id in dag.ids() {
        let Some(op) = dag[id].op() else { continue };
        let (alike, amount) = split(op, dag[id].operands());
        pending.extend(amount.into_iter().chain(counts_bits(op).then_some(id)));
        let members = alike.iter().copied().chain([id]);
        groups.push(members.filter(|&id| dag.width(id) > Width::BOOL).collect());
    }
    let mut units: Vec<Unit> = vec![Unit::Word; shape.pair.inputs.len()];
    while let Some(id) = pending.pop() {
        if let Kind::Input(number) = dag[id].kind {
            units[number] = Unit::Count;
        }
        pending.extend(groups.extract_if(.., |group| group.contains(&id)).flatten());
    }
    units.split_off(shape.variables)
}

/// By node: whether it keeps counts and words apart. A leaf without one of the `units` suits both.
pub fn agreement(dag: &Dag, units: &FxHashMap<Id, Unit>) -> Vec<bool> {
    let (mut known, mut agrees): (Vec<Option<Unit>>, Vec<bool>) = Default::default();
    for id in dag.ids() {
        let Some(op) = dag[id].op() else {
            known.push(units.get(&id).copied());
            agrees.push(true);
            continue;
        };
        let (alike, amount) = split(op, dag[id].operands());
        let mut theirs = alike.iter().filter_map(|operand| known[operand.index()]);
        let first: Option<Unit> = theirs.next();
        agrees.push(
            dag[id].operands().iter().all(|operand| agrees[operand.index()])
                && theirs.all(|unit| Some(unit) == first)
                && amount.is_none_or(|amount| known[amount.index()] != Some(Unit::Word)),
        );
        known.push(match first {
            _ if dag.width(id) == Width::BOOL => None,
            _ if counts_bits(op) => Some(Unit::Count),
            None if amount.is_some() => Some(Unit::Word),
            _ => first,
        });
    }
    agrees
}

#[test]
fn a_count_and_a_word_meet_only_in_a_shift() {
    let is_sensible = |text: &str| {
        let (mut dag, width) = (Dag::default(), Width::of(16));
        let [word, count, term] = ["x", "y", text].map(|text| dag.postfix(text, width));
        let units = [(word, Unit::Word), (count, Unit::Count)].into_iter().collect();
        agreement(&dag, &units)[term.index()]
    };
    for text in ["x y lshr x eq", "x cttz y ult", "#1 y shl x ule", "y 1 add y and"] {
        assert!(is_sensible(text), "{text}");
    }
    for text in ["x y ule", "y x shl", "x y lshr y ule", "x ctlz x and 0 eq"] {
        assert!(!is_sensible(text), "{text}");
    }
}
