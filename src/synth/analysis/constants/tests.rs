use super::*;
use crate::expr::Evaluated;

/// The values of `y`, `z` and so on with which `sketch` is `wanted`, a function of `x`.
fn solved(sketch: &str, wanted: &str, unknowns: usize) -> Option<Vec<u128>> {
    let width = Width::of(32);
    let mut dag = Dag::default();
    let inputs: Vec<Id> = dag.inputs(vec![width; unknowns + 1]);
    let (sketch, wanted) = (dag.postfix(sketch, width), dag.postfix(wanted, width));
    let mut rng = fastrand::Rng::with_seed(1);
    let example = |_| {
        let x = rng.u32(..).into();
        let output = dag.evaluate(&[Evaluated::Bits(x); 4])[wanted].bits().unwrap();
        Example { inputs: vec![x], output, demanded: width.mask() }
    };
    let examples: Vec<Example> = (0..64).map(example).collect();
    solve_constants(&dag, sketch, &inputs[1..], &examples, &Settings::default())
}

#[test]
fn wide_constants_are_solved_for_alone_and_together() {
    assert_eq!(solved("x y mul", "x 2654435761 mul", 1), Some(vec![2654435761]));
    let affine = "x 2654435761 mul 40503777 add";
    assert_eq!(solved("x y mul z add", affine, 2), Some(vec![2654435761, 40503777]));
    assert_eq!(solved("x y lshr z xor", "x 7 lshr 99887766 xor", 2), Some(vec![7, 99887766]));
}

#[test]
fn a_sketch_that_cannot_fit_has_no_constants() {
    assert_eq!(solved("x y mul z add", "x x mul", 2), None);
}
