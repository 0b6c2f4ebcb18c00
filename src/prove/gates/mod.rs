//! Proof on single bits, without the milliseconds that Z3 takes to start.

mod bus;
mod clauses;
mod diagram;
mod netlist;
#[cfg(test)]
mod tests;
mod wiring;

use super::encoder::Encoder;
use super::{Claim, Fuel, Proof};
use crate::bv::Op;
use crate::expr::{Dag, Evaluated, Id, Kind, Node};
use netlist::{Gate, Netlist, Pin};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use wiring::Wiring;

/// Gates that are built in about one unit of fuel.
const GATES_PER_UNIT: u64 = 4;

/// Whether a pin can be true.
enum Satisfiability {
    Never,
    /// If these gates are true, and the unknowns that are not among them false.
    When(FxHashSet<usize>),
    Open,
}

/// A way to find out.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    Diagrams,
    Clauses,
}

/// A claim as gates.
pub struct Logic<'a> {
    claim: &'a Claim,
    /// True where the claim is broken.
    broken: Pin,
    cone: Vec<(usize, Gate)>,
    ports: Vec<Port>,
}

/// The pins of an input.
struct Port {
    id: Id,
    number: usize,
    bits: Vec<Pin>,
    poison: Pin,
}

impl<'a> Logic<'a> {
    pub fn of(claim: &'a Claim, fuel: &mut Fuel) -> Logic<'a> {
        let netlist: Netlist = Netlist::new();
        let mut encoder: Encoder<Wiring> = Encoder::new(claim, Wiring(&netlist));
        let broken: Pin = encoder.is_broken().pin;
        fuel.spent += netlist.len() as u64 / GATES_PER_UNIT;
        let port = |id: Id| {
            let Kind::Input(number) = claim.dag[id].kind else { return None };
            let bits: Vec<Pin> = encoder.term(id).bits.0.iter().map(|wire| wire.pin).collect();
            Some(Port { id, number, bits, poison: encoder.term(id).poison.pin })
        };
        let ports: Vec<Port> = claim.dag.ids().filter_map(port).collect();
        Logic { claim, broken, cone: netlist.cone(broken), ports }
    }

    /// `None` if the fuel runs out.
    pub fn decide(&self, method: Method, fuel: &mut Fuel) -> Option<Proof> {
        let finding: Satisfiability = match method {
            Method::Diagrams => diagram::satisfy(&self.cone, self.broken, &self.order(), fuel),
            Method::Clauses => clauses::satisfy(&self.cone, self.broken, fuel),
        };
        match finding {
            Satisfiability::Never => Some(Proof::Proved),
            Satisfiability::When(ones) => Some(self.claim.refute_by(self.inputs(&ones))),
            Satisfiability::Open => None,
        }
    }

    fn inputs(&self, ones: &FxHashSet<usize>) -> Vec<Evaluated> {
        let is_true = |pin: &Pin| ones.contains(&pin.gate()) != pin.is_inverted();
        let mut inputs: Vec<Evaluated> = vec![Evaluated::Bits(0); self.claim.context.inputs.len()];
        for Port { number, bits, poison, .. } in &self.ports {
            let bits: u128 = bits.iter().rfold(0, |high, pin| high << 1 | u128::from(is_true(pin)));
            inputs[*number] =
                if is_true(poison) { Evaluated::Poison } else { Evaluated::Bits(bits) };
        }
        inputs
    }

    /// The unknowns as a diagram should test them: what steers a choice or a shift, and then all words side
    /// by side from the top, so that the bits of a sum share their carries.
    fn order(&self) -> Vec<usize> {
        let dag: &Dag = &self.claim.dag;
        let moves = |node: &&Node| {
            node.op().is_some_and(|op| op.limits_shift() || matches!(op, Op::FShl | Op::FShr))
        };
        let shifts = || dag.nodes().iter().filter(moves);
        let is_count = |id: Id| matches!(dag[id].op(), Some(Op::Ctlz | Op::Cttz | Op::CtPop));
        let amounts = shifts().flat_map(|node| node.operands().last().copied());
        let steering: Vec<Id> = dag.cone_above(amounts, is_count);
        let digits: u32 = shifts().map(|node| node.width.bits().ilog2()).max().unwrap_or(0);
        let mut ranked: Vec<(Reverse<(bool, u32)>, usize)> = Vec::new();
        for Port { id, bits, .. } in &self.ports {
            let steers = |place: u32| bits.len() == 1 || place < digits && steering.contains(id);
            let rank = |place: u32| Reverse((steers(place), place));
            ranked.extend((0..).zip(bits).map(|(place, pin)| (rank(place), pin.gate())));
        }
        ranked.sort_unstable();
        let mut order: Vec<usize> = ranked.into_iter().map(|(_, gate)| gate).collect();
        let placed: FxHashSet<usize> = order.iter().copied().collect();
        let others =
            self.cone.iter().filter(|(it, gate)| *gate == Gate::Unknown && !placed.contains(it));
        order.extend(others.map(|&(number, _)| number));
        order
    }
}
