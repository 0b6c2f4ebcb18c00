//! `simba-opt --verify`, as its users run it.
#![cfg(feature = "llvm")]

use std::process::Command;

/// All that is printed for a file of this `text`, and whether the exit status is 0 and not 1.
fn verify(text: &str) -> (String, bool) {
    let folder = tempfile::TempDir::new().unwrap();
    std::fs::write(folder.path().join("pair.ll"), text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_simba-opt"));
    let output = command.current_dir(&folder).args(["--verify", "pair.ll"]).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
    (String::from_utf8([output.stdout, output.stderr].concat()).unwrap(), output.status.success())
}

/// `text` is the header and the body, with `;` between lines and no name after the first `@`.
fn function(name: &str, text: &str) -> String {
    format!("define {}\n}}\n", text.replacen('@', &format!("@{name}"), 1).replace(';', "\n"))
}

/// `proved`, the counterexample, or `unknown: ` and the reason.
fn verdict(source: &str, target: &str) -> String {
    let (text, is_success) = verify(&(function("src", source) + &function("tgt", target)));
    assert_eq!(is_success, text.starts_with("proved"), "{text}");
    match text.split_once(':').unwrap().0 {
        "proved" => "proved".to_owned(),
        "refuted" => text.lines().skip(1).map(str::trim).collect::<Vec<_>>().join(", "),
        _ => text.trim().replace("whether @tgt refines @src: ", ""),
    }
}

const IDENTITY: &str = "i8 @(i8 %x) {; ret i8 %x";

#[test]
fn a_counterexample_is_small() {
    let halved = "i32 @(i32 %x) {; %h = lshr i32 %x, 4; %r = shl i32 %h, 4; ret i32 %r";
    let expected = "i32 %x = 1, @src returns 0, @tgt returns 1";
    assert_eq!(verdict(halved, "i32 @(i32 %x) {; ret i32 %x"), expected);
}

#[test]
fn a_division_counts_only_where_it_runs() {
    let guarded = "i8 @(i8 noundef %x) {; %z = icmp eq i8 %x, 0; br i1 %z, label %no, label %yes; \
                   yes: %q = udiv i8 9, %x; ret i8 %q; no: ret i8 0";
    let eager = "i8 @(i8 noundef %x) {; %z = icmp eq i8 %x, 0; %q = udiv i8 9, %x; \
                 %r = select i1 %z, i8 0, i8 %q; ret i8 %r";
    assert_eq!(verdict(guarded, eager), "i8 %x = 0, @src returns 0, @tgt has undefined behaviour");
    assert_eq!(verdict(eager, guarded), "proved");
}

#[test]
fn a_target_may_add_no_undefined_behaviour_and_no_poison() {
    let stricter = [
        "i8 @(i8 %x) {; %unused = udiv i8 1, %x; ret i8 %x",
        "i8 @(i8 %x) {; %c = icmp ne i8 %x, 5; call void @llvm.assume(i1 %c); ret i8 %x",
        "i8 @(i8 %x) {; switch i8 %x, label %a [ i8 3, label %b ]; a: ret i8 %x; b: unreachable",
        "i8 @(i8 %x) {; %c = icmp eq i8 %x, 0; br i1 %c, label %a, label %a; a: ret i8 %x",
        "i8 @(i8 noundef %x) {; ret i8 %x",
        "noundef i8 @(i8 %x) {; ret i8 %x",
        "i8 @(i8 range(i8 -3, 9) %x) {; ret i8 %x",
        "range(i8 0, 9) i8 @(i8 %x) {; ret i8 %x",
        "i8 @(i8 %x) {; %r = call range(i8 0, 9) i8 @llvm.umax.i8(i8 %x, i8 0); ret i8 %r",
        "i8 @(i8 %x) {; %r = call i8 @llvm.umax.i8(i8 0, i8 noundef %x); ret i8 %r",
        "i8 @(i8 %x) {; %r = call i8 @llvm.umax.i8(i8 %x, i8 0), !range !{i8 -3, i8 9}; ret i8 %r",
        "i8 @(i8 %x) {; call void @llvm.assume(i1 range(i1 0, 1) true); ret i8 %x",
        "noundef i8 @(i8 returned %x) {; ret i8 %x",
        "i8 @(i8 %x) {; ret i8 poison",
    ];
    for function in stricter {
        assert!(verdict(IDENTITY, function).starts_with("i8 %x = "), "{function}");
        assert_eq!(verdict(function, IDENTITY), "proved", "{function}");
    }
}

#[test]
fn undef_and_freeze_are_never_proved_away() {
    let doubled = "i8 @(i8 %x) {; %r = shl i8 %x, 1; ret i8 %r";
    assert!(verdict(doubled, "i8 @(i8 %x) {; %r = add i8 %x, %x; ret i8 %r").contains("undef"));
    let twice =
        "i8 @(i8 %x) {; %a = freeze i8 %x; %b = freeze i8 %x; %r = sub i8 %a, %b; ret i8 %r";
    assert_ne!(verdict("i8 @(i8 %x) {; ret i8 0", twice), "proved");
    let chosen = "i8 @(i8 %x) {; %r = freeze i8 poison; ret i8 %r";
    assert!(verdict(chosen, "i8 @(i8 %x) {; ret i8 7").starts_with("unknown"));
}

#[test]
fn what_cannot_be_read_is_named() {
    let forever = "i8 @(i8 %x) {; br label %l; l: br label %l";
    assert_eq!(verdict(forever, IDENTITY), "unknown: cannot read @src: it has a loop");
    assert!(verdict(IDENTITY, "i8 @(i8 %x) {; %p = alloca i8; ret i8 %x").contains("alloca"));
    assert!(verdict(IDENTITY, "i8 @(i8 %x) {; ret i8 undef").contains("'i8 undef'"));
    assert_eq!(
        verdict(IDENTITY, "i8 @(i9 %x) {; ret i8 0"),
        "unknown: @src and @tgt have different types"
    );
}

#[test]
fn what_is_not_modelled_is_unknown_by_name_on_either_side() {
    let call = |call: &str| format!("i8 @(i8 %x) {{; %r = {call}; ret i8 %r");
    let header = |header: &str| format!("{header} {{; ret i8 %x");
    let cases = [
        ("noreturn", call("call i8 @llvm.umin.i8(i8 %x, i8 -1) noreturn")),
        ("returned", call("call i8 @llvm.umin.i8(i8 %x, i8 returned -1)")),
        ("zeroext", call("call zeroext i8 @llvm.umin.i8(i8 %x, i8 -1)")),
        ("\"odd\"", call("call i8 @llvm.umin.i8(i8 \"odd\" %x, i8 -1)")),
        ("fastcc", call("call fastcc i8 @llvm.umin.i8(i8 %x, i8 -1)")),
        ("\"deopt\"", call("call i8 @llvm.umin.i8(i8 %x, i8 -1) [ \"deopt\"() ]")),
        ("!noundef", call("call i8 @llvm.umin.i8(i8 %x, i8 -1), !noundef !{}")),
        ("!range", call("call i8 @llvm.umin.i8(i8 %x, i8 -1), !range !{i8 0, i8 2, i8 5, i8 7}")),
        ("!novel", call("add i8 %x, 0, !novel !{}")),
        ("noreturn", header("i8 @(i8 %x) noreturn")),
        ("speculatable", header("i8 @(i8 %x) speculatable")),
        ("sanitize_memory", header("i8 @(i8 %x) sanitize_memory")),
        ("\"nounwind\"", header("i8 @(i8 %x) \"nounwind\"")),
        ("prologue", header("i8 @(i8 %x) prologue i8 0")),
        ("'...'", header("i8 @(i8 %x, ...)")),
        ("!novel", header("i8 @(i8 %x) !novel !{}")),
        ("cc 10", header("ghccc i8 @(i8 %x)")),
        ("returned", "i8 @(i8 returned %x) {; %r = or i8 %x, 1; ret i8 %r".to_owned()),
    ];
    for (name, function) in cases {
        for text in [verdict(IDENTITY, &function), verdict(&function, IDENTITY)] {
            let cause = text.split(" in '").next().unwrap();
            assert!(cause.starts_with("unknown") && cause.contains(name), "{name}: {text}");
        }
    }
    let declared = call("call i8 @llvm.umin.i8(i8 %x, i8 -1)");
    let pair = function("src", IDENTITY) + &function("tgt", &declared);
    let (text, _) = verify(&(pair + "declare coldcc i8 @llvm.umin.i8(i8, i8)"));
    assert!(text.contains("'coldcc' on the callee"), "{text}");
}

#[test]
fn signatures_have_to_agree() {
    for header in
        ["signext i8 @(i8 %x)", "i8 @(i8 zeroext %x)", "i8 @(i8 inreg %x)", "fastcc i8 @(i8 %x)"]
    {
        let function = format!("{header} {{; ret i8 %x");
        assert!(verdict(IDENTITY, &function).contains("signatures differ: only @tgt has"));
        assert!(verdict(&function, IDENTITY).contains("signatures differ: only @src has"));
        assert_eq!(verdict(&function, &function), "proved");
    }
}

#[test]
fn returned_does_not_rule_out_poison() {
    let text = verdict("i8 @(i8 returned %x) {; ret i8 %x", "noundef i8 @(i8 %x) {; ret i8 %x");
    assert!(text.starts_with("i8 %x = poison"), "{text}");
}

#[test]
fn what_clang_writes_is_read() {
    let source = "dso_local noundef zeroext i8 @(i8 noundef zeroext %x) local_unnamed_addr \
        mustprogress nofree norecurse nosync nounwind willreturn memory(none) uwtable \
        \"target-cpu\"=\"x86-64\" {; %n = tail call range(i8 0, 9) i8 @llvm.ctpop.i8(i8 %x); \
        %c = icmp ult i8 %n, 9; %r = select i1 %c, i8 %x, i8 0, !unpredictable !{}; ret i8 %r";
    let target = "noundef zeroext i8 @(i8 noundef returned zeroext %x) {; ret i8 %x";
    assert_eq!(verdict(source, target), "proved");
}

#[test]
fn every_pair_is_checked() {
    let same =
        |suffix| ["src", "tgt"].map(|it| function(&format!("{it}{suffix}"), IDENTITY)).concat();
    let right = same("") + &same("_named");
    let proofs = "proved: @tgt refines @src\nproved: @tgt_named refines @src_named\n";
    assert_eq!(verify(&right), (proofs.to_owned(), true));

    let wrong = function("src2", IDENTITY) + &function("tgt2", "i8 @(i8 %x) {; ret i8 0");
    let (text, is_success) = verify(&(wrong + &right));
    assert!(text.starts_with("refuted: @tgt2 does not refine @src2") && text.ends_with(proofs));
    assert!(!is_success);
}

#[test]
fn half_a_pair_is_an_error() {
    let pair = function("src", IDENTITY) + &function("tgt", IDENTITY);
    let cases = [(&*pair, "src2", "tgt2"), (&pair, "tgt_a", "src_a"), ("", "other", "src")];
    for (rest, half, missing) in cases {
        let error =
            format!("simba-opt: pair.ll: error: there is no function @{missing} with a body\n");
        assert_eq!(verify(&(function(half, IDENTITY) + rest)), (error, false));
    }
}

/// For two bodies that may call `@a` and `@b`, and have the parameters `%x`, `%p` and `%q`.
fn with_calls(source: &str, target: &str) -> String {
    let pointers = if source.contains("%p") { ", ptr %p, ptr %q" } else { "" };
    let whole = |name, body| function(name, &format!("void @(i8 noundef %x{pointers}) {{; {body}"));
    let declarations = "declare void @a(i8)\ndeclare void @b()\ndeclare void @c(ptr)\n";
    let (text, _) = verify(&(whole("src", source) + &whole("tgt", target) + declarations));
    text.lines().map(str::trim).collect::<Vec<_>>().join(", ")
}

#[test]
fn unknown_calls_have_to_come_in_one_order_with_the_same_arguments() {
    let apart = "%c = icmp eq i8 %x, 3; br i1 %c, label %y, label %n; \
                 y: call void @a(i8 3); call void @b(); ret void; n: call void @a(i8 %x); ret void";
    let joined = "call void @a(i8 %x); %c = icmp eq i8 %x, 3; br i1 %c, label %y, label %n; \
                  y: call void @b(); ret void; n: ret void";
    assert!(with_calls(apart, joined).starts_with("proved"));
    let dropped = with_calls(apart, "call void @a(i8 %x); ret void");
    assert!(dropped.ends_with("%x = 3, @src calls @b() as call 2, @tgt returns"), "{dropped}");
    let both = "call void @a(i8 %x); call void @b(); ret void";
    for wrong in [
        "call void @b(); call void @a(i8 %x); ret void",
        "call void @a(i8 0); call void @b(); ret void",
        "call void @a(i8 poison); call void @b(); ret void",
        "call void @a(i8 %x); call void @b(); call void @b(); ret void",
        "call void @a(i8 %x); call void @b(); unreachable",
        "%d = udiv i8 1, %x; call void @a(i8 %x); call void @b(); ret void",
    ] {
        assert!(with_calls(both, wrong).starts_with("refuted"), "{wrong}");
    }
    let promised = with_calls(both, "call void @a(i8 %x) willreturn; call void @b(); ret void");
    assert!(promised.starts_with("unknown") && promised.contains("willreturn"), "{promised}");
}

#[test]
fn undefined_behaviour_after_a_call_excuses_nothing_before_it() {
    let late = "call void @b(); %d = udiv i8 1, %x; ret void";
    assert!(
        with_calls(late, "%d = udiv i8 1, %x; call void @b(); ret void").starts_with("refuted")
    );
    let fatal = "call void @b(); unreachable";
    assert!(with_calls(fatal, "ret void").starts_with("refuted"));
    assert!(with_calls(fatal, "call void @b(); ret void").starts_with("proved"));
}

#[test]
fn pointers_with_one_address_are_not_the_same() {
    let chosen = |test| format!("%e = icmp {test}; call void @c(ptr %r); ret void");
    let source = chosen("eq ptr %p, %q; %r = select i1 %e, ptr %q, ptr %p");
    let turned = chosen("ne ptr %q, %p; %r = select i1 %e, ptr %p, ptr %q");
    assert!(with_calls(&source, &turned).starts_with("proved"));
    assert!(with_calls(&source, "call void @c(ptr %p); ret void").starts_with("unknown"));
}

#[test]
fn a_null_result_that_was_poison_may_not_become_undefined_behaviour() {
    let pair = |promise: &str| {
        let one = |name, promise| {
            format!("define {promise} ptr @{name}(ptr noundef %p) {{ ret ptr %p }}\n")
        };
        verify(&(one("src", "nonnull") + &one("tgt", promise))).0
    };
    assert!(pair("nonnull").starts_with("proved"));
    assert!(pair("noundef nonnull").starts_with("unknown"));
}
