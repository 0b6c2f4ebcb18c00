//! The driver against solvers that misbehave, or that only look.

use super::rounds::{Solver, Ticket};
use super::*;
use crate::bv::Op;
use crate::check::{Answer, Outcome, Rewrite};
use crate::cut::{Candidate, Cut, Role};
use crate::superopt::Request;

const TWICE: &str = "
    define i8 @first(i8 %x) {
      %a = add i8 %x, 1
      %b = add i8 %a, 2
      ret i8 %b
    }
    define i8 @second(i8 %x) {
      %a = mul i8 %x, 3
      %b = mul i8 %a, 5
      ret i8 %b
    }
    define i16 @third(i16 %x) {
      %a = or i16 %x, %x
      ret i16 %a
    }";

struct Fake<F>(F, Superoptimizer);

impl<F: FnMut(&Cut) -> Outcome> Solver for Fake<F> {
    fn solve(
        &mut self,
        tickets: &mut dyn Iterator<Item = (Ticket, Request)>,
    ) -> Vec<(Ticket, Answer)> {
        let solve = |(ticket, _): (Ticket, _)| (Answer::plain(self.0(&ticket.0)), ticket);
        tickets.map(solve).map(|(answer, ticket)| (ticket, answer)).collect()
    }

    fn superoptimizer(&mut self) -> &mut Superoptimizer {
        &mut self.1
    }
}

fn drive(source: &str, answer: impl FnMut(&Cut) -> Outcome) -> (String, PassReport) {
    let module = Module::parse(source.as_bytes(), "test").unwrap();
    let options = PassOptions::default();
    let (mut solver, mut report) =
        (Fake(answer, Superoptimizer::new(&options)), PassReport::new(&options));
    module.with_analyses(|analyses| {
        Batches {
            options: &options,
            shows_misses: true,
            lenses: &|it, _| lenses_without(it, &["pointer", "choice", "vector", "loops"]).into(),
            memory: Default::default(),
            rewrites: 0,
            backend: None,
            processors: Default::default(),
            analyses,
            solver: &mut solver,
            report: &mut report,
            progress: &mut |_| {},
        }
        .run(&module.functions(), true);
    });
    assert_eq!(module.fault(), None);
    (String::from_utf8(module.to_text()).unwrap(), report)
}

fn unchanged(source: &str) -> String {
    drive(source, |_| Outcome::NothingCheaper).0
}

/// The root replaced by the first leaf under `ops`, which need not be right.
fn leaf_under(cut: &Cut, ops: &[Op]) -> Rewrite {
    let mut dag = cut.dag.clone();
    let leaf = dag.input(0, cut.context.inputs[0].width);
    let root = ops.iter().fold(leaf, |id, &op| dag.apply(op, &vec![id; op.arity()]));
    Rewrite::unchecked(Candidate::plain(dag, root))
}

/// Right where the root equals its leaf. But LLVM has no `bvsmod`, so building it panics.
fn unbuildable(cut: &Cut) -> Rewrite {
    let (mut dag, width) = (cut.dag.clone(), cut.dag.width(cut.root));
    let operands = [dag.input(0, width), dag.constant(0, width)];
    let root = dag.apply(Op::SmtSMod, &operands);
    Rewrite::unchecked(Candidate::plain(dag, root))
}

#[test]
fn a_wrong_proof_is_dropped_with_a_warning_and_spares_the_right_ones() {
    let source = "
        define i32 @f(i32 %x) {
          %a = or i32 %x, %x
          %b = call i32 @llvm.umin.i32(i32 %a, i32 -2)
          ret i32 %b
        }";
    let (text, report) = drive(source, |cut| Outcome::Rewritten(leaf_under(cut, &[])));
    assert!(text.contains("@llvm.umin.i32(i32 %x, i32 -2)"), "{text}");
    assert_eq!(report.rewrites, 1);
    assert!(report.warnings[0].contains("is wrong, and is not used"));
}

#[test]
fn a_panic_leaves_its_function_as_it_was_warns_once_and_spares_the_others() {
    let source = [("first", 8), ("second", 8), ("third", 16)].map(|(name, w)| {
        format!(
            "define i{w} @{name}(i{w} %x) {{ %a = xor i{w} %x, 5 %b = xor i{w} %a, 5 ret i{w} %b }}"
        )
    });
    let (text, report) = drive(&source.concat(), |cut| match cut.dag.width(cut.root).bits() {
        _ if cut.dying().len() < 2 => Outcome::NothingCheaper,
        16 => Outcome::Rewritten(leaf_under(cut, &[])),
        _ => Outcome::Rewritten(unbuildable(cut)),
    });
    let body = "%a = xor i16 %x, 5\n  %b = xor i16 %a, 5\n  ret i16 %b";
    let expected = unchanged(&source.concat()).replace(body, "ret i16 %x");
    assert_eq!(text, expected);
    assert_eq!((report.rewrites, report.warnings.len()), (1, 1));
    assert!(report.warnings[0].starts_with("internal error in @first"));
}

#[test]
fn a_panic_in_a_later_round_takes_back_the_earlier_ones() {
    let source = "
        define i8 @f(i8 %x) {
          %a = or i8 %x, %x
          %b = xor i8 %a, 5
          %c = xor i8 %b, 5
          ret i8 %c
        }";
    let has = |cut: &Cut, op| cut.dag.nodes().iter().any(|node| node.op() == Some(op));
    let mut has_panicked = false;
    let (text, report) = drive(source, |cut| match cut.dag[cut.root].op() {
        Some(Op::Or) => Outcome::Rewritten(leaf_under(cut, &[])),
        _ if has(cut, Op::Or) || cut.dying().len() < 2 => Outcome::NothingCheaper,
        _ => {
            has_panicked = true;
            Outcome::Rewritten(unbuildable(cut))
        }
    });
    assert!(has_panicked);
    assert_eq!(text, unchanged(source));
    assert_eq!((report.rewrites, report.warnings.len()), (0, 1));
}

#[test]
fn an_unproved_candidate_is_reported_once_and_not_applied() {
    let (text, report) = drive(TWICE, |cut| Outcome::Unproved((*leaf_under(cut, &[])).clone()));
    assert_eq!(text, unchanged(TWICE));
    assert_eq!((report.rewrites, report.remarks.len()), (0, 5));
    assert_eq!(
        report.remarks[0].to_string(),
        "@first: not applied, fits all samples but has no proof: (%x + 1) + 2 => %x"
    );
}

#[test]
fn a_replacement_that_is_dearer_on_the_target_leaves_no_trace() {
    let source = "define i8 @f(i8 %x) {\n  %a = or i8 %x, %x\n  ret i8 %a\n}";
    let (text, report) = drive(source, |cut| Outcome::Rewritten(leaf_under(cut, &[Op::Neg; 2])));
    assert_eq!(text, unchanged(source));
    assert_eq!((report.rewrites, report.misses.no_gain), (0, 1));
}

#[test]
fn a_guarded_arm_gets_no_new_division() {
    let source = "
        define i8 @f(i8 noundef %x) {
          %nonzero = icmp ne i8 %x, 0
          %a = call i8 @llvm.umin.i8(i8 %x, i8 1)
          %b = add i8 %a, 3
          %c = xor i8 %b, 5
          %d = add i8 %c, 3
          %e = xor i8 %d, 5
          %r = select i1 %nonzero, i8 %e, i8 0
          ret i8 %r
        }";
    let (text, report) = drive(source, |cut| match cut.dying().len() {
        5 => Outcome::Rewritten(leaf_under(cut, &[Op::UDiv])),
        _ => Outcome::NothingCheaper,
    });
    assert_eq!(text, unchanged(source));
    assert_eq!(report.misses.out_of_place, 1);
}

/// The number of dying nodes in each cut of a chain of `length` instructions, in order.
fn chain_cuts(length: usize) -> Vec<usize> {
    let step = |i: usize| format!("%v{} = {} i32 %v{i}, %y\n", i + 1, ["add", "xor"][i % 2]);
    let body: String = (0..length).map(step).collect();
    let source = format!("define i32 @f(i32 %v0, i32 %y) {{\n{body}ret i32 %v{length}\n}}");
    let mut sizes = Vec::new();
    drive(&source, |cut| {
        sizes.push(cut.roles.iter().filter(|&&role| role == Role::Dying).count());
        Outcome::NothingCheaper
    });
    sizes
}

#[test]
fn a_large_expression_is_one_cut_before_its_parts() {
    let sizes = chain_cuts(300);
    assert_eq!((sizes[0], sizes.len()), (300, 301));
    assert!(sizes[1..].iter().all(|&size| size <= 10));
}

#[test]
fn the_work_on_a_chain_is_linear_in_its_length() {
    let work = |length| chain_cuts(length).iter().sum::<usize>();
    assert!(work(100_000) <= 101 * work(1_000));
}
