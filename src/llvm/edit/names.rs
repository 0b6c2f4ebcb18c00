//! Names for the values and blocks of a function that mean the same in every copy of it.

use super::Edit;
use crate::bv::Width;
use crate::llvm::ir::edges::LARGEST_TABLE;
use crate::llvm::ir::{Block, Function, Value};
use rustc_hash::{FxHashMap, FxHasher};
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;
use std::hash::{Hash, Hasher};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Name {
    /// An instruction in order, then a parameter, and then any value that an edit builds.
    Local(u32),
    /// A global, or another constant that the function names, in the order of their uses.
    Constant(u32),
    Integer(u128, Width),
    /// In this address space.
    Null(u32),
}

/// The names of one function. They stay as they are while edits erase and add instructions.
pub struct Numbering {
    function: Function,
    /// None for what has been erased.
    locals: Vec<Option<Value>>,
    numbers: FxHashMap<Value, u32>,
    constants: Vec<Value>,
    blocks: Vec<Block>,
    /// Hardly any edit names a block or a constant.
    block_numbers: OnceCell<FxHashMap<Block, u32>>,
    constant_numbers: OnceCell<FxHashMap<Value, u32>>,
    /// A hash of the opcodes and the wiring. Names are only good where that is the same.
    pub shape: u64,
}

impl Numbering {
    pub fn of(function: Function) -> Numbering {
        let locals: Vec<Value> = function.instructions().chain(function.parameters()).collect();
        let numbers: FxHashMap<Value, u32> = locals.iter().copied().zip(0..).collect();
        let (mut constants, mut shape) = (Vec::new(), FxHasher::default());
        for instruction in function.instructions() {
            instruction.opcode().map(|opcode| opcode as u32).hash(&mut shape);
            for operand in instruction.operands() {
                numbers.get(&operand).hash(&mut shape);
                add_constant(operand, &mut constants);
            }
            let table =
                instruction.is_pointer().then(|| instruction.table(LARGEST_TABLE)).flatten();
            let entries = table.into_iter().flat_map(|table| table.entries);
            entries.for_each(|entry| add_constant(entry, &mut constants));
        }
        constants.len().hash(&mut shape);
        Numbering {
            function,
            locals: locals.into_iter().map(Some).collect(),
            numbers,
            constants,
            blocks: function.blocks().collect(),
            block_numbers: OnceCell::new(),
            constant_numbers: OnceCell::new(),
            shape: shape.finish(),
        }
    }

    pub fn name(&self, value: Value) -> Option<Name> {
        if !value.is_constant() {
            return self.numbers.get(&value).copied().map(Name::Local);
        }
        literal(value).or_else(|| {
            let numbers = self.constant_numbers.get_or_init(|| numbered(&self.constants));
            numbers.get(&value).copied().map(Name::Constant)
        })
    }

    pub fn value(&self, name: Name) -> Option<Value> {
        match name {
            Name::Local(number) => *self.locals.get(number as usize)?,
            Name::Constant(number) => self.constants.get(number as usize).copied(),
            Name::Integer(bits, width) => Some(self.function.integer(bits, width)),
            Name::Null(space) => Some(self.function.null(space)),
        }
    }

    pub fn encode(&self, edit: &Edit) -> Option<Edit<Name, u32>> {
        let numbers = || self.block_numbers.get_or_init(|| numbered(&self.blocks));
        edit.renamed(|value| self.name(value), |block| numbers().get(&block).copied())
    }

    pub fn decode(&self, edit: &Edit<Name, u32>) -> Option<Edit> {
        edit.renamed(|name| self.value(name), |number| self.blocks.get(number as usize).copied())
    }

    pub fn add(&mut self, new: Value) {
        match new.is_constant() {
            true => {
                self.constants.push(new);
                self.constant_numbers.take();
            }
            false => {
                self.numbers.insert(new, self.locals.len() as u32);
                self.locals.push(Some(new));
            }
        }
    }

    pub fn remove(&mut self, erased: Value) {
        if let Some(number) = self.numbers.remove(&erased) {
            self.locals[number as usize] = None;
        }
    }
}

fn numbered<T: Copy + Eq + Hash>(items: &[T]) -> FxHashMap<T, u32> {
    items.iter().copied().zip(0..).collect()
}

/// The name of a constant that needs no number.
fn literal(constant: Value) -> Option<Name> {
    let integer = || Some(Name::Integer(constant.constant()?, constant.width()?));
    (!constant.is_vector()).then(|| integer().or_else(|| constant.null_space().map(Name::Null)))?
}

fn add_constant(value: Value, constants: &mut Vec<Value>) {
    if value.is_constant() && literal(value).is_none() {
        constants.push(value);
        value.parts().for_each(|part| add_constant(part, constants));
    }
}
