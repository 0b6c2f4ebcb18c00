//! That what a move puts in the place of a value refines it. The claim is read off the edit
//! itself, so whoever made the edit is not trusted.

use super::instructions::parts_of;
use super::memory::bytes_at;
use super::{Verdict, require};
use crate::bv::{Op, Width};
use crate::cut::Claim;
use crate::expr::{Id, Kind, Node};
use crate::llvm::edit::{Built, Instruction, Operand};
use crate::llvm::ir::pointer::StepFlags;
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::Survey;
use crate::llvm::read::address::Address;
use crate::llvm::read::memory::fed_by_loads;
use crate::llvm::read::translate::Translator;

/// A claim reaches so many operations below each side.
const DEPTH: usize = 2;

/// No chain of holds is longer.
const MOST_HOLDS: usize = 8;

const UNEQUAL: &str = "a value is replaced by one that refines it";

/// A use of a value: by the instruction `at`, or by a phi of `next` at the end of its edge.
#[derive(Clone, Copy)]
pub struct Place {
    pub at: Value,
    pub next: Option<Block>,
}

/// The new instructions of an edit, in the function as it is before that.
pub struct Values<'a> {
    pub survey: &'a Survey,
    pub built: &'a [Built],
    /// Where the new phi and the one that it stands before are read as their arms with this index.
    pub edge: Option<usize>,
}

/// Whether its first operand says what it yields.
fn is_stand_in(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Hold | Instruction::Repeat | Instruction::Reload { .. })
}

impl Values<'_> {
    /// Nothing if that is evident, or else the claim that has to be proved.
    pub fn refines(&self, old: Value, new: Operand, place: Place) -> Verdict<Option<Claim>> {
        if self.is_same(old, new) {
            Ok(None)
        } else if old.is_pointer() {
            require(self.is_same_address(old, new).is_some(), UNEQUAL).map(|()| None)
        } else {
            self.claim(old, new, place).map(Some).ok_or(UNEQUAL)
        }
    }

    /// Whether `new` is `old` itself or its twin, held or repeated.
    pub fn is_same(&self, old: Value, new: Operand) -> bool {
        let olds = || std::iter::successors(Some(old), |it| it.idly_cast()).take(MOST_HOLDS);
        let is_old = |it: Operand| {
            it.old().is_some_and(|it| olds().any(|old| it == old || it.is_twin_of(old)))
        };
        std::iter::successors(Some(new), |&it| self.refined(it)).take(MOST_HOLDS).any(is_old)
    }

    /// What a hold or a repetition refines.
    fn refined(&self, operand: Operand) -> Option<Operand> {
        match operand {
            Operand::Old(value) if value.is_freeze() => Some(Operand::Old(value.operand(0))),
            Operand::Old(value) => value.idly_cast().map(Operand::Old),
            Operand::New(number) => {
                let Built { instruction, operands, .. } = &self.built[number];
                is_stand_in(instruction).then(|| operands[0])
            }
            Operand::Constant(..) => None,
        }
    }

    /// Both step equally far from one pointer, and no step on the way to `new` can be poison.
    fn is_same_address(&self, old: Value, new: Operand) -> Option<()> {
        let function = self.survey.function;
        let olds: Vec<Address> = Address::of(function, old)?.ancestry(function).collect();
        let (mut address, mut next) = (olds[0].clone(), new);
        for _ in 0..2 * MOST_HOLDS {
            if let Operand::Old(value) = next {
                address.base = value;
                if olds.iter().any(|old| old.is_same(&address)) {
                    return Some(());
                }
            }
            next = match (self.refined(next), next) {
                (Some(inner), _) => inner,
                (_, Operand::Old(_)) => {
                    let step = address.step_back(function);
                    address = step.filter(|it| it.1 == StepFlags::default())?.0;
                    Operand::Old(address.base)
                }
                (_, Operand::New(number)) => self.step_back(&self.built[number], &mut address)?,
                (_, Operand::Constant(..)) => return None,
            };
        }
        None
    }

    /// Adds a new step to an `address`, and returns its base.
    fn step_back(&self, step: &Built, address: &mut Address) -> Option<Operand> {
        let Instruction::Offset { stride, .. } = step.instruction else { return None };
        address.advance(self.constant(step.operands[1])?.0.wrapping_mul(stride.into()));
        Some(step.operands[0])
    }

    /// The value of a constant that may be held, or of the difference of two.
    fn constant(&self, operand: Operand) -> Option<(u128, Width)> {
        let Built { instruction, operands, .. } = match operand {
            Operand::Constant(bits, width) => return Some((bits, width)),
            Operand::Old(_) => return None,
            Operand::New(number) => &self.built[number],
        };
        match *instruction {
            Instruction::Hold => self.constant(operands[0]),
            Instruction::Apply(Op::Sub, _, width) => {
                let [a, b] = [self.constant(operands[0])?.0, self.constant(operands[1])?.0];
                Some((a.wrapping_sub(b) & width.mask(), width))
            }
            _ => None,
        }
    }

    fn claim(&self, old: Value, new: Operand, Place { at, next }: Place) -> Option<Claim> {
        let mut translator = Translator::new(self.survey, at, at);
        let sides = [self.integers_read(new)?, self.integers_read(Operand::Old(old))?].concat();
        let mut inner = translator.bind_operations(&sides, DEPTH);
        if self.built.iter().any(|it| matches!(it.instruction, Instruction::Load { .. })) {
            inner.extend(fed_by_loads(old));
        }
        let source = translator.translate(old, &|it| inner.contains(&it));
        let target = self.node(&mut translator, new, &inner)?;
        (translator.dag.width(source) == translator.dag.width(target)).then_some(())?;
        match next {
            Some(to) => translator.add_conditions_on(at.block(), to),
            None => translator.add_conditions(),
        }
        let Translator { dag, inputs, facts, .. } = translator;
        Some(Claim { dag, inputs, facts, pairs: vec![(source, target)] })
    }

    /// What stands for a new instruction in a claim, unless that is an operation.
    fn stand_in(&self, built: &Built) -> Option<Operand> {
        match built.instruction {
            _ if is_stand_in(&built.instruction) => Some(built.operands[0]),
            Instruction::Phi => Some(built.operands[self.edge?]),
            _ => None,
        }
    }

    /// The values of the program that `operand` is made from, if all are scalar integers.
    pub fn integers_read(&self, operand: Operand) -> Option<Vec<Value>> {
        let all = self.reads(operand);
        all.iter().all(|it| it.width().is_some() && !it.is_vector()).then_some(all)
    }

    fn reads(&self, operand: Operand) -> Vec<Value> {
        let Operand::New(number) = operand else { return Vec::from_iter(operand.old()) };
        match self.stand_in(&self.built[number]) {
            Some(inner) => self.reads(inner),
            None => self.built[number].operands.iter().flat_map(|&it| self.reads(it)).collect(),
        }
    }

    pub fn node(
        &self,
        translator: &mut Translator,
        operand: Operand,
        inner: &[Value],
    ) -> Option<Id> {
        let built = match operand {
            Operand::Old(value) => {
                return Some(translator.translate(value, &|it| inner.contains(&it)));
            }
            Operand::Constant(bits, width) => return Some(translator.dag.constant(bits, width)),
            Operand::New(number) => &self.built[number],
        };
        if let Instruction::Load { offset, width, is_frozen, .. } = built.instruction {
            let parts = parts_of(&built.operands)?;
            let mut part = |load: Value| {
                let node = translator.translate(load, &|_| false);
                if is_frozen { translator.dag.apply(Op::Freeze, &[node]) } else { node }
            };
            let nodes: Vec<Id> = parts.accesses().map(&mut part).collect();
            return parts.node(&mut translator.dag, &nodes, bytes_at(offset, width)?);
        }
        if let (Instruction::Repeat, Some(model)) = (&built.instruction, built.operands[0].old()) {
            // What is known of a leaf holds only where the program has computed it.
            (inner.contains(&model) || self.survey.dominates(model, translator.at)).then_some(())?;
        }
        let Instruction::Apply(op, flags, width) = built.instruction else {
            return self.node(translator, self.stand_in(built)?, inner);
        };
        let operands = built.operands.iter().map(|&it| self.node(translator, it, inner));
        let node = Node { width, kind: Kind::Apply(op, flags, operands.collect::<Option<_>>()?) };
        translator.dag.admits(&node).then(|| translator.dag.intern(node))
    }
}
