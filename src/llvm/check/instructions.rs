//! That each new instruction of a move is well formed, and makes no promise of its own.

use super::values::Values;
use super::{Verdict, memory, require};
use crate::bv::{Op, Signature, Width};
use crate::expr::Flags;
use crate::llvm::edit::{Built, Instruction, Operand};
use crate::llvm::ir::Value;
use crate::llvm::ir::edges::LARGEST_TABLE;
use crate::llvm::ir::operation::{OPCODES, PREDICATES};
use crate::llvm::ir::pointer::StepFlags;
use crate::llvm::read::Survey;
use crate::llvm::read::memory::Row;

pub const MALFORMED: &str = "an instruction has the operands that it takes";

/// No chain of new instructions is longer, so that reading them as a tree stays cheap.
const DEEPEST: usize = 6;

/// A step's stride fits any index.
const LARGEST_STRIDE: u64 = 127;

#[derive(Clone, Copy)]
enum Type {
    Integer(Width),
    /// That of this value.
    Other(Value),
}

impl Type {
    fn of(value: Value) -> Type {
        value.width().filter(|_| !value.is_vector()).map_or(Type::Other(value), Type::Integer)
    }

    fn is(self, other: Type) -> bool {
        match (self, other) {
            (Type::Integer(one), Type::Integer(other)) => one == other,
            (Type::Other(one), Type::Other(other)) => one.has_type_of(other),
            _ => false,
        }
    }
}

pub struct NewInstructions<'a> {
    survey: &'a Survey,
    built: Vec<Built>,
    /// Each with the longest chain of new instructions that it ends.
    types: Vec<(Type, usize)>,
}

pub fn is_reached(survey: &Survey, instruction: Value) -> bool {
    survey.position(instruction).is_some()
}

impl<'a> NewInstructions<'a> {
    pub fn new(survey: &'a Survey) -> NewInstructions<'a> {
        NewInstructions { survey, built: Vec::new(), types: Vec::new() }
    }

    pub fn values(&self) -> Values<'_> {
        Values { survey: self.survey, built: &self.built, edge: None }
    }

    /// Whether `new` is another value of the type of `old`.
    pub fn fits(&self, old: Value, new: Operand) -> bool {
        new != Operand::Old(old) && self.type_of(new).is_some_and(|it| it.0.is(Type::of(old)))
    }

    pub fn add(&mut self, new: Built) -> Verdict {
        let operands: Option<Vec<_>> = new.operands.iter().map(|&it| self.type_of(it)).collect();
        let (types, depths): (Vec<Type>, Vec<usize>) =
            operands.ok_or(MALFORMED)?.into_iter().unzip();
        let depth = 1 + depths.into_iter().max().unwrap_or(0);
        require(depth <= DEEPEST && is_reached(self.survey, new.before), MALFORMED)?;
        let result = match (&new.instruction, &*new.operands, &*types) {
            (&Instruction::Apply(op, Flags::NONE, result), ..) => operation(op, result, &types),
            (
                &Instruction::Offset { stride, bounds },
                _,
                &[Type::Other(base), Type::Integer(index)],
            ) => {
                let is_plain =
                    (1..=LARGEST_STRIDE).contains(&stride) && bounds == StepFlags::default();
                let is_whole =
                    self.survey.function.address_space(base).is_some_and(|it| it.width == index);
                (is_plain && is_whole && base.can_be_held()).then_some(types[0])
            }
            (Instruction::Hold, [held], _) => {
                held.old().is_none_or(Value::can_be_held).then_some(types[0])
            }
            (Instruction::Phi, _, &[first @ Type::Integer(_), ..]) => {
                (has_each_arm(&new) && types.iter().all(|it| it.is(first))).then_some(first)
            }
            (Instruction::Repeat, &[Operand::Old(model), ref operands @ ..], _) => {
                self.check_repetition(model, operands, new.before).map(|()| Some(types[0]))?
            }
            (&Instruction::Load { offset, width, alignment, is_frozen }, parts, _) => {
                let parts = parts_of(parts).filter(|it| !is_frozen || self.can_freeze(it));
                let (parts, bytes) = parts.zip(memory::bytes_at(offset, width)).ok_or(MALFORMED)?;
                memory::check_load(self.survey, &parts, bytes, alignment, new.before)?;
                Some(Type::Integer(width))
            }
            (
                &Instruction::Reload { offset, alignment },
                &[Operand::Old(value), Operand::Old(base)],
                _,
            ) => {
                memory::check_reload(self.survey, [value, base], offset, alignment, new.before)?;
                Some(types[0])
            }
            (Instruction::Lookup(entries, width), _, [Type::Integer(_)]) => {
                let fits =
                    entries.len() <= LARGEST_TABLE && entries.iter().all(|&it| it <= width.mask());
                require(
                    self.survey.function.allows_tables(),
                    "no table where the user wants none",
                )?;
                (fits && width.bits() >= 8 && width.bits().is_power_of_two())
                    .then_some(Type::Integer(*width))
            }
            _ => None,
        };
        self.types.push((result.ok_or(MALFORMED)?, depth));
        self.built.push(new);
        Ok(())
    }

    /// That of a new or an old integer.
    pub fn width(&self, operand: Operand) -> Option<Width> {
        if let Type::Integer(width) = self.type_of(operand)?.0 { Some(width) } else { None }
    }

    pub fn looks_up(&self) -> bool {
        self.built.iter().any(|it| matches!(it.instruction, Instruction::Lookup(..)))
    }

    /// In a claim, two freezes of one load would be the same value.
    fn can_freeze(&self, parts: &Row) -> bool {
        let is_frozen =
            |it: &&Built| matches!(it.instruction, Instruction::Load { is_frozen: true, .. });
        let mut frozen = self.built.iter().filter(is_frozen).flat_map(|it| &it.operands);
        !frozen.any(|&it| parts.accesses().any(|part| it == Operand::Old(part)))
    }

    fn type_of(&self, operand: Operand) -> Option<(Type, usize)> {
        match operand {
            Operand::Old(value) => (!value.is_instruction() || is_reached(self.survey, value))
                .then(|| (Type::of(value), 0)),
            Operand::New(number) => self.types.get(number).copied(),
            Operand::Constant(bits, width) => {
                (bits <= width.mask()).then_some((Type::Integer(width), 0))
            }
        }
    }

    fn check_repetition(&self, model: Value, operands: &[Operand], at: Value) -> Verdict {
        require(model.is_instruction() && model.can_be_held(), MALFORMED)?;
        let keeps = |(index, (old, &new)): (usize, (Value, &Operand))| {
            new == Operand::Old(old)
                || model.takes_any_value(index) && self.values().is_same(old, new)
        };
        let is_whole = model.operands().len() == operands.len();
        let is_same = is_whole && model.operands().zip(operands).enumerate().all(keeps);
        require(is_same, "a repetition has the operands of its model")?;
        let follows = model.is_pure() || self.survey.dominates(model, at);
        require(follows, "a load is repeated after its model")?;
        let is_unchanged =
            model.is_simple_load() && memory::is_unchanged_until(self.survey, model, at);
        require(model.is_pure() || is_unchanged, "only what yields the same is repeated")
    }
}

/// The old loads whose bytes a new one reads.
pub fn parts_of(operands: &[Operand]) -> Option<Row> {
    Row::of(operands.iter().map(|it| it.old()).collect::<Option<Vec<Value>>>()?)
}

/// No call is built but a swap of bytes, a rotation, a minimum or a maximum, and a `freeze` only as a hold.
fn operation(op: Op, result: Width, operands: &[Type]) -> Option<Type> {
    let &Type::Integer(operand) = operands.last()? else { return None };
    let signature = Signature { operand, result };
    let fits = |(at, it): (usize, &Type)| it.is(Type::Integer(op.operand_width(signature, at)));
    let is_typed = op.accepts(signature)
        && operands.len() == op.arity()
        && operands.iter().enumerate().all(fits);
    let is_plain = OPCODES.iter().any(|it| it.0 == op) || PREDICATES.iter().any(|it| it.0 == op);
    let is_call = matches!(op, Op::BSwap | Op::FShl | Op::UMin | Op::UMax | Op::SMin | Op::SMax);
    (is_typed && (is_plain && op != Op::Freeze || is_call)).then_some(Type::Integer(result))
}

/// Whether a new phi has one arm for each edge, and the same on all edges from one block.
fn has_each_arm(Built { operands, before, .. }: &Built) -> bool {
    let first_from = |block| before.incoming().position(|it| it.0 == block).map(|it| operands[it]);
    before.incoming().len() == operands.len()
        && before.incoming().zip(operands).all(|((from, _), &arm)| first_from(from) == Some(arm))
}
