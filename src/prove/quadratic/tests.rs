use super::*;
use crate::expr::Evaluated;
use crate::prove::testing::Obfuscator;

fn form(dag: &mut Dag, inputs: usize, root: Id) -> Option<Quadratic> {
    let inputs = dag.inputs(vec![dag.width(root); inputs]);
    let inner = dag.cone_above([root], |id| inputs.contains(&id));
    Quadratic::of(dag, &inputs, &inner, root)
}

fn form_of(text: &str, bits: u32) -> Option<Quadratic> {
    let mut dag = Dag::default();
    let root = dag.postfix(text, Width::of(bits));
    form(&mut dag, 3, root)
}

fn value(form: &Quadratic, inputs: &[u64]) -> u128 {
    let conjunction = |set: u8| {
        let members = inputs.iter().enumerate().filter(|(place, _)| set >> place & 1 == 1);
        members.fold(u64::MAX, |all, (_, input)| all & input)
    };
    let products = form.terms.iter().map(|&([a, b], coefficient)| {
        conjunction(a).wrapping_mul(conjunction(b)).wrapping_mul(coefficient)
    });
    u128::from(products.fold(0, u64::wrapping_add)) & form.width.mask()
}

/// Equal forms prove nothing unless each has the value of its expression.
#[test]
fn a_form_has_the_value_of_its_expression() {
    let (mut forms, mut with_products) = (0, 0);
    for seed in 0..20_000 {
        let (bits, count) = ([1, 2, 3, 8, 33, 64][seed % 6], 1 + seed / 6 % 7);
        let mut maker = Obfuscator::new(seed as u64, bits, count, seed % 5 < 2);
        let plain = maker.expression(seed % 11);
        let root = (0..seed / 11 % 3).fold(plain, |root, _| maker.disguise(root));
        let Some(form) = form(&mut maker.dag, count, root) else { continue };
        forms += 1;
        with_products += usize::from(form.terms.iter().any(|([lesser, _], _)| *lesser != 0));
        for _ in 0..8 {
            let inputs: Vec<u64> =
                (0..count).map(|_| maker.random.u64(..) >> (64 - bits)).collect();
            let bits: Vec<_> = inputs.iter().map(|&it| Evaluated::Bits(it.into())).collect();
            let expected = maker.dag.evaluate(&bits)[root];
            assert_eq!(Evaluated::Bits(value(&form, &inputs)), expected, "seed {seed}");
        }
    }
    assert!(forms > 4_000 && with_products > 500, "{forms} {with_products}");
}

#[test]
fn disguises_have_the_form_of_what_they_hide() {
    for (hidden, plain) in [
        ("x y xor x y and 1 shl add", "x y add"),
        ("x y and x y or mul x y not and x not y and mul add not", "x y mul neg 1 sub"),
        ("x y add z or x y add z and add", "x y add z add"),
        ("x y add z and x neg y sub 1 sub z and add", "z"),
        ("x y or x y and sub z and", "x z and y z and xor"),
    ] {
        assert_eq!(form_of(hidden, 64), Some(form_of(plain, 64).unwrap()), "{hidden}");
    }
}

#[test]
fn what_the_tables_cannot_hold_has_no_form() {
    let four_atoms = "x 1 add x 2 add and x 3 add x 4 add and and x x xor and";
    for text in
        ["x y add z and", "x y mul z mul", "x y mul z and", "x 1 lshr", "x y shl", four_atoms]
    {
        assert_eq!(form_of(text, 64), None, "{text}");
    }
    assert_eq!(form_of("x y add", 65), None);
    assert_eq!(form_of("x trunc.8 zext.64", 64), None);
}
