//! The laws of values that are a function of one key. They are proved by evaluation on each key
//! that can reach them, which also shows that a new table is read within its bounds.

use super::instructions::{MALFORMED, NewInstructions, is_reached};
use super::{Verdict, require};
use crate::bv::{Signature, Width};
use crate::expr::Evaluated;
use crate::llvm::edit::{Built, Exit, Instruction, Operand, Step};
use crate::llvm::ir::edges::LARGEST_TABLE;
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::Survey;
use crate::llvm::read::keyed::{Point, Switch, is_passage};
use rustc_hash::FxHashMap;

const BY_KEY: &str = "each key yields what it did";

/// The new instructions on one value of the key.
struct Run {
    key: Value,
    bits: u128,
    points: Vec<Point>,
}

impl Run {
    /// None if one of them is poison, traps, or reads anything else than the key and a pointer.
    fn of(built: &[Built], key: Value, bits: u128) -> Option<Run> {
        let mut run = Run { key, bits, points: Vec::new() };
        for Built { instruction, operands, .. } in built {
            let operands: Vec<Point> =
                operands.iter().map(|&it| run.point(it)).collect::<Option<_>>()?;
            run.points.push(evaluate(instruction, &operands)?);
        }
        Some(run)
    }

    fn point(&self, operand: Operand) -> Option<Point> {
        match operand {
            Operand::New(number) => self.points.get(number).copied(),
            Operand::Constant(bits, width) => Some(Point::Integer(bits, width)),
            Operand::Old(value) if value.is_pointer() => Some(Point::Address(value, 0)),
            Operand::Old(value) => Point::integer(value, self.key, self.bits),
        }
    }
}

fn evaluate(instruction: &Instruction, operands: &[Point]) -> Option<Point> {
    match (instruction, operands) {
        (&Instruction::Apply(op, flags, result), &[.., Point::Integer(_, operand)]) => {
            let bits: Option<Vec<Evaluated>> =
                operands.iter().map(|it| it.bits().map(Evaluated::Bits)).collect();
            let value = Evaluated::apply(op, flags, Signature { operand, result }, &bits?);
            Some(Point::Integer(value.bits()?, result))
        }
        (Instruction::Lookup(entries, width), &[Point::Integer(index, _)]) => {
            Some(Point::Integer(*entries.get(usize::try_from(index).ok()?)?, *width))
        }
        (
            &Instruction::Offset { stride, .. },
            &[Point::Address(base, 0), Point::Integer(index, width)],
        ) => Some(Point::Address(base, width.signed(index).checked_mul(stride.into())?)),
        _ => None,
    }
}

/// A `load` from a constant table becomes `value`.
pub fn check_table(new: &NewInstructions, load: Value, value: Operand) -> Verdict {
    let table = load.table(LARGEST_TABLE).filter(|it| it.read_bits.is_none()).ok_or(BY_KEY)?;
    let (built, width): (&[Built], Width) =
        (new.values().built, table.index.width().ok_or(BY_KEY)?);
    require(built.iter().all(|it| it.before == load) && new.fits(load, value), MALFORMED)?;
    let agrees = |(&entry, index): (&Value, i64)| {
        let bits = width.wrap(index.into());
        let now = Run::of(built, table.index, bits).and_then(|it| it.point(value));
        now.is_some() && now == Point::integer(entry, table.index, bits)
    };
    require(table.entries.iter().zip(table.first..).all(agrees), BY_KEY)
}

/// Some ways out of a switch only give values to the phis of one join. They all go through one of
/// them, the carrier, which computes those from the key.
pub fn check_switch(
    survey: &Survey,
    new: &NewInstructions,
    settings: &[Step],
    (block, subject, exits): (Block, Option<Operand>, &[Exit]),
) -> Verdict {
    require(is_reached(survey, block.terminator()), MALFORMED)?;
    require(!block.terminator().has_given_odds(), "given odds stay")?;
    let (old, built) = (Switch::of(block).ok_or(MALFORMED)?, new.values().built);
    let now = rerouted(&old, subject, exits).ok_or("a switch keeps its key and its places")?;
    let (carrier, arms) = carried(new, settings)?;
    let join = carrier.leads_to().ok_or(MALFORMED)?;
    let is_own = survey.control.predecessors(carrier) == [block] && is_passage(carrier);
    require(is_own && built.iter().all(|it| it.before == carrier.terminator()), MALFORMED)?;
    let keys = old
        .possible_keys(survey)
        .unwrap_or_else(|| old.cases.keys().chain(now.cases.keys()).copied().collect());
    let keeps_rest =
        old.default.is_dead_end() || now.default == old.default && now.default != carrier;
    require(keeps_rest || old.possible_keys(survey).is_some(), BY_KEY)?;
    let is_carried = |key: u128| {
        let (run, from) = (Run::of(built, old.key, key)?, old.way_into(join, old.place_of(key))?);
        let agrees = |phi: Value| {
            let (was, own) = (phi.arm(from)?, phi.arm(carrier)?);
            match arms.get(&phi) {
                None => Some(was == own || was.is_poison()),
                Some(_) if was.is_poison() || was.is_undef() && !was.is_pointer() => Some(true),
                Some(&arm) => {
                    Some(run.point(arm)? == Point::of(survey.function, was, old.key, key)?)
                }
            }
        };
        let are_defined = arms.values().all(|&it| run.point(it).is_some());
        (are_defined && join.phis().all(|it| agrees(it) == Some(true))).then_some(())
    };
    let agrees = |&key: &u128| match (old.place_of(key), now.place_of(key)) {
        (was, _) if was.is_dead_end() => true,
        (_, to) if to == carrier => is_carried(key).is_some(),
        (was, to) => was == to,
    };
    require(keys.iter().all(agrees), BY_KEY)
}

/// The switch that these `exits` make of an `old` one, if they lead where that could.
fn rerouted(old: &Switch, subject: Option<Operand>, exits: &[Exit]) -> Option<Switch> {
    let (default, rest) = exits.split_first()?;
    let is_known =
        |it: &Exit| it.model == old.block && old.block.successors().any(|to| to == it.to);
    let case = |it: &Exit| Some((it.case.filter(|&case| case <= old.width.mask())?, it.to));
    let now = Switch {
        default: default.to,
        cases: rest.iter().map(case).collect::<Option<_>>()?,
        ..*old
    };
    let has_key = subject == (!rest.is_empty()).then_some(Operand::Old(old.key));
    (has_key && now.cases.len() == rest.len() && exits.iter().all(is_known)).then_some(now)
}

/// The one block for which the `settings` give new arms, and those by their phi.
fn carried(
    new: &NewInstructions,
    settings: &[Step],
) -> Verdict<(Block, FxHashMap<Value, Operand>)> {
    let (mut carrier, mut arms) = (None, FxHashMap::default());
    for step in settings {
        let &Step::SetOperand { user, index, value } = step else { return Err(MALFORMED) };
        require(user.is_phi(), MALFORMED)?;
        let (from, arm) = user.incoming().nth(index).ok_or(MALFORMED)?;
        let is_new = arms.insert(user, value).is_none();
        require(is_new && *carrier.get_or_insert(from) == from && new.fits(arm, value), MALFORMED)?;
    }
    carrier.map(|it| (it, arms)).ok_or(MALFORMED)
}
