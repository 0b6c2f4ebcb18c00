//! Each law of the moves against an edit that breaks it, as a server might send it.

use super::tests::Named;
use super::*;
use crate::bv::{Op, Width};
use crate::check::{Outcome, Proved};
use crate::expr::Flags;
use crate::llvm::edit::{Instruction, Operand, Step};
use crate::llvm::ir::pointer::StepFlags;
use crate::llvm::ir::{Block, Module, OwnAnalyses, Value};
use crate::llvm::write::{Tidiness, Writer};
use crate::superopt::Effort;

pub const NO_PROOF: Verdict = Err("a value changes only with a proof");
const UNEQUAL: Verdict = Err("a value is replaced by one that refines it");

/// What is accepted is also written, and has to be valid.
pub fn verdict(source: &str, draft: impl Fn(&Named) -> Draft) -> Verdict {
    let module = Module::parse(source.as_bytes(), "test").unwrap();
    let (function, analyses) = (module.functions()[0], OwnAnalyses::default());
    let proves = |claim| match Proved::of(&claim, &Effort::Default.plan().checks).outcome {
        Outcome::Rewritten(proved) => proved.stripped().is_empty(),
        _ => false,
    };
    let checker = MoveChecker::new(function, &proves).ok_or("nothing moves")?;
    let (survey, edit) =
        (Survey::new(analyses.0, function, None), draft(&Named(function)).finish());
    let mut writer = Writer::new(function, Tidiness::KeepsFlow);
    writer.write(checker.check(|| &survey, &writer.numbering, &edit)?).unwrap();
    assert!(function.is_valid());
    Ok(())
}

/// Makes the first operand of `%user` what `build` yields just before it.
pub fn set(build: impl Fn(&Named, &mut Draft) -> Operand) -> impl Fn(&Named) -> Draft {
    move |f| {
        let (user, mut draft) = (f.value("user"), Draft::new(f.value("user"), f.value("user")));
        let value = build(f, &mut draft);
        draft.push(Step::SetOperand { user, index: 0, value });
        draft
    }
}

#[test]
fn an_address_comes_only_from_its_own_base_and_through_no_promise() {
    let source = "define i8 @f(ptr %p, ptr %q) {
          %near = getelementptr i8, ptr %p, i64 200
          %far = getelementptr inbounds i8, ptr %p, i64 204
          %other = getelementptr i8, ptr %q, i64 200
          %user = load i8, ptr %far
          ret i8 %user
        }";
    let from = |base: &'static str, bytes: u128| {
        set(move |f, draft| {
            let offset = Instruction::Offset { stride: 1, bounds: StepFlags::default() };
            draft.build(offset, &[f.old(base), Operand::Constant(bytes, Width::of(64))])
        })
    };
    assert_eq!(verdict(source, from("near", 4)), Ok(()));
    assert_eq!(verdict(source, from("near", 5)), UNEQUAL);
    assert_eq!(verdict(source, from("other", 4)), UNEQUAL);
    let promising = source.replace("%near = getelementptr", "%near = getelementptr inbounds");
    assert_eq!(verdict(&promising, from("near", 4)), UNEQUAL);
}

#[test]
fn a_value_stands_for_a_constant_only_where_a_test_has_shown_that() {
    let source = "define i8 @f(i8 %x, i8 %y) {
        entry:
          %c = icmp eq i8 %x, 7
          br i1 %c, label %then, label %else
        then:
          %user = sub i8 7, %y
          ret i8 %user
        else:
          ret i8 0
        }";
    let by_x = || set(|f, _| f.old("x"));
    assert_eq!(verdict(source, by_x()), Ok(()));
    assert_eq!(verdict(&source.replace("icmp eq", "icmp ne"), by_x()), NO_PROOF);
    assert_eq!(verdict(&source.replace("label %else", "label %then"), by_x()), NO_PROOF);
}

#[test]
fn a_freeze_is_neither_dropped_nor_repeated() {
    let source =
        "define i8 @f(i8 %x) { %fixed = freeze i8 %x %user = add i8 %fixed, 1 ret i8 %user }";
    assert_eq!(verdict(source, set(|f, _| f.old("x"))), NO_PROOF);
    let again = set(|f, draft| draft.build(Instruction::Repeat, &[f.old("fixed"), f.old("x")]));
    assert_eq!(verdict(source, again), Err("only what yields the same is repeated"));
}

#[test]
fn an_access_passes_only_what_it_cannot_be_told_from() {
    let source = |between: &str| {
        format!(
            "declare void @g()
            define i16 @f(ptr %p, ptr %q) {{
              %one = getelementptr i8, ptr %p, i64 1
              %two = getelementptr i8, ptr %p, i64 2
              %early = load i16, ptr %p
              {between}
              %late = load i16, ptr %p
              %user = add i16 %early, %late
              ret i16 %user
            }}"
        )
    };
    let again = || set(|f, draft| draft.build(Instruction::Repeat, &[f.old("early"), f.old("p")]));
    let earlier = |f: &Named| {
        Draft::of(
            f.value("late"),
            [Step::Move { instruction: f.value("late"), before: f.value("early") }],
        )
    };
    let apart = source("store i8 0, ptr %two");
    assert_eq!((verdict(&apart, again()), verdict(&apart, earlier)), (Ok(()), Ok(())));
    let stores = ["store i8 0, ptr %one", "store i8 0, ptr %q", "store volatile i8 0, ptr %two"];
    for between in stores.into_iter().chain(["call void @g()", "fence acquire"]).map(source) {
        assert_eq!(verdict(&between, again()), Err("only what yields the same is repeated"));
        assert_eq!(verdict(&between, earlier), Err("only what cannot trap moves"));
    }
}

#[test]
fn tails_merge_only_if_each_way_does_as_before() {
    let source = "declare i8 @g(i8)
        declare i8 @h(i8)
        define i8 @f(i1 %c, ptr %p) {
        entry:
          br i1 %c, label %left, label %right
        left:
          %a = call i8 @g(i8 1)
          br label %join
        right:
          %b = call i8 @g(i8 2)
          br label %join
        join:
          %r = phi i8 [ %a, %left ], [ %b, %right ]
          ret i8 %r
        }";
    let merge = |f: &Named| {
        let rows = [|it| it, |it: Value| it.block().terminator()]
            .map(|of| vec![of(f.value("a")), of(f.value("b"))]);
        Draft::of(f.value("a"), [Step::Merge(rows.into())])
    };
    let with = |old: &str, new: &str| verdict(&source.replace(old, new), merge);
    assert_eq!(verdict(source, merge), Ok(()));
    assert_eq!(with("@g(i8 2)", "@h(i8 2)"), Err("each operand is one value, one row, or a phi"));
    assert_eq!(
        with("[ %b, %right ]", "[ 0, %right ]"),
        Err("each operand is one value, one row, or a phi")
    );
    assert_eq!(with("@g(i8 2)", "@g(i8 2) nomerge"), Err("a row is one operation"));
    assert_eq!(
        with("@g(i8 2)", "@g(i8 2) store i8 0, ptr %p"),
        Err("nothing with an effect stays behind a tail")
    );
}

#[test]
fn a_phi_is_narrowed_only_if_each_arm_fits() {
    let source = "define i16 @f(i1 %c, i8 %x) {
        entry:
          %wide = zext i8 %x to i16
          br label %head
        head:
          %phi = phi i16 [ %wide, %entry ], [ 255, %head ]
          %d = xor i1 %c, true
          br i1 %d, label %head, label %exit
        exit:
          ret i16 %phi
        }";
    let narrow = |f: &Named| {
        let (phi, cast) =
            (f.value("phi"), |op, bits| Instruction::Apply(op, Flags::NONE, Width::of(bits)));
        let mut draft = Draft::new(phi, phi);
        let arm = |(from, arm): (Block, Value)| {
            draft.build_before(from.terminator(), cast(Op::Trunc, 8), &[Operand::Old(arm)])
        };
        let arms: Vec<Operand> = phi.incoming().map(arm).collect();
        let new = draft.build_before(phi, Instruction::Phi, &arms);
        let value = draft.build_before(phi.next().unwrap(), cast(Op::ZExt, 16), &[new]);
        draft.push(Step::Replace(value));
        draft
    };
    assert_eq!(verdict(source, narrow), Ok(()));
    assert_eq!(verdict(&source.replace("255", "256"), narrow), NO_PROOF);
    let own_arm =
        source.replace("255", "%phi").replace("%d = xor i1 %c, true", "").replace("%d", "%c");
    assert_eq!(verdict(&own_arm, narrow), Err("a phi becomes an expression of one new phi"));
}

#[test]
fn a_step_may_name_what_an_earlier_one_has_left_unused() {
    let source = "declare i8 @g(i8)
        define void @f(i8 %a) {
          %x = add i8 %a, 1
          %y = add i8 %a, 1
          %one = call i8 @g(i8 %x)
          %two = call i8 @g(i8 %y)
          ret void
        }";
    let swap = |f: &Named| {
        let step =
            |user, value| Step::SetOperand { user: f.value(user), index: 0, value: f.old(value) };
        Draft::of(f.value("x"), [step("one", "y"), step("two", "x")])
    };
    assert_eq!(verdict(source, swap), Ok(()));
}

#[test]
fn no_hint_overrides_the_user_or_changes_a_rounding() {
    let source = r#"target triple = "x86_64-linux-gnu"
        define float @f(i1 %c, float %x) "target-cpu"="x86-64" {
          %d = xor i1 %c, true
          br i1 %d, label %a, label %b
        a:
          ret float %x
        b:
          ret float 0.0
        }"#;
    let odds = |f: &Named| {
        Draft::of(f.value("d"), [Step::Odds { block: f.block("d"), weights: vec![1, 2] }])
    };
    let tune = |f: &Named| Draft::of(f.value("d"), [Step::Tune("btver2".to_owned())]);
    assert_eq!((verdict(source, odds), verdict(source, tune)), (Ok(()), Ok(())));
    let expected =
        source.replace("label %b", r#"label %b, !prof !{!"branch_weights", i32 2000, i32 1}"#);
    assert_eq!(verdict(&expected, odds), Err("given odds stay"));
    let changes = [
        (r#""x86-64""#, r#""x86-64" "tune-cpu"="skylake""#),
        (r#""x86-64""#, r#""znver3""#),
        (r#""x86-64""#, r#""x86-64" "target-features"="+avx""#),
        ("ret float %x", "%y = fmul float %x, %x ret float %y"),
    ];
    for (old, new) in changes {
        assert_eq!(verdict(&source.replace(old, new), tune), Err("a given processor stays"));
    }
    let jumping =
        source.replace("%d = xor", "call void @g() %d = xor") + " declare void @g() returns_twice";
    assert_eq!(verdict(&jumping, odds), Err("nothing moves"));
}
