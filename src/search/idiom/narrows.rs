//! The places where a long expression hangs on one or two values.

use crate::cut::Cut;
use crate::expr::Id;
use crate::search::spot::Spot;
use crate::search::task::Task;
use std::collections::BTreeSet;

const MOST_VALUES: usize = 2;

/// A spot, and values that alone decide it.
pub struct Narrows<'a> {
    pub spot: &'a Spot<'a>,
    pub values: Vec<Id>,
}

impl<'a> Narrows<'a> {
    /// Those with at least `length` instructions between, the spots nearest to the root first.
    pub fn all(task: &Task<'a>, length: usize) -> Vec<Narrows<'a>> {
        let Task { cut, spots, .. } = *task;
        if cut.dag.nodes().len() <= length {
            return Vec::new();
        }
        let of_spot = |spot: &'a Spot<'a>| {
            deepest(cut, spot.id, length).into_iter().map(move |values| Narrows { spot, values })
        };
        spots.iter().flat_map(of_spot).collect()
    }
}

/// The deepest pair below `top`, if that is the end of the expression, and the deepest two single
/// values. Inputs that no replacement can read are left out: they matter only if it is wrong.
fn deepest(cut: &Cut, top: Id, length: usize) -> Vec<Vec<Id>> {
    let (mut open, mut leaves): (BTreeSet<Id>, BTreeSet<Id>) = Default::default();
    let (mut singles, mut pair): (Vec<Id>, Option<Vec<Id>>) = (Vec::new(), None);
    let mut next: Option<Id> = Some(top);
    let mut passed: usize = 0;
    while let Some(id) = next.filter(|_| leaves.len() <= MOST_VALUES) {
        passed += 1;
        for &operand in cut.dag[id].operands() {
            match cut.dag[operand].op() {
                _ if cut.dag[operand].constant().is_some() => false,
                Some(_) => open.insert(operand),
                None => cut.is_reusable(operand) && leaves.insert(operand),
            };
        }
        let values = || open.iter().chain(&leaves).copied();
        if passed >= length && open.len() + leaves.len() <= MOST_VALUES {
            match *values().collect::<Vec<Id>>() {
                _ if !values().all(|id| cut.is_reusable(id)) => {}
                [single] => singles.push(single),
                [a, b] if open.is_empty() => pair = Some(vec![a, b]),
                _ => {}
            }
        }
        next = open.pop_last();
    }
    singles.dedup();
    pair.into_iter().chain(singles.into_iter().rev().take(2).map(|id| vec![id])).collect()
}
