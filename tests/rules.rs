//! `--rules` as a user runs it.
#![cfg(feature = "llvm")]

use std::fs;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

/// Too long a step for `fast` to find.
const SOURCE: &str = "
    %low = and i32 %x, 15
    %rest = icmp ne i32 %low, 0
    %carry = zext i1 %rest to i32
    %high = lshr i32 %x, 4
    %count = add i32 %carry, %high
    %r = shl i32 %count, 4";
const TARGET: &str = "%up = add i32 %x, 15\n%r = and i32 %up, -16";

fn function(name: &str, body: &str) -> String {
    format!("define i32 @{name}(i32 %x) {{\n{body}\nret i32 %r\n}}\n")
}

fn pair(source: &str, target: &str) -> String {
    function("src", source) + &function("tgt", target)
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// The output and the messages of a run at `fast` that succeeds.
fn optimize(body: &str, rules: &Path, cache: &Path) -> (String, String) {
    let input = folder(&[("in.ll", &function("f", body))]);
    let mut command = Command::new(env!("CARGO_BIN_EXE_simba-opt"));
    command.arg(input.path().join("in.ll")).args(["--effort", "fast", "--rules"]).arg(rules);
    let output = command.env("SIMBA_CACHE", cache).env_remove("SIMBA_OPTIONS").output().unwrap();
    let [text, messages] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{messages}");
    (text, messages)
}

#[test]
fn a_rule_applies_and_is_part_of_the_cache_key() {
    let (rules, scratch) =
        (folder(&[("rule.ll", &pair("%r = sub i32 %x, 0", "%r = or i32 %x, 0"))]), folder(&[]));
    let cache = scratch.path().join("cache");
    let swapped = SOURCE.replace("%carry, %high", "%high, %carry");
    assert!(!optimize(&swapped, rules.path(), &cache).0.contains(", -16"));
    fs::write(rules.path().join("rule.ll"), pair(SOURCE, TARGET)).unwrap();
    let (text, messages) = optimize(&swapped, rules.path(), &cache);
    assert!(
        text.contains(", -16") && !text.contains("zext") && messages.is_empty(),
        "{text}{messages}"
    );
}

#[test]
fn remembered_rules_apply_and_warn_as_those_that_are_read() {
    let wrong = pair("%r = add i32 %x, 1", "%r = add i32 %x, 2");
    let rules = folder(&[("right.ll", &pair(SOURCE, TARGET)), ("wrong.ll", &wrong)]);
    let scratch = folder(&[]);
    let cache = scratch.path().join("cache");
    let (_, first) = optimize("%r = mul i32 %x, %x", rules.path(), &cache);
    let (text, second) = optimize(SOURCE, rules.path(), &cache);
    assert!(second.contains("wrong.ll") && first.starts_with(&second), "{first}{second}");
    assert!(text.contains(", -16"), "{text}");
}

#[test]
fn a_rule_may_be_longer_than_a_window() {
    // Each byte of `x` goes to a place of its own, by a detour.
    let byte = |n: u32| {
        let (from, to) = (8 * n, 8 * ((n + 1) % 4));
        format!(
            "%a{n} = lshr i32 %x, {from}\n%b{n} = and i32 %a{n}, 255\n%c{n} = mul i32 %b{n}, {}\n",
            1 << to
        )
    };
    let bytes: String = (0..4).map(byte).collect();
    let source =
        format!("{bytes}%p = add i32 %c0, %c2\n%q = add i32 %c1, %c3\n%r = xor i32 %p, %q");
    let target = "%r = call i32 @llvm.fshl.i32(i32 %x, i32 %x, i32 8)";
    let rules = folder(&[("long.ll", &pair(&source, target))]);
    let (text, _) = optimize(&source, rules.path(), Path::new("off"));
    assert!(text.contains("fshl") && text.matches("\n  %").count() == 1, "{text}");
}

#[test]
fn each_bad_rule_is_named_once_and_the_others_apply() {
    let rules = folder(&[
        ("a-wrong.ll", &pair(SOURCE, "%r = and i32 %x, -16")),
        ("broken.ll", "define i32 @src(i32 %x) { oops }"),
        ("half.ll", &function("src", SOURCE)),
        ("notes.txt", "not a rule"),
        ("right.ll", &pair(SOURCE, TARGET)),
        ("rules.jsonl", "{\"version\": 1, \"inst"),
    ]);
    let (text, messages) = optimize(SOURCE, rules.path(), Path::new("off"));
    assert!(text.contains(", 15") && !text.contains("zext"), "{text}");
    for name in ["a-wrong.ll: the rule is wrong", "broken.ll:1:", "half.ll", "rules.jsonl:1"] {
        assert_eq!(messages.matches(name).count(), 1, "{name} in {messages}");
    }
    assert_eq!(messages.lines().count(), 4, "{messages}");
}

#[test]
fn a_file_of_no_known_kind_is_told_so() {
    let rules = folder(&[("rule.txt", &pair(SOURCE, TARGET))]);
    let (_, messages) = optimize(SOURCE, &rules.path().join("rule.txt"), Path::new("off"));
    assert!(messages.contains("rule.txt: the name of a file of rules ends in"), "{messages}");
}

#[test]
fn a_general_rule_applies_to_other_constants_and_a_forged_one_does_not() {
    let line = |target: &str| {
        let general = serde_json::json!({
            "source": "((x >>u C1) + zext.iN((x & C2) != 0)) << C1", "target": target,
            "variables": ["x: iN"], "symbols": ["C1: iN", "C2: iN"],
            "precondition": ["(C2 + 1) == (1 << C1)"], "widths": ["N"], "proved_at": [[8], [32]],
        });
        serde_json::json!({"version": 1, "general": general, "instance": {}}).to_string()
    };
    let rules = folder(&[("rules.jsonl", &[line("x & ~C2"), line("(x + C2) & ~C2")].join("\n"))]);
    let body = SOURCE.replace("15", "255").replace(", 4", ", 8");
    let (text, messages) = optimize(&body, rules.path(), Path::new("off"));
    assert!(
        text.contains("%x, 255") && text.contains(", -256") && !text.contains("zext"),
        "{text}"
    );
    assert!(
        messages.contains("rules.jsonl:1: the rule is wrong") && messages.lines().count() == 1,
        "{messages}"
    );
}
