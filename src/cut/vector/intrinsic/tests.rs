//! Each meaning against the instruction itself: on this processor, and under qemu for another.

use super::*;
use crate::cut::Action;
use crate::domain::Sampler;
use crate::expr::Evaluated;
use std::fmt::Write;
use std::process::Command;

const CLANG: &str = if cfg!(feature = "llvm19") { "clang-19" } else { "clang-22" };

const ROWS: usize = 200;

/// The bytes of the widest operand or result.
const SLOT: usize = 32;

const WIDTHS: [u32; 4] = [8, 16, 32, 64];

/// For each width, rows of three operands.
fn inputs() -> Vec<u8> {
    let (mut sampler, mut bytes): (Sampler, Vec<u8>) = Default::default();
    for (bits, row) in WIDTHS.into_iter().flat_map(|bits| (0..ROWS).map(move |row| (bits, row))) {
        let (width, lanes): (Width, usize) = (Width::of(bits), 8 * SLOT / bits as usize);
        let mut values: Vec<u128> = Vec::new();
        for place in 0..3 * lanes {
            let small: u128 = sampler.rng.u128(..=u128::from(bits) + 1);
            values.push(match row % 8 {
                0 if place >= lanes => values[place - lanes],
                1 if place >= lanes => !values[place - lanes],
                2 if place >= lanes => small * u128::from(place % lanes == 0),
                3 if place >= lanes => small.wrapping_neg(),
                4 => sampler.uniform(width),
                _ => sampler.value(width),
            });
        }
        bytes.extend(
            values.iter().flat_map(|it| it.to_le_bytes().into_iter().take(bits as usize / 8)),
        );
    }
    bytes
}

/// Where an operand is in the first row of the inputs.
fn start(intrinsic: Intrinsic, place: usize) -> usize {
    let width: u32 = intrinsic.operands[place].width.bits();
    (WIDTHS.iter().position(|&it| it == width).unwrap() * ROWS * 3 + place) * SLOT
}

fn lanes(bytes: &[u8], layout: Layout) -> Vec<u128> {
    let number = |lane: &[u8]| lane.iter().rfold(0, |high, &byte| high << 8 | u128::from(byte));
    bytes.chunks(layout.width.bits() as usize / 8).take(layout.count()).map(number).collect()
}

fn ty(layout: Layout) -> String {
    layout.lanes.map_or(layout.width.to_string(), |lanes| format!("<{lanes} x {}>", layout.width))
}

/// The first, the last and a few other immediates.
fn calls(features: &[(Feature, &str)]) -> Vec<(Intrinsic, Option<u128>)> {
    let features: Features = features.iter().map(|it| it.0).collect();
    let calls = |it: Intrinsic| match it.immediate.clone() {
        Some(all) => {
            let is_tried =
                |value: &u128| [all.start(), all.end()].contains(&value) || value % 5 == 1;
            all.clone().filter(is_tried).map(|value| (it, Some(value))).collect()
        }
        None => vec![(it, None)],
    };
    features.intrinsics().flat_map(calls).collect()
}

/// A function with no other feature than the intrinsic's, which calls it on each row.
fn caller(number: usize, it: Intrinsic, immediate: Option<u128>, feature: &str) -> String {
    let (mut loads, mut arguments): (String, Vec<String>) = Default::default();
    for (place, ty) in it.operands.iter().copied().map(ty).enumerate() {
        let start: usize = start(it, place);
        writeln!(
            loads,
            "%p{place} = getelementptr [{} x i8], ptr @in, i64 %row, i64 {start}",
            3 * SLOT
        )
        .unwrap();
        writeln!(loads, "%v{place} = load {ty}, ptr %p{place}, align 1").unwrap();
        arguments.push(match immediate.filter(|_| place + 1 == it.operands.len()) {
            Some(value) => format!("{ty} {value}"),
            None => format!("{ty} %v{place}"),
        });
    }
    let (name, result, arguments) = (&it.name, ty(it.result), arguments.join(", "));
    format!(
        "define void @f{number}(i64 %row, ptr %out) \"target-features\"=\"{feature}\" {{\n{loads}\
         %r = call {result} @{name}({arguments})\nstore {result} %r, ptr %out, align 1\nret void\n}}\n"
    )
}

/// The results of all `calls`, row after row. `system_call` is a call of Linux, with `write` and
/// `exit` for its number.
fn run(machine: &Machine, calls: &[(Intrinsic, Option<u128>)], inputs: &[u8]) -> Vec<u8> {
    let Machine { name, features, system_call, write, exit } = machine;
    let bytes: String = inputs.iter().map(|byte| format!("\\{byte:02x}")).collect();
    let size: usize = calls.len() * SLOT;
    let mut text: String = format!(
        "@in = global [{} x i8] c\"{bytes}\"\n@out = global [{size} x i8] zeroinitializer\n",
        inputs.len()
    );
    let mut body: String = String::new();
    for (number, &(it, immediate)) in calls.iter().enumerate() {
        let (_, feature) = features.iter().find(|known| known.0 == it.feature).unwrap();
        text += &caller(number, it, immediate, feature);
        let slot: String = format!("getelementptr (i8, ptr @out, i64 {})", number * SLOT);
        writeln!(body, "call void @f{number}(i64 %row, ptr {slot})").unwrap();
    }
    text += &format!(
        "define void @_start() \"stackrealign\" {{\nentry:\nbr label %loop\nloop:\n\
         %row = phi i64 [0, %entry], [%next, %loop]\n{body}\
         call i64 asm sideeffect {system_call}(i64 {write}, i64 1, ptr @out, i64 {size})\n\
         %next = add i64 %row, 1\n%more = icmp ult i64 %next, {ROWS}\n\
         br i1 %more, label %loop, label %done\ndone:\n\
         call i64 asm sideeffect {system_call}(i64 {exit}, i64 0, ptr null, i64 0)\nunreachable\n}}\n"
    );
    let folder = tempfile::tempdir().unwrap();
    let [source, program] = ["calls.ll", "calls"].map(|it| folder.path().join(it));
    std::fs::write(&source, text).unwrap();
    let mut clang = Command::new(CLANG);
    clang.args([&format!("--target={name}-linux-gnu"), "-O1", "-Xclang", "-disable-llvm-passes"]);
    clang.args(["-w", "-nostdlib", "-static", "-fuse-ld=lld", "-o"]).args([&program, &source]);
    assert!(clang.status().unwrap().success());
    let output = match *name == std::env::consts::ARCH {
        true => Command::new(&program).output(),
        false => Command::new(format!("qemu-{name}")).args(["-cpu", "max"]).arg(&program).output(),
    };
    let output = output.expect("qemu-user is installed");
    assert!(output.status.success() && output.stdout.len() == ROWS * size, "{}", output.status);
    output.stdout
}

struct Machine {
    name: &'static str,
    features: &'static [(Feature, &'static str)],
    system_call: &'static str,
    write: u32,
    exit: u32,
}

/// Both the formulas and the terms of constants have to agree with the processor.
fn check(machine: &Machine) {
    let (calls, inputs) = (calls(machine.features), inputs());
    let results: Vec<u8> = run(machine, &calls, &inputs);
    let mut wrong: Vec<String> = Vec::new();
    for (number, &(it, immediate)) in calls.iter().enumerate() {
        wrong.extend((0..ROWS).find_map(|row| {
            let operand =
                |(place, &layout)| lanes(&inputs[start(it, place) + row * 3 * SLOT..], layout);
            let mut operands: Vec<Vec<u128>> =
                it.operands.iter().enumerate().map(operand).collect();
            immediate.into_iter().for_each(|value| *operands.last_mut().unwrap() = vec![value]);
            let real = lanes(&results[(row * calls.len() + number) * SLOT..], it.result);
            let real: Vec<Option<u128>> = real.into_iter().map(Some).collect();
            let ours: Vec<Option<u128>> =
                by_formulas(it, |place, lane| Some(operands[place][lane]));
            (ours != real || row < 16 && by_terms(it, &operands) != real)
                .then(|| format!("{it:?}({operands:x?}) is {real:x?}, not {ours:x?}"))
        }));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// None is poison.
fn by_formulas(it: Intrinsic, input: impl Fn(usize, usize) -> Option<u128>) -> Vec<Option<u128>> {
    let lane = |Formula { dag, wires }: &Formula| {
        let value = |&(place, lane): &(usize, usize)| {
            input(place, lane).map_or(Evaluated::Poison, Evaluated::Bits)
        };
        dag.evaluate(&Vec::from_iter(wires.iter().map(value)))[dag.ids().next_back().unwrap()]
            .bits()
    };
    it.formulas().iter().map(lane).collect()
}

fn by_terms(it: Intrinsic, operands: &[Vec<u128>]) -> Vec<Option<u128>> {
    let mut terms = VectorTerms::new(false);
    let constant = |(values, &layout): (&Vec<u128>, &Layout)| {
        terms.add(layout, Action::Constant(values.iter().copied().map(Some).collect()), &[])
    };
    let operands = Vec::from_iter(operands.iter().zip(&it.operands).map(constant));
    let call = terms.add(it.result, Action::Intrinsic(it), &operands);
    terms.lanes(call).iter().map(|&lane| terms.dag[lane].constant()).collect()
}

#[test]
fn x86_computes_what_its_meanings_say() {
    use Feature::*;
    check(&Machine {
        name: "x86_64",
        features: &[
            (Sse2, "+sse2"),
            (Ssse3, "+ssse3"),
            (Sse41, "+sse4.1"),
            (Avx2, "+avx2"),
            (Pclmul, "+pclmul"),
            (Bmi2, "+bmi2"),
            (WideBmi2, "+bmi2"),
        ],
        system_call: r#""syscall", "={ax},{ax},{di},{si},{dx},~{rcx},~{r11},~{memory}""#,
        write: 1,
        exit: 60,
    });
}

#[test]
fn neon_computes_what_its_meanings_say() {
    use Feature::*;
    check(&Machine {
        name: "aarch64",
        features: &[(Neon, "+neon"), (DotProduct, "+neon,+dotprod"), (Aes, "+neon,+aes")],
        system_call: r#""svc 0", "={x0},{x8},{x0},{x1},{x2},~{memory}""#,
        write: 64,
        exit: 93,
    });
}

#[test]
fn poison_spreads_whatever_the_values_unless_a_lane_is_chosen() {
    let inputs: Vec<u8> = inputs();
    for it in Intrinsic::all() {
        let is_chosen = |place: usize| {
            it.meaning.choices(it.operands.len()).contains(&place)
                // An immediate picks the lanes of these, and is no part of a formula in a real call.
                || matches!(it.meaning, Meaning::LongCarryless | Meaning::SlidingDistances)
        };
        let lane: usize = it.result.count() - 1;
        let wires = it.formulas()[lane].wires.iter().filter(|wire| !is_chosen(wire.0));
        for (&poisoned, row) in wires.flat_map(|wire| (0..8).map(move |row| (wire, row))) {
            let input = |place: usize, lane: usize| {
                let bytes: &[u8] = &inputs[start(it, place) + row * 3 * SLOT..];
                ((place, lane) != poisoned).then(|| lanes(bytes, it.operands[place])[lane])
            };
            assert_eq!(
                by_formulas(it, input)[lane],
                None,
                "{it:?} hides the poison of {poisoned:?}"
            );
        }
    }
}
