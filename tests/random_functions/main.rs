//! Random functions through `simba-opt`, checked by an interpreter that shares no code with it.
//!
//! `RANDOM_FUNCTIONS=100000` makes the run long, and `RANDOM_SEED=N` starts at another function.
#![cfg(feature = "llvm")]

mod generator;
mod interpreter;
mod meaning;
mod oracle;
mod parser;

use oracle::Verdict;
use std::io::Write;
use std::process::{Command, Stdio};

const BATCH: u64 = 100;

/// The options of a batch. Each effort and each goal has a turn, the dearer ones seldom.
fn options(batch: u64) -> &'static str {
    match batch % 50 {
        49 => "effort=deep",
        turn => ["", "effort=fast", "cost=size", "effort=fast"][turn as usize % 4],
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

fn optimize(module: &str, options: &str) -> String {
    let mut child = Command::new(env!("CARGO_BIN_EXE_simba-opt"))
        .args(["-", "--threads", "1"])
        .envs([("SIMBA_CACHE", "off"), ("SIMBA_OPTIONS", options)])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(module.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && !messages.contains("internal error"), "{messages}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn rewritten_functions_refine_their_originals() {
    let first = setting("RANDOM_SEED", 0);
    let count = setting("RANDOM_FUNCTIONS", 3 * BATCH);
    let (mut changed, mut exercised, mut wrong) = (0, 0, 0);
    for start in (first..first + count).step_by(BATCH as usize) {
        let seeds = start..(start + BATCH).min(first + count);
        let options = options(start / BATCH);
        let module: String = seeds.clone().map(generator::function).collect();
        let before = parser::functions(&module);
        let after = parser::functions(&optimize(&(generator::declarations() + &module), options));
        assert_eq!(before.len(), after.len());
        for (old, new) in before.iter().zip(&after).filter(|(old, new)| old.blocks != new.blocks) {
            changed += 1;
            match oracle::compare(old, new) {
                Verdict::Refined => exercised += 1,
                Verdict::NeverDefined => {}
                Verdict::Differs(how) => {
                    wrong += 1;
                    println!("with '{options}', {how}\n{}\n{}", old.text, new.text);
                }
            }
        }
        let done = seeds.end - first;
        println!("{done} functions, {changed} changed, {exercised} of them run, {wrong} wrong");
    }
    assert_eq!(wrong, 0);
    assert!(exercised > count / 3, "too few functions were rewritten to show anything");
}

#[test]
fn the_oracle_tells_right_from_wrong() {
    let one_way = [
        ("%r = add nsw i8 %x, %y", "%r = add i8 %x, %y"),
        ("%r = add i8 %x, %x", "%r = shl i8 %x, 1"),
        ("%r = or i8 %x, 0", "%r = freeze i8 %x"),
        ("%q = udiv i8 %x, %y\n%r = or i8 %x, 0", "%r = or i8 %x, 0"),
        (
            "%r = call i8 @llvm.ctlz.i8(i8 %x, i1 true)",
            "%r = call i8 @llvm.ctlz.i8(i8 %x, i1 false)",
        ),
        (
            "%r = udiv i8 %x, %y\ncall void @use.i8(i8 %x)",
            "call void @use.i8(i8 %x)\n%r = udiv i8 %x, %y",
        ),
    ];
    for (loose, strict) in one_way {
        let [loose, strict] = [loose, strict].map(|body| {
            let text = format!("define i8 @f(i8 %x, i8 %y) {{\nentry:\n{body}\nret i8 %r\n}}\n");
            parser::functions(&text).remove(0)
        });
        assert_eq!(oracle::compare(&loose, &strict), Verdict::Refined, "{}", loose.text);
        assert!(matches!(oracle::compare(&strict, &loose), Verdict::Differs(_)), "{}", loose.text);
    }
}
