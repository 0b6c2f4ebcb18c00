//! What an expression weighs as LLVM IR, whatever the target.

use super::measure::measure;
use super::{Dag, Id, Kind};
use crate::bv::{Op, Width};
use serde::{Deserialize, Serialize};

measure! {
    /// The rough time or size of IR instructions, in sixteenths of an `add`.
    Weight
}

impl Weight {
    /// A smaller gain is no reason to replace instructions by as many others.
    pub const MARGIN: Weight = Weight(SIMPLE / 2);

    /// Instructions that differ by no more than this are alike: a target may prefer either.
    pub const LIKE: Weight = Weight(3);
}

/// What cheaper means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Goal {
    #[default]
    Speed,
    /// Fewer instructions; among as many, the faster ones.
    Size,
}

/// The time of an `add`. The finer steps only break ties.
const SIMPLE: u32 = 16;

/// What an instruction weighs when size is the goal: more than any one's time.
const BULK: u32 = 16 * SIMPLE;

/// Wider values take two registers.
const REGISTER: Width = Width::of(64);

/// How many LLVM instructions `op` is written as.
fn instructions(op: Op) -> u32 {
    match op {
        Op::Freeze => 0,
        // The call, and the `extractvalue`.
        Op::UAddOverflow | Op::SAddOverflow | Op::USubOverflow | Op::SSubOverflow => 2,
        Op::UMulOverflow | Op::SMulOverflow => 2,
        _ => 1,
    }
}

/// What LLVM keeps as one instruction, such as `mul x, 3`, stays below two simple ones, because
/// InstCombine would undo the expansion. Nothing is free, so rewriting terminates.
fn time(op: Op, by_constant: bool) -> u32 {
    match op {
        Op::Freeze => 1,
        Op::Trunc | Op::ZExt => SIMPLE - 2,
        Op::SExt => SIMPLE - 1,
        Op::Select => SIMPLE + 1,
        Op::UMin | Op::UMax | Op::SMin | Op::SMax | Op::Abs | Op::BSwap => SIMPLE + 2,
        Op::FShl | Op::FShr => SIMPLE + 4,
        Op::Mul | Op::Ctlz | Op::Cttz => SIMPLE + 6,
        // Common targets have no such instructions, so they are no gain over two simple ones.
        Op::UAddSat | Op::SAddSat | Op::USubSat | Op::SSubSat | Op::UShlSat | Op::SShlSat => {
            2 * SIMPLE
        }
        Op::CtPop | Op::UCmp | Op::SCmp | Op::BitReverse => 2 * SIMPLE,
        Op::UDiv | Op::URem if by_constant => 2 * SIMPLE - 6,
        Op::SDiv | Op::SRem if by_constant => 2 * SIMPLE - 5,
        Op::UDiv | Op::URem => 4 * SIMPLE - 4,
        Op::SDiv | Op::SRem => 4 * SIMPLE,
        Op::UMulOverflow | Op::SMulOverflow => 2 * SIMPLE + 4,
        _ => instructions(op) * SIMPLE,
    }
}

impl Goal {
    /// The weight of one `op` whose widest value has `width`, and whose last operand may be a
    /// constant.
    pub fn weight_of_op(self, op: Op, width: Width, by_constant: bool) -> Weight {
        let halves: u32 = if width > REGISTER && op != Op::Freeze { 3 } else { 2 };
        let time: u32 = time(op, by_constant) * halves / 2;
        match self {
            Goal::Speed => Weight(time),
            Goal::Size => Weight(instructions(op) * BULK + time),
        }
    }

    /// The most instructions in a replacement that is worth a search, for so many `instructions`
    /// of this `weight`: one fewer, unless they are so slow that as many would gain the margin.
    pub fn instructions_worth_trying(self, instructions: u32, weight: Weight) -> u32 {
        let affordable: u32 = match self {
            Goal::Speed => (weight - Weight::MARGIN - Weight(1)).0 / SIMPLE,
            Goal::Size => 0,
        };
        affordable.clamp(instructions.saturating_sub(1), instructions)
    }

    /// The weight of one node, without its operands.
    pub fn weight_of(self, dag: &Dag, id: Id) -> Weight {
        let Kind::Apply(op, _, operands) = &dag[id].kind else { return Weight::FREE };
        let last: Id = operands[operands.len() - 1];
        let width: Width = dag.width(id).max(dag.width(last));
        self.weight_of_op(*op, width, dag[last].constant().is_some())
    }
}

impl Dag {
    /// How many LLVM instructions these nodes are written as. A `freeze` is not counted.
    pub fn instructions(&self, ids: &[Id]) -> u32 {
        ids.iter().filter_map(|&id| self[id].op()).map(instructions).sum()
    }
}
