//! A C compiler judges how random lines are read, how they are printed, and their answers.

use super::random::{DECLARED, Line};
use super::*;
use crate::formula::statement::Kept;
use crate::formula::types::Sign;
use std::fmt::Write;
use std::process::Command;

const NAMES: &str = "abcdefghijkxy";
const SAMPLES: usize = 24;

type Sample = [u128; NAMES.len()];

/// What the compiled C says of an expression on one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Shown {
    /// Extended by its sign.
    value: u128,
    bits: u32,
    is_signed: bool,
}

fn random_sample(dice: &mut fastrand::Rng) -> Sample {
    NAMES
        .as_bytes()
        .iter()
        .map(|&name| match (name, dice.u8(..5)) {
            (b'i', _) => dice.bool().into(),
            (_, 0) => dice.i8(-2..3) as u128,
            (_, 1) => (1 << dice.choice([7, 15, 31, 63]).unwrap()) - u128::from(dice.bool()),
            _ => dice.u128(..),
        })
        .collect::<Vec<u128>>()
        .try_into()
        .unwrap()
}

/// Each expression on each sample, with `x` and `y` of the type `undeclared`.
fn run_as_c(expressions: &[String], samples: &[Sample], undeclared: &str) -> Vec<Shown> {
    let mut source: String = include_str!("decompilers.h").to_owned();
    let variables = DECLARED.into_iter().chain([(undeclared, "x"), (undeclared, "y")]);
    variables.for_each(|(ty, name)| writeln!(source, "{ty} {name};").unwrap());
    source += "void load(int sample) { switch (sample) {\n";
    for (number, sample) in samples.iter().enumerate() {
        writeln!(source, "case {number}:").unwrap();
        for (name, &value) in NAMES.chars().zip(sample) {
            writeln!(source, "{name} = CONCAT88({}u, {}u);", value >> 64, value as u64).unwrap();
        }
        source += "break;\n";
    }
    source += "} }\nint main(void) {\n";
    for expression in expressions {
        let each = format!("for (int n = 0; n < {SAMPLES}; n++)");
        writeln!(source, "{each} {{ load(n); SHOW({expression}) }}").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let (file, program) = (folder.path().join("lines.c"), folder.path().join("lines"));
    std::fs::write(&file, source + "}\n").unwrap();
    let mut compiler = Command::new(std::env::var("CC").unwrap_or("cc".into()));
    compiler.args(["-w", "-fwrapv", "-fsigned-char", "-o"]).args([&program, &file]);
    let compiled = compiler.output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let output = Command::new(program).output().unwrap();
    assert!(output.status.success(), "{}", output.status);
    let shown = |line: &str| {
        let [value, bits, is_signed] = line.split(' ').collect::<Vec<_>>()[..] else { panic!() };
        let value = u128::from_str_radix(value, 16).unwrap();
        Shown { value, bits: bits.parse().unwrap(), is_signed: is_signed == "1" }
    };
    String::from_utf8(output.stdout).unwrap().lines().map(shown).collect()
}

/// The line in C, as it is printed unchanged, and its answer if there is one.
fn versions(line: &Line, formula: &Formula, bits: u32, effort: Effort) -> Vec<String> {
    let printable = Printable::of(&formula.dag, formula.root, formula.notation(), formula.kept);
    let printed = printable.and_then(|it| formula.with_expression(&it));
    let answer = Some(formula.simplified(effort)).filter(|it| it != formula.text);
    let others = printed.into_iter().chain(answer).map(|text| {
        parse(&text, bits);
        text[line.head.len()..text.len() - 1].to_owned()
    });
    let assigned = |it: String| line.target.map_or(it.clone(), |ty| format!("({ty})({it})"));
    [line.expression[1].clone()].into_iter().chain(others).map(assigned).collect()
}

/// Returns how many of `count` lines were read, and how many of those got shorter.
fn check(seed: u64, count: usize, bits: u32, effort: Effort) -> (usize, usize) {
    let mut dice = fastrand::Rng::with_seed(seed);
    let samples: Vec<Sample> = (0..SAMPLES).map(|_| random_sample(&mut dice)).collect();
    let lines: Vec<Line> = (0..count).map(|_| Line::random(&mut dice)).collect();
    let texts: Vec<String> = lines.iter().map(Line::text).collect();
    let read = lines.iter().zip(&texts).filter_map(|(line, text)| {
        let formula = Formula::parse(text, Width::of(bits)).ok()?;
        Some((line, versions(line, &formula, bits, effort), formula))
    });
    let read: Vec<(&Line, Vec<String>, Formula)> = read.collect();
    let expressions: Vec<String> = read.iter().flat_map(|it| it.1.clone()).collect();
    let (signed, unsigned) = (format!("int{bits}_t"), format!("uint{bits}_t"));
    for x in [&unsigned, &signed] {
        let shown: Vec<Shown> = run_as_c(&expressions, &samples, x);
        let mut results = shown.chunks(SAMPLES);
        for (line, versions, formula) in &read {
            let results: Vec<&[Shown]> = results.by_ref().take(versions.len()).collect();
            let width: Width = formula.dag.width(formula.root);
            let is_open = matches!(formula.kept, Kept::Number(sign) | Kept::Type(sign)
                if sign == Sign::Unknown || sign == Sign::Unsigned && width.bits() >= 64);
            for (place, sample) in samples.iter().enumerate() {
                let (original, text) = (results[0][place], &line.expression[0]);
                let ours = evaluate(formula, |name| NAMES.find(name).map_or(0, |it| sample[it]));
                assert_eq!(ours, Evaluated::Bits(original.value & width.mask()), "{text}");
                let kept = |it: Shown| match line.is_operand {
                    _ if is_open && *x == signed => {
                        Shown { value: it.value & width.mask(), ..original }
                    }
                    true => it,
                    false => Shown { value: it.value, ..original },
                };
                for (version, result) in versions.iter().zip(&results) {
                    assert_eq!(kept(result[place]), kept(original), "{text} as {version}, {x} x");
                }
            }
        }
    }
    (read.len(), read.iter().filter(|it| it.1.len() == 3).count())
}

#[test]
fn random_lines_mean_what_they_do_to_a_compiler() {
    for bits in [32, 64] {
        let (read, shortened) = check(bits.into(), 200, bits, Effort::Fast);
        assert!(read > 130 && shortened > 40, "{read} were read, and {shortened} shortened");
    }
}

#[test]
#[ignore = "takes minutes"]
fn many_random_lines_mean_what_they_do_to_a_compiler() {
    for seed in 0..12 {
        let effort = if seed < 10 { Effort::Fast } else { Effort::Default };
        let (read, shortened) = check(100 + seed, 400, [64, 32, 64, 8][seed as usize % 4], effort);
        assert!(shortened > 0);
        println!("seed {seed}: {read} were read, and {shortened} shortened");
    }
}
