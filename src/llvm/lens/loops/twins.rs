//! A phi that always has the value of another, or the one that it starts with.
//!
//! If `twin` may stand for `phi` in one iteration, the cut says that it may in the next.

use super::header::{any_of, is_carried, is_header, repeatable};
use crate::bv::Op;
use crate::cut::{Candidate, Cut, Role};
use crate::expr::{self, Context, Evaluation, Id, Input};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::view::{Change, Flow, Lens, View};
use crate::llvm::read::Survey;
use crate::llvm::read::translate::Translator;
use crate::llvm::write::Declined;
use crate::superopt::Rewrite;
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

    fn view(&self, survey: &Survey, phi: Value) -> Option<Box<dyn View>> {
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
        Some(Box::new(twins.find_map(|twin| PhiPair::of(survey, phi, twin))?))
    }
}

fn constant_step(phi: Value, next: Value) -> Option<u128> {
    next.operation().filter(|it| it.op == Op::Add && it.operands[0] == phi)?.operands[1].constant()
}

struct PhiPair {
    cut: Cut,
    phi: Value,
    twin: Value,
    /// What the twin is after each edge. As a rewrite of the root, it completes the induction.
    target: Id,
    /// The instructions that the target stands for.
    relied_on: Vec<Value>,
}

impl PhiPair {
    fn of(survey: &Survey, phi: Value, twin: Value) -> Option<PhiPair> {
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
        let relied_on: Vec<Value> = relied_on.collect();
        nodes.bind(phi, current);
        room.iter().zip(ROOM).for_each(|(left, all)| left.set(all));
        let cases: Vec<[Id; 2]> =
            arms.iter().map(|pair| pair.map(|arm| nodes.translate(arm, &is_inner))).collect();
        let Translator { mut dag, mut inputs, .. } = nodes;
        let [root, target] = any_of(&mut dag, &mut inputs, &cases);
        let role = |id: Id| match id {
            _ if id == root => Role::Dying,
            _ if id == target || dag[id].constant().is_some() => Role::Alive,
            _ => Role::Ghost,
        };
        let roles: Vec<Role> = dag.ids().map(role).collect();
        // What LLVM knows of the leaves may rest on the promises that the rewrite drops.
        let context: Context = Context::plain(inputs, dag.width(root));
        let cut: Cut = Cut::new(dag, root, roles, context, survey.goal);
        is_likely(&cut, target).then_some(PhiPair { cut, phi, twin, target, relied_on })
    }
}

/// Whether `target` refines the root on some inputs, large and small.
fn is_likely(cut: &Cut, target: Id) -> bool {
    let mut random: fastrand::Rng = fastrand::Rng::with_seed(0);
    let mut values: Evaluation = Evaluation::default();
    (0..TRIALS).all(|trial| {
        let mask: u128 = if trial % 2 == 0 { 7 } else { u128::MAX };
        let draw =
            |input: &Input| expr::Evaluated::Bits(random.u128(..) & mask & input.width.mask());
        let inputs: Vec<expr::Evaluated> = cut.context.inputs.iter().map(draw).collect();
        values.run(&cut.dag, &inputs);
        cut.context.is_refined(values[cut.root], values[target])
    })
}

impl View for PhiPair {
    fn cut(&self) -> &Cut {
        &self.cut
    }

    fn leaf(&self, _: usize) -> Option<Value> {
        None
    }

    fn obvious(&self) -> Option<Rewrite> {
        (self.target == self.cut.root).then(|| Rewrite::duplicate(&self.cut))
    }

    fn caption(&self, _: &Candidate) -> Option<String> {
        let other: &str = if self.twin.is_phi() { "another phi" } else { "its first value" };
        Some(format!("a phi equals {other} in every iteration"))
    }

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        if rewrite.root != self.target || !rewrite.frozen.is_empty() || !rewrite.stripped.is_empty()
        {
            return Err(Declined::OutOfPlace);
        }
        self.relied_on.iter().for_each(|it| it.overflow_call().unwrap_or(*it).drop_promises());
        self.phi.replace_uses_with(self.twin);
        survey.note_rewrite(&[self.phi]);
        self.phi.erase();
        Ok(Change { instructions_saved: 1, flow: Flow::Loosened })
    }
}
