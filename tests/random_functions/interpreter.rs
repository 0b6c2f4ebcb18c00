//! Runs a function. A register holds a set of words, of which each use sees any one: undef.

use crate::meaning::{self, UndefinedBehaviour, Word, ones, operand_width};
use crate::parser::{Function, Instruction, Operand, Promises};
use smallvec::{SmallVec, smallvec};

/// Up to this width, an arbitrary value is every value.
const NARROW: u32 = 4;
/// An input on which a set or the number of runs grows past this is given up.
const MOST: usize = 64;
/// Far more blocks than the generator's loops pass through.
const MOST_BLOCKS: usize = 1000;

pub type Set = SmallVec<[Word; 2]>;

/// What an observer sees of one run: the arguments of calls with effects, then the result.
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
        let registers: Vec<Set> = (0..function.registers).map(|_| Set::new()).collect();
        let (choices, events) = (&mut choices, Vec::new());
        let mut machine =
            Machine { function, registers, choices, freezes: 0, is_complete: true, events };
        let outcome = machine.run(arguments);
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

/// `set` under its promises: poison outside its range, and undefined behaviour if that is ruled out.
fn promised(mut set: Set, promises: &Promises, bits: u32) -> Result<Set, Stop> {
    if let Some((low, high)) = promises.range {
        let above_low = |value: u128| value.wrapping_sub(low) & ones(bits);
        let inside = |word: &Word| word.filter(|&value| above_low(value) < above_low(high));
        set = distinct(set.iter().map(inside).collect());
    }
    if promises.is_noundef {
        definite(&set)?;
    }
    Ok(set)
}

/// The promise of `returned`. Poison and undef break it, since they may become anything else.
fn returned(argument: &Set, result: &Set) -> Result<(), Stop> {
    if definite(argument)? == definite(result)? { Ok(()) } else { Err(Stop::Undefined) }
}

impl Machine<'_> {
    fn run(&mut self, arguments: &[Set]) -> Result<(), Stop> {
        for (place, it) in self.function.parameters.iter().enumerate() {
            self.registers[place] =
                promised(distinct(arguments[place].clone()), &it.promises, it.bits)?;
        }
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
                let function: &Function = self.function;
                let result: Set = promised(self.read(it, 0), &function.result, it.widths[0])?;
                if let Some(place) =
                    function.parameters.iter().position(|it| it.promises.is_returned)
                {
                    returned(&self.registers[place], &result)?;
                }
                self.events.push(result);
                return Ok(None);
            }
            "br" if it.operands.is_empty() => 0,
            "br" => 1 - definite(&self.read(it, 0))? as usize,
            _ => {
                let subject = [Some(definite(&self.read(it, 0))?)];
                (1..it.operands.len())
                    .find(|&place| self.read(it, place)[..] == subject)
                    .unwrap_or(0)
            }
        };
        Ok(Some(it.labels[place]))
    }

    fn read(&mut self, it: &Instruction, place: usize) -> Set {
        match it.operands[place] {
            Operand::Register(register) => Set::from_slice(&self.registers[register]),
            Operand::Constant(value) => smallvec![Some(value & ones(operand_width(it, place)))],
            Operand::Poison => smallvec![None],
            Operand::Undef => self.arbitrary(operand_width(it, place)),
        }
    }

    fn arbitrary(&mut self, bits: u32) -> Set {
        if bits <= NARROW {
            return (0..=ones(bits)).map(Some).collect();
        }
        self.is_complete = false;
        [0, 1, ones(bits) / 3, 1 << (bits - 1), ones(bits)].into_iter().map(Some).collect()
    }

    fn step(&mut self, it: &Instruction) -> Result<(), Stop> {
        let mut sets: [Set; 3] = Default::default();
        for (place, promises) in it.promises.iter().enumerate() {
            sets[place] = self.read(it, place);
            if *promises != Promises::default() {
                sets[place] = promised(sets[place].clone(), promises, operand_width(it, place))?;
            }
        }
        let (first, sets): (&Set, &[Set]) = (&sets[0], &sets[..it.operands.len()]);
        let result: Set = match it.name.as_str() {
            // A cell is a register, which is empty until the first store.
            "alloca" => Set::new(),
            "load" if first.is_empty() => self.arbitrary(it.widths[0]),
            "load" => first.clone(),
            "store" => {
                let Operand::Register(cell) = it.operands[1] else { panic!("a store to no cell") };
                self.registers[cell] = first.clone();
                return Ok(());
            }
            "use" | "id" | "same" => {
                self.events.push(first.clone());
                first.clone()
            }
            "assume" => return (first[..] == [Some(1)]).then_some(()).ok_or(Stop::Undefined),
            "freeze" => self.freeze(first.clone(), it.widths[0]),
            // A pair is its first fields, then as many second ones.
            "extractvalue" => {
                let (values, flags) = first.split_at(first.len() / 2);
                distinct(if it.operands[1] == Operand::Constant(0) { values } else { flags }.into())
            }
            name if name.ends_with("overflow") => {
                combine(it, 0, sets)?.into_iter().chain(combine(it, 1, sets)?).collect()
            }
            _ => {
                let result: Set = distinct(combine(it, 0, sets)?);
                if it.promises[0].is_returned {
                    returned(first, &result)?;
                }
                result
            }
        };
        if let Some(register) = it.register {
            self.registers[register] = promised(result, &it.result, it.widths[0])?;
        }
        Ok(())
    }

    fn freeze(&mut self, set: Set, bits: u32) -> Set {
        let options = if set.contains(&None) { self.arbitrary(bits) } else { set };
        if self.freezes == self.choices.len() {
            self.choices.push((0, options.len()));
        }
        self.freezes += 1;
        smallvec![options[self.choices[self.freezes - 1].0]]
    }
}

/// The result on every choice of operands.
fn combine(it: &Instruction, field: usize, sets: &[Set]) -> Result<Set, Stop> {
    if sets.iter().any(|set| set.len() > MOST) {
        return Err(Stop::TooMany);
    }
    let (mut results, mut picks) = (Set::new(), [0usize; 3]);
    loop {
        let operands: [Word; 3] = std::array::from_fn(|n| sets.get(n).and_then(|it| it[picks[n]]));
        let result = meaning::apply(it, field, &operands[..sets.len()]);
        results.push(result.map_err(|UndefinedBehaviour| Stop::Undefined)?);
        let Some(place) = (0..sets.len()).find(|&n| picks[n] + 1 < sets[n].len()) else {
            return Ok(results);
        };
        picks[..place].fill(0);
        picks[place] += 1;
    }
}

fn distinct(mut set: Set) -> Set {
    if set.len() > 1 {
        set.sort_unstable();
        set.dedup();
    }
    set
}
