//! Special cases that are none: another arm of the same branch or switch yields the same values.

use super::arm::Arm;
use super::dead_edge::divert;
use super::forks::{fork, forks};
use super::hypothesis::Hypothesis;
use super::paths::Paths;
use crate::expr::{Goal, Id};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Find, Lens};
use crate::llvm::read::Survey;
use crate::llvm::read::region::{Region, destinations};

/// Each pair of arms may be sampled.
const MOST_ARMS: usize = 16;

/// How many arms are tried as the general case.
const MOST_HEIRS: usize = 2;

pub struct Shortcut;

impl Lens for Shortcut {
    fn name(&self) -> &'static str {
        "shortcut"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        forks(survey)
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let (block, _) = fork(root)?;
        let all: Vec<Block> = Some(destinations(block)).filter(|all| all.len() <= MOST_ARMS)?;
        let arms: Vec<Arm> = all.into_iter().map(|to| Arm::new(survey, block, to)).collect();
        let is_shared = |arm: &&Arm| arms.iter().any(|it| it.join == arm.join && it.to != arm.to);
        let heirs = arms.iter().filter(is_shared).filter(|arm| arm.is_general());
        heirs.take(MOST_HEIRS).find_map(|&heir| {
            let specials = arms.iter().filter(|arm| arm.join == heir.join && arm.to != heir.to);
            specials.into_iter().find_map(|&special| {
                let hypothesis: Hypothesis = serves(survey, block, heir, special)?;
                let plan = divert(survey, block, &[special.to], heir.to);
                Some(hypothesis.allowing("a special case => the general one", plan))
            })
        })
    }
}

impl Arm {
    /// Whether it yields more than constants, and only a division in it can go wrong.
    fn is_general(self) -> bool {
        let is_harmless = |value: Value| {
            let has_only =
                |names: [&str; 2]| value.annotations().iter().all(|it| names.contains(&&*it.name));
            (value.operation().is_some() || value.is_overflow_call())
                && (!value.is_call() || has_only(["range", "nounwind"]))
        };
        self.join.phis().any(|phi| phi.arm(self.last).is_some_and(|value| !value.is_constant()))
            && self.instructions().all(is_harmless)
    }
}

/// That the `general` arm of `block` does as well as the `special` one, if that is likely.
fn serves(survey: &Survey, block: Block, general: Arm, special: Arm) -> Option<Hypothesis> {
    let values = |phi: Value| Some((phi.arm(special.last)?, phi.arm(general.last)?));
    let mut pairs: Vec<(Value, Value)> = general.join.phis().map(values).collect::<Option<_>>()?;
    pairs.retain(|(old, new)| old != new && !old.is_poison());
    if pairs.iter().any(|(old, _)| old.width().is_none() || old.is_vector()) {
        return None;
    }
    let mut paths: Paths = Paths::new(survey, block.terminator(), &|value| !value.is_phi());
    paths.executed.extend(special.own.into_iter().chain(general.own));
    let pairs: Vec<(Id, Id)> =
        pairs.into_iter().map(|(old, new)| (paths.read(old), paths.read(new))).collect();
    let subject: Value = block.subject().filter(|&subject| paths.concerns(subject))?;
    if block.cases().is_some() {
        let taken: Id = paths.reaching(&Region(vec![block]), |to| to == special.to)?;
        paths.add_fact(taken);
        paths.note_defined(subject);
    } else {
        paths.require(subject, block.successors().next() == Some(special.to));
    }
    paths.add_conditions();
    // What LLVM knows of a leaf in the general arm may rest on the inputs that go there today.
    if general.instructions().any(|value| paths.nodes.leaves.contains(&value)) {
        return None;
    }
    let hypothesis = paths.refining(Some(pairs).filter(|pairs| !pairs.is_empty())?)?;
    let mut traps =
        general.instructions().filter(|it| it.operation().is_some_and(|it| it.may_trap()));
    // A division takes far longer than its one instruction suggests.
    let may_divide: bool = !survey.is_priced || survey.goal == Goal::Size;
    traps.all(|value| may_divide && hypothesis.covers(value)).then_some(hypothesis)
}
