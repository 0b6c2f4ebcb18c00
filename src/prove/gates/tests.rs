use super::*;
use crate::bv::Width;
use crate::expr::{Context, Input};
use crate::prove::encoder::tests::each_application;
use crate::prove::encoder::{Encoded, Theory};

/// The value of every gate, if these unknowns are true.
fn simulate(cone: &[(usize, Gate)], ones: &FxHashSet<usize>, output: Pin) -> bool {
    let mut values = vec![false; output.gate() + 1];
    for &(number, gate) in cone {
        let value = |pin: Pin| values[pin.gate()] != pin.is_inverted();
        values[number] = match gate {
            Gate::False => false,
            Gate::Unknown => ones.contains(&number),
            Gate::And([a, b]) => value(a) && value(b),
            Gate::Xor([a, b]) => value(a) != value(b),
            Gate::Choice([test, a, b]) => value(if value(test) { a } else { b }),
            Gate::Majority(pins) => pins.into_iter().filter(|&pin| value(pin)).count() >= 2,
        };
    }
    values[output.gate()] != output.is_inverted()
}

#[test]
fn gates_match_the_evaluator() {
    each_application(&[1, 2, 3, 5, 16, 33, 128], |claim, inputs| {
        let netlist = Netlist::new();
        let encoder = Encoder::new(claim, Wiring(&netlist));
        let values = claim.dag.evaluate(inputs);
        let (mut ones, mut agrees) = (FxHashSet::default(), netlist.constant(true));
        for id in claim.dag.ids() {
            let &Encoded { ref bits, poison, trap } = encoder.term(id);
            if let Kind::Input(_) = claim.dag[id].kind {
                let word = values[id].bits().unwrap_or(1);
                let set = (0..bits.len()).filter(|place| word >> place & 1 == 1);
                ones.extend(set.map(|place| bits.0[place].pin.gate()));
                ones.extend((values[id] == Evaluated::Poison).then_some(poison.pin.gate()));
            }
            agrees = agrees
                & match values[id] {
                    Evaluated::Bits(_) if claim.dag[id].op() == Some(Op::Freeze) => !trap & !poison,
                    Evaluated::Bits(value) => !trap & !poison & encoder.theory.equals(bits, value),
                    Evaluated::Poison => !trap & poison,
                    Evaluated::Trap => trap,
                };
        }
        simulate(&netlist.cone(agrees.pin), &ones, agrees.pin)
    });
}

#[test]
fn folding_keeps_the_meaning_of_each_gate() {
    let netlist = Netlist::new();
    let unknowns = [(); 3].map(|()| netlist.unknown());
    let plain = unknowns.into_iter().chain([netlist.constant(false)]);
    let wires: Vec<_> = plain.flat_map(|wire| [wire, !wire]).collect();
    for case in 0..8 * 8 * 8 * 8 {
        let [a, b, c] = [3, 6, 9].map(|digit| wires[case >> digit & 7]);
        let set = (0..3).filter(|place| case >> place & 1 == 1);
        let ones = set.map(|place| unknowns[place].pin.gate()).collect();
        let value = |wire: netlist::Wire| simulate(&netlist.cone(wire.pin), &ones, wire.pin);
        let [x, y, z] = [a, b, c].map(value);
        let found = [a & b, a | b, a ^ b, a.choose(b, c), a.majority(b, c)].map(value);
        assert_eq!(
            found,
            [x & y, x | y, x ^ y, if x { y } else { z }, if x { y | z } else { y & z }]
        );
    }
}

#[test]
fn diagrams_count_bits_through_a_long_chain() {
    let (width, mut dag) = (Width::of(64), Dag::default());
    let [mut rest, mut count, zero, ones] = ["x", "0", "0", "-1"].map(|it| dag.postfix(it, width));
    let mut counts = Vec::new();
    for _ in 0..64 {
        let is_done = dag.apply(Op::Eq, &[rest, zero]);
        let [less, more] =
            [(Op::Add, rest), (Op::Sub, count)].map(|(op, a)| dag.apply(op, &[a, ones]));
        counts.push((is_done, count));
        (rest, count) = (dag.apply(Op::And, &[rest, less]), more);
    }
    let source = counts
        .iter()
        .rfold(count, |later, &(test, now)| dag.apply(Op::Select, &[test, now, later]));
    let [right, wrong] = ["x ctpop", "x ctpop 63 and"].map(|text| {
        let target = dag.postfix(text, width);
        let claim = Claim::new(
            &dag,
            &[source],
            target,
            &Context::plain(vec![Input::arbitrary(width)], width),
        );
        let mut fuel = Fuel::new(500_000);
        Logic::of(&claim, &mut fuel).decide(Method::Diagrams, &mut fuel)
    });
    assert_eq!(right, Some(Proof::Proved));
    assert_eq!(wrong, Some(Proof::Refuted(vec![Evaluated::Bits(width.mask())])));
}
