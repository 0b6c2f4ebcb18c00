//! A switch or a tree of branches that ends in one of two places is one branch.

use super::computed::Purpose;
use super::forks::{dying_with_all, fork, forks};
use super::paths::Paths;
use crate::bv::{Op, Width};
use crate::expr::Id;
use crate::llvm::edit::Exit;
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Find, Lens};
use crate::llvm::read::Survey;
use crate::llvm::read::region::Region;
use crate::llvm::read::selects::Selects;

/// The most blocks whose tests become one, and the most instructions in each.
const MOST_MERGED: usize = 8;
const LONGEST_MERGED: usize = 12;

pub struct Merged;

impl Lens for Merged {
    fn name(&self) -> &'static str {
        "merge"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        forks(survey)
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let (block, _) = fork(root)?;
        let (region, exits) = with_two_exits(survey, block)?;
        let tests: usize = region.0.iter().map(|block| block.successors().len() - 1).sum();
        let dying: Vec<Value> = dying_with_all(survey, region.instructions());
        (tests > 1 && dying.len() > 1).then_some(())?;
        let mut paths: Paths = Paths::new(survey, root, &|value| !value.is_phi());
        let id: Id = paths.follow(&region, &mut |paths, _, to| {
            (!to.is_dead_end())
                .then(|| paths.dag().constant((to == exits[1].to).into(), Width::BOOL))
        })?;
        // A negation is free, as the exits can change places. It leaves the replacement room for one.
        let id: Id = paths.dag().apply(Op::Not, &[id]);
        // Tests of unrelated values cannot share any work.
        (paths.leaves_of(id).len() < tests.max(3)).then_some(())?;
        let is_defined: Id = paths.reaching(&region, |to| !to.is_dead_end())?;
        paths.add_fact(is_defined);
        paths.note_defined(block.subject()?);
        let room: usize = dying.len() - 1;
        Some(Find::cut(paths.computing(id, dying, room, Purpose::Condition(exits))?))
    }
}

/// The largest region below `top` that only tests, and that leads to two places.
fn with_two_exits(survey: &Survey, top: Block) -> Option<(Region, Vec<Exit>)> {
    let mut region: Region = Region(vec![top]);
    let mut best: Option<(usize, Vec<Exit>)> = None;
    while region.0.len() <= MOST_MERGED {
        let edges: Vec<(Block, Block)> = region.exits();
        best = two_exits(survey, &region, &edges).map(|exits| (region.0.len(), exits)).or(best);
        let only_tests = |block: &Block| {
            !region.0.contains(block)
                && block.instructions().nth(LONGEST_MERGED).is_none()
                && survey.control.predecessors(*block).iter().all(|from| region.0.contains(from))
                && block.phis().next().is_none()
                && block.only_computes()
        };
        let Some(next) = edges.iter().map(|edge| edge.1).find(only_tests) else { break };
        region.0.push(next);
    }
    let (size, exits) = best?;
    region.0.truncate(size);
    Some((region, exits))
}

/// The two blocks that the `edges` lead to, if nothing there can tell by which, or needs a value
/// from inside the region.
fn two_exits(survey: &Survey, region: &Region, edges: &[(Block, Block)]) -> Option<Vec<Exit>> {
    let mut exits: Vec<Exit> = Vec::new();
    for &(from, to) in edges {
        match exits.iter().find(|exit| exit.to == to) {
            Some(exit) => to.phis().all(|phi| phi.arm(from) == phi.arm(exit.model)).then_some(())?,
            None if exits.len() == 2 => return None,
            None => exits.push(Exit { to, model: from, case: None }),
        }
    }
    let is_inside = |user: Value| {
        !user.is_phi() && region.inner().contains(&user.block()) || survey.position(user).is_none()
    };
    let is_closed = || region.instructions().all(|value| value.users().all(is_inside));
    (exits.len() == 2 && is_closed()).then_some(exits)
}
