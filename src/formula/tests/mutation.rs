//! Damaged lines are read or refused at a place, and never crash the parser.

use super::random::Line;
use super::*;

const SCRAPS: &str = "( ) ( ) , ; . : ? = += * ** & - -- ' \\ /* */ // [ -> { s>> u< .b .q :4.d \
    ._0_16_ ._9_9_ 0 0x 64 1.5 ui64 é x int const long bool int3 (bool) (uint7) if return \
    zx.o CONCAT111 SUB1616 BYTE255 __SETS__ HIWORD";

fn damaged(dice: &mut fastrand::Rng) -> String {
    let line: Line = Line::random(dice);
    let whole: String = match dice.u8(..4) {
        0 => random_text(dice, 2),
        1 => line.expression[0].clone(),
        _ => line.text(),
    };
    let mut text: Vec<char> = whole.chars().collect();
    for _ in 0..dice.u8(1..3) {
        // Mostly in the expression, which comes last.
        let start: usize = dice.usize(..=text.len()).max(dice.usize(..=text.len()));
        let end: usize = text.len().min(start + dice.usize(..4));
        let scrap: Vec<char> = match dice.u8(..4) {
            0 => Vec::new(),
            1 => text.iter().skip(dice.usize(..=start)).take(6).copied().collect(),
            _ => dice.choice(SCRAPS.split(' ').collect::<Vec<_>>()).unwrap().chars().collect(),
        };
        text.splice(start..end, scrap);
    }
    text.into_iter().collect()
}

#[test]
fn a_damaged_line_is_refused_at_a_place_or_printed_with_its_value() {
    let mut dice = fastrand::Rng::with_seed(1);
    let mut printed: usize = 0;
    for round in 0..20_000 {
        let (text, bits) = (damaged(&mut dice), [1, 8, 13, 32, 64, 64, 128][round % 7]);
        let formula: Formula = match Formula::parse(&text, Width::of(bits)) {
            Ok(formula) => formula,
            Err(error) => {
                assert!((1..=text.chars().count() + 1).contains(&error.column), "{text}: {error}");
                continue;
            }
        };
        let printable = Printable::of(&formula.dag, formula.root, formula.notation(), formula.kept);
        let Some(other) = printable.and_then(|it| formula.with_expression(&it)) else { continue };
        let (reread, salt): (Formula, u128) = (parse(&other, bits), dice.u128(..));
        let mask: u128 = formula.dag.width(formula.root).min(reread.dag.width(reread.root)).mask();
        let value_of = |name: &str| salt.rotate_left(name.bytes().map(u32::from).sum());
        let [old, new] =
            [&formula, &reread].map(|it| evaluate(it, value_of).bits().unwrap() & mask);
        // Where C has no result, a cast that the printer adds may change ours.
        let is_total: bool = !formula.dag.nodes().iter().any(super::super::build::is_opaque);
        assert!(old == new || !is_total, "i{bits}: {text} as {other}");
        printed += 1;
    }
    assert!(printed > 500, "{printed}");
}
