use super::*;
use crate::expr::{Context, Dag, Evaluated, Input};
use crate::prove::circuits::Circuits;
use crate::prove::integers::Integers;
use crate::prove::solver::Z3Theory;
use z3::ast::Bool;
use z3::{SatResult, Tactic};

/// Each operator is applied to this many sets of operands at each width.
const CASES: usize = 10;

fn operand(width: Width, random: &mut fastrand::Rng) -> Evaluated {
    let edges = [0, 1, 2, width.mask(), width.sign_bit(), width.signed_max(), width.bits().into()];
    let bits = match random.u8(..16) {
        0 => return Evaluated::Poison,
        1..8 => random.choice(edges).unwrap(),
        8..11 => random.u128(..u128::from(width.bits())),
        _ => random.u128(..) >> random.u32(..128),
    };
    Evaluated::Bits(bits & width.mask())
}

/// `op` on inputs or constants, under each of its flags alone and under all, with those inputs.
fn applications(
    op: Op,
    signature: Signature,
    random: &mut fastrand::Rng,
) -> (Claim, Vec<Evaluated>) {
    let (mut dag, mut inputs, mut values, mut roots) = (Dag::default(), vec![], vec![], vec![]);
    let all = Flags::allowed_on(op);
    for _ in 0..CASES {
        let mut leaf = |place| {
            let width = op.operand_width(signature, place);
            let value = operand(width, random);
            if let (Evaluated::Bits(bits), 1, true) = (value, place, random.bool()) {
                return dag.constant(bits, width);
            }
            inputs.push(Input::arbitrary(width));
            values.push(value);
            dag.input(inputs.len() - 1, width)
        };
        let operands: Vec<Id> = (0..op.arity()).map(&mut leaf).collect();
        for flags in all.named().map(|(flag, _)| flag).chain([Flags::NONE, all]) {
            roots.push(dag.apply_with(op, flags, &operands, signature.result));
        }
    }
    (Claim::new(&dag, &roots, roots[0], &Context::plain(inputs, signature.result)), values)
}

/// Whether the theory allows what the evaluator computes. Circuits allow nothing else.
fn allows<T: Z3Theory>(claim: &Claim, inputs: &[Evaluated]) -> bool {
    let mut encoder = Encoder::new(claim, T::default());
    let solver = Tactic::new("solve-eqs").and_then(&Tactic::new(T::TACTIC)).solver();
    solver.assert(Bool::and(&encoder.theory.axioms()));
    let values = claim.dag.evaluate(inputs);
    for id in claim.dag.ids() {
        let Encoded { bits, poison, trap } = encoder.term(id);
        solver.assert(match values[id] {
            Evaluated::Bits(value) => !trap & !poison & encoder.theory.equals(bits, value),
            Evaluated::Poison if claim.dag[id].op().is_none() => {
                poison & encoder.theory.equals(bits, 0)
            }
            Evaluated::Poison => !trap & poison,
            Evaluated::Trap => trap.clone(),
        });
    }
    solver.check() == SatResult::Sat
}

/// Asserts that `holds` for each operator at these widths, on some inputs.
pub fn each_application(widths: &[u32], holds: impl Fn(&Claim, &[Evaluated]) -> bool) {
    let mut random = fastrand::Rng::with_seed(4);
    for (&op, &bits) in Op::ALL.iter().flat_map(|op| widths.iter().map(move |bits| (op, bits))) {
        let signature = |to: u32| Signature { operand: Width::of(bits), result: Width::of(to) };
        if let Some(signature) =
            [bits, 2, 1, 128].map(signature).into_iter().find(|&s| op.accepts(s))
        {
            let (claim, inputs) = applications(op, signature, &mut random);
            assert!(holds(&claim, &inputs), "{op:?} at {signature:?} on {inputs:?}");
        }
    }
}

#[test]
fn circuits_match_the_evaluator() {
    each_application(&[1, 2, 3, 5, 16, 64, 128], allows::<Circuits>);
}

#[test]
fn integers_allow_what_the_evaluator_computes() {
    each_application(&[1, 2, 3, 16, 128], allows::<Integers>);
}
