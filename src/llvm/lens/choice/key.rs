//! A switch on a function of one value is a switch on that value, with other cases.

use super::forks::{dying_with_all, fork, forks};
use super::paths::Paths;
use crate::bv::{Op, Width};
use crate::cut::{Cut, Role};
use crate::expr::{self, Evaluation, Id, Node};
use crate::llvm::edit::{Draft, Exit, Operand, Step};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Find, Lens, Plan};
use crate::llvm::read::Survey;
use crate::llvm::read::region::{Region, destinations};
use crate::llvm::read::selects::{MOST_CASES, Selects};

/// The most instructions between the value and the key.
const LONGEST_KEY: usize = 6;

/// How many cases a switch may gain for each instruction that it loses.
const CASES_FOR_INSTRUCTION: usize = 1;

pub struct SwitchKey;

impl Lens for SwitchKey {
    fn name(&self) -> &'static str {
        "switch key"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        forks(survey)
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let (block, key) = fork(root).filter(|(_, key)| key.only_user().is_some())?;
        let old_cases: Vec<(u128, Block)> = key.operation().and(block.cases())?;
        let mut dying: Vec<Value> = dying_with_all(survey, [root]);
        dying.retain(|value| value.operation().is_some());
        dying.truncate(LONGEST_KEY);
        let opens = |value: Value| dying.contains(&value);
        let mut paths: Paths = Paths::new(survey, root, &opens);
        paths.read(key);
        let [source] = *paths.nodes.leaves else { return None };
        let removed: usize = paths.nodes.values.len() - 1;
        let (region, targets) = (Region(vec![block]), destinations(block));
        let old: Id = paths.target_number(block)?;
        let is_defined: Id = paths.reaching(&region, |to| !to.is_dead_end())?;
        paths.add_fact(is_defined);
        // The old key may not depend on the bits that are undef.
        let must_freeze: bool = paths.nodes.inputs[0].may_be_undef;
        let saved: usize = removed.checked_sub(must_freeze.into()).filter(|&saved| saved > 0)?;
        let exits: Vec<Exit> = tabulate(&paths.cut(old, |_| Role::Ghost), block, &targets)?;
        let most: usize = MOST_CASES.min(old_cases.len() + saved * CASES_FOR_INSTRUCTION);
        let new_cases: Vec<u128> = exits.iter().filter_map(|exit| exit.case).collect();
        let old_cases: Vec<u128> = old_cases.iter().map(|case| case.0).collect();
        let keeps_table: bool =
            !is_dense(&old_cases, key.width()?) || is_dense(&new_cases, source.width()?);
        ((1..=most).contains(&new_cases.len()) && keeps_table).then_some(())?;

        let mut new_key: Id = paths.read(source);
        if must_freeze {
            new_key = paths.dag().apply(Op::Freeze, &[new_key]);
        }
        let case = |exit: &Exit| Some((exit.case?, paths.number(&targets, exit.to)?));
        let cases: Vec<(u128, Id)> = exits.iter().filter_map(case).collect();
        let default: Option<Id> = paths.number(&targets, exits[0].to);
        let new: Id = paths.switch(new_key, cases, default)?;
        let hypothesis = paths.refining(vec![(old, new)])?;
        let mut draft = Draft::new(root, root);
        let key =
            if must_freeze { draft.freeze(source, source.width()?) } else { Operand::Old(source) };
        draft.push(Step::Reroute { block, subject: Some(key), exits });
        let caption = "a switch on a function of a value => one on that value";
        Some(hypothesis.allowing(caption, Plan { draft, saved: saved as i64 }))
    }
}

/// Whether the cases are so few that they are compared, or so close that they fit a jump table.
fn is_dense(cases: &[u128], width: Width) -> bool {
    const FEW: usize = 3;
    const ENTRIES_FOR_CASE: u128 = 3;
    let values = || cases.iter().map(|&case| width.signed(case));
    let span: u128 = values().max().unwrap_or(0).abs_diff(values().min().unwrap_or(0));
    cases.len() <= FEW || span < ENTRIES_FOR_CASE * cases.len() as u128
}

/// A switch that goes to the `targets` by the root of `cut`, on the likely values of its one input.
fn tabulate(cut: &Cut, block: Block, targets: &[Block]) -> Option<Vec<Exit>> {
    let mut values: Evaluation = Evaluation::default();
    let mut counts: Vec<usize> = vec![0; targets.len()];
    let mut cases: Vec<(u128, usize)> = Vec::new();
    for point in likely_points(cut) {
        values.run(&cut.dag, &[expr::Evaluated::Bits(point)]);
        if let Some(number) = values[cut.root].bits().filter(|_| cut.context.admits(&values)) {
            cases.push((point, number as usize));
            counts[number as usize] += 1;
        }
    }
    let commonest: usize = (0..targets.len()).rev().max_by_key(|&number| counts[number])?;
    let is_complete: bool = targets[0].is_dead_end() && counts[commonest] == 1;
    let default: usize = if is_complete { 0 } else { commonest };
    let exit = |case: Option<u128>, number: usize| Exit { to: targets[number], model: block, case };
    let cases = cases.into_iter().filter(|case| case.1 != default);
    Some([exit(None, default)].into_iter().chain(cases.map(|it| exit(Some(it.0), it.1))).collect())
}

/// Small values, and the neighbours of the cut's constants and of their sums and differences.
fn likely_points(cut: &Cut) -> Vec<u128> {
    const SMALL: i128 = 256;
    const NEAR: i128 = 4;
    const MOST_CONSTANTS: usize = 12;
    let width: Width = cut.context.inputs[0].width;
    let signed = |node: &Node| Some(node.width.signed(node.constant()?));
    let constants: Vec<i128> = cut.dag.nodes().iter().filter_map(signed).collect();
    let mut centres: Vec<i128> = constants.clone();
    for &a in constants.iter().take(MOST_CONSTANTS) {
        centres
            .extend(constants.iter().flat_map(|&b| [b.wrapping_sub(a), b.wrapping_add(a), a ^ b]));
    }
    let near = centres.iter().flat_map(|centre| (-NEAR..=NEAR).map(|it| centre.wrapping_add(it)));
    let mut points: Vec<u128> = near.chain(0..SMALL).map(|point| width.wrap(point)).collect();
    points.sort_unstable();
    points.dedup();
    points
}
