//! A phi that always has the value of another, or the one that it starts with.
//!
//! If `twin` may stand for `phi` in one iteration, the claim says that it may in the next.

use super::header::{any_of, is_carried, is_header, repeatable};
use crate::bv::Op;
use crate::check::Samples;
use crate::cut::Claim;
use crate::expr::Id;
use crate::llvm::edit::{Draft, Operand, Step};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Claimed, Find, Lens, Plan};
use crate::llvm::read::Survey;
use crate::llvm::read::translate::Translator;
use std::cell::Cell;

/// The most phis of one block that are compared.
const MOST_PHIS: usize = 16;

/// How many instructions of an update are read: before the loop, and inside it.
const ROOM: [usize; 2] = [4, 24];

/// Different updates nearly always differ on this many inputs.
const TRIALS: usize = 12;

pub struct Twins;

impl Lens for Twins {
    fn name(&self) -> &'static str {
        "twins"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let headers = survey.control.blocks.iter().filter(|&&block| is_header(survey, block));
        let phis = headers.flat_map(|block| block.phis().take(MOST_PHIS));
        // The later phi goes, unless only the earlier one can.
        phis.collect::<Vec<Value>>().into_iter().rev().collect()
    }

    fn find(&self, survey: &Survey, phi: Value) -> Option<Find> {
        if !is_carried(survey, phi) || !phi.is_used() {
            return None;
        }
        let is_entry = |&(from, _): &(Block, Value)| {
            let is_reachable: bool = survey.control.predecessors(phi.block()).contains(&from);
            is_reachable && !survey.analyses.block_dominates(phi.block(), from)
        };
        let entries: Vec<(Block, Value)> = phi.incoming().filter(is_entry).collect();
        let starts_alike = |other: &Value| {
            *other != phi && entries.iter().all(|&(from, start)| other.arm(from) == Some(start))
        };
        let (_, start): (Block, Value) = *entries.first()?;
        let may_stay: bool = entries.len() == 1
            && (start.constant().is_some() || !start.is_constant())
            && phi.incoming().all(|(_, next)| constant_step(phi, next).is_none());
        let others = phi.block().phis().take(MOST_PHIS).filter(starts_alike);
        let mut twins = may_stay.then_some(start).into_iter().chain(others);
        twins.find_map(|twin| induction(survey, phi, twin))
    }
}

fn constant_step(phi: Value, next: Value) -> Option<u128> {
    next.operation().filter(|it| it.op == Op::Add && it.operands[0] == phi)?.operands[1].constant()
}

/// That `twin` refines `phi` after each edge, if it does so before and that is likely.
fn induction(survey: &Survey, phi: Value, twin: Value) -> Option<Find> {
    let header: Block = phi.block();
    let is_sibling: bool = twin.is_phi() && twin.block() == header;
    let edges: &[Block] = survey.control.predecessors(header);
    let arms =
        |from: Block| Some([phi.arm(from)?, if is_sibling { twin.arm(from)? } else { twin }]);
    let arms: Vec<[Value; 2]> = edges.iter().copied().map(arms).collect::<Option<_>>()?;
    let mut nodes: Translator = Translator::new(survey, phi, header.terminator());
    let room: [Cell<usize>; 2] = ROOM.map(Cell::new);
    let is_inner = |value: Value| {
        let is_known: bool = repeatable(value).is_some() || survey.choice(value).is_some();
        is_known && {
            let is_inside: bool = survey.analyses.block_dominates(header, value.block());
            let left: &Cell<usize> = &room[usize::from(is_inside)];
            left.replace(left.get().saturating_sub(1)) > 0
        }
    };
    let current: Id = nodes.translate(twin, &|_| false);
    arms.iter().for_each(|&[_, new]| _ = nodes.translate(new, &is_inner));
    if nodes.ids.contains_key(&phi) {
        return None;
    }
    let relied_on = nodes.values.iter().copied().filter(|it| !nodes.leaves.contains(it));
    // Only calls may be weakened. Of two phis that differ in flags, the one without them stays.
    let relied_on = relied_on.filter(|it| it.overflow_call().unwrap_or(*it).is_call());
    let relied_on: Vec<(Value, Id)> = relied_on.map(|it| (it, nodes.ids[&it])).collect();
    nodes.bind(phi, current);
    room.iter().zip(ROOM).for_each(|(left, all)| left.set(all));
    let cases: Vec<[Id; 2]> =
        arms.iter().map(|pair| pair.map(|arm| nodes.translate(arm, &is_inner))).collect();
    let Translator { mut dag, mut inputs, .. } = nodes;
    let [old, new] = any_of(&mut dag, &mut inputs, &cases);
    // What LLVM knows of the leaves may rest on the promises that the edit drops.
    let claim = Claim { dag, inputs, facts: Vec::new(), pairs: vec![(old, new)] };
    let (cut, _) = claim.parts().next()?;
    let differs =
        Samples::new(&cut).first_failure(TRIALS, |it| it.bits[old.index()] == it.bits[new.index()]);
    differs.is_none().then_some(())?;
    let other = if twin.is_phi() { "another phi" } else { "its first value" };
    let caption = format!("a phi equals {other} in every iteration");
    let plan =
        Plan { draft: Draft::of(phi, [Step::Replace(Operand::Old(twin)), Step::Tidy]), saved: 1 };
    Some(Find::Claim(Box::new(Claimed { claim, relied_on, caption, plan })))
}
