//! Finds beyond scalar integers, which become pairs of real IR.

use super::{Workspace, found_in};

/// Each amid code that has nothing to do with it.
const PROGRAM: &str = r#"
target triple = "x86_64-unknown-linux-gnu"
@log = global i32 0
@circle = constant ptr @circle
declare i32 @other(i32)
declare i32 @personality(...)

define void @steps(ptr %slot, i64 %i, i1 %skip) personality ptr @personality {
  br i1 %skip, label %done, label %work
work:
  %n = invoke i32 @other(i32 1) to label %fine unwind label %thrown
fine:
  %p = load ptr, ptr %slot
  %a = getelementptr i16, ptr %p, i64 %i
  store i32 %n, ptr @log
  %o = mul i64 %i, 6
  %r = getelementptr i8, ptr %a, i64 %o
  store ptr %r, ptr %slot
  br label %done
thrown:
  %e = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %e
done:
  ret void
}

define void @cases(i32 %seed) {
entry:
  %k = call i32 @other(i32 %seed)
  switch i32 %k, label %never [ i32 0, label %join  i32 7, label %a  i32 200, label %b ]
never:
  unreachable
a:
  br label %join
b:
  br label %join
join:
  %r = phi i8 [ 0, %entry ], [ 7, %a ], [ 200, %b ]
  store i8 %r, ptr @log
  ret void
}

define void @lanes(ptr %p) {
  %v = load <4 x i32>, ptr %p
  %once = shufflevector <4 x i32> %v, <4 x i32> poison, <4 x i32> <i32 1, i32 0, i32 3, i32 2>
  %twice = shufflevector <4 x i32> %once, <4 x i32> poison, <4 x i32> <i32 1, i32 0, i32 3, i32 2>
  store <4 x i32> %twice, ptr %p
  ret void
}
"#;

#[test]
fn a_pointer_a_switch_and_a_vector_are_cut_down_to_what_matters() {
    let work = Workspace::new();
    work.write("ir/corpus.ll", PROGRAM);
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    let cases = [
        ("steps", "mul i64", false),
        ("cases", "switch i32", false),
        ("lanes", "shufflevector", true),
    ];
    for (function, replaced, is_known) in cases {
        let rule = found_in(&rules, function);
        let ir = rule["ir"].as_str().unwrap();
        let (source, target) = ir.split_once("@tgt").unwrap();
        assert!(source.contains(replaced) && !target.contains(replaced), "{ir}");
        for noise in
            ["load", "store", "@other", "@log", "@circle", "invoke", "personality", "triple"]
        {
            assert!(!ir.contains(noise), "{ir}");
        }
        assert_eq!([&rule["as_ir"], &rule["known_to_llvm"]], [true, is_known], "{ir}");
        assert_eq!(rule["machine_code"].as_array().unwrap().len(), 3);
        assert!(rule["draft"].as_str().unwrap().contains(ir));
    }
}

#[test]
fn a_callee_of_one_processor_is_compiled_for_all() {
    let work = Workspace::new();
    let program = r#"
target triple = "x86_64-unknown-linux-gnu"
declare nonnull ptr @first() "target-cpu"="x86-64" "target-features"="+sse2"
define i1 @higher(ptr %q) {
  %p = call ptr @first() "target-cpu"="x86-64"
  %is_below = icmp ult ptr %p, %q
  %higher = select i1 %is_below, ptr %q, ptr %p
  %r = icmp eq ptr %higher, null
  ret i1 %r
}"#;
    work.write("ir/corpus.ll", program);
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    let rule = found_in(&rules, "higher");
    let ir = rule["ir"].as_str().unwrap();
    assert!(ir.contains("@first") && !ir.contains("target-cpu"), "{ir}");
    assert_eq!(rule["machine_code"].as_array().unwrap().len(), 3);
}

#[test]
fn a_loop_keeps_its_way_out() {
    let work = Workspace::new();
    let program = "declare void @show(i32, i32)
define void @twins(i32 %n) {
entry:
  br label %loop
loop:
  %a = phi i32 [ 1, %entry ], [ %next_a, %loop ]
  %b = phi i32 [ 1, %entry ], [ %next_b, %loop ]
  call void @show(i32 %a, i32 %b)
  %next_a = mul i32 %a, %n
  %next_b = mul i32 %n, %b
  %done = icmp eq i32 %next_a, 0
  br i1 %done, label %end, label %loop
end:
  ret void
}";
    work.write("ir/corpus.ll", program);
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    let (source, _) = found_in(&rules, "twins")["ir"].as_str().unwrap().split_once("@tgt").unwrap();
    assert!(source.contains("phi") && source.contains("  ret "), "{source}");
}
