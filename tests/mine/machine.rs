//! What the back end says of the functions in which something was found.

use super::{Workspace, found_in};
use serde_json::Value;

const X86: &str = "target triple = \"x86_64-unknown-linux-gnu\"\n";

#[test]
fn a_rule_is_ranked_by_the_machine_code_that_it_saves_in_its_function() {
    let work = Workspace::new();
    // The copies of the second save more IR, but its casts cost no instruction.
    let program = "
define i1 @scaled(i32 %x) {
  %s = lshr i32 %x, 6
  %a = add nuw i32 %s, %x
  %r = icmp ult i32 %a, 40
  ret i1 %r
}
define i64 @narrowed(i64 %x, i32 %y) {
  %t = trunc i64 %x to i32
  %a = and i32 %t, %y
  %r = zext i32 %a to i64
  ret i64 %r
}";
    let copies = program[program.find("define i64").unwrap()..].to_owned();
    let copies: String =
        (0..9).map(|n| copies.replace("narrowed", &format!("narrowed{n}"))).collect();
    work.write("ir/corpus.ll", &format!("{X86}{program}{copies}"));
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    let (gains, idle) = (found_in(&rules, "scaled"), found_in(&rules, "narrowed"));
    let in_ir = |rule: &Value| rule["saving"].as_f64().unwrap() * rule["places"].as_f64().unwrap();
    assert!(in_ir(idle) > in_ir(gains) && idle["score"].as_f64().unwrap() <= 0.0, "{idle}");
    assert_eq!((&gains["rank"], &idle["cuts"]), (&1.into(), &1.into()));
    let measured = &gains["measurements"][0];
    assert!(measured["function"] == "scaled" && measured["bytes"].as_i64().unwrap() > 0, "{gains}");
    assert_eq!(gains["score"].as_f64(), measured["instructions"].as_f64());
    assert_eq!(idle["measurements"].as_array().unwrap().len(), 3);
}

#[test]
fn a_rule_with_control_flow_is_shown_whole_and_verified() {
    let work = Workspace::new();
    let program = "declare void @one()
declare void @other(ptr)
define void @threaded(i32 %x, ptr %p) {
entry:
  %less = add i32 %x, -1
  %low = and i32 %x, 7
  %none = icmp eq i32 %low, 0
  br i1 %none, label %join, label %work
work:
  call void @other(ptr %p)
  br label %join
join:
  %small = icmp ult i32 %less, 7
  br i1 %small, label %end, label %more
more:
  call void @one()
  br label %end
end:
  ret void
}";
    work.write("ir/corpus.ll", &format!("{X86}{program}"));
    work.mine("ir -o out", 0);
    let rules = work.rules("out");
    let rule = found_in(&rules, "threaded");
    let source = rule["functions"][0].as_str().unwrap();
    assert!(source.contains("define void @src(") && source.contains("\nb2:"), "{source}");
    assert!(
        work.exports("out")[std::path::Path::new("report.html")].contains("longer\">define void")
    );
    let file = format!(
        "out/rules/{:04}-{}.ll",
        rule["rank"].as_u64().unwrap(),
        rule["id"].as_str().unwrap()
    );
    assert!(work.verify(&file, 0).starts_with("proved"));
}

#[test]
fn moves_are_shown_apart_by_target() {
    let work = Workspace::new();
    let store = |n: u32| {
        format!(
            "%p{n} = getelementptr inbounds i8, ptr %s, i64 {}\nstore i32 %x, ptr %p{n}\n",
            5900 + 12 * n
        )
    };
    let stores: String = (0..8).map(store).collect();
    let function =
        format!("define void @far(ptr %s, i32 %x) minsize optsize {{\n{stores}ret void\n}}");
    work.write("ir/corpus.ll", &format!("{X86}{function}"));
    assert!(work.mine("ir -o out", 0).contains("moves for the back end: "));
    let text = std::fs::read_to_string(work.path("out/moves.jsonl")).unwrap();
    let best: Value = serde_json::from_str(text.lines().next().unwrap()).unwrap();
    assert_eq!([&best["target"], &best["kind"]], ["x86_64-unknown-linux-gnu", "address"]);
    assert!(
        best["bytes"].as_i64().unwrap() > 8 && best["example"]["bytes"] == best["bytes"],
        "{best}"
    );
    assert_ne!(best["example"]["before"], best["example"]["after"]);
    assert!(best["draft"].as_str().unwrap().contains("define void @far("));
    assert!(work.rules("out").is_empty());
}
