//! The laws of loads and stores: none changes places with another that it could be told from.

use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::llvm::read::address::Address;
use rustc_hash::FxHashSet;
use std::iter::successors;

/// No access moves past more instructions than this.
const FARTHEST: usize = 200;

/// Whether a `load` that runs before `at` on every path would yield the same there.
pub fn is_unchanged_until(survey: &Survey, load: Value, at: Value) -> bool {
    let (mut seen, mut pending, mut left) = (FxHashSet::default(), vec![at], FARTHEST);
    while let Some(start) = pending.pop() {
        let mut earlier = successors(start.previous(), |it| it.previous());
        let is_harmless = |it: Value| !it.may_write() || are_apart(it, load);
        match earlier.find(|&it| {
            left = left.saturating_sub(1);
            it == load || left == 0 || !is_harmless(it)
        }) {
            Some(found) if found == load => {}
            Some(_) => return false,
            None => {
                let sources = survey.control.predecessors(start.block()).iter();
                for end in sources.filter(|&&it| seen.insert(it)).map(|it| it.terminator()) {
                    if end.may_write() {
                        return false;
                    }
                    pending.push(end);
                }
            }
        }
    }
    true
}

/// Whether a simple `access` may run before `other`, which stands just before it.
pub fn may_overtake(access: Value, other: Value) -> bool {
    let are_loads = access.is_simple_load() && other.is_simple_load();
    other.is_pure() || other.is_freeze() || are_loads || are_apart(access, other)
}

/// Whether both are simple accesses, to different bytes from one pointer.
fn are_apart(one: Value, other: Value) -> bool {
    let range = |it: Value| {
        let access = it.access().filter(|_| it.is_simple_access())?;
        let address = Address::fixed(it.block().function(), it.operand(access.index))?;
        Some((address, u128::from(access.bytes)))
    };
    let Some(((a, a_bytes), (b, b_bytes))) = range(one).zip(range(other)) else { return false };
    let distance =
        |from: &Address, to: &Address| to.offset.wrapping_sub(from.offset) & a.width.mask();
    a.base == b.base && distance(&a, &b) >= a_bytes && distance(&b, &a) >= b_bytes
}
