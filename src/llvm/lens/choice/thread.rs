//! An edge into a join that decides the join's own branch leads straight to where that goes.

use super::forks::{fork, forks, is_small_join};
use super::paths::Paths;
use crate::bv::Width;
use crate::expr::Id;
use crate::llvm::edit::{Draft, Step};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Find, Lens, Plan};
use crate::llvm::read::Survey;
use crate::llvm::read::region::{Region, destinations, only_tests};
use crate::llvm::read::selects::Selects;

/// The samples have to take each edge into the join, and on to each of its destinations.
const MOST_DESTINATIONS: usize = 4;
const LARGEST_REGION: usize = 12;

pub struct Thread;

impl Lens for Thread {
    fn name(&self) -> &'static str {
        "thread"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        forks(survey)
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let (join, subject) = fork(root).filter(|&(join, _)| is_small_join(survey, join))?;
        let (edges, targets) = (survey.control.predecessors(join), destinations(join));
        (only_tests(join) && targets.len() <= MOST_DESTINATIONS).then_some(())?;
        (survey.is_priced || !needs_new_phis(join)).then_some(())?;
        let region: Region = Region::before(survey, join, LARGEST_REGION)?;
        let mut paths: Paths = Paths::new(survey, root, &|_| true);
        paths.read(subject);
        let mut subjects = region.0.iter().filter_map(|block| block.subject());
        (paths.joins.contains(&join) || subjects.any(|it| paths.concerns(it))).then_some(())?;
        paths.add_conditions();
        paths.is_sparing = true;
        let edge: Id = paths.edge_number(&region, join)?;
        let target: Id = paths.target_number(join)?;
        let seen: Vec<Vec<usize>> = paths.observe(edge, edges.len(), target, 2);
        let decided = |(place, seen): (usize, &Vec<usize>)| match **seen {
            [only] if edges[place].branches() => Some((edges[place], targets[only])),
            _ => None,
        };
        seen.iter().enumerate().filter_map(decided).find_map(|(from, to)| {
            let came: Id = paths.follow(&region, &mut |paths, other, next| {
                Some(paths.dag().constant((other == from && next == join).into(), Width::BOOL))
            })?;
            let strays: Id = paths.reaching(&Region(vec![join]), |other| other != to)?;
            let no: Id = paths.dag().constant(0, Width::BOOL);
            let both: Id = paths.select(came, strays, no);
            let plan = Plan { draft: Draft::of(root, [Step::Bypass { join, from, to }]), saved: 0 };
            Some(
                paths
                    .never(both)?
                    .allowing("an edge that decides the next branch => one past it", plan),
            )
        })
    }
}

/// Whether a phi of `join` is used where an edge past the block would not bring its value.
fn needs_new_phis(join: Block) -> bool {
    join.phis().any(|phi| {
        phi.users().any(|user| match user.is_phi() {
            true => user.incoming().any(|(from, arm)| arm == phi && from != join),
            false => user.block() != join,
        })
    })
}
