//! Edges that no input takes, given the way to their branch or switch.

use super::paths::Paths;
use super::region::{Region, destinations, dying_with_all, erase_unused, fork, forks};
use crate::expr::Id;
use crate::llvm::ir::edges::Exit;
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Change, Flow, Lens, View};
use crate::llvm::read::Survey;

/// Each destination is sampled on its own.
const MOST_DESTINATIONS: usize = 16;

pub struct DeadEdge;

impl Lens for DeadEdge {
    fn name(&self) -> &'static str {
        "dead edge"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        forks(survey)
    }

    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>> {
        let (block, subject) = fork(root)?;
        let mut dead: Vec<Block> = destinations(block);
        let count: usize = dead.len();
        if !(2..=MOST_DESTINATIONS).contains(&count) {
            return None;
        }
        let mut paths: Paths = Paths::new(survey, root, &|_| true);
        paths.read(subject);
        // Without any of these, it takes no more than a scalar cut or LLVM's known bits.
        let has_computed_key: bool = block.cases().is_some() && subject.operation().is_some();
        if paths.add_conditions() == 0 && paths.joins.is_empty() && !has_computed_key {
            return None;
        }
        let region: Region = Region(vec![block]);
        dead.retain(|&to| {
            let taken = (!to.is_dead_end()).then(|| paths.reaching(&region, |other| other == to));
            taken.flatten().is_some_and(|taken| paths.never(taken).is_likely())
        });
        let heir: Block = block.successors().find(|to| !dead.contains(to))?;
        (!dead.is_empty()).then_some(())?;
        let taken: Id = paths.reaching(&region, |to| dead.contains(&to))?;
        Some(paths.never(taken).allowing(move |survey| divert(survey, block, &dead, heir)))
    }
}

/// Leads the edges from `block` into the `old` blocks to `heir`, which is another of its successors.
pub fn divert(survey: &mut Survey, block: Block, old: &[Block], heir: Block) -> Change {
    let terminator: Value = block.terminator();
    let is_lost = |to: &&Block| survey.control.predecessors(**to) == [block];
    let lost: usize = old.iter().filter(is_lost).map(|to| to.instructions().count()).sum();
    let dying: Vec<Value> = dying_with_all(survey, [terminator]);
    let Some(cases) = block.cases() else {
        let is_first: bool = block.successors().next() == Some(heir);
        terminator.set_operand(0, terminator.operand(0).with_bits(is_first.into()));
        erase_unused(survey, &dying);
        return Change {
            instructions_saved: (lost + dying.len() - 1) as i64,
            flow: Flow::Loosened,
        };
    };
    let exit = |case: Option<u128>, to: Block| Exit {
        to: if old.contains(&to) { heir } else { to },
        model: block,
        case,
    };
    let default: Exit = exit(None, block.successors().next().expect("a switch has a default"));
    let cases = cases.into_iter().map(|(case, to)| exit(Some(case), to));
    let exits: Vec<Exit> =
        [default].into_iter().chain(cases.filter(|case| case.to != default.to)).collect();
    block.reroute(block.subject(), &exits);
    Change { instructions_saved: lost as i64, flow: Flow::Rewired }
}
