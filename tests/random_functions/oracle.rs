//! Looks for an input on which a function does something that its original could not.

use crate::interpreter::{self, Set, Trace};
use crate::meaning::{Word, ones};
use crate::parser::{Function, Operand, Parameter};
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

pub fn compare(old: &Function, new: &Function) -> Verdict {
    let mut chooser = Chooser { random: Rng::with_seed(0), constants: constants(old, new) };
    let bits: u32 = old.parameters.iter().map(|parameter| parameter.bits).sum();
    let all = 1u128.checked_shl(bits).filter(|&count| count <= PLAIN_INPUTS);
    let plain = all.unwrap_or(SAMPLED_INPUTS);
    let may_be_unruly: bool = old.parameters.iter().any(|it| !it.promises.is_noundef);
    let unruly: u128 = if may_be_unruly { UNRULY_INPUTS.min(4 * plain) } else { 0 };
    let mut verdict = Verdict::NeverDefined;
    for turn in 0..plain + unruly {
        let mut digits = turn;
        let argument = |parameter: &Parameter| match all {
            _ if turn >= plain => chooser.unruly(parameter),
            None => smallvec![Some(chooser.value(parameter))],
            Some(_) => {
                (smallvec![Some(digits & ones(parameter.bits))], digits >>= parameter.bits).0
            }
        };
        let arguments: Vec<Set> = old.parameters.iter().map(argument).collect();
        let allowed = interpreter::run(old, &arguments);
        let allows_anything = |trace: &Trace| trace.is_undefined && trace.events.is_empty();
        if !allowed.is_complete || allowed.traces.iter().any(allows_anything) {
            continue;
        }
        for trace in interpreter::run(new, &arguments).traces {
            if !allowed.traces.iter().any(|original| refines(&trace, original)) {
                return Verdict::Differs(format!(
                    "on {arguments:?}, {:?} became {trace:?}",
                    allowed.traces[0]
                ));
            }
        }
        if allowed.traces.iter().any(|trace| !trace.is_undefined) {
            verdict = Verdict::Refined;
        }
    }
    verdict
}

/// What was observed before undefined behaviour still has to happen, as a call may not return.
fn refines(new: &Trace, old: &Trace) -> bool {
    let fits =
        |(new, old): (&Set, &Set)| old.contains(&None) || new.iter().all(|word| old.contains(word));
    let is_as_long = match old.is_undefined {
        true => new.events.len() >= old.events.len(),
        false => new.events.len() == old.events.len() && !new.is_undefined,
    };
    is_as_long && new.events.iter().zip(&old.events).all(fits)
}

fn constants(old: &Function, new: &Function) -> Vec<u128> {
    let instructions = old.blocks.iter().chain(&new.blocks).flat_map(|(_, block)| block);
    let bounds = instructions.clone().filter_map(|it| it.result.range).flat_map(<[u128; 2]>::from);
    let operands = instructions.flat_map(|it| &it.operands);
    let named = operands
        .filter_map(|it| if let Operand::Constant(value) = it { Some(*value) } else { None });
    named.chain(bounds).chain([0]).collect()
}

struct Chooser {
    random: Rng,
    constants: Vec<u128>,
}

impl Chooser {
    /// A random value, or one near a constant or a boundary.
    fn value(&mut self, parameter: &Parameter) -> u128 {
        let constant = *self.random.choice(&self.constants).unwrap();
        let centre = match (self.random.u32(..8), parameter.promises.range) {
            (0, Some((low, _))) => low,
            (1, Some((_, high))) => high,
            (0..=2, _) => constant,
            (3, _) => constant.wrapping_neg(),
            (4, _) => 1 << (parameter.bits - 1),
            (5, _) => 1 << self.random.u32(..parameter.bits),
            _ => self.random.u128(..),
        };
        centre.wrapping_add_signed(self.random.i128(-2..=2)) & ones(parameter.bits)
    }

    fn unruly(&mut self, parameter: &Parameter) -> Set {
        let [a, b]: [Word; 2] = [0; 2].map(|_| Some(self.value(parameter)));
        match self.random.u32(..5) {
            _ if parameter.promises.is_noundef => smallvec![a],
            0 => smallvec![None],
            1 | 2 => smallvec![a, b],
            _ => smallvec![a],
        }
    }
}
