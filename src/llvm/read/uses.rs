//! What the users of a root ask of it: which bits, and under which conditions.
//!
//! LLVM's own analysis of demanded bits goes stale with each rewrite, and ignores poison flags.

use crate::bv::{Op, Width};
use crate::llvm::ir::{Operation, Value};

/// How many users deep, and how many of each value's users, the search goes.
const DEPTH: usize = 3;
const USERS: usize = 4;

/// The bits of `value`, an integer, that can affect the program.
pub fn demanded(value: Value) -> u128 {
    demanded_within(value, DEPTH)
}

fn demanded_within(value: Value, depth: usize) -> u128 {
    let Some(width) = value.width() else { return u128::MAX };
    if depth == 0 || value.users().nth(USERS).is_some() {
        return width.mask();
    }
    let of_user = |user: Value| match plain_operation(user) {
        // Any bit can break the promise of a flag.
        Some(operation) if operation.flags.is_empty() => {
            demanded_by(&operation, value, width, || demanded_within(user, depth - 1))
        }
        _ => u128::MAX,
    };
    value.users().map(of_user).fold(0, |all, bits| all | bits) & width.mask()
}

/// The bits of `operand` that `operation` needs for those of its `result`. Bits above the width
/// mean nothing.
fn demanded_by(
    operation: &Operation,
    operand: Value,
    width: Width,
    result: impl Fn() -> u128,
) -> u128 {
    let constant: Option<u128> = operation.operands.get(1).and_then(|value| value.constant());
    let amount: Option<u128> = constant.filter(|&amount| amount < width.bits().into());
    let sign_if = |is_needed: bool| if is_needed { width.sign_bit() } else { 0 };
    match (operation.op, constant, amount) {
        (Op::And, Some(mask), _) => result() & mask,
        (Op::Or, Some(mask), _) => result() & !mask,
        (Op::And | Op::Or | Op::Xor | Op::Not | Op::Trunc | Op::ZExt, ..) => result(),
        (Op::Select, ..) if operation.operands[0] != operand => result(),
        // Carries only move upwards.
        (Op::Add | Op::Sub | Op::Mul | Op::Neg, ..) => {
            u128::MAX.checked_shr(result().leading_zeros()).unwrap_or(0)
        }
        (Op::Shl, _, Some(amount)) => result() >> amount,
        (Op::LShr, _, Some(amount)) => result() << amount,
        (Op::AShr, _, Some(amount)) => {
            let bits: u128 = result();
            bits << amount | sign_if(bits > width.mask() >> amount)
        }
        (Op::SExt, ..) => {
            let bits: u128 = result();
            bits | sign_if(bits > width.mask())
        }
        _ => u128::MAX,
    }
}

/// Conditions with their outcomes, without which the value of `root` is thrown away.
pub fn guards(root: Value) -> Vec<(Value, bool)> {
    let mut guards: Vec<(Value, bool)> = Vec::new();
    let mut value: Value = root;
    for _ in 0..DEPTH {
        let Some(user) = value.only_user() else { break };
        let Some(operation) = plain_operation(user).filter(|it| !it.op.may_trap()) else { break };
        if operation.op == Op::Select && operation.operands[0] != value {
            guards.push((operation.operands[0], operation.operands[1] == value));
        }
        value = user;
    }
    guards
}

/// The one user that `root` is computed for, through plain operations, and the value that it reads.
pub fn last_use(root: Value) -> Option<(Value, Value)> {
    let mut last: (Value, Value) = (root.only_user()?, root);
    for _ in 1..DEPTH {
        let is_passed: bool = plain_operation(last.0).is_some_and(|it| !it.op.may_trap());
        let Some(user) = last.0.only_user().filter(|_| is_passed) else { break };
        last = (user, last.0);
    }
    Some(last)
}

/// `root` and the instructions that can change with those of its values that nobody reads.
pub fn seeing_unread_values(root: Value, is_guarded: bool) -> Vec<Value> {
    let is_partly_read =
        |value: &Value| value.width().is_some_and(|it| demanded(*value) != it.mask());
    let is_used_elsewhere = |value: Value| {
        last_use(value).is_some_and(|(user, _)| user.is_phi() || user.block() != value.block())
    };
    let has_guard = |value: Value| !guards(value).is_empty() || is_used_elsewhere(value);
    let mut changed: Vec<Value> = Vec::new();
    let mut level: Vec<Value> = vec![root];
    for _ in 0..DEPTH {
        level.retain(|value| is_partly_read(value) || is_guarded && has_guard(*value));
        changed.extend(&level);
        level = level.iter().flat_map(|value| value.users()).filter(|it| !it.is_phi()).collect();
    }
    changed
}

/// The attributes of a call can turn a changed operand into undefined behaviour.
fn plain_operation(user: Value) -> Option<Operation> {
    user.operation().filter(|_| !user.is_call())
}
