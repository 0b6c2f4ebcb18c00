//! The values that a replacement may read, and how few instructions could combine enough of them.
//!
//! Most roots in real code join unrelated inputs with no instruction to spare. Counting shows
//! that without a search.

use super::grammar::Variable;
use super::literals::Literals;
use super::stages::Stage;
use crate::bv::Width;
use crate::check::Sample;
use crate::cut::Cut;
use crate::expr::{Cost, Id, Kind};
use crate::search::spot::Spot;
use crate::search::task::Task;

/// The most inputs in the count, which is exponential in them.
const MOST_NEEDED: usize = 6;

/// The most values whose relation to the root is mined for constants.
const MOST_OBSERVED: usize = 2;

/// Attempts at samples before that, so that the ends of ranges are among them.
const OBSERVED_SAMPLES: usize = 96;

/// A set of the inputs that any replacement has to read.
type Needed = usize;

pub struct Leaves {
    variables: Vec<(Variable, Needed)>,
    all: Needed,
    fewest_instructions: u32,
    /// One less than the spot has. A discount beyond that only brings back the original.
    fewer: u32,
}

impl Leaves {
    pub fn new(task: &mut Task, spot: &Spot) -> Leaves {
        let cut: &Cut = task.cut;
        let mut needed: Vec<Id> = cut.dag.cone([spot.id]);
        needed.retain(|&id| matches!(cut.dag[id].kind, Kind::Input(_)));
        needed.truncate(MOST_NEEDED);
        let differs = |old: &Sample, new: &[u128]| !spot.tolerates(old, new[spot.id.index()]);
        needed.retain(|&input| task.samples().depends(input, differs));
        let mut supports: Vec<Needed> = Vec::new();
        for id in cut.dag.ids() {
            let own: Needed =
                needed.iter().position(|&input| input == id).map_or(0, |bit| 1 << bit);
            supports.push(
                cut.dag[id].operands().iter().fold(own, |all, at| all | supports[at.index()]),
            );
        }
        let variable = |id: Id| {
            let cost: Cost = Cost(spot.instructions_kept_by(id));
            (Variable { id, width: cut.dag.width(id), cost }, supports[id.index()])
        };
        let available = spot.available().into_iter().filter(|&id| !task.samples().is_fixed(id));
        let variables: Vec<(Variable, Needed)> = available.map(variable).collect();
        let all: Needed = (1 << needed.len()) - 1;
        let fewest_instructions: u32 = fewest_instructions(&variables, all, cut.dag.width(spot.id));
        let fewer: u32 = cut.dag.instructions(spot.own()).saturating_sub(1);
        Leaves { variables, all, fewest_instructions, fewer }
    }

    /// A lower bound on the instructions that a replacement adds or keeps.
    pub fn fewest_instructions(&self) -> u32 {
        self.fewest_instructions
    }

    /// The variables for `stage`, where the spot has `room` for as many instructions or more. The
    /// surplus pays for reuse, which moves the leaves up towards the root.
    pub fn within(&self, room: u32, slack: u32, stage: &Stage) -> Vec<Variable> {
        let surplus: Cost = Cost(room.min(self.fewer + slack)) - Cost(stage.instructions);
        let is_usable = |&&(variable, reads): &&(Variable, Needed)| {
            (stage.joins || reads == self.all) && variable.cost < Cost(room)
        };
        let mut variables: Vec<Variable> =
            self.variables.iter().filter(is_usable).map(|&(variable, _)| variable).collect();
        // Joins need the values near the root. A chain gains most from the cheapest start.
        if stage.joins {
            variables.truncate(stage.variables);
        }
        variables.sort_by_key(|variable| variable.cost);
        variables.truncate(stage.variables);
        variables.iter_mut().for_each(|variable| variable.cost = variable.cost - surplus);
        variables
    }

    pub fn literals(&self, task: &mut Task, spot: &Spot) -> Literals {
        let mut literals: Literals = Literals::default();
        let determines = |(variable, reads): &&(Variable, Needed)| {
            *reads == self.all && variable.cost == Cost::FREE && variable.width > Width::BOOL
        };
        for (variable, _) in self.variables.iter().filter(determines).take(MOST_OBSERVED) {
            task.samples().grow(OBSERVED_SAMPLES);
            let read: u128 = spot.bits_read_of(variable.id, task.drawn());
            literals.add_observed(task.cut, task.drawn(), [variable.id, spot.id], read);
        }
        literals.add_written(task.cut, spot.own());
        literals
    }
}

/// Each leaf but the first takes an instruction to join, except the condition of a `select`.
fn fewest_instructions(variables: &[(Variable, Needed)], all: Needed, result: Width) -> u32 {
    let mut cheapest: Vec<Cost> = vec![Cost::INFINITE; all + 1];
    cheapest[0] = Cost::FREE;
    for set in 0..all {
        for &(Variable { width, cost, .. }, reads) in variables {
            let join: Cost = Cost(u32::from(width > Width::BOOL || result == Width::BOOL));
            cheapest[set | reads] = cheapest[set | reads].min(cheapest[set] + cost + join);
        }
    }
    (cheapest[all] - Cost(1)).0
}
