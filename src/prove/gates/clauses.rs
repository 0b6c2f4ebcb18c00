//! Gates as clauses for a SAT solver, which starts in microseconds.

use super::Satisfiability;
use super::netlist::{Gate, Pin};
use crate::prove::Fuel;
use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};

/// What takes about as long as one unit of fuel, and what a gate and a conflict take.
const PROPAGATIONS_PER_UNIT: u64 = 3;
const GATE_WORK: u64 = 3;
const CONFLICT_WORK: u64 = 10;

/// The solver can be stopped only by conflicts. This many show what one takes.
const FIRST_CONFLICTS: u64 = 30;

struct ConflictsLeft(u64);

impl Callbacks for ConflictsLeft {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

/// Whether `output`, the last gate of `cone` or its opposite, can be true.
pub fn satisfy(cone: &[(usize, Gate)], output: Pin, fuel: &mut Fuel) -> Satisfiability {
    let building: u64 = GATE_WORK * cone.len() as u64;
    let Some(budget) = fuel.left().checked_sub(building) else { return Satisfiability::Open };
    let mut solver = Solver::new(SolverOpts::default(), ConflictsLeft(FIRST_CONFLICTS));
    let mut literals: Vec<Lit> = vec![Lit::UNDEF; output.gate() + 1];
    let mut clause: Vec<Lit> = Vec::new();
    for &(number, gate) in cone {
        literals[number] = Lit::new(solver.new_var_default(), true);
        let mut add = |pins: &[Pin]| {
            clause.clear();
            clause.extend(pins.iter().map(|pin| literals[pin.gate()] ^ pin.is_inverted()));
            solver.add_clause_reuse(&mut clause);
        };
        define(Pin::of(number), gate, &mut add);
        if number == output.gate() {
            add(&[output]);
        }
    }
    let (answer, used): (lbool, u64) = solve(&mut solver, budget);
    fuel.spent += building + used;
    if answer == lbool::TRUE {
        let numbers = cone.iter().map(|&(number, _)| number);
        Satisfiability::When(
            numbers.filter(|&it| solver.value_lit(literals[it]) == lbool::TRUE).collect(),
        )
    } else if answer == lbool::FALSE {
        Satisfiability::Never
    } else {
        Satisfiability::Open
    }
}

/// The clauses that make `out` the value of `gate`.
fn define(out: Pin, gate: Gate, add: &mut impl FnMut(&[Pin])) {
    let clauses: &[&[Pin]] = match gate {
        Gate::False => &[&[!out]],
        Gate::Unknown => &[],
        Gate::And([a, b]) => &[&[!out, a], &[!out, b], &[out, !a, !b]],
        Gate::Xor([a, b]) => &[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]],
        Gate::Choice([test, a, b]) => &[
            &[!out, !test, a],
            &[!out, test, b],
            &[!out, a, b],
            &[out, !test, !a],
            &[out, test, !b],
            &[out, !a, !b],
        ],
        Gate::Majority([a, b, c]) => &[
            &[!out, a, b],
            &[!out, a, c],
            &[!out, b, c],
            &[out, !a, !b],
            &[out, !a, !c],
            &[out, !b, !c],
        ],
    };
    clauses.iter().for_each(|clause| add(clause));
}

/// The answer, and how much of `budget` it took.
fn solve(solver: &mut Solver<ConflictsLeft>, budget: u64) -> (lbool, u64) {
    loop {
        let answer: lbool = solver.solve_limited(&[]);
        let conflicts: u64 = solver.num_conflicts();
        let used: u64 =
            solver.num_propagations() / PROPAGATIONS_PER_UNIT + conflicts * CONFLICT_WORK;
        let affordable: u64 = budget.saturating_sub(used).saturating_mul(conflicts) / used.max(1);
        if answer != lbool::UNDEF || affordable == 0 {
            return (answer, used);
        }
        // Later conflicts may be dearer.
        solver.cb_mut().0 = affordable.div_ceil(2).min(8 * conflicts);
    }
}
