//! The conditions that compilers commonly ask of constants: powers of two, masks, disjoint bits,
//! order and no overflow.

use super::terms::{Case, Leaf, Terms};
use crate::bv::{Op, Signature, Width};
use crate::expr::{Dag, Flags, Id};

const BINARY: [Op; 9] =
    [Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor, Op::Shl, Op::LShr, Op::Mul, Op::URem];
const OVERFLOWS: [Op; 5] =
    [Op::UAddOverflow, Op::SAddOverflow, Op::SSubOverflow, Op::UMulOverflow, Op::SMulOverflow];

/// Adds to `terms` the conditions on its symbols and on the target's `results` that hold at `anchor`.
pub fn conditions(terms: &mut Terms, results: &[Id], anchor: &Case) -> Vec<Id> {
    let mut conditions: Vec<Id> = Vec::new();
    for width in anchor.scale.nominal().0 {
        let words: Words = Words::new(terms, results, width);
        let values: Vec<Option<u128>> = terms.values(&terms.dag.ids().collect::<Vec<Id>>(), anchor);
        let signature = Signature { operand: anchor.scale.real(width), result: Width::BOOL };
        let outcome = |op: Op, a: Id, b: Id| {
            Some(op.apply(signature, [values[a.index()]?, values[b.index()]?, 0]))
        };
        for (op, a, b) in words.comparisons() {
            if outcome(op, a, b) == Some(1) {
                conditions.push(terms.dag.apply(op, &[a, b]));
            }
        }
        for (op, a, b) in OVERFLOWS.into_iter().flat_map(|op| pairs(op, &words.symbols)) {
            if outcome(op, a, b) == Some(0) {
                let overflows: Id = terms.dag.apply(op, &[a, b]);
                conditions.push(terms.dag.apply(Op::Not, &[overflows]));
            }
        }
    }
    let is_sensible: Vec<bool> = terms.sensible();
    conditions.retain(|id| is_sensible[id.index()]);
    conditions
}

/// `op` on each two different `operands`, in both orders unless it commutes.
fn pairs(op: Op, operands: &[Id]) -> impl Iterator<Item = (Op, Id, Id)> {
    let all = operands.iter().flat_map(move |&a| operands.iter().map(move |&b| (op, a, b)));
    all.filter(|&(op, a, b)| a < b || a > b && !op.commutes())
}

/// The terms of one width that conditions compare.
struct Words {
    zero: Id,
    /// Zero, one, all ones and the leaves that are no symbols.
    landmarks: Vec<Id>,
    /// The symbols, the casts of those of other widths, and the results.
    symbols: Vec<Id>,
    /// One operator on symbols, or a mask that one of them gives the length of.
    compounds: Vec<Id>,
    /// Bits that may have to be absent.
    overlaps: Vec<Id>,
}

impl Words {
    fn new(terms: &mut Terms, results: &[Id], width: Width) -> Words {
        let [zero, one, ones] = [0, 1, u128::MAX].map(|value| terms.dag.constant(value, width));
        let leaves = terms.leaves_of(width).into_iter();
        let named = leaves.filter(|(leaf, _)| !matches!(leaf, Leaf::Symbol(_))).map(|(_, id)| id);
        let landmarks: Vec<Id> = [zero, one, ones].into_iter().chain(named).collect();
        let all: Vec<Id> = terms.symbols().collect();
        let dag: &mut Dag = &mut terms.dag;
        let mut symbols: Vec<Id> = all.iter().flat_map(|&id| casts(dag, id, width)).collect();
        symbols.extend(results.iter().filter(|&&id| dag.width(id) == width && !all.contains(&id)));

        let [mut compounds, mut masks, mut overlaps]: [Vec<Id>; 3] = Default::default();
        for &symbol in &symbols {
            let [not, neg] = [Op::Not, Op::Neg].map(|op| dag.apply(op, &[symbol]));
            let [next, previous] = [Op::Add, Op::Sub].map(|op| dag.apply(op, &[symbol, one]));
            let [high, low] = [Op::Shl, Op::LShr].map(|op| dag.apply(op, &[ones, symbol]));
            let [below, above] = [high, low].map(|mask| dag.apply(Op::Not, &[mask]));
            masks.extend([not, neg, previous, high, low, below, above]);
            compounds.extend([next, dag.apply(Op::Shl, &[one, symbol])]);
            compounds.extend([Op::CtPop, Op::Cttz, Op::Ctlz].map(|op| dag.apply(op, &[symbol])));
            compounds.push(dag.apply(Op::CtPop, &[neg]));
            overlaps.extend([next, one].map(|other| dag.apply(Op::And, &[symbol, other])));
            for &leaf in &landmarks[3..landmarks.len() - 2] {
                compounds.push(dag.apply(Op::LShr, &[symbol, leaf]));
                compounds.push(dag.apply(Op::Sub, &[leaf, symbol]));
            }
        }
        for (op, a, b) in BINARY.into_iter().flat_map(|op| pairs(op, &symbols)) {
            compounds.push(dag.apply(op, &[a, b]));
        }
        for (&symbol, &mask) in symbols.iter().flat_map(|it| masks.iter().map(move |m| (it, m))) {
            overlaps.push(dag.apply(Op::And, &[symbol, mask]));
        }
        compounds.extend(masks);
        Words { zero, landmarks, symbols, compounds, overlaps }
    }

    fn comparisons(&self) -> Vec<(Op, Id, Id)> {
        let mut all: Vec<(Op, Id, Id)> = Vec::new();
        let orders = |a: Id, b: Id| [Op::Ult, Op::Ule, Op::Slt, Op::Sle].map(|op| (op, a, b));
        for &a in self.symbols.iter().chain(&self.compounds) {
            for &b in self.landmarks.iter().chain(&self.symbols).filter(|&&b| b != a) {
                all.push((Op::Eq, a, b));
                if b == self.zero || self.symbols.contains(&a) {
                    all.push((Op::Ne, a, b));
                }
                all.extend(orders(a, b).into_iter().chain(orders(b, a)));
            }
        }
        all.extend(self.overlaps.iter().map(|&bits| (Op::Eq, bits, self.zero)));
        all
    }
}

/// The ways to read `id` at another `width`.
fn casts(dag: &mut Dag, id: Id, width: Width) -> Vec<Id> {
    let ops: &[Op] = match dag.width(id) {
        own if own == width => return vec![id],
        own if own < width => &[Op::ZExt, Op::SExt],
        _ => &[Op::Trunc],
    };
    ops.iter().map(|&op| dag.apply_with(op, Flags::NONE, &[id], width)).collect()
}
