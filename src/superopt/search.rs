//! The search for one cut, from the cheapest means to the dearest.

use super::judge::Judge;
use super::outcome::Answer;
use super::samples::Sample;
use super::site::Site;
use super::{Budget, Cut, Rewrite, immediates, mba, regroup, reshape, synthesis};
use crate::expr::{Dag, Id};

/// Enough to tell nearly every root from the values around it.
const FIRST_SAMPLES: usize = 4;

/// The dying instructions nearest to the root that are tried as the place of a change.
const MOST_SITES: usize = 12;

pub fn solve(cut: &Cut, budget: &Budget) -> Answer {
    let mut judge: Judge = Judge::new(cut, budget);
    let is_complete: bool = solve_with(&mut judge);
    if budget.regroups {
        regroup::regroup(&mut judge);
    }
    immediates::shorten(&mut judge);
    judge.answer(is_complete)
}

/// Offers the judge candidates for its cut, and says whether every search ran to its end.
pub fn solve_with(judge: &mut Judge) -> bool {
    let cut: &Cut = judge.cut;
    judge.samples.grow(FIRST_SAMPLES);
    if mba::simplify(judge) {
        return true;
    }
    let dying: Vec<Id> = cut.dying();
    let sites: Vec<Site> =
        dying.iter().rev().take(MOST_SITES).map(|&id| Site::new(cut, &dying, id)).collect();
    for site in &sites {
        if !judge.is_done() {
            bypass(judge, site);
        }
    }
    let mut is_complete: bool = true;
    for site in &sites {
        if !judge.is_done() && (site.is_root() || is_guarded(judge, site)) {
            is_complete &= synthesis::replace(judge, site);
        }
    }
    if sites.len() > 2 && !judge.is_done() {
        reshape::reshape(judge, &sites);
    }
    is_complete
}

/// Whether the root often ignores `site` although it reads the instructions above it. Otherwise
/// the site asks nothing new: its own cut, or that of its user, poses the same problem.
fn is_guarded(judge: &Judge, site: &Site) -> bool {
    site.own().len() > 1
        && site.is_guard_operand()
        && judge.samples.list().iter().any(|sample| site.is_ignored(sample))
}

/// Hands the judge `roots`, in a `dag` that extends the cut's, the cheapest first.
fn offer(judge: &mut Judge, dag: &Dag, mut roots: Vec<Id>) {
    roots.sort_by_cached_key(|&root| Rewrite::of(judge.cut, dag, root).cost(judge.cut));
    for root in roots {
        if !judge.is_done() {
            judge.rule(dag, root);
        }
    }
}

/// Tries a constant, and each value that is computed anyway, in place of one instruction.
fn bypass(judge: &mut Judge, site: &Site) {
    let cut: &Cut = judge.cut;
    let width = cut.dag.width(site.id);
    let attempts: usize = judge.budget.samples;
    let mut values: Vec<Id> = site.available();
    values.retain(|&id| {
        let fits = |sample: &Sample| site.tolerates(sample, sample.bits[id.index()]);
        cut.dag.width(id) == width && judge.samples.first_failure(attempts, fits).is_none()
    });
    let read = judge.samples.list().iter().find(|sample| !site.is_ignored(sample));
    let mut constants: Vec<u128> =
        vec![read.map_or(0, |sample| sample.bits[site.id.index()]), 0, width.mask()];
    constants.retain(|&value| {
        judge.samples.first_failure(attempts, |sample| site.tolerates(sample, value)).is_none()
    });
    if values.is_empty() && constants.is_empty() {
        return;
    }
    let mut dag: Dag = cut.dag.clone();
    let constants: Vec<Id> =
        constants.into_iter().map(|value| dag.constant(value, width)).collect();
    let roots: Vec<Id> =
        constants.into_iter().chain(values).map(|id| site.fill(&mut dag, id)).collect();
    offer(judge, &dag, roots);
}
