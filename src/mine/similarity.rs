//! Whether two rewrites are one idea, apart from flags, freezes, extensions, constants, widths and polarity.

use super::pair::Pair;
use super::state::{self, WorkKey};
use crate::bv::Op;
use crate::expr::{Dag, Id, Kind};
use std::collections::BTreeSet;

/// Comparisons of nodes for one match. Operators that commute make it a search.
const MOST_STEPS: usize = 2_000;

/// Two sources seldom have four or more `operators`, and no others, in common by chance.
pub fn idea_of_source(operators: BTreeSet<&str>) -> Option<WorkKey> {
    (operators.len() >= 4).then(|| state::key_of(&operators))
}

/// Whether either is a special case of the other, or both replace the same, or one replaces a
/// special case of what the other does.
pub fn are_similar(a: &Pair, b: &Pair) -> bool {
    let fits = |general: &Pair, special: &Pair, sides: usize| {
        let roots: [(Id, Id); 2] =
            [(general.source, special.source), (general.target, special.target)];
        let mut matcher: LooseMatcher =
            LooseMatcher { dags: [&general.dag, &special.dag], steps: 0 };
        matcher.matches(roots[..sides].iter().rev().copied().collect(), Vec::new())
    };
    // One instruction is too little to have in common, and two fit the top of many a longer source.
    let length = |Pair { dag, source, .. }: &Pair| {
        let counts = |&id: &Id| dag[id].op().is_some() && bare(dag, id) == id;
        dag.cone([*source]).into_iter().filter(counts).count()
    };
    let covers = |general: &Pair, special: &Pair| {
        fits(general, special, 2) || length(general) > 2 && fits(general, special, 1)
    };
    covers(a, b) || covers(b, a) || fits(a, b, 1) && fits(b, a, 1) && length(a) > 1
}

struct LooseMatcher<'a> {
    /// The general one, and the special one.
    dags: [&'a Dag; 2],
    steps: usize,
}

impl LooseMatcher<'_> {
    /// Whether each of the `pending` pairs of nodes matches, with the variables that are `bound`.
    fn matches(&mut self, mut pending: Vec<(Id, Id)>, mut bound: Vec<(Id, Id)>) -> bool {
        let [general, special] = self.dags;
        while let Some((ours, theirs)) = pending.pop() {
            let (ours, theirs): (Id, Id) = (bare(general, ours), bare(special, theirs));
            let is_constant: bool = special[theirs].constant().is_some();
            self.steps += 1;
            let agrees: bool = match &general[ours].kind {
                Kind::Const(_) => is_constant,
                Kind::Input(_) => {
                    bound.push((ours, theirs));
                    bound.iter().all(|&(variable, value)| variable != ours || value == theirs)
                }
                Kind::Apply(..) if is_constant => folds(self.dags, ours, &bound),
                Kind::Apply(op, _, operands) => {
                    if special[theirs].op().map(positive) != Some(positive(*op)) {
                        return false;
                    }
                    let others = special[theirs].operands().iter().copied();
                    let crossed = operands.iter().copied().zip(others.clone().rev());
                    let crossed = pending.iter().copied().chain(crossed);
                    if op.commutes() && self.matches(crossed.collect(), bound.clone()) {
                        return true;
                    }
                    pending.extend(operands.iter().copied().zip(others));
                    true
                }
            };
            if !agrees || self.steps > MOST_STEPS {
                return false;
            }
        }
        true
    }
}

/// Whether each variable below `id` stands for a constant.
fn folds([general, special]: [&Dag; 2], id: Id, bound: &[(Id, Id)]) -> bool {
    let is_known = |id: Id| bound.iter().any(|it| it.0 == id && special[it.1].constant().is_some());
    general.cone([id]).into_iter().all(|id| general[id].input().is_none() || is_known(id))
}

/// `id` without the freezes and extensions around it.
fn bare(dag: &Dag, id: Id) -> Id {
    match dag[id].op() {
        Some(Op::Freeze | Op::ZExt | Op::SExt) => bare(dag, dag[id].operands()[0]),
        _ => id,
    }
}

fn positive(op: Op) -> Op {
    if op == Op::Ne { Op::Eq } else { op }
}
