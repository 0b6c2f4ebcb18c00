//! The moves that change the structure of a function, for any goal. They are tried one at a time,
//! and one that only clears the way may be followed by others before it has to pay.

use super::{Memory, route};
use crate::expr::Goal;
use crate::llvm::check::MoveChecker;
use crate::llvm::edit::{Edit, Name, Numbering};
use crate::llvm::ir::{Code, Function, OwnAnalyses};
use crate::llvm::measure::{Saving, is_better};
use crate::llvm::moves::{self, Kind, Scene};
use crate::llvm::read::Survey;
use crate::llvm::write::{self, Patch};
use crate::pass::trial::{OVERHEAD, Trials};

/// The instructions that the tries of one function may copy or compile in all.
const ALLOWANCE: usize = 3_000;

const LONGEST_CHAIN: usize = 10;

/// Moves that pay together.
#[derive(Default)]
pub struct Chain {
    pub links: Vec<Link>,
    pub saving: Option<Saving>,
}

pub struct Link {
    pub kind: Kind,
    pub root: Name,
    pub patch: Patch,
    /// In IR instructions.
    pub saved: i64,
}

type Candidate = (Kind, Edit<Name, u32>);

pub struct Restructuring<'a> {
    function: Function,
    /// None where the count of instructions decides.
    trials: Option<&'a mut Trials>,
    goal: Goal,
    memory: &'a Memory,
    allowance: usize,
    /// About a proof that Z3 has refuted.
    pub warning: Option<String>,
}

impl<'a> Restructuring<'a> {
    pub fn new(
        function: Function,
        trials: Option<&'a mut Trials>,
        goal: Goal,
        memory: &'a Memory,
    ) -> Restructuring<'a> {
        let allowance = if function.has_aligned_assembly() { 0 } else { ALLOWANCE };
        Restructuring { function, trials, goal, memory, allowance, warning: None }
    }

    /// Makes the next chain that pays the function's own.
    pub fn next_chain(&mut self) -> Option<Chain> {
        let candidates = (self.allowance > self.cost()).then(|| self.candidates(self.function))?;
        let chain = candidates.into_iter().find_map(|first| self.try_from(first))?;
        let fits = chain.links.iter().all(|it| write::apply(self.function, &it.patch));
        assert!(fits, "a function is like its twin");
        Some(chain)
    }

    fn cost(&self) -> usize {
        self.function.size() + OVERHEAD
    }

    /// Those that can pay by themselves come first.
    fn candidates(&self, function: Function) -> Vec<Candidate> {
        let proves = |claim| self.memory.prover.proves(claim);
        let Some(checker) = MoveChecker::new(function, &proves) else { return Vec::new() };
        let (analyses, numbering) = (OwnAnalyses::default(), Numbering::of(function));
        let mut survey = Survey::new(analyses.0, function, Some(self.goal));
        survey.is_priced = self.trials.is_some();
        let mut moves =
            moves::structural(&Scene::new(&survey, &Code::default(), &checker), &self.memory.forms);
        moves.sort_by(|a, b| {
            clears_way(a.kind).cmp(&clears_way(b.kind)).then(b.promise.total_cmp(&a.promise))
        });
        moves.iter().filter_map(|it| Some((it.kind, numbering.encode(&it.edit)?))).collect()
    }

    fn try_from(&mut self, (mut kind, mut edit): Candidate) -> Option<Chain> {
        (self.allowance >= self.cost()).then_some(())?;
        let (twin, mut chain) = (self.function.twin(), Chain::default());
        // Odds matter only to a price in time.
        let goal = if self.trials.is_some() { self.goal } else { Goal::Size };
        loop {
            self.allowance = self.allowance.checked_sub(self.cost())?;
            let (size, root) = (twin.0.size() as i64, edit.root);
            let written = route::confirm(twin.0, goal, &[edit], &self.memory.prover);
            let patch = written.map_err(|it| self.warning = self.warning.take().or(it)).ok()?;
            chain.links.push(Link { kind, root, patch, saved: size - twin.0.size() as i64 });
            if self.pays(&mut chain)? {
                return Some(chain);
            }
            (clears_way(kind) && chain.links.len() < LONGEST_CHAIN).then_some(())?;
            (kind, edit) = self.candidates(twin.0).into_iter().next()?;
        }
    }

    /// If it does, the trials go on from there.
    fn pays(&mut self, chain: &mut Chain) -> Option<bool> {
        let Some(trials) = &mut self.trials else {
            return Some(chain.links.iter().map(|it| it.saved).sum::<i64>() > 0);
        };
        let (old, goal) = (trials.code()?, self.goal);
        let patches: Vec<Patch> = chain.links.iter().map(|it| it.patch.clone()).collect();
        let pays = trials.try_patches(&patches, |new| is_better(new, &old, goal));
        chain.saving = trials.code().map(|new| Saving::between(&old, &new, patches.len()));
        Some(pays)
    }
}

fn clears_way(kind: Kind) -> bool {
    matches!(kind, Kind::MergedTails | Kind::Selects)
}
