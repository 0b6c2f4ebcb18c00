//! Runs a function. A register holds a set of words, of which each use sees any one: undef.

use crate::meaning::{self, UndefinedBehaviour, Word, ones, operand_width};
use crate::parser::{Function, Instruction, Operand};

/// Up to this width, an arbitrary value is every value.
const NARROW: u32 = 4;
/// An input on which a set or the number of runs grows past this is given up.
const MOST: usize = 64;
/// Far more blocks than the generator's loops pass through.
const MOST_BLOCKS: usize = 1000;

pub type Set = Vec<Word>;

/// What an observer sees of one run: the arguments of `@use`, then the result.
#[derive(Debug, Default)]
pub struct Trace {
    pub events: Vec<Set>,
    /// Undefined behaviour follows the events.
    pub is_undefined: bool,
}

/// The runs of a function on one input, one for each choice of its freezes.
pub struct Runs {
    pub traces: Vec<Trace>,
    /// Whether no run is missing.
    pub is_complete: bool,
}

enum Stop {
    Undefined,
    TooMany,
}

struct Machine<'a> {
    function: &'a Function,
    registers: Vec<Set>,
    /// For each freeze so far, its choice and how many it has.
    choices: &'a mut Vec<(usize, usize)>,
    freezes: usize,
    is_complete: bool,
    events: Vec<Set>,
}

pub fn run(function: &Function, arguments: &[Set]) -> Runs {
    let mut runs = Runs { traces: Vec::new(), is_complete: true };
    let mut choices = Vec::new();
    for _ in 0..MOST {
        let mut registers = arguments.to_vec();
        registers.resize(function.registers, Set::new());
        let (choices, events) = (&mut choices, Vec::new());
        let mut machine =
            Machine { function, registers, choices, freezes: 0, is_complete: true, events };
        let outcome = machine.run();
        runs.is_complete &= machine.is_complete;
        match outcome {
            Err(Stop::TooMany) => runs.is_complete = false,
            _ => runs.traces.push(Trace { events: machine.events, is_undefined: outcome.is_err() }),
        }
        while choices.pop_if(|(choice, count)| *choice + 1 == *count).is_some() {}
        let Some((choice, _)) = choices.last_mut() else { return runs };
        *choice += 1;
    }
    Runs { is_complete: false, ..runs }
}

/// The one value of `set`, where anything else is undefined behaviour.
fn definite(set: &Set) -> Result<u128, Stop> {
    if let [Some(value)] = set[..] { Ok(value) } else { Err(Stop::Undefined) }
}

impl Machine<'_> {
    fn run(&mut self) -> Result<(), Stop> {
        let blocks = &self.function.blocks;
        let (mut from, mut at) = (0, blocks[0].0);
        for _ in 0..MOST_BLOCKS {
            let (_, block) = blocks.iter().find(|(label, _)| *label == at).unwrap();
            let (phis, body) =
                block.split_at(block.iter().take_while(|it| it.name == "phi").count());
            let incoming =
                |it: &Instruction| it.labels.iter().position(|&label| label == from).unwrap();
            let entering: Vec<Set> = phis.iter().map(|it| self.read(it, incoming(it))).collect();
            for (it, set) in phis.iter().zip(entering) {
                self.registers[it.register.unwrap()] = set;
            }
            let (last, body) = body.split_last().unwrap();
            body.iter().try_for_each(|it| self.step(it))?;
            let Some(next) = self.leave(last)? else { return Ok(()) };
            (from, at) = (at, next);
        }
        Err(Stop::Undefined)
    }

    fn leave(&mut self, it: &Instruction) -> Result<Option<usize>, Stop> {
        let place = match it.name.as_str() {
            "unreachable" => return Err(Stop::Undefined),
            "ret" => {
                let result = self.read(it, 0);
                if self.function.returns_noundef {
                    definite(&result)?;
                }
                self.events.push(result);
                return Ok(None);
            }
            "br" if it.operands.is_empty() => 0,
            "br" => 1 - definite(&self.read(it, 0))? as usize,
            _ => {
                let subject = [Some(definite(&self.read(it, 0))?)];
                (1..it.operands.len()).find(|&place| self.read(it, place) == subject).unwrap_or(0)
            }
        };
        Ok(Some(it.labels[place]))
    }

    fn read(&mut self, it: &Instruction, place: usize) -> Set {
        let bits = operand_width(it, place);
        match it.operands[place] {
            Operand::Register(register) => self.registers[register].clone(),
            Operand::Constant(value) => vec![Some(value & ones(bits))],
            Operand::Poison => vec![None],
            Operand::Undef => self.arbitrary(bits),
        }
    }

    fn arbitrary(&mut self, bits: u32) -> Set {
        if bits <= NARROW {
            return (0..=ones(bits)).map(Some).collect();
        }
        self.is_complete = false;
        [0, 1, ones(bits) / 3, 1 << (bits - 1), ones(bits)].map(Some).into()
    }

    fn step(&mut self, it: &Instruction) -> Result<(), Stop> {
        let first = self.read(it, 0);
        let result: Set = match it.name.as_str() {
            "use" => {
                self.events.push(first);
                return Ok(());
            }
            "assume" => return (first == [Some(1)]).then_some(()).ok_or(Stop::Undefined),
            "freeze" => self.freeze(first, it.widths[0]),
            // A pair is its first fields, then as many second ones.
            "extractvalue" => {
                let (values, flags) = first.split_at(first.len() / 2);
                distinct(if it.operands[1] == Operand::Constant(0) { values } else { flags }.into())
            }
            name if name.ends_with("overflow") => {
                let field = |n| Instruction { name: format!("{name}.{n}"), ..it.clone() };
                [self.combine(&field(0))?, self.combine(&field(1))?].concat()
            }
            _ => distinct(self.combine(it)?),
        };
        self.registers[it.register.unwrap()] = result;
        Ok(())
    }

    /// The result on every choice of operands.
    fn combine(&mut self, it: &Instruction) -> Result<Set, Stop> {
        let sets: Vec<Set> = (0..it.operands.len()).map(|place| self.read(it, place)).collect();
        if sets.iter().any(|set| set.len() > MOST) {
            return Err(Stop::TooMany);
        }
        let result = |mut digits: usize| {
            let pick = |set: &Set| (set[digits % set.len()], digits /= set.len()).0;
            let operands: Set = sets.iter().map(pick).collect();
            meaning::apply(it, &operands).map_err(|UndefinedBehaviour| Stop::Undefined)
        };
        (0..sets.iter().map(Vec::len).product()).map(result).collect()
    }

    fn freeze(&mut self, set: Set, bits: u32) -> Set {
        let options = if set.contains(&None) { self.arbitrary(bits) } else { set };
        if self.freezes == self.choices.len() {
            self.choices.push((0, options.len()));
        }
        self.freezes += 1;
        vec![options[self.choices[self.freezes - 1].0]]
    }
}

pub fn distinct(mut set: Set) -> Set {
    set.sort_unstable();
    set.dedup();
    set
}
