//! Names for the values and blocks of a function that mean the same in every copy of it.

use super::Edit;
use crate::bv::Width;
use crate::llvm::ir::edges::LARGEST_TABLE;
use crate::llvm::ir::{Block, Function, Value};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use serde::{Deserialize, Serialize};
use std::collections::hash_map::Entry;
use std::hash::{BuildHasher, Hash, Hasher};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Name {
    /// An instruction in order, then a parameter, and then any value that an edit builds.
    Local(u32),
    /// A global, or another constant that the function names, in the order of their uses.
    Constant(u32),
    /// A constant in the table of the load with this number. A copy may know fewer tables than the
    /// program, so these take no place among the others.
    Entry(u32, u32),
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
    block_numbers: FxHashMap<Block, u32>,
    /// A hash of the instructions and their wiring. Names are only good where that is the same.
    pub shape: u64,
}

impl Numbering {
    pub fn of(function: Function) -> Numbering {
        let locals: Vec<Value> = function.instructions().chain(function.parameters()).collect();
        let blocks: Vec<Block> = function.blocks().collect();
        let (numbers, block_numbers) = (numbered(&locals), numbered(&blocks));
        let (mut constants, mut shape) = (Vec::new(), FxHasher::default());
        for instruction in function.instructions() {
            (instruction.opcode().map(|it| it as u32), instruction.flag_bits()).hash(&mut shape);
            for operand in instruction.operands() {
                add_constant(operand, &mut constants);
                (numbers.get(&operand), literal(operand), constants.len()).hash(&mut shape);
            }
            instruction.incoming().for_each(|(from, _)| block_numbers[&from].hash(&mut shape));
        }
        for block in &blocks {
            block.successors().for_each(|to| block_numbers[&to].hash(&mut shape));
        }
        let locals = locals.into_iter().map(Some).collect();
        let shape = shape.finish();
        Numbering { function, locals, numbers, constants, blocks, block_numbers, shape }
    }

    /// That of an instruction or a parameter. It reads no value, so others may have been erased.
    pub fn number(&self, local: Value) -> Option<u32> {
        self.numbers.get(&local).copied()
    }

    pub fn name(&self, value: Value) -> Option<Name> {
        let place = |all: &[Value]| Some(all.iter().position(|&it| it == value)? as u32);
        let entry = |(load, number): (&Option<Value>, u32)| {
            Some(Name::Entry(number, place(&entries((*load)?))?))
        };
        literal(value)
            .or_else(|| self.number(value).map(Name::Local))
            .or_else(|| place(&self.constants).map(Name::Constant))
            .or_else(|| self.locals.iter().zip(0..).find_map(entry))
    }

    pub fn value(&self, name: Name) -> Option<Value> {
        match name {
            Name::Local(number) => *self.locals.get(number as usize)?,
            Name::Constant(number) => self.constants.get(number as usize).copied(),
            Name::Entry(load, number) => {
                entries(self.value(Name::Local(load))?).get(number as usize).copied()
            }
            Name::Integer(bits, width) => Some(self.function.integer(bits, width)),
            Name::Null(space) => Some(self.function.null(space)),
        }
    }

    pub fn encode(&self, edit: &Edit) -> Option<Edit<Name, u32>> {
        edit.renamed(|value| self.name(value), |block| self.block_numbers.get(&block).copied())
    }

    pub fn decode(&self, edit: &Edit<Name, u32>) -> Option<Edit> {
        edit.renamed(|name| self.value(name), |number| self.blocks.get(number as usize).copied())
    }

    /// Whether LLVM has folded it to a constant is part of the shape.
    pub fn add(&mut self, new: Value) {
        self.shape = FxBuildHasher.hash_one((self.shape, new.is_constant(), literal(new)));
        self.numbers.insert(new, self.locals.len() as u32);
        self.locals.push(Some(new));
    }

    /// Names what LLVM or the writer has made by itself while edges changed.
    pub fn catch_up(&mut self) {
        let now = Numbering::of(self.function);
        for block in now.blocks {
            if let Entry::Vacant(entry) = self.block_numbers.entry(block) {
                entry.insert(self.blocks.len() as u32);
                self.blocks.push(block);
            }
        }
        for value in now.locals.into_iter().flatten() {
            if !self.numbers.contains_key(&value) {
                self.add(value);
            }
        }
        self.shape = FxBuildHasher.hash_one((self.shape, now.shape));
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
    (constant.is_constant() && !constant.is_vector())
        .then(|| integer().or_else(|| constant.null_space().map(Name::Null)))?
}

fn add_constant(value: Value, constants: &mut Vec<Value>) {
    if value.is_constant() && literal(value).is_none() {
        constants.push(value);
        value.parts().for_each(|part| add_constant(part, constants));
    }
}

/// The constants in the table of pointers that `load` reads, if it is such a load.
fn entries(load: Value) -> Vec<Value> {
    let table = load.is_pointer().then(|| load.table(LARGEST_TABLE)).flatten();
    let mut constants = Vec::new();
    table.into_iter().flat_map(|it| it.entries).for_each(|it| add_constant(it, &mut constants));
    constants
}
