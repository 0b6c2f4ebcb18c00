//! Random functions through `simba-opt`, checked by an interpreter that shares no code with it.
//!
//! `docs/testing.md` lists the environment variables that make a run longer or different.
#![cfg(feature = "llvm")]

mod batch;
mod generator;
mod interpreter;
mod meaning;
mod oracle;
mod parser;

use batch::Batch;
use oracle::Verdict;
use std::time::Duration;

/// How many of the slowest batches are named, and after how many batches again.
const SLOWEST: usize = 5;
const REPORT_EVERY: usize = 50;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

#[derive(Default)]
struct Tally {
    changed: u64,
    exercised: u64,
    wrong: u64,
}

impl Tally {
    fn check(&mut self, batch: &Batch, optimized: &str) {
        let (before, after) = (parser::functions(&batch.module), parser::functions(optimized));
        assert_eq!(before.len(), after.len());
        for (old, new) in before.iter().zip(&after).filter(|(old, new)| old.blocks != new.blocks) {
            self.changed += 1;
            match oracle::compare(old, new) {
                Verdict::Refined => self.exercised += 1,
                Verdict::NeverDefined => {}
                Verdict::Differs(how) => {
                    self.wrong += 1;
                    println!("WRONG in {batch}: {how}\n{}\n{}", old.text, new.text);
                }
            }
        }
    }
}

#[test]
fn rewritten_functions_refine_their_originals() {
    let first = setting("RANDOM_SEED", 0);
    let count = setting("RANDOM_FUNCTIONS", 3 * batch::SIZE);
    let mut tally = Tally::default();
    let mut times: Vec<(Duration, String)> = Vec::new();
    for start in (first..first + count).step_by(batch::SIZE as usize) {
        let end: u64 = (start + batch::SIZE).min(first + count);
        let batch = Batch::new(start..end);
        let (outcome, time) = batch.optimize();
        times.push((time, batch.to_string()));
        match outcome {
            Ok(optimized) => tally.check(&batch, &optimized),
            Err(messages) => {
                tally.wrong += 1;
                println!("WRONG in {batch}: simba-opt failed\n{messages}");
            }
        }
        let (done, Tally { changed, exercised, wrong }) = (end - first, &tally);
        let total: Duration = times.iter().map(|(time, _)| time).sum();
        println!(
            "{done} functions, {changed} changed, {exercised} of them run, {wrong} wrong, \
             {total:.1?} in simba-opt"
        );
        if done == count || times.len().is_multiple_of(REPORT_EVERY) {
            times.sort_by(|a, b| b.cmp(a));
            times.iter().take(SLOWEST).for_each(|(time, name)| println!("slow: {time:.1?} {name}"));
        }
    }
    assert_eq!(tally.wrong, 0);
    assert!(tally.exercised > count / 4, "too few functions were rewritten to show anything");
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
        ("%r = call range(i8 0, 9) i8 @mix.i8(i8 %x)", "%r = call i8 @mix.i8(i8 %x)"),
        ("%r = call noundef i8 @id.i8(i8 %x)", "%r = call i8 @id.i8(i8 %x)"),
        ("%r = call i8 @same.i8(i8 range(i8 -3, 9) %x)", "%r = call i8 @same.i8(i8 %x)"),
        (
            "%r = call i8 @llvm.umin.i8(i8 %x, i8 noundef %y)",
            "%r = call i8 @llvm.umin.i8(i8 %x, i8 %y)",
        ),
        ("%r = call i8 @llvm.umin.i8(i8 returned %x, i8 %y)", "%r = or i8 %x, 0"),
        (
            "%p = alloca i8\nstore i8 %x, ptr %p\n%r = load i8, ptr %p, !range !{i8 1, i8 5}",
            "%r = or i8 %x, 0",
        ),
        (
            "%p = alloca i8\nstore i8 %x, ptr %p\n%r = load i8, ptr %p, align 1, !noundef !{}",
            "%r = or i8 %x, 0",
        ),
        (
            "%c = icmp ult i8 %x, 15\n%r = select i1 %c, i8 %x, i8 15",
            "%r = call i8 @llvm.umin.i8(i8 %x, i8 15)",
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
