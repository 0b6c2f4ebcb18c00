//! Each law against an edit that breaks it, as a faulty lens might draft it.

use super::*;
use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::edit::{Draft, Exit, Instruction, Operand, Step};
use crate::llvm::ir::{Block, Function, Module, OwnAnalyses, Value};
use crate::llvm::write;
use crate::llvm::write::{Tidiness, Writer};

const LOOP: &str = "
    declare i1 @more()
    define void @f(i8 %k, i8 %y) {
    entry:
      br label %head
    head:
      %prev = phi i8 [ 9, %entry ], [ %cur, %join ]
      %c = call i1 @more()
      br i1 %c, label %a, label %b
    a:
      %d = call i1 @more()
      br label %join
    b:
      %x = add i8 %k, 1
      %q = udiv i8 %k, %y
      br label %join
    join:
      %p = phi i8 [ 0, %a ], [ %q, %b ]
      %cur = mul i8 %p, %k
      %t = icmp ugt i8 %cur, %prev
      br i1 %t, label %exit, label %head
    exit:
      ret void
    }";

pub struct Named(pub Function);

impl Named {
    pub fn value(&self, name: &str) -> Value {
        self.0.instructions().chain(self.0.parameters()).find(|it| it.name() == name).unwrap()
    }

    pub fn old(&self, name: &str) -> Operand {
        Operand::Old(self.value(name))
    }

    /// That of the instruction with this name.
    pub fn block(&self, name: &str) -> Block {
        self.value(name).block()
    }
}

fn verdict(source: &str, draft: impl Fn(&Named) -> Draft) -> Verdict {
    let module = Module::parse(source.as_bytes(), "test").unwrap();
    let (function, analyses) = (module.functions()[0], OwnAnalyses::default());
    obeys_laws(&Survey::new(analyses.0, function, None), draft(&Named(function))).map(drop)
}

fn thread(f: &Named) -> Draft {
    Draft::of(
        f.value("t"),
        [Step::Bypass { join: f.block("p"), from: f.block("d"), to: f.block("c") }],
    )
}

fn skip(f: &Named) -> Draft {
    let exits = vec![Exit { to: f.block("p"), model: f.block("d"), case: None }];
    Draft::of(f.value("p"), [Step::Reroute { block: f.block("c"), subject: None, exits }])
}

#[test]
fn a_join_is_not_skipped_if_the_next_iteration_reads_it() {
    assert_eq!(verdict(LOOP, thread), Err("nothing reads what a skipped block computes"));
    assert_eq!(verdict(&LOOP.replace("[ %cur, %join ]", "[ %k, %join ]"), thread), Ok(()));
}

#[test]
fn a_block_with_an_effect_is_not_skipped() {
    assert_eq!(verdict(LOOP, skip), Err("a block that is skipped has no effect"));
    assert_eq!(verdict(&LOOP.replace("%d = call i1 @more()", "%d = add i8 %k, 2"), skip), Ok(()));
}

#[test]
fn no_edge_changes_beside_a_convergent_call() {
    let source = LOOP.replace("[ %cur, %join ]", "[ %k, %join ]").replacen(
        "@more()",
        "@more() convergent",
        1,
    );
    assert_eq!(verdict(&source, thread), Err("threads that run together keep their control flow"));
}

#[test]
fn a_value_is_read_only_where_it_has_been_computed() {
    let replace = |with| move |f: &Named| Draft::of(f.value("cur"), [Step::Replace(f.old(with))]);
    assert_eq!(verdict(LOOP, replace("x")), Err("a value is computed before each use"));
    assert_eq!(verdict(LOOP, replace("t")), Err("a value is computed before each use"));
    assert_eq!(verdict(LOOP, replace("prev")), Ok(()));
}

#[test]
fn a_division_is_neither_moved_nor_added_without_a_proof() {
    let hoist = |f: &Named| {
        Draft::of(f.value("x"), [Step::Move { instruction: f.value("q"), before: f.value("x") }])
    };
    assert_eq!(verdict(LOOP, hoist), Err("only what cannot trap moves"));
    let divide = |by: fn(&Named) -> Operand| {
        move |f: &Named| {
            let mut draft = Draft::new(f.value("x"), f.value("x"));
            draft.build(
                Instruction::Apply(Op::SDiv, Flags::NONE, Width::of(8)),
                &[f.old("k"), by(f)],
            );
            draft
        }
    };
    assert_eq!(verdict(LOOP, divide(|f| f.old("y"))), Err("nothing new may trap"));
    assert_eq!(
        verdict(LOOP, divide(|_| Operand::Constant(255, Width::of(8)))),
        Err("nothing new may trap")
    );
    assert_eq!(verdict(LOOP, divide(|_| Operand::Constant(3, Width::of(8)))), Ok(()));
}

/// The second line of defence, for an edit that no law had stopped.
#[test]
fn the_verifier_sees_what_a_skipped_join_computed() {
    let module = Module::parse(LOOP.as_bytes(), "test").unwrap();
    let function = module.functions()[0];
    let edit = Numbering::of(function).encode(&thread(&Named(function)).finish()).unwrap();
    let twin = function.twin();
    let mut writer = Writer::new(twin.0, Tidiness::KeepsShape);
    writer.write(Checked(edit)).unwrap();
    let patch = writer.finish();
    assert!(!twin.0.is_valid() && function.is_valid());
    assert!(!write::apply(twin.0, &patch), "a patch is for one form of a function");
}
