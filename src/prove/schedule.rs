//! The order of the provers. None is best at everything, so they take turns with ever more work.

use super::circuits::Circuits;
use super::gates::{Logic, Method};
use super::integers::Integers;
use super::{Claim, Doubt, Fuel, Proof, algebraic, exhaustive, shared, size, solver};

/// Node evaluations that take about as long as one unit of fuel.
const STEPS_PER_UNIT: u64 = 16;

/// The work of each prover in the first turn, which settles most claims, and its growth.
const FIRST_TURN: u64 = 3_000;
const GROWTH: u64 = 10;

/// What it takes to make one cell of a circuit into gates.
const WIRING_WORK: u64 = 2;
/// This bounds the memory for gates, at thirty-two 64-bit multipliers.
const MOST_CELLS: u64 = 32 * 64 * 64;

/// Linear arithmetic succeeds at once or not at all, so it gets this share of the budget.
const INTEGER_SHARE: u64 = 20;
/// But of a small budget it gets all up to this, which is what its common proofs take.
const INTEGER_WORK: u64 = 30_000;
/// Larger claims are nothing for it.
const MOST_INTEGER_NODES: usize = 100;

/// Z3's bit-vectors seldom succeed where gates fail. They get a third of a budget this large.
const AMPLE_WORK: u64 = 1_500_000;
/// One of its units takes twice as long in a circuit of this many cells.
const SLOWING_CELLS: u64 = 4_000;
/// What it takes to start Z3, and to build one cell there. It counts neither.
const START_WORK: u64 = 16_000;
const CELL_WORK: u64 = 20;

impl Claim {
    pub fn decide(&self, fuel: &mut Fuel) -> Proof {
        if algebraic::proves(self) {
            return Proof::Proved;
        }
        if let Some(inner) = shared::peeled(self) {
            return inner.decide(fuel);
        }
        let budget: u64 = fuel.left();
        let simpler: Option<Claim> = shared::hidden(self);
        let mut turns: Turns = Turns { real: WiredClaim::new(self), simpler: None };
        turns.simpler = simpler.as_ref().map(WiredClaim::new);
        let suits_z3: bool = budget >= AMPLE_WORK && size::suits_z3(self);
        let reserved: u64 = if suits_z3 { budget / 3 } else { 0 };
        let proof: Option<Proof> = self
            .enumerate(FIRST_TURN / 4, fuel)
            .or_else(|| turns.take(FIRST_TURN, fuel))
            .or_else(|| self.ask_of_integers(budget, fuel))
            .or_else(|| fuel.within(fuel.left().saturating_sub(reserved), |it| turns.finish(it)))
            .or_else(|| self.enumerate(budget, fuel))
            .or_else(|| suits_z3.then(|| self.ask_of_circuits(turns.real.cells, fuel)));
        let was_wired: bool = turns.real.logic.is_some();
        proof.unwrap_or(Proof::Unknown(if was_wired {
            Doubt::OutOfBudget
        } else {
            Doubt::TooLarge
        }))
    }

    fn enumerate(&self, work: u64, fuel: &mut Fuel) -> Option<Proof> {
        let (proof, steps): (Proof, u64) =
            exhaustive::decide(self, work.saturating_mul(STEPS_PER_UNIT))?;
        fuel.spent += steps / STEPS_PER_UNIT;
        Some(proof)
    }

    fn ask_of_integers(&self, budget: u64, fuel: &mut Fuel) -> Option<Proof> {
        if self.dag.nodes().len() > MOST_INTEGER_NODES || !size::is_nonlinear(self) {
            return None;
        }
        let share: u64 = budget.min(INTEGER_WORK).max(budget / INTEGER_SHARE);
        let (proof, used): (Proof, u64) = solver::ask::<Integers>(self, share);
        fuel.spent += START_WORK + used;
        matches!(proof, Proof::Proved | Proof::Refuted(_)).then_some(proof)
    }

    fn ask_of_circuits(&self, cells: u64, fuel: &mut Fuel) -> Proof {
        let slowness: u64 = 1 + cells / SLOWING_CELLS;
        let (proof, used): (Proof, u64) = solver::ask::<Circuits>(self, fuel.left() / slowness);
        fuel.spent += START_WORK + cells * CELL_WORK + used * slowness;
        proof
    }
}

/// A claim, with its gates once those have been affordable.
struct WiredClaim<'a> {
    claim: &'a Claim,
    cells: u64,
    logic: Option<Logic<'a>>,
}

impl<'a> WiredClaim<'a> {
    fn new(claim: &'a Claim) -> WiredClaim<'a> {
        WiredClaim { claim, cells: size::cells(claim), logic: None }
    }

    fn try_by(&mut self, method: Method, work: u64, fuel: &mut Fuel) -> Option<Proof> {
        if self.logic.is_none() && self.cells <= MOST_CELLS.min(work / WIRING_WORK) {
            self.logic = Some(Logic::of(self.claim, fuel));
        }
        fuel.within(work, |fuel| self.logic.as_ref()?.decide(method, fuel))
    }
}

struct Turns<'a> {
    real: WiredClaim<'a>,
    /// Until it is refuted.
    simpler: Option<WiredClaim<'a>>,
}

impl Turns<'_> {
    fn take(&mut self, work: u64, fuel: &mut Fuel) -> Option<Proof> {
        // A solver is slower than diagrams at all that those can do.
        let methods = [Method::Diagrams, Method::Clauses];
        let methods = &methods[..if work > FIRST_TURN { 2 } else { 1 }];
        methods.iter().find_map(|&method| {
            match self.simpler.as_mut().and_then(|it| it.try_by(method, work / 2, fuel)) {
                Some(Proof::Proved) => return Some(Proof::Proved),
                Some(_) => self.simpler = None,
                None => {}
            }
            self.real.try_by(method, work, fuel)
        })
    }

    fn finish(&mut self, fuel: &mut Fuel) -> Option<Proof> {
        let mut work: u64 = FIRST_TURN;
        loop {
            work = work.saturating_mul(GROWTH);
            let share: u64 = fuel.left() / if self.simpler.is_some() { 3 } else { 2 };
            // Each turn starts afresh, so the last one is not split.
            if share / 3 <= work {
                return self.take(share.max(FIRST_TURN + 1), fuel);
            }
            if let Some(proof) = self.take(work, fuel) {
                return Some(proof);
            }
        }
    }
}
