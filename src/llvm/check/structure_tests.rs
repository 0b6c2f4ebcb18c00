//! Each law of memory, switches and loops against an edit that breaks it.

use super::move_tests::{NO_PROOF, set, verdict};
use super::tests::Named;
use super::*;
use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::edit::{Exit, Instruction, Operand, Step};
use crate::llvm::ir::{Block, Value};

const CHANGED: Verdict = Err("a new load reads what the program has read or written, unchanged");
const SEEN: Verdict = Err("no access can tell that a store comes later");
const BY_KEY: Verdict = Err("each key yields what it did");
const NO_MEMMOVE: Verdict = Err("no memmove where there is none");
const HALF: Width = Width::of(16);

/// Holds `source` to the first verdict, and each variant of it to its own.
fn assert_verdicts(
    source: &str,
    draft: impl Fn(&Named) -> Draft,
    variants: &[(&str, &str, Verdict)],
) {
    assert_eq!(verdict(source, &draft), Ok(()));
    for &(old, new, expected) in variants {
        assert!(source.contains(old), "{old}");
        assert_eq!(verdict(&source.replace(old, new), &draft), expected, "with {new}");
    }
}

fn stores(f: &Named) -> Vec<Value> {
    f.0.instructions().filter(|it| it.access().is_some_and(|it| it.index == 1)).collect()
}

/// The first and the last store become one.
fn joined(alignment: u32, value: impl Fn(&Named) -> Operand) -> impl Fn(&Named) -> Draft {
    move |f| {
        let stores = vec![stores(f)[0], stores(f).pop().unwrap()];
        Draft::of(stores[1], [Step::Store { stores, offset: 0, alignment, value: value(f) }])
    }
}

#[test]
fn a_wide_load_reads_only_what_was_read_and_spreads_no_poison() {
    let source = r#"target datalayout = "e"
        declare void @g()
        define i1 @f(ptr %p, ptr %q) {
          %a = load i8, ptr %p, align 2, !noundef !{}
          %next = getelementptr i8, ptr %p, i64 1
          %b = load i8, ptr %next, align 1, !noundef !{}
          %c = icmp eq i8 %a, 1
          %d = icmp eq i8 %b, 2
          %both = select i1 %c, i1 %d, i1 false
          %user = xor i1 %both, true
          ret i1 %user
        }"#;
    let wide = |is_frozen: bool| {
        set(move |f, draft| {
            let load = Instruction::Load { offset: 0, width: HALF, alignment: 2, is_frozen };
            let word = draft.build(load, &[f.old("a"), f.old("b")]);
            draft.apply(Op::Eq, Flags::NONE, &[word, Operand::Constant(0x201, HALF)], Width::BOOL)
        })
    };
    let poisonous = ("align 1, !noundef !{}", "align 1", NO_PROOF);
    let variants = [
        poisonous,
        (r#""e""#, r#""E""#, NO_PROOF),
        ("i64 1", "i64 2", CHANGED),
        ("align 2", "align 1", CHANGED),
        ("%c =", "store i8 0, ptr %q %c =", CHANGED),
        ("%c =", "call void @g() %c =", CHANGED),
        ("%b = load", "%b = load volatile", Err(instructions::MALFORMED)),
    ];
    assert_verdicts(source, wide(false), &variants);
    assert_eq!(verdict(&source.replace(poisonous.0, poisonous.1), wide(true)), Ok(()));
}

#[test]
fn a_value_is_reloaded_only_where_each_way_has_left_it_in_memory() {
    let source = "define i8 @f(ptr %p, ptr %q, i1 %c, i8 %x) {
        entry:
          br i1 %c, label %left, label %right
        left:
          %a = load i8, ptr %p
          br label %join
        right:
          store i8 %x, ptr %p
          br label %join
        join:
          %v = phi i8 [ %a, %left ], [ %x, %right ]
          %user = add i8 %v, 1
          ret i8 %user
        }";
    let reload = || {
        set(|f, it| {
            it.build(Instruction::Reload { offset: 0, alignment: 1 }, &[f.old("v"), f.old("p")])
        })
    };
    let variants = [
        ("store i8 %x, ptr %p", "store i8 %x, ptr %q", CHANGED),
        ("store i8 %x, ptr %p", "store i8 0, ptr %p", CHANGED),
        ("store i8 %x, ptr %p", "store i8 %x, ptr %p store i8 0, ptr %q", CHANGED),
        ("%user =", "fence acquire %user =", CHANGED),
        ("%a = load", "%a = load volatile", CHANGED),
    ];
    assert_verdicts(source, reload(), &variants);
    // The load was from the pointer of the round before.
    let moving = "define i8 @f(ptr %first) {
        entry:
          %a = load i8, ptr %first
          br label %loop
        loop:
          %p = phi ptr [ %first, %entry ], [ %next, %loop ]
          %v = phi i8 [ %a, %entry ], [ %b, %loop ]
          %user = add i8 %v, 1
          %b = load i8, ptr %p
          %next = getelementptr i8, ptr %p, i8 %user
          br label %loop
        }";
    assert_eq!(verdict(moving, reload()), CHANGED);
}

#[test]
fn stores_become_one_only_with_their_own_bytes_and_unseen() {
    let source = r#"target datalayout = "e"
        declare void @g() memory(none)
        define i8 @f(ptr %p, ptr %q, ptr noalias %own) {
          %next = getelementptr i8, ptr %p, i64 1
          store i8 1, ptr %p, align 2
          %v = load i8, ptr %own
          store i8 2, ptr %next
          ret i8 %v
        }"#;
    let beyond = Err("a new store writes only bytes that the program wrote");
    let variants = [
        (r#""e""#, r#""E""#, NO_PROOF),
        ("i64 1", "i64 2", beyond),
        ("align 2", "align 1", beyond),
        ("load i8, ptr %own", "load i8, ptr %q", SEEN),
        ("%v =", "store i8 3, ptr %q %v =", SEEN),
        ("%v =", "call void @g() %v =", SEEN),
        (
            "store i8 2",
            "store volatile i8 2",
            Err("stores from one base become one within their block"),
        ),
    ];
    assert_verdicts(source, joined(2, |_| Operand::Constant(0x201, HALF)), &variants);
}

#[test]
fn a_new_store_reloads_nothing_from_the_stores_that_go() {
    let source = "define void @f(ptr %p, i8 %x) {
          store i8 %x, ptr %p
          store i8 %x, ptr %p
          ret void
        }";
    let reloading = |f: &Named| {
        let stores = stores(f);
        let mut draft = Draft::new(stores[1], stores[1]);
        let reload = Instruction::Reload { offset: 0, alignment: 1 };
        let value = draft.build(reload, &[f.old("x"), f.old("p")]);
        draft.then(Step::Store { stores, offset: 0, alignment: 1, value })
    };
    assert_eq!(verdict(source, joined(1, |f| f.old("x"))), Ok(()));
    assert_eq!(verdict(source, reloading), SEEN);
}

#[test]
fn no_load_comes_after_a_store_that_may_give_its_bytes_another_type() {
    let source = r#"define i32 @f(ptr %p, ptr noalias %q) {
          %v = load i32, ptr %p, !tbaa !{!1, !1, i64 0}
          store float 1.0, ptr %q, !tbaa !{!2, !2, i64 0}
          %user = add i32 %v, 1
          ret i32 %user
        }
        !0 = !{!"root"}
        !1 = !{!"int", !0, i64 0}
        !2 = !{!"float", !0, i64 0}"#;
    let reload = set(|f, it| {
        it.build(Instruction::Reload { offset: 0, alignment: 1 }, &[f.old("v"), f.old("p")])
    });
    assert_verdicts(source, reload, &[("noalias", "", CHANGED)]);
}

#[test]
fn a_narrow_store_leaves_out_only_bytes_that_stay() {
    let source = "define void @f(ptr %p, ptr %q) {
          %old = load i16, ptr %p
          %new = or i16 %old, 255
          store i16 %new, ptr %p
          ret void
        }";
    let narrow = |f: &Named| {
        let (stores, value) =
            (vec![stores(f).pop().unwrap()], Operand::Constant(255, Width::of(8)));
        Draft::of(stores[0], [Step::Store { stores, offset: 0, alignment: 1, value }])
    };
    let unknown = Err("each byte gets a value that refines the old one");
    let variants = [("255", "511", NO_PROOF), ("%new =", "store i8 0, ptr %q %new =", unknown)];
    assert_verdicts(source, narrow, &variants);
}

#[test]
fn aligned_words_are_the_same_or_apart() {
    let source = "define void @f(ptr %to, ptr %from) {
          %a = load i16, ptr %from, align 2
          %old = load i16, ptr %to, align 2
          %low = and i16 %a, 7
          %rest = and i16 %old, -8
          %first = or i16 %rest, %low
          store i16 %first, ptr %to, align 2
          %b = load i16, ptr %from, align 2
          %high = and i16 %b, -8
          %all = or i16 %high, %low
          store i16 %all, ptr %to, align 2
          ret void
        }";
    let variants = [
        ("%from, align 2", "%from, align 1", NO_PROOF),
        ("%old, -8", "%old, -16", NO_PROOF),
        ("ret void", "%late = udiv i16 1, %b ret void", SEEN),
    ];
    assert_verdicts(source, joined(2, |f| f.old("a")), &variants);
    assert_eq!(verdict(source, joined(2, |f| f.old("all"))), SEEN);
}

#[test]
fn a_copy_reads_all_before_it_writes() {
    let source = "define void @f(ptr noalias %to, ptr %from) {
          %to1 = getelementptr i8, ptr %to, i64 1
          %from1 = getelementptr i8, ptr %from, i32 1
          %a = load i8, ptr %from
          store i8 %a, ptr %to
          %b = load i8, ptr %from1
          store i8 %b, ptr %to1
          ret void
        }";
    let copy = |f: &Named| {
        let stores = vec![stores(f)[0], stores(f).pop().unwrap()];
        Draft::of(stores[1], [Step::Copy(stores)])
    };
    let variants = [
        ("noalias", "", SEEN),
        ("i32 1", "i32 -1", Err("a copy moves one run of bytes")),
        ("%b =", "store i8 0, ptr %from %b =", SEEN),
        (") {", r#") "no-builtins" {"#, NO_MEMMOVE),
        (") {", r#") "no-builtin-memcpy" {"#, NO_MEMMOVE),
        ("ptr %from", "ptr addrspace(1) %from", NO_MEMMOVE),
    ];
    assert_verdicts(source, copy, &variants);
}

#[test]
fn a_table_stands_for_a_switch_only_if_each_key_is_inside_and_agrees() {
    let source = "declare void @g()
        define i8 @f(i32 %k) nounwind {
        entry:
          switch i32 %k, label %other [ i32 0, label %a i32 1, label %b i32 2, label %join ]
        a:
          br label %join
        b:
          br label %join
        other:
          unreachable
        join:
          %v = phi i8 [ 5, %a ], [ 9, %b ], [ 4, %entry ]
          ret i8 %v
        }";
    let table = |f: &Named| {
        let (phi, block) = (f.value("v"), f.0.entry());
        let carrier: Block = phi.incoming().next().unwrap().0;
        let mut draft = Draft::new(phi, carrier.terminator());
        let value = draft.build(Instruction::Lookup(vec![5, 9, 4], Width::of(8)), &[f.old("k")]);
        draft.push(Step::SetOperand { user: phi, index: 0, value });
        draft.jump(block, Exit { to: carrier, model: block, case: None });
        draft
    };
    let variants = [
        ("[ 9,", "[ 8,", BY_KEY),
        ("i32 2,", "i32 3,", BY_KEY),
        ("unreachable", "ret i8 0", BY_KEY),
        ("b:\n", "b: call void @g()", BY_KEY),
        ("%v =", "%w = phi i8 [ 1, %a ], [ 2, %b ], [ 1, %entry ] %v =", BY_KEY),
        ("nounwind", r#""no-jump-tables"="true""#, Err("no table where the user wants none")),
    ];
    assert_verdicts(source, table, &variants);
    let unbounded =
        set(|f, it| it.build(Instruction::Lookup(vec![0], Width::of(8)), &[f.old("k")]));
    let plain = "define i8 @f(i32 %k) { %user = add i8 0, 1 ret i8 %user }";
    assert_eq!(verdict(plain, unbounded), Err("a table is read by a key"));
}

#[test]
fn a_twin_stands_for_a_value_only_with_the_same_flags() {
    let source = "define ptr @f(ptr %p, i64 %i) {
          %first = getelementptr inbounds i32, ptr %p, i64 %i
          %second = getelementptr inbounds i32, ptr %p, i64 %i
          %user = load ptr, ptr %second
          ret ptr %user
        }";
    let unequal = Err("a value is replaced by one that refines it");
    let variants = [
        ("%second = getelementptr inbounds", "%second = getelementptr", unequal),
        ("%second = getelementptr inbounds i32", "%second = getelementptr inbounds i16", unequal),
    ];
    assert_verdicts(source, set(|f, _| f.old("first")), &variants);
}

#[test]
fn only_arms_that_cannot_trap_become_selects() {
    let source = "define i8 @f(i1 %c, i8 %x, ptr dereferenceable(8) %p) {
        entry:
          br i1 %c, label %then, label %join
        then:
          %a = load i8, ptr %p, !noundef !{}
          br label %join
        join:
          %v = phi i8 [ %a, %then ], [ 0, %entry ]
          ret i8 %v
        }";
    let flatten = |f: &Named| Draft::of(f.value("v"), [Step::Flatten(f.0.entry())]);
    let traps = Err("only what cannot trap moves");
    let variants = [
        ("dereferenceable(8)", "", traps),
        (
            "%a = load i8, ptr %p,",
            "%q = load ptr, ptr %p, !dereferenceable !{i64 1} %a = load i8, ptr %q,",
            traps,
        ),
        ("%a =", "%q = udiv i8 1, %x %a =", traps),
        ("%a =", "store i8 0, ptr %p %a =", traps),
        ("%then, label %join", r#"%then, label %join, !unpredictable !{}"#, Err("given odds stay")),
    ];
    assert_verdicts(source, flatten, &variants);
}

#[test]
fn a_loop_is_entered_past_its_test_only_if_that_always_passes() {
    let source = "declare void @g(i8)
        define void @f(i8 %n) {
        entry:
          %guard = icmp ne i8 %n, 0
          br i1 %guard, label %head, label %exit
        head:
          %i = phi i8 [ 0, %entry ], [ %next, %body ]
          %more = icmp ult i8 %i, %n
          br i1 %more, label %body, label %exit
        body:
          %next = add i8 %i, 1
          call void @g(i8 %i)
          br label %head
        exit:
          ret void
        }";
    let rotate = |f: &Named| {
        Draft::of(
            f.value("i"),
            [Step::Bypass { join: f.block("i"), from: f.0.entry(), to: f.block("next") }],
        )
    };
    let missed = Err("nothing reads what a skipped block computes");
    let variants = [
        ("icmp ult", "icmp slt", NO_PROOF),
        ("[ 0,", "[ 1,", NO_PROOF),
        ("%more =", "%last = phi i8 [ 7, %entry ], [ %i, %body ] %more =", Ok(())),
        ("%more =", "call void @g(i8 0) %more =", missed),
        ("%next =", "%old = zext i1 %more to i8 %next =", missed),
    ];
    assert_verdicts(source, rotate, &variants);
}
