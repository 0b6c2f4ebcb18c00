mod compiler;
mod mutation;
mod pasted;
mod random;

use super::parser::MAX_DEPTH;
use super::printer::{Notation, Printable};
use super::*;
use crate::bv::Width;
use crate::expr::Evaluated;
use crate::superopt::Effort;

fn parse(text: &str, bits: u32) -> Formula<'_> {
    Formula::parse(text, Width::of(bits)).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// With `x`, `y` and `z` at these values.
fn value(text: &str, bits: u32, values: [u128; 3]) -> Evaluated {
    evaluate(&parse(text, bits), |name| values["xyz".find(name).unwrap()])
}

fn evaluate(formula: &Formula, value_of: impl Fn(&str) -> u128) -> Evaluated {
    let variables = formula.vocabulary.variables.iter();
    let inputs: Vec<Evaluated> =
        variables.map(|(name, ty)| Evaluated::Bits(value_of(name) & ty.width.mask())).collect();
    formula.dag.evaluate(&inputs)[formula.root]
}

fn simplified(text: &str) -> String {
    parse(text, 64).simplified(Effort::Default)
}

fn assert_recovers(hidden: &str, plain: &str) {
    let result = simplified(hidden);
    assert!(parse(&result, 64).operators <= parse(plain, 64).operators, "{result} for {plain}");
}

#[test]
fn operators_have_the_precedence_and_meaning_of_c() {
    for (text, expected) in [
        ("x + y * z", 7 + 3 * 2),
        ("x - y - z", 2),
        ("x << y + z", 7 << 5),
        ("x == 7 | y < 2", 1),
        ("x--y", 10),
        ("x | y ^ z & 6", 7),
        ("x ^ y & z", 5),
        ("(x > y) > z", 0),
        ("x >= 7 && y <= 2 || !0", 1),
        ("0 ? x : y ? z : x", 2),
        ("x / z * z + x % z", 7),
        ("-x ** 2", 256 - 49),
        ("~-x", 6),
        ("010 + 0x1F + 0b11 + 257", 8 + 31 + 3 + 1),
        ("x / 0", 255),
        ("x % (y - 3)", 7),
        ("(x << 8) | (x >> y * 3)", 0),
    ] {
        assert_eq!(value(text, 8, [7, 3, 2]), Evaluated::Bits(expected), "{text}");
    }
}

#[test]
fn an_error_has_its_column_and_cause() {
    let deep = "(".repeat(MAX_DEPTH + 1);
    let long = "x".repeat(MAX_LENGTH + 1);
    for (text, column, cause) in [
        ("", 1, "but the expression ends"),
        ("größe + * 2", 9, "not '*'"),
        ("x + (y", 5, "is not closed"),
        ("x y", 3, "expected an operator"),
        ("x ? y", 6, "expected ':'"),
        ("x @ 1", 3, "'@' is no part"),
        ("1 + 09", 5, "octal"),
        ("12ab", 1, "not a number"),
        ("0x100000000000000000000000000000000", 1, "128 bits"),
        ("x ** y", 6, "an exponent"),
        (&deep, MAX_DEPTH + 1, "nested deeper"),
        (&long, MAX_LENGTH + 1, "longer than"),
    ] {
        let check = || Formula::parse(text, Width::of(64)).unwrap_err();
        let thread = std::thread::Builder::new().stack_size(8 << 20);
        let error =
            std::thread::scope(|it| thread.spawn_scoped(it, check).unwrap().join().unwrap());
        assert!(error.column == column && error.cause.contains(cause), "{text:.20}: {error}");
    }
}

fn random_text(dice: &mut fastrand::Rng, depth: u32) -> String {
    const BINARY: &str = "+ - * & | ^ + - * & | ^ / % << >> < <= > >= == != && ||";
    if depth == 0 {
        return dice.choice(["x", "y", "z", "x", "y", "0", "1", "3", "-2", "128"]).unwrap().into();
    }
    let [a, b, c] = [0; 3].map(|_| {
        let lower = dice.u32(depth.saturating_sub(2)..depth);
        random_text(dice, lower)
    });
    match dice.u8(..10) {
        0 => format!("({a} ? {b} : {c})"),
        1 | 2 => format!("({} {a})", dice.choice(["-", "~", "!"]).unwrap()),
        _ => format!("({a} {} {b})", dice.choice(BINARY.split(' ').collect::<Vec<_>>()).unwrap()),
    }
}

#[test]
fn printed_and_simplified_text_has_the_same_value() {
    let mut dice = fastrand::Rng::with_seed(1);
    for round in 0..400 {
        let (text, bits) = (random_text(&mut dice, 4), [1, 4, 8, 64, 128][round % 5]);
        let formula = match Formula::parse(&text, Width::of(bits)) {
            Err(error) if error.cause.contains("test of the sign") => continue,
            parsed => parsed.unwrap(),
        };
        let notation = Notation { has_shifts: dice.bool(), ..formula.notation() };
        let printable = Printable::of(&formula.dag, formula.root, notation, formula.kept);
        let printed = printable.unwrap().text(9_999);
        for other in [printed.unwrap(), formula.simplified(Effort::Fast)] {
            for _ in 0..12 {
                let values = [0; 3].map(|_| dice.u128(..) >> dice.choice([0, 126]).unwrap());
                let [old, new] = [&text, &other].map(|it| value(it, bits, values));
                assert_eq!(old, new, "i{bits}: {text} as {other} on {values:?}");
            }
        }
    }
}

#[test]
fn results_read_as_a_person_would_write_them() {
    for (text, expected) in [
        ("(p^q) + 2*(p&q) - q + 0x10", "p + 16"),
        ("a ^ (b ^ c) ^ 0", "b ^ c ^ a"),
        ("-x-1", "~x"),
        ("x*y + x*y + 0", "2 * x * y"),
        ("(x >> 3) << 3", "x & -8"),
        ("x + 1 - 4", "x - 3"),
        ("(k | 0x5bd1e995) - (k & 0x5bd1e995)", "k ^ 0x5bd1e995"),
        ("(x^y) + 2*(x&y) == x + y", "1"),
        ("((a|b) - (a&b)) / (c + 0)", "(a ^ b) / c"),
        ("x * (x + 1) % 2", "0"),
        ("y ? x / y : 0", "y ? x / y : 0"),
        (" (x+ y)", " (x+ y)"),
    ] {
        assert_eq!(simplified(text), expected);
    }
}

#[test]
fn ten_variables_and_more_come_apart() {
    let names = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"];
    let conjunction = |set: usize| {
        let members: Vec<&str> = (0..10).filter(|n| set >> n & 1 == 1).map(|n| names[n]).collect();
        let sign = if members.len() % 2 == 1 { '+' } else { '-' };
        format!("{sign}({})", members.join("&"))
    };
    assert_recovers(&(1..1024).map(conjunction).collect::<String>(), &names.join("|"));
    assert_recovers(
        "a+2*(b+c+d+e+f+g+h+i+j+k)+l-2*((a&b)+(b&c)+(c&d)+(d&e)+(e&f)+(f&g)+(g&h)+(h&i)+(i&j)\
         +(j&k)+(k&l))",
        "(a^b)+(b^c)+(c^d)+(d^e)+(e^f)+(f^g)+(g^h)+(h^i)+(i^j)+(j^k)+(k^l)",
    );
    let (left, right) = ("(a&b&c&d&e&f&g)", "(h&i&j&k&l&m&n)");
    assert_recovers(&format!("({left}|{right}) - ({left}&{right})"), &format!("{left}^{right}"));
}

#[test]
fn high_powers_are_factored_or_vanish() {
    assert_recovers("a**4 + 4*a**3*b + 6*a*a*b*b + 4*a*b**3 + b**4", "(a+b)**4");
    // 2^46 divides the product of 48 neighbours.
    let neighbours: Vec<String> = (0..48).map(|n| format!("(x - {n})")).collect();
    assert_eq!(simplified(&format!("7*x + 0x40000*{}", neighbours.join("*"))), "7 * x");
    // The two polynomials undo each other.
    let inner = "((x^y) + 0x100000000*(x^y)**2)";
    assert_eq!(simplified(&format!("{inner} - 0x100000000*{inner}**2")), "x ^ y");
}
