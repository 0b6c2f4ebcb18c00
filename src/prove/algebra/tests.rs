use super::*;
use crate::bv::Signature;
use crate::expr::Flags;
use crate::prove::testing::Obfuscator;

/// The bits of every node, by the total meaning of the operators.
fn bits(dag: &Dag, inputs: &[u128]) -> Vec<u128> {
    let mut values: Vec<u128> = Vec::new();
    for node in dag.nodes() {
        let operand = |place| node.operands().get(place).map_or(0, |id: &Id| values[id.index()]);
        values.push(match node.kind {
            Kind::Input(number) => inputs[number] & node.width.mask(),
            Kind::Const(value) => value,
            Kind::Apply(op, ..) => op.apply(dag.signature(node), [0, 1, 2].map(operand)),
        });
    }
    values
}

/// Adds an operator on earlier nodes, most often one that has algebra.
fn grow(dag: &mut Dag, widths: &[Width], random: &mut fastrand::Rng) {
    use Op::*;
    let common = [Add, Sub, Mul, And, Or, Xor, Not, Shl, LShr, AShr, ZExt, SExt, Trunc];
    let op = *random.choice(if random.clone().u8(..5) == 0 { Op::ALL } else { &common }).unwrap();
    let [operand, other] = [0; 2].map(|_| *random.choice(widths).unwrap());
    let mut signatures =
        [other, operand, Width::BOOL].map(|result| Signature { operand, result }).into_iter();
    let Some(signature) = signatures.find(|&s| op.accepts(s) && op != Freeze) else { return };
    let operands: Vec<Id> = (0..op.arity())
        .map(|place| {
            let width = op.operand_width(signature, place);
            let fitting: Vec<Id> = dag.ids().filter(|&id| dag.width(id) == width).collect();
            match (random.choice(fitting), random.u8(..8)) {
                (Some(id), luck) if place == 0 || luck > 2 => id,
                (_, 0) => dag.constant(random.u128(..), width),
                _ => dag.constant(random.u128(..=u128::from(width.bits())), width),
            }
        })
        .collect();
    dag.apply_with(op, Flags::NONE, &operands, signature.result);
}

/// Each form is evaluated with its atoms at the values of the nodes that they stand for.
fn assert_forms_have_the_values_of_their_nodes(dag: &Dag, grain: Grain, inputs: &[[u128; 2]]) {
    let mut forms = Forms::new(grain, PROOF_WORK);
    let all: Vec<Polynomial> = dag.ids().map(|id| forms.of(dag, id).clone()).collect();
    for input in inputs {
        let values = bits(dag, input);
        let mut atoms: FxHashMap<Atom, u128> = FxHashMap::default();
        for (id, form) in dag.ids().zip(&all) {
            if let Some(value) = evaluate(&forms, form, &atoms) {
                assert_eq!(value, values[id.index()], "{} on {input:?}", dag.show(id));
            } else if let [(monomial, 1)] = form.terms()
                && let [factor] = monomial[..]
                && let factor @ Factor { pattern, .. } = forms.ring.factor(factor)
                && let [Literal { atom, .. }] = pattern[..]
                && (factor.is_plain() && atom.width == form.width)
            {
                atoms.insert(atom, values[id.index()]);
            }
        }
    }
}

fn evaluate(forms: &Forms, form: &Polynomial, atoms: &FxHashMap<Atom, u128>) -> Option<u128> {
    let atom = |atom: Atom| match forms.ring.definition(atom) {
        Some(definition) => evaluate(forms, definition, atoms),
        None => atoms.get(&atom).copied(),
    };
    let factor = |id: FactorId| {
        let Factor { pattern, mask } = forms.ring.factor(id);
        let word =
            pattern.iter().try_fold(*mask, |all, l| Some(all & atom(l.atom)? >> l.offset))?;
        Some(word >> mask.trailing_zeros())
    };
    form.terms().iter().try_fold(0u128, |sum, (monomial, coefficient)| {
        let term =
            monomial.iter().try_fold(*coefficient, |p, &id| Some(p.wrapping_mul(factor(id)?)))?;
        Some(sum.wrapping_add(term) & form.width.mask())
    })
}

fn random_dag(widths: &[Width], size: usize, random: &mut fastrand::Rng) -> Dag {
    let mut dag = Dag::default();
    (0..2).for_each(|number| _ = dag.input(number, widths[0]));
    (0..size).for_each(|_| grow(&mut dag, widths, random));
    dag
}

#[test]
fn equal_forms_are_equal_on_every_input() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut equalities = 0;
    for round in 0..600 {
        let width = 1 + round % 4;
        let widths = [width, width, width, random.u32(1..6)].map(Width::of);
        let dag = random_dag(&widths, 40, &mut random);
        let runs: Vec<_> = (0..1 << (2 * width)).map(|n| bits(&dag, &[n, n >> width])).collect();
        for grain in Grain::ALL {
            let mut forms = Forms::new(grain, PROOF_WORK);
            let mut first = FxHashMap::default();
            for id in dag.ids() {
                let twin = *first.entry(forms.of(&dag, id).clone()).or_insert(id);
                let is_equal = runs.iter().all(|run| run[id.index()] == run[twin.index()]);
                assert!(is_equal, "{} is not {}", dag.show(id), dag.show(twin));
                equalities += usize::from(twin != id);
            }
        }
    }
    assert!(equalities > 5000, "{equalities}");
}

#[test]
fn forms_of_minima_and_maxima_have_their_values_on_every_input() {
    use Op::*;
    let mut dag = Dag::default();
    let leaves = ["x", "y", "x not", "y not", "x neg", "y neg", "3", "-4"];
    let leaves = leaves.map(|text| dag.postfix(text, Width::of(4)));
    for (a, b) in leaves.into_iter().flat_map(|a| leaves.map(|b| (a, b))) {
        for op in [UMin, UMax, SMin, SMax, USubSat, UAddSat, Abs] {
            dag.apply(op, &[a, b][..op.arity()]);
        }
    }
    let inputs: Vec<[u128; 2]> = (0..256).map(|n| [n & 15, n >> 4]).collect();
    assert_forms_have_the_values_of_their_nodes(&dag, Grain::Bits, &inputs);
}

#[test]
fn forms_have_the_values_of_their_nodes_at_every_width() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..1280 {
        let width = 1 + round % 128;
        let widths = [width, width, width, random.u32(1..=128)].map(Width::of);
        let dag = random_dag(&widths, 16, &mut random);
        let inputs = [0; 4].map(|_| [random.u128(..), random.u128(..)]);
        for grain in Grain::ALL {
            assert_forms_have_the_values_of_their_nodes(&dag, grain, &inputs);
        }
    }
}

#[test]
fn disguises_are_seen_through_and_near_misses_are_not() {
    const CASES: u64 = 300;
    let mut proved = 0;
    for seed in 0..CASES {
        let width = [4, 8, 13, 32, 64, 128][seed as usize % 6];
        let mut maker = Obfuscator::new(seed, width, 2, seed % 5 < 3);
        let plain = maker.expression(4);
        let hidden = (0..2).fold(plain, |root, _| maker.disguise(root));
        proved += u64::from(are_equal(&maker.dag, plain, hidden));

        let victim = maker.random.choice(maker.dag.cone([hidden])).unwrap();
        let bit = 1 << maker.random.u32(..width);
        let miss = maker.dag.import_with(&maker.dag.clone(), hidden, |dag, id, node| {
            let operands = [dag.intern(node), dag.constant(bit, Width::of(width))];
            if id == victim { dag.apply(Op::Xor, &operands) } else { operands[0] }
        });
        if are_equal(&maker.dag, plain, miss) {
            let mut inputs = (0..256).map(|n| match width {
                4 => [n, n >> 4],
                _ => [maker.random.u128(..), maker.random.u128(..)],
            });
            let runs = |input: [u128; 2]| bits(&maker.dag, &input);
            assert!(inputs.by_ref().map(runs).all(|run| run[plain.index()] == run[miss.index()]));
        }
    }
    assert!(proved >= CASES * 97 / 100, "{proved}");
}

#[test]
fn masks_shifts_and_casts_are_followed() {
    let identities = [
        ("x 1 shl -2 xor", "x not 2 mul"),
        ("x 3 shl y 3 shl and", "x y and 8 mul"),
        ("x 255 and x -256 and add", "x"),
        ("x y add 4 lshr 16 mul x y add 15 and add", "x y add"),
        ("x y xor 7 lshr x y and 7 lshr add", "x y or 7 lshr"),
        ("x 1234 and y mul x -1235 and y mul add", "x y mul"),
        ("x trunc.8 zext.32", "x 255 and"),
        ("x y mul trunc.8", "x trunc.8 y trunc.8 mul"),
        ("x trunc.8 sext.32", "x 24 shl 24 ashr"),
        ("x x 5 fshl", "x 32 mul x 27 lshr add"),
        ("x y or ctpop x y and ctpop add", "x ctpop y ctpop add"),
        ("x x mul x add 31 shl", "0"),
        ("x y udiv y mul x y urem add", "x"),
        ("x z shl y z shl add", "x y add z shl"),
        ("x y add z mul 7 ult", "z y mul x z mul add 7 ult"),
        ("x y umax y sub", "x y usub.sat"),
        ("x y smax y x smin add", "x y add"),
        ("x not y not umin not", "x y umax"),
        ("x y not umin y add", "x y uadd.sat"),
        ("y x not umin x add", "x y uadd.sat"),
        ("x x neg smax", "x neg abs"),
    ];
    for (old, new) in identities {
        let mut dag = Dag::default();
        let [a, b] = [old, new].map(|text| dag.postfix(text, Width::of(32)));
        assert!(are_equal(&dag, a, b), "{old}");
    }
}

#[test]
fn near_identities_are_not_proved() {
    let misses = [
        ("x y add 1 lshr", "x 1 lshr y 1 lshr add"),
        ("x 2 mul 1 lshr", "x"),
        ("x y add trunc.8 zext.32", "x trunc.8 zext.32 y trunc.8 zext.32 add"),
        ("x x mul x add 30 shl", "0"),
        ("x y and x y or mul", "x y mul"),
        ("x 3 ashr", "x 3 lshr"),
        ("x y smax x y umin add", "x y add"),
        ("x neg y neg umin neg", "x y umax"),
        ("x y umin 1 add", "x 1 add y 1 add umin"),
        ("x 1 shl freeze", "x 2 mul freeze"),
    ];
    for (old, new) in misses {
        let mut dag = Dag::default();
        let [a, b] = [old, new].map(|text| dag.postfix(text, Width::of(32)));
        assert!(!are_equal(&dag, a, b), "{old}");
    }
}

/// Past the limit of literals an operand becomes an atom, and a wider one has the same low bits.
#[test]
fn a_wider_atom_lends_only_its_low_bits() {
    let mut dag = Dag::default();
    let [low, many] = ["x y xor z xor", "u u 1 lshr xor v xor w xor"];
    let wide = format!("{low} zext.64 x zext.64 y zext.64 mul 32 shl add 32 lshr");
    let narrow = format!("{low} {many} {many} 2 lshr xor xor zext.64 32 lshr");
    let [wide, narrow] = [wide, narrow].map(|text| dag.postfix(&text, Width::of(32)));
    assert!(!are_equal(&dag, wide, narrow));
    let zero = dag.constant(0, Width::of(64));
    let mut forms = Forms::new(Grain::Bits, PROOF_WORK);
    assert!(!forms.are_equal(&dag, wide, zero));
    assert!(forms.are_equal(&dag, narrow, zero));
}

#[test]
fn a_form_that_would_explode_is_left_an_atom() {
    let (width, mut dag) = (Width::of(64), Dag::default());
    let sum = dag.postfix("x y xor z add u v or add w add", width);
    let power = (0..40).fold(sum, |base, _| dag.apply(Op::Mul, &[base, base]));
    let mut forms = Forms::new(Grain::Bits, PROOF_WORK);
    assert!(forms.of(&dag, power).terms().len() <= limit::TERMS.most);
    assert!(forms.ring.work < PROOF_WORK);
}
