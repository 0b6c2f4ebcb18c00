//! Runs a function. A register holds a set of words, of which each use sees any one: undef.

use crate::instructions::{self, result_type};
use crate::meaning::UndefinedBehaviour;
use crate::memory::{FIRST_CELL, FIRST_GLOBAL, Memory};
use crate::parser::{Function, Instruction, Rules, Source};
use crate::stores::Stores;
use crate::tokens::Promises;
use crate::types::{Type, Word, ones};
use smallvec::{SmallVec, smallvec};

/// Up to this many arbitrary bits, an arbitrary value is every value.
const NARROW: u32 = 4;
/// An input on which a set or the number of runs grows past this is given up.
const MOST: usize = 64;
/// So is one that passes through more blocks, unless it is seen to go round in a circle.
const MOST_BLOCKS: usize = 300;

pub type Set = SmallVec<[Word; 1]>;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum End {
    Returned,
    #[default]
    Undefined,
    /// A loop without effects that never ends.
    Endless,
}

/// What an observer sees of one run: the arguments of calls with effects, then the result.
#[derive(Debug, Default)]
pub struct Trace<'a> {
    pub events: Vec<Set>,
    /// For each event, what was stored since the one before.
    pub stores: Vec<Stores>,
    /// For each way back to a loop's header, what its latch promised, and the number of events by then.
    pub rounds: Vec<(&'a str, usize)>,
    /// The objects that a `ptrtoint` had exposed when `@reach` was given an address, each with
    /// whether the pointer was inside it.
    pub reachable: Vec<(u32, bool)>,
    pub end: End,
}

/// The runs of a function on one input, one for each choice of its freezes.
pub struct Runs<'a> {
    pub traces: Vec<Trace<'a>>,
    /// Whether no run is missing.
    pub is_complete: bool,
}

enum Stop {
    Undefined,
    TooMany,
}

struct Machine<'a, 'b> {
    function: &'a Function,
    memory: &'b Memory,
    rules: Rules,
    /// After them come the contents of the cells, each empty until the first store.
    registers: Vec<Set>,
    /// For each freeze so far, its choice and how many it has.
    choices: &'b mut Vec<(usize, usize)>,
    freezes: usize,
    is_complete: bool,
    exposed: Vec<(u32, bool)>,
    stores: Stores,
    trace: Trace<'a>,
}

pub fn run<'a>(
    function: &'a Function,
    arguments: &[Set],
    memory: &Memory,
    rules: Rules,
) -> Runs<'a> {
    let mut runs = Runs { traces: Vec::new(), is_complete: true };
    let mut choices = Vec::new();
    for _ in 0..MOST {
        let registers: Vec<Set> = vec![Set::new(); 2 * function.registers];
        let choices: &mut Vec<(usize, usize)> = &mut choices;
        let mut machine = Machine {
            function,
            memory,
            rules,
            registers,
            choices,
            freezes: 0,
            is_complete: true,
            exposed: Vec::new(),
            stores: Stores::new(memory.layout.is_big_endian),
            trace: Trace::default(),
        };
        let outcome = machine.run(arguments);
        runs.is_complete &= machine.is_complete;
        match outcome {
            Err(Stop::TooMany) => runs.is_complete = false,
            _ => {
                runs.traces.push(Trace { end: outcome.unwrap_or(End::Undefined), ..machine.trace })
            }
        }
        while choices.pop_if(|(choice, count)| *choice + 1 == *count).is_some() {}
        let Some((choice, _)) = choices.last_mut() else { return runs };
        *choice += 1;
    }
    Runs { is_complete: false, ..runs }
}

/// The one value of `set`, where anything else is undefined behaviour.
fn definite(set: &Set) -> Result<Word, Stop> {
    if let [word @ Word { poison: 0, .. }] = set[..] { Ok(word) } else { Err(Stop::Undefined) }
}

/// `set` under its promises: poison outside its range, and undefined behaviour if that is ruled out.
fn promised(mut set: Set, promises: &Promises, ty: Type) -> Result<Set, Stop> {
    if *promises == Promises::default() {
        return Ok(set);
    }
    let is_kept = |value: u128| {
        let above = |low: u128, value: u128| value.wrapping_sub(low) & ones(ty.bits);
        promises.range.is_none_or(|(low, high)| above(low, value) < above(low, high))
            && promises.alignment.is_none_or(|alignment| value.is_multiple_of(alignment))
            && (value != 0 || !promises.is_non_null)
    };
    for word in set.iter_mut().filter(|word| !word.lanes(ty).flatten().all(is_kept)) {
        *word = Word::of_lanes(ty.bits, word.lanes(ty).map(|it| it.filter(|&it| is_kept(it))));
    }
    let set: Set = distinct(set);
    if promises.is_noundef {
        definite(&set)?;
    }
    Ok(set)
}

/// The promise of `returned`. Poison and undef break it, since they may become anything else.
fn returned(argument: &Set, result: &Set) -> Result<(), Stop> {
    if definite(argument)? == definite(result)? { Ok(()) } else { Err(Stop::Undefined) }
}

/// `set` under the fast-math `flags` of a phi or a select.
fn relaxed(set: Set, flags: &[&str]) -> Set {
    const SIGN: u128 = 1 << 31;
    let has = |flag: &str| flags.contains(&flag) || flags.contains(&"fast");
    let readings = |word: Word| -> Set {
        match f32::from_bits(word.bits as u32) {
            value if value.is_nan() && has("nnan") || value.is_infinite() && has("ninf") => {
                smallvec![Word::poisoned(Type::integer(32))]
            }
            0.0 if word.poison == 0 && has("nsz") => smallvec![Word::plain(0), Word::plain(SIGN)],
            _ => smallvec![word],
        }
    };
    if flags.is_empty() { set } else { distinct(set.into_iter().flat_map(readings).collect()) }
}

impl Machine<'_, '_> {
    fn run(&mut self, arguments: &[Set]) -> Result<End, Stop> {
        for (place, it) in self.function.parameters.iter().enumerate() {
            self.registers[place] =
                promised(distinct(arguments[place].clone()), &it.promises, it.ty)?;
        }
        let blocks = &self.function.blocks;
        let (mut from, mut at) = (0, blocks[0].0);
        // Brent's way to find a cycle: each state is compared with that at the last power of two.
        let mut earlier: ([usize; 4], Vec<Set>, Stores) = Default::default();
        // The way here from the entry, without its cycles. An edge into it is a loop's back edge.
        let mut path: SmallVec<[usize; 16]> = SmallVec::new();
        for turn in 0..MOST_BLOCKS {
            let place: [usize; 4] = [from, at, self.trace.events.len(), self.freezes];
            if place == earlier.0 && self.registers == earlier.1 && self.stores == earlier.2 {
                return Ok(if self.rules.must_progress { End::Undefined } else { End::Endless });
            } else if turn >= 16 && turn.is_power_of_two() {
                earlier = (place, self.registers.clone(), self.stores.clone());
            }
            let (_, block) = blocks.iter().find(|(label, _)| *label == at).unwrap();
            let (phis, body) =
                block.split_at(block.iter().take_while(|it| it.name == "phi").count());
            let incoming =
                |it: &Instruction| it.labels.iter().position(|&label| label == from).unwrap();
            let entering: SmallVec<[Set; 4]> =
                phis.iter().map(|it| relaxed(self.read(it, incoming(it)), &it.flags)).collect();
            for (it, set) in phis.iter().zip(entering) {
                self.registers[it.register.unwrap()] = set;
            }
            let (last, body) = body.split_last().unwrap();
            body.iter().try_for_each(|it| self.step(it))?;
            let Some(next) = self.leave(last)? else { return Ok(End::Returned) };
            path.push(at);
            if let Some(header) = path.iter().position(|&block| block == next) {
                path.truncate(header);
                let events: usize = self.trace.events.len();
                self.trace.rounds.extend(last.loop_promises.iter().map(|it| (it.as_str(), events)));
            }
            (from, at) = (at, next);
        }
        Err(Stop::TooMany)
    }

    fn leave(&mut self, it: &Instruction) -> Result<Option<usize>, Stop> {
        let place = match it.name.as_str() {
            "unreachable" => return Err(Stop::Undefined),
            "ret" => {
                let function: &Function = self.function;
                let result: Set = promised(self.read(it, 0), &function.result, it.types[0])?;
                if let Some(place) =
                    function.parameters.iter().position(|it| it.promises.is_returned)
                {
                    returned(&self.registers[place], &result)?;
                }
                self.show(result);
                return Ok(None);
            }
            "br" if it.operands.is_empty() => 0,
            "br" => 1 - definite(&self.read(it, 0))?.bits as usize,
            _ => {
                let subject: [Word; 1] = [definite(&self.read(it, 0))?];
                (1..it.operands.len())
                    .find(|&place| self.read(it, place)[..] == subject)
                    .unwrap_or(0)
            }
        };
        Ok(Some(it.labels[place]))
    }

    fn show(&mut self, event: Set) {
        self.trace.events.push(event);
        self.trace.stores.push(self.stores.take());
    }

    fn read(&mut self, it: &Instruction, place: usize) -> Set {
        match it.operands[place].source {
            Source::Register(register) => Set::from_slice(&self.registers[register]),
            Source::Constant(it) if it.undef == 0 => smallvec![it.word],
            Source::Constant(it) => self.arbitrary(it.word, it.undef),
        }
    }

    /// `word` with any bits in the places of `mask`, where it has none.
    fn arbitrary(&mut self, word: Word, mask: u128) -> Set {
        let with = |bits: u128| Word { bits: word.bits | bits & mask, ..word };
        if mask.count_ones() <= NARROW {
            let fewer = |&bits: &u128| Some(bits.checked_sub(1)? & mask);
            return distinct(std::iter::successors(Some(mask), fewer).map(with).collect());
        }
        self.is_complete = false;
        distinct([0, 1, u128::MAX / 3, 1 << mask.ilog2(), mask].into_iter().map(with).collect())
    }

    fn step(&mut self, it: &Instruction) -> Result<(), Stop> {
        let is_too_wide = |ty: &Type| ty.all_bits() > 128;
        let ty: Type = result_type(it);
        if is_too_wide(&ty) || it.operands.iter().any(|operand| is_too_wide(&operand.ty)) {
            return Err(Stop::TooMany);
        }
        if it.name == "memmove" {
            return self.copy(it);
        }
        let mut sets: [Set; 3] = Default::default();
        for (place, operand) in it.operands.iter().enumerate() {
            sets[place] = promised(self.read(it, place), &operand.promises, operand.ty)?;
        }
        let (first, sets): (&Set, &[Set]) = (&sets[0], &sets[..it.operands.len()]);
        let result: Set = match it.name.as_str() {
            "alloca" => {
                smallvec![Word { tag: FIRST_CELL + it.register.unwrap() as u32, ..Word::plain(1) }]
            }
            "load" => self.load(it, definite(first)?)?,
            "store" => return self.store(it, definite(&sets[1])?, first),
            "use" | "id" | "same" | "reach" => {
                self.show(first.clone());
                if it.name == "reach" && definite(first).is_ok() {
                    self.trace.reachable.extend(&self.exposed);
                }
                first.clone()
            }
            "ptrtoint" => {
                let is_inside = |word: &Word| self.memory.offset(*word, 1, false).is_some();
                self.exposed.extend(first.iter().map(|word| (word.tag, is_inside(word))));
                distinct(self.combine(it, sets)?)
            }
            "select" => relaxed(distinct(self.combine(it, sets)?), &it.flags),
            "assume" => return (definite(first)?.bits == 1).then_some(()).ok_or(Stop::Undefined),
            "freeze" => self.freeze(first),
            "shufflevector" => mixed(&self.combine(it, sets)?, ty)?,
            _ => {
                let result: Set = distinct(self.combine(it, sets)?);
                if it.operands[0].promises.is_returned {
                    returned(first, &result)?;
                }
                result
            }
        };
        if let Some(register) = it.register {
            self.registers[register] = promised(result, &it.result, ty)?;
        }
        Ok(())
    }

    fn cell(&self, pointer: Word) -> Option<usize> {
        Some(self.function.registers + pointer.tag.checked_sub(FIRST_CELL)? as usize)
    }

    /// Where in its object an `access` is, unless it is out of bounds or not aligned as it says.
    fn offset(&self, access: &Instruction, pointer: Word) -> Result<u128, Stop> {
        let bytes: u128 = access.types[0].bytes() * u128::from(access.types[0].lanes);
        let offset = self.memory.offset(pointer, bytes, self.rules.is_null_valid);
        offset.filter(|_| pointer.bits.is_multiple_of(access.alignment)).ok_or(Stop::Undefined)
    }

    fn store(&mut self, it: &Instruction, pointer: Word, value: &Set) -> Result<(), Stop> {
        if let Some(cell) = self.cell(pointer) {
            self.registers[cell] = value.clone();
        } else {
            self.offset(it, pointer)?;
            self.stores.store(pointer, it.types[0], value);
        }
        Ok(())
    }

    fn copy(&mut self, it: &Instruction) -> Result<(), Stop> {
        let count: u128 = definite(&self.read(it, 2))?.bits;
        let mut pointer = |place: usize| {
            let pointer: Word = definite(&self.read(it, place))?;
            let is_aligned =
                pointer.bits.is_multiple_of(it.operands[place].promises.alignment.unwrap_or(1));
            let offset = self.memory.offset(pointer, count, self.rules.is_null_valid);
            offset.filter(|_| is_aligned).map(|_| pointer).ok_or(Stop::Undefined)
        };
        let (to, from) = (pointer(0)?, pointer(1)?);
        self.stores.copy(to, from, count);
        Ok(())
    }

    fn load(&mut self, it: &Instruction, pointer: Word) -> Result<Set, Stop> {
        let ty: Type = it.types[0];
        if let Some(cell) = self.cell(pointer) {
            return Ok(match self.registers[cell].is_empty() {
                true => self.arbitrary(Word::default(), ones(ty.bits)),
                false => self.registers[cell].clone(),
            });
        }
        let offset: u128 = self.offset(it, pointer)?;
        let number = pointer.tag.checked_sub(FIRST_GLOBAL);
        let table = number.map(|number| &self.memory.globals[number as usize].entries);
        let Some(table) = table.filter(|it| !it.is_empty()) else {
            let words = self.stores.load(pointer, ty, MOST);
            return words.map(distinct).ok_or(Stop::TooMany);
        };
        let entry = table.get((offset / ty.bytes()) as usize);
        Ok(smallvec![*entry.filter(|_| offset.is_multiple_of(ty.bytes())).ok_or(Stop::TooMany)?])
    }

    fn freeze(&mut self, set: &Set) -> Set {
        let thawed = |word: &Word| self.arbitrary(Word { poison: 0, ..*word }, word.poison);
        let options: Set = distinct(set.iter().flat_map(thawed).collect());
        if options.len() == 1 {
            return options;
        }
        if self.freezes == self.choices.len() {
            self.choices.push((0, options.len()));
        }
        self.freezes += 1;
        smallvec![options[self.choices[self.freezes - 1].0]]
    }

    /// The result on every choice of operands.
    fn combine(&self, it: &Instruction, sets: &[Set]) -> Result<Set, Stop> {
        if sets.iter().map(Set::len).product::<usize>() > MOST * NARROW as usize {
            return Err(Stop::TooMany);
        }
        let (mut results, mut picks) = (Set::new(), [0usize; 3]);
        loop {
            let words: SmallVec<[Word; 3]> =
                sets.iter().zip(picks).map(|(set, n)| set[n]).collect();
            let result = instructions::apply(it, &words, self.memory, self.rules);
            results.push(result.map_err(|UndefinedBehaviour| Stop::Undefined)?);
            let Some(place) = (0..sets.len()).find(|&n| picks[n] + 1 < sets[n].len()) else {
                return Ok(results);
            };
            picks[..place].fill(0);
            picks[place] += 1;
        }
    }
}

/// Each lane of a shuffle reads its operand anew, so it may come from any word of `set`. LLVM needs
/// that to fold a splat of undef to undef.
fn mixed(set: &Set, ty: Type) -> Result<Set, Stop> {
    let mut words: Set = smallvec![Word::default()];
    for number in 0..ty.lanes {
        let mask: u128 = ones(ty.bits) << (number * ty.bits);
        let with = |low: &Word, own: &Word| Word {
            bits: low.bits | own.bits & mask,
            poison: low.poison | own.poison & mask,
            ..*low
        };
        words =
            distinct(words.iter().flat_map(|low| set.iter().map(|own| with(low, own))).collect());
        if words.len() > MOST {
            return Err(Stop::TooMany);
        }
    }
    Ok(words)
}

fn distinct(mut set: Set) -> Set {
    if set.len() > 1 {
        set.sort_unstable();
        set.dedup();
    }
    set
}
