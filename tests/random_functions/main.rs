//! Random functions through `simba-opt`, checked by an interpreter that shares no code with it.
//!
//! `docs/testing.md` lists the environment variables that make a run longer or different.
#![cfg(feature = "llvm")]

mod batch;
mod generator;
mod instructions;
mod interpreter;
mod intrinsics;
mod meaning;
mod memory;
mod moves;
mod oracle;
mod parser;
mod stores;
mod tokens;
mod types;

use batch::{Batch, Optimized};
use memory::{Layout, Memory};
use moves::Moves;
use oracle::Verdict;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

/// How many of the slowest batches are named, and after how many batches again.
const SLOWEST: usize = 5;
const REPORT_EVERY: usize = 50;

/// Three batches, and the start of one for the moves and of one for the structure.
const SHORT_RUN: [Range<u64>; 5] = [0..100, 100..200, 200..300, 300..325, 2100..2160];

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

/// The seeds of each batch, for `count` functions in all.
fn batches(
    first: u64,
    mut count: u64,
    is_wanted: fn(u64) -> bool,
) -> impl Iterator<Item = Range<u64>> {
    let starts = (first / batch::SIZE..).map(move |number| first.max(number * batch::SIZE));
    starts.filter(move |&it| is_wanted(it)).map_while(move |start| {
        let length: u64 = count.min(batch::SIZE - start % batch::SIZE);
        count -= length;
        (length > 0).then_some(start..start + length)
    })
}

#[derive(Default)]
struct Tally {
    changed: u64,
    exercised: u64,
    wrong: u64,
    moves: Moves,
}

impl Tally {
    /// A failure has no function's name on it, so the batch is halved until it does.
    fn find_failures(&mut self, batch: &Batch, messages: &str) {
        let (Range { start, end }, before) = (batch.seeds.clone(), self.wrong);
        if end - start == 1 {
            return self.report(batch, &format!("{messages}\n{}", batch.module));
        }
        for half in [start..start.midpoint(end), start.midpoint(end)..end].map(Batch::new) {
            match half.optimize().0 {
                Ok(optimized) => self.check(&half, &optimized),
                Err(messages) => self.find_failures(&half, &messages),
            }
        }
        if self.wrong == before {
            self.report(batch, messages);
        }
    }

    fn report(&mut self, batch: &Batch, fault: &str) {
        self.wrong += 1;
        println!("WRONG in {batch}: {fault}");
    }

    fn check(&mut self, batch: &Batch, Optimized { module: optimized, stats }: &Optimized) {
        self.moves.add(stats);
        let memory: Memory = parser::memory(&(batch.module.clone() + optimized), batch.layout);
        let [before, after] = [&batch.module, optimized].map(|it| parser::functions(it, &memory));
        assert_eq!(before.len(), after.len());
        let is_changed: bool = before.iter().zip(&after).any(|(old, new)| old.blocks != new.blocks);
        assert!(is_changed || before.len() < batch::SIZE as usize, "nothing changed in {batch}");
        for (old, new) in before.iter().zip(&after).filter(|(old, new)| old.blocks != new.blocks) {
            self.changed += 1;
            match oracle::compare(old, new, &memory) {
                Verdict::Refined => self.exercised += 1,
                Verdict::NeverDefined => {}
                Verdict::Differs(how) => {
                    self.report(batch, &format!("{how}\n{}\n{}", old.text, new.text))
                }
            }
        }
    }
}

#[test]
fn rewritten_functions_refine_their_originals() {
    let is_short: bool = env::vars().all(|(name, _)| !name.starts_with("RANDOM_"));
    let is_wanted: fn(u64) -> bool = match env::var("RANDOM_ONLY").as_deref() {
        Ok("moves") => batch::is_for_moves,
        Ok("structure") => batch::is_for_structure,
        Ok("intrinsics") => batch::is_for_intrinsics,
        Ok(other) => panic!("RANDOM_ONLY is moves, structure or intrinsics, and not {other}"),
        Err(_) => |_| true,
    };
    let long = batches(setting("RANDOM_SEED", 0), setting("RANDOM_FUNCTIONS", 400), is_wanted);
    let all: Vec<Range<u64>> = if is_short { SHORT_RUN.into() } else { long.collect() };
    let count: u64 = all.iter().map(|it| it.end - it.start).sum();
    let (mut tally, mut done) = (Tally::default(), 0);
    let mut times: Vec<(Duration, String)> = Vec::new();
    for Range { start, end } in all {
        let batch = Batch::new(start..end);
        if let Some(folder) = env::var_os("RANDOM_MODULES").map(PathBuf::from) {
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join(format!("{start:07}.ll")), &batch.module).unwrap();
        }
        let (outcome, time) = batch.optimize();
        times.push((time, batch.to_string()));
        match outcome {
            Ok(optimized) => tally.check(&batch, &optimized),
            Err(messages) => tally.find_failures(&batch, &messages),
        }
        done += end - start;
        let Tally { changed, exercised, wrong, moves } = &tally;
        let total: Duration = times.iter().map(|(time, _)| time).sum();
        println!(
            "{done} functions, {changed} changed, {exercised} of them run, {wrong} wrong, \
             {total:.1?} in simba-opt"
        );
        if done == count || times.len().is_multiple_of(REPORT_EVERY) {
            println!("moves kept: {moves}");
            times.sort_by(|a, b| b.cmp(a));
            times.iter().take(SLOWEST).for_each(|(time, name)| println!("slow: {time:.1?} {name}"));
        }
    }
    assert_eq!(tally.wrong, 0);
    assert!(tally.exercised > count / 4, "too few functions were rewritten to show anything");
    // Another run may have no batch for the moves, or a target that has no use for some.
    if is_short {
        assert_eq!(tally.moves.missing(), [""; 0], "these kinds of move were never kept");
    }
}

#[test]
fn functions_with_intrinsics_refine_their_originals() {
    for (number, family) in [(6, "@llvm.x86."), (14, "@llvm.aarch64.")] {
        let batch = Batch::new(number * batch::SIZE..number * batch::SIZE + 50);
        let (mut tally, optimized) = (Tally::default(), batch.optimize().0.unwrap());
        tally.check(&batch, &optimized);
        assert!(tally.wrong == 0 && tally.exercised > 10, "{} run in {batch}", tally.exercised);
        let calls = |module: &str| {
            Vec::from_iter(
                module
                    .split("define ")
                    .skip(1)
                    .map(|it| it.split("\n}").next().unwrap().matches(family).count()),
            )
        };
        let (before, after) = (calls(&batch.module), calls(&optimized.module));
        assert!(before.iter().zip(&after).any(|(old, new)| new > old), "no intrinsic was written");
        assert!(before.iter().zip(&after).any(|(old, new)| new < old), "no intrinsic was read");
    }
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
        assert_only_one_way(loose, strict);
    }
}

#[test]
fn the_oracle_knows_pointers_tables_loops_and_lanes() {
    let one_way = [
        (
            "%a = getelementptr inbounds i8, ptr %p, i8 %x\ncall void @use.p0(ptr %a)",
            "%a = getelementptr nusw i8, ptr %p, i8 %x\ncall void @use.p0(ptr %a)",
        ),
        (
            "%a = getelementptr nusw i16, ptr %p, i8 %x\ncall void @use.p0(ptr %a)",
            "%a = getelementptr [2 x i8], ptr %p, i8 %x\ncall void @use.p0(ptr %a)",
        ),
        (
            "%a = getelementptr nuw i8, ptr %p, i64 -1\ncall void @use.p0(ptr %a)",
            "%a = getelementptr i8, ptr %p, i64 -1\ncall void @use.p0(ptr %a)",
        ),
        // The second has the same address, but never the provenance of %p.
        (
            "%c = icmp eq ptr %p, %q\ncall void @llvm.assume(i1 %c)\n\
             %a = select i1 undef, ptr %p, ptr %q\ncall void @use.p0(ptr %a)",
            "%c = icmp eq ptr %p, %q\ncall void @llvm.assume(i1 %c)\ncall void @use.p0(ptr %q)",
        ),
        (
            "%v = load i8, ptr %p\n%c = icmp eq ptr %p, null\ncall void @use.i1(i1 %c)",
            "call void @use.i1(i1 false)",
        ),
        (
            "%a = getelementptr i8, ptr @table, i8 %x\n%v = load i8, ptr %a\n\
             call void @use.i8(i8 %v)",
            "%v = add i8 %x, 5\ncall void @use.i8(i8 %v)",
        ),
        (
            "%v = insertelement <2 x i4> poison, i4 1, i32 0\ncall void @use.v2i4(<2 x i4> %v)",
            "call void @use.v2i4(<2 x i4> splat (i4 1))",
        ),
        (
            "%v = bitcast i8 %x to <2 x i4>\n\
             %w = shufflevector <2 x i4> %v, <2 x i4> poison, <2 x i32> <i32 1, i32 3>\n\
             %t = call i4 @llvm.vector.reduce.umax.v2i4(<2 x i4> %w)\ncall void @use.i4(i4 %t)",
            "%s = lshr i8 %x, 4\n%t = trunc i8 %s to i4\ncall void @use.i4(i4 %t)",
        ),
        // The lanes of a splat of undef may differ.
        (
            "%v = insertelement <2 x i2> zeroinitializer, i2 undef, i32 0\n\
             %w = shufflevector <2 x i2> %v, <2 x i2> poison, <2 x i32> <i32 0, i32 0>\n\
             call void @use.v2i2(<2 x i2> %w)",
            "call void @use.v2i2(<2 x i2> <i2 0, i2 1>)",
        ),
        // A loop that never ends is no undefined behaviour.
        (
            "%c = icmp eq i8 %x, 0\nbr i1 %c, label %stuck, label %done\nstuck:\nunreachable\ndone:",
            "%c = icmp eq i8 %x, 0\nbr i1 %c, label %stuck, label %done\nstuck:\n\
             br label %stuck\ndone:",
        ),
    ];
    for (loose, strict) in one_way {
        assert_only_one_way(
            &format!("{loose}\n%r = or i8 0, 0"),
            &format!("{strict}\n%r = or i8 0, 0"),
        );
    }
}

#[test]
fn the_oracle_knows_fast_math_exposure_and_promises_of_loops() {
    let phi = |flags: &str, value: &str| {
        format!(
            "br label %join\njoin:\n%f = phi {flags} float [ {value}, %entry ]\n\
             call void @use.f32(float %f)"
        )
    };
    let cast = |name: &str| format!("%a = {name} ptr %p to i64\ncall void @reach.i64(i64 %a)");
    let nest = |inner: &str, outer: &str| {
        format!(
            "br label %outer\nouter:\n%i = phi i1 [ true, %entry ], [ false, %latch ]\n\
             br label %inner\ninner:\n%j = phi i1 [ true, %outer ], [ false, %inner ]\n\
             br i1 %j, label %inner, label %latch{inner}\nlatch:\n\
             br i1 %i, label %outer, label %done{outer}\ndone:"
        )
    };
    let promise: &str = ", !llvm.loop !{!\"llvm.loop.mustprogress\"}";
    let one_way: [(String, String); 7] = [
        (phi("nnan", "0x7FF8000000000000"), phi("ninf", "0x7FF8000000000000")),
        (phi("fast", "0x7FF0000000000000"), phi("nnan", "0x7FF0000000000000")),
        (phi("nsz", "0.000000e+00"), phi("", "-0.000000e+00")),
        (cast("ptrtoaddr"), cast("ptrtoint")),
        (nest(promise, ""), nest("", "")),
        (nest(promise, promise), nest("", promise)),
        (nest(promise, promise), nest(promise, "")),
    ];
    for (loose, strict) in one_way {
        assert_only_one_way(
            &format!("{loose}\n%r = or i8 0, 0"),
            &format!("{strict}\n%r = or i8 0, 0"),
        );
    }
}

#[test]
fn the_oracle_knows_stores_and_held_pointers() {
    let one_way = [
        ("store i8 poison, ptr %p", "store i8 %x, ptr %p"),
        ("store i16 1, ptr %p, align 2", "store i16 1, ptr %p, align 1"),
        ("store i8 1, ptr %p", "%h = freeze ptr %p\nstore i8 1, ptr %h"),
        // No byte may be written that was not, even with what it holds.
        ("%v = load i8, ptr %p\nstore i8 %v, ptr %p", "%v = load i8, ptr %p"),
        (
            "store i8 poison, ptr %p\n%v = load i16, ptr %p, align 1\nstore i16 %v, ptr %q, align 1",
            "store i8 poison, ptr %p\ncall void @llvm.memmove.p0.p0.i64(ptr %q, ptr %p, i64 2, i1 false)",
        ),
        (
            "store i8 %x, ptr %p\n%v = load i16, ptr %p, align 1\ncall void @use.i16(i16 %v)",
            "store i8 %x, ptr %p\n%b = load <2 x i8>, ptr %p, align 1\n%f = freeze <2 x i8> %b\n\
             %v = bitcast <2 x i8> %f to i16\ncall void @use.i16(i16 %v)",
        ),
        (
            "store i8 poison, ptr %p\n%v = load i16, ptr %p, align 1\ncall void @use.i16(i16 %v)",
            "store i8 poison, ptr %p\ncall void @use.i16(i16 7)",
        ),
        (
            "%a = getelementptr inbounds i8, ptr @table, i8 %x\ncall void @use.p0(ptr %a)",
            "%h = bitcast ptr getelementptr (i8, ptr @table, i64 9) to ptr\n\
             %b = getelementptr i8, ptr %h, i64 -9\n\
             %a = getelementptr i8, ptr %b, i8 %x\ncall void @use.p0(ptr %a)",
        ),
    ];
    for (loose, strict) in one_way {
        assert_only_one_way(
            &format!("{loose}\n%r = or i8 0, 0"),
            &format!("{strict}\n%r = or i8 0, 0"),
        );
    }
}

#[test]
fn the_oracle_knows_which_accesses_may_change_places() {
    let (load, call) = ("%v = load i8, ptr %a", "call void @use.i8(i8 0)");
    let pairs = [
        (load, "store i8 %x, ptr %p", true),
        (load, "store i16 0, ptr %p, align 1", false),
        (load, "store i8 %x, ptr %q", false),
        (load, call, false),
        ("store i8 1, ptr %a", "store i8 2, ptr %p", true),
        ("store i8 1, ptr %a", "store i8 2, ptr %q", false),
        ("store i8 1, ptr %a", call, false),
    ];
    let memory: Memory = parser::memory("", Layout::DEFAULT);
    for (one, other, may_swap) in pairs {
        let result: &str = if one == load { "%v" } else { "0" };
        let [old, new] = [[one, other], [other, one]].map(|[first, second]| {
            let text = format!(
                "define i8 @f(i8 %x, ptr %p) {{\nentry:\n%a = getelementptr i8, ptr %p, i64 1\n\
                 %q = getelementptr i8, ptr %p, i8 %x\n{first}\n{second}\nret i8 {result}\n}}\n"
            );
            parser::functions(&text, &memory).remove(0)
        });
        let verdict: Verdict = oracle::compare(&old, &new, &memory);
        assert_eq!(verdict == Verdict::Refined, may_swap, "{verdict:?} for {}", old.text);
    }
}

/// The body `strict` refines `loose`, and not the other way round.
fn assert_only_one_way(loose: &str, strict: &str) {
    let memory: Memory = parser::memory("@table = constant [2 x i8] [i8 5, i8 6]", Layout::DEFAULT);
    let [loose, strict] = [loose, strict].map(|body| {
        let pointers: &str = if loose.contains("ptr %p") && !loose.contains("alloca") {
            ", ptr %p, ptr %q"
        } else {
            ""
        };
        let text =
            format!("define i8 @f(i8 %x, i8 %y{pointers}) {{\nentry:\n{body}\nret i8 %r\n}}\n");
        parser::functions(&text, &memory).remove(0)
    });
    assert_eq!(oracle::compare(&loose, &strict, &memory), Verdict::Refined, "{}", loose.text);
    assert!(
        matches!(oracle::compare(&strict, &loose, &memory), Verdict::Differs(_)),
        "{}",
        loose.text
    );
}
