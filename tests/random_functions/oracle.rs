//! Looks for an input on which a function does something that its original could not.

use crate::interpreter::{self, End, Set, Trace};
use crate::memory::{ARGUMENT_OBJECTS, Memory};
use crate::parser::{Function, Parameter, Rules, Source};
use crate::types::{Lane, Word, ones};
use fastrand::Rng;
use smallvec::smallvec;

/// With no more plain inputs than this, all are tried.
const PLAIN_INPUTS: u128 = 512;
/// How many are tried otherwise.
const SAMPLED_INPUTS: u128 = 256;
/// Further inputs, in which an argument may be poison or undef.
const UNRULY_INPUTS: u128 = 192;

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Refined,
    /// The original had undefined behaviour on every input that was tried.
    NeverDefined,
    Differs(String),
}

pub fn compare(old: &Function, new: &Function, memory: &Memory) -> Verdict {
    let (rules, constants): (Rules, Vec<u128>) = (old.rules, constants(old, new));
    let mut chooser = Chooser { random: Rng::with_seed(0), constants, memory, rules, address: 0 };
    let bits: u32 =
        old.parameters.iter().map(|it| if it.ty.is_pointer { 128 } else { it.ty.all_bits() }).sum();
    let all = 1u128.checked_shl(bits).filter(|&count| count <= PLAIN_INPUTS);
    let plain = all.unwrap_or(SAMPLED_INPUTS);
    let may_be_unruly: bool = old.parameters.iter().any(|it| !it.promises.is_noundef);
    let unruly: u128 = if may_be_unruly { UNRULY_INPUTS.min(4 * plain) } else { 0 };
    let mut verdict = Verdict::NeverDefined;
    for turn in 0..plain + unruly {
        let mut digits = turn;
        let argument = |parameter: &Parameter| match all {
            _ if turn >= plain => chooser.unruly(parameter),
            None => smallvec![chooser.word(parameter)],
            Some(_) => {
                let bits: u32 = parameter.ty.all_bits();
                (smallvec![Word::plain(digits & ones(bits))], digits >>= bits).0
            }
        };
        let arguments: Vec<Set> = old.parameters.iter().map(argument).collect();
        let allowed = interpreter::run(old, &arguments, memory, rules);
        let allows_anything =
            |trace: &Trace| trace.end == End::Undefined && trace.events.is_empty();
        if !allowed.is_complete || allowed.traces.iter().any(allows_anything) {
            continue;
        }
        for trace in interpreter::run(new, &arguments, memory, rules).traces {
            if !allowed.traces.iter().any(|original| refines(&trace, original)) {
                return Verdict::Differs(format!(
                    "on {arguments:x?}, {:x?} became {trace:x?}",
                    allowed.traces[0]
                ));
            }
        }
        if allowed.traces.iter().any(|trace| trace.end != End::Undefined) {
            verdict = Verdict::Refined;
        }
    }
    verdict
}

/// What was observed before undefined behaviour still has to happen, as a call may not return.
fn refines(new: &Trace, old: &Trace) -> bool {
    let fits =
        |(new, old): (&Set, &Set)| new.iter().all(|word| old.iter().any(|&it| word.refines(it)));
    let is_as_long = match old.end {
        End::Undefined => new.events.len() >= old.events.len(),
        end => new.events.len() == old.events.len() && new.end == end,
    };
    is_as_long
        && new.events.iter().zip(&old.events).all(fits)
        && new.stores.iter().zip(&old.stores).all(|(new, old)| new.refines(old, fits))
        // A cast exposes its pointer's object from any address, also from one outside of it.
        && old.reachable.iter().all(|&(object, is_inside)| {
            !is_inside || new.reachable.iter().any(|it| it.0 == object)
        })
        && (old.end != End::Returned || promises_no_more(new, old))
}

/// A loop may lose rounds and promises, but a promise must not come to cover other rounds.
fn promises_no_more(new: &Trace, old: &Trace) -> bool {
    let mut made = old.rounds.iter();
    new.rounds.iter().all(|round| made.any(|it| it == round))
}

fn constants(old: &Function, new: &Function) -> Vec<u128> {
    let instructions = old.blocks.iter().chain(&new.blocks).flat_map(|(_, block)| block);
    let bounds = instructions.clone().filter_map(|it| it.result.range).flat_map(<[u128; 2]>::from);
    let operands = instructions.flat_map(|it| &it.operands);
    let named = operands.flat_map(|it| match it.source {
        Source::Constant(constant) if it.ty.all_bits() <= 128 => {
            constant.word.lanes(it.ty).collect()
        }
        _ => Vec::new(),
    });
    named.flatten().chain(bounds).chain([0]).collect()
}

struct Chooser<'a> {
    random: Rng,
    constants: Vec<u128>,
    memory: &'a Memory,
    rules: Rules,
    /// That of the last pointer.
    address: u128,
}

impl Chooser<'_> {
    fn word(&mut self, parameter: &Parameter) -> Word {
        if parameter.ty.is_pointer {
            return self.pointer(parameter);
        }
        // Lanes that agree, but for one or none, decide reductions.
        let (common, odds): (u128, u32) = (self.value(parameter), self.random.u32(1..=4));
        let lane =
            |_| Some(if self.random.u32(..odds) == 0 { self.value(parameter) } else { common });
        Word::of_lanes(parameter.ty.bits, (0..parameter.ty.lanes).map(lane))
    }

    /// A random value, or one near a constant or a boundary.
    fn value(&mut self, parameter: &Parameter) -> u128 {
        let (constant, bits) = (*self.random.choice(&self.constants).unwrap(), parameter.ty.bits);
        let centre = match (self.random.u32(..8), parameter.promises.range) {
            (0, Some((low, _))) => low,
            (1, Some((_, high))) => high,
            (0..=2, _) => constant,
            (3, _) => constant.wrapping_neg(),
            (4, _) => 1 << (bits - 1),
            (5, _) => 1 << self.random.u32(..bits),
            _ => self.random.u128(..),
        };
        centre.wrapping_add_signed(self.random.i128(-2..=2)) & ones(bits)
    }

    /// Mostly inside an object. Else at its ends, near null, or near the last one in any object.
    fn pointer(&mut self, parameter: &Parameter) -> Word {
        let tag: u32 = self.random.u32(ARGUMENT_OBJECTS);
        let Some((start, size)) = self.memory.extent(tag, self.rules.is_null_valid) else {
            return if self.random.bool() { Word::default() } else { self.pointer(parameter) };
        };
        let centre: u128 = match self.random.u32(..8) {
            0 => start,
            1 => start + size,
            2 => 0,
            3 | 4 => self.address,
            _ => start + self.random.u128(..size),
        };
        let distance: i128 = if self.random.bool() { 0 } else { self.random.i128(-16..=16) };
        self.address = centre.wrapping_add_signed(distance) & ones(parameter.ty.bits);
        self.address -= self.address % parameter.promises.alignment.unwrap_or(1);
        Word { tag, ..Word::plain(self.address) }
    }

    fn unruly(&mut self, parameter: &Parameter) -> Set {
        let [a, b]: [Word; 2] = [0; 2].map(|_| self.word(parameter));
        let spoiled: u32 = self.random.u32(..parameter.ty.lanes);
        let kept = |(lane, number): (Lane, u32)| lane.filter(|_| number != spoiled);
        match self.random.u32(..5) {
            _ if parameter.promises.is_noundef => smallvec![a],
            0 => smallvec![Word::of_lanes(
                parameter.ty.bits,
                a.lanes(parameter.ty).zip(0..).map(kept)
            )],
            1 | 2 if parameter.ty.lanes == 1 => smallvec![a, b],
            // Undef too is by lane.
            1 | 2 => {
                let mask: u128 = ones(parameter.ty.bits) << (spoiled * parameter.ty.bits);
                smallvec![a, Word::plain(a.bits & !mask | b.bits & mask)]
            }
            _ => smallvec![a],
        }
    }
}
