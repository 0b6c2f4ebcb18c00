//! An edit under construction.

use super::{Edit, Exit, Instruction, Operand, Operands, Step};
use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::ir::{Block, Value, overflow_arithmetic};

/// Old instructions are prepared first, then the new ones are built, and then uses and edges change.
pub struct Draft {
    root: Value,
    /// New instructions go before this one.
    at: Value,
    built: Vec<Built>,
    /// Those that prepare old instructions.
    first: Vec<Step>,
    steps: Vec<Step>,
    /// Whether the proof covers each run of the new instructions, so that they may divide.
    pub may_trap: bool,
}

pub struct Built {
    pub instruction: Instruction,
    pub operands: Operands,
    pub before: Value,
}

impl Built {
    pub fn op(&self) -> Option<Op> {
        if let Instruction::Apply(op, ..) = self.instruction { Some(op) } else { None }
    }
}

impl Draft {
    pub fn new(root: Value, at: Value) -> Draft {
        let (built, first, steps) = Default::default();
        Draft { root, at, built, first, steps, may_trap: false }
    }

    /// One that has just these steps.
    pub fn of(root: Value, steps: impl IntoIterator<Item = Step>) -> Draft {
        Draft { steps: steps.into_iter().collect(), ..Draft::new(root, root) }
    }

    /// By number.
    pub fn built(&self) -> &[Built] {
        &self.built
    }

    /// What `operand` is, if it is new.
    pub fn maker(&self, operand: Operand) -> Option<&Built> {
        if let Operand::New(number) = operand { self.built.get(number) } else { None }
    }

    /// The values of the program that the new instructions read.
    pub fn reads(&self) -> impl Iterator<Item = Value> {
        self.built.iter().flat_map(|it| &it.operands).filter_map(|operand| operand.old())
    }

    pub fn build(&mut self, instruction: Instruction, operands: &[Operand]) -> Operand {
        self.built.push(Built { instruction, operands: operands.into(), before: self.at });
        Operand::New(self.built.len() - 1)
    }

    /// An operation, or for an overflow test the call that yields both fields. `width` is that of
    /// the operator's result.
    pub fn call(&mut self, op: Op, flags: Flags, operands: &[Operand], width: Width) -> Operand {
        let constant = |bits: u128| Operand::Constant(bits, width);
        // LLVM has no instruction for these two.
        let (op, operands): (Op, &[Operand]) = match op {
            Op::Not => (Op::Xor, &[operands[0], constant(width.mask())]),
            Op::Neg => (Op::Sub, &[constant(0), operands[0]]),
            _ => (op, operands),
        };
        self.build(Instruction::Apply(op, flags, width), operands)
    }

    /// The value of an operation.
    pub fn apply(&mut self, op: Op, flags: Flags, operands: &[Operand], width: Width) -> Operand {
        let value = self.call(op, flags, operands, width);
        overflow_arithmetic(op).map_or(value, |_| self.build(Instruction::Field(1), &[value]))
    }

    pub fn freeze(&mut self, value: Value, width: Width) -> Operand {
        self.build(Instruction::Apply(Op::Freeze, Flags::NONE, width), &[Operand::Old(value)])
    }

    pub fn build_before(
        &mut self,
        before: Value,
        instruction: Instruction,
        operands: &[Operand],
    ) -> Operand {
        self.move_to(before);
        self.build(instruction, operands)
    }

    /// Further new instructions go `before` this one.
    pub fn move_to(&mut self, before: Value) {
        self.at = before;
    }

    /// Leaves out the last new instruction, which nothing uses.
    pub fn take_back(&mut self) {
        self.built.pop();
    }

    pub fn drop_new_flags(&mut self) {
        for built in &mut self.built {
            if let Instruction::Apply(_, flags, _) = &mut built.instruction {
                *flags = Flags::NONE;
            }
        }
    }

    /// Builds `new` before another instruction than the rest.
    pub fn place(&mut self, new: Operand, before: Value) {
        if let Operand::New(number) = new {
            self.built[number].before = before;
        }
    }

    /// Moves a later instruction of the block before the new ones.
    pub fn hoist(&mut self, instruction: Value) {
        self.first.push(Step::Move { instruction, before: self.at });
    }

    pub fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    pub fn then(mut self, step: Step) -> Draft {
        self.push(step);
        self
    }

    pub fn weaken(&mut self, instruction: Value, drops_flags: bool) {
        if drops_flags || instruction.is_call() {
            self.first.push(Step::Weaken { instruction, drops_flags });
        }
    }

    pub fn hide(&mut self, values: impl IntoIterator<Item = Value>) {
        self.first.extend(values.into_iter().map(Step::Hide));
    }

    pub fn jump(&mut self, block: Block, exit: Exit) {
        self.push(Step::Reroute { block, subject: None, exits: vec![exit] });
    }

    pub fn finish(self) -> Edit {
        let build =
            |Built { instruction, operands, before }| Step::Build { instruction, operands, before };
        let builds = self.built.into_iter().map(build);
        Edit {
            root: self.root,
            steps: self.first.into_iter().chain(builds).chain(self.steps).collect(),
        }
    }
}
