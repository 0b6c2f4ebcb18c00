//! Edges that no input takes and comparisons that have one outcome, given the way to them.

use super::forks::{dying_with_all, fork, forks};
use super::paths::Paths;
use crate::bv::{Shape, Width};
use crate::expr::Id;
use crate::llvm::edit::{Draft, Exit, Operand, Step};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Find, Lens, Plan};
use crate::llvm::read::Survey;
use crate::llvm::read::control::Test;
use crate::llvm::read::region::{Region, destinations};

/// The samples have to reach each destination.
const MOST_DESTINATIONS: usize = 16;

pub struct DeadEdge;

/// For a comparison that is not just a branch's condition.
pub struct Decided;

impl Lens for DeadEdge {
    fn name(&self) -> &'static str {
        "dead edge"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        forks(survey)
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let (block, subject) = fork(root)?;
        let mut targets: Vec<Block> = destinations(block);
        let count: usize = targets.len();
        (2..=MOST_DESTINATIONS).contains(&count).then_some(())?;
        let mut paths: Paths = Paths::new(survey, root, &|_| true);
        paths.read(subject);
        // Without any of these, it takes no more than a scalar cut or LLVM's known bits.
        let has_computed_key: bool = block.cases().is_some() && subject.operation().is_some();
        (paths.add_conditions() > 0 || !paths.joins.is_empty() || has_computed_key).then_some(())?;
        let target: Id = paths.target_number(block)?;
        let seen: Vec<usize> = paths.values_of(target, count);
        let heir: Block = targets[*seen.iter().min()?];
        let seen: Vec<Block> = seen.into_iter().map(|number| targets[number]).collect();
        let region: Region = Region(vec![block]);
        targets.retain(|&to| {
            let is_open: bool = !seen.contains(&to) && !to.is_dead_end();
            let taken = is_open.then(|| paths.reaching(&region, |other| other == to)).flatten();
            taken.is_some_and(|taken| paths.never(taken).is_some())
        });
        (!targets.is_empty()).then_some(())?;
        let taken: Id = paths.reaching(&region, |to| targets.contains(&to))?;
        let heir: Block = block.successors().next().filter(|it| it.is_dead_end()).unwrap_or(heir);
        let caption: String =
            format!("a choice of {count} ways => the {} that can be taken", count - targets.len());
        Some(paths.never(taken)?.allowing(caption, divert(survey, block, &targets, heir)))
    }
}

impl Lens for Decided {
    fn name(&self) -> &'static str {
        "decided"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let all = survey.control.blocks[1..].iter().flat_map(|block| block.instructions());
        all.filter(|&value| value.width() == Some(Width::BOOL)).collect()
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let is_test: bool = root.operation()?.op.shape() == Shape::Test && !root.is_vector();
        let is_branched_on: bool = root
            .only_user()
            .is_some_and(|user| user.next().is_none() && user.block().subject().is_some());
        (is_test && !is_branched_on && survey.is_root(root)).then_some(())?;
        let mut paths: Paths = Paths::new(survey, root, &|_| true);
        let test: Id = paths.read(root);
        (paths.add_conditions() > 0 || !paths.joins.is_empty()).then_some(())?;
        let [outcome] = *paths.values_of(test, 2) else { return None };
        let differs: Id = paths.nodes.dag.passing(test, &Test::Is(outcome == 0));
        let caption: String =
            format!("a comparison that the way to it decides => {}", outcome == 1);
        let draft = Draft::of(
            root,
            [Step::Replace(Operand::Constant(outcome as u128, Width::BOOL)), Step::Tidy],
        );
        let saved = dying_with_all(survey, [root]).len() as i64;
        Some(paths.never(differs)?.allowing(caption, Plan { draft, saved }))
    }
}

/// Leads the edges from `block` into the `old` blocks to `heir`, which is another of its successors.
pub fn divert(survey: &Survey, block: Block, old: &[Block], heir: Block) -> Plan {
    let is_lost = |to: &&Block| survey.control.predecessors(**to) == [block];
    let mut saved: usize = old.iter().filter(is_lost).map(|to| to.instructions().count()).sum();
    if block.cases().is_none() {
        saved += dying_with_all(survey, [block.terminator()]).len() - 1;
    }
    Plan {
        draft: Draft::of(block.terminator(), [diversion(block, old, heir)]),
        saved: saved as i64,
    }
}

/// A branch only gets a constant condition, so that the function need not be read anew.
pub fn diversion(block: Block, old: &[Block], heir: Block) -> Step {
    let first = block.successors().next().expect("a fork has a successor");
    let Some(cases) = block.cases() else {
        let value = Operand::Constant((first == heir).into(), Width::BOOL);
        return Step::SetOperand { user: block.terminator(), index: 0, value };
    };
    let exit = |case: Option<u128>, to: Block| Exit {
        to: if old.contains(&to) { heir } else { to },
        model: block,
        case,
    };
    let default: Exit = exit(None, first);
    let cases = cases.into_iter().map(|(case, to)| exit(Some(case), to));
    let exits = [default].into_iter().chain(cases.filter(|case| case.to != default.to)).collect();
    Step::Reroute { block, subject: block.subject().map(Operand::Old), exits }
}
