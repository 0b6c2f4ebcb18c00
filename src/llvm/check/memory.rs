//! The laws of loads: each reads bytes that the program has read or written, and that are unchanged.

use super::{Verdict, require};
use crate::bv::Width;
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::llvm::read::address::Address;
use crate::llvm::read::memory::{LONGEST_ROW, Row};
use rustc_hash::FxHashSet;
use std::iter::successors;
use std::ops::Range;

/// No access moves past more instructions than this.
const FARTHEST: usize = 200;

const UNCHANGED: &str = "a new load reads what the program has read or written, unchanged";

/// Whether a `load` that runs before `at` on every path would yield the same there.
pub fn is_unchanged_until(survey: &Survey, load: Value, at: Value) -> bool {
    witnesses(survey, load, at, &|access, _| access == load).is_some()
}

/// Whether a simple `access` may run before `other`, which stands just before it.
pub fn may_overtake(survey: &Survey, access: Value, other: Value) -> bool {
    let are_loads = access.is_simple_load() && other.is_simple_load();
    other.is_pure() || other.is_freeze() || are_loads || survey.analyses.are_apart(other, access)
}

/// The alignment of a load just before `at` that would yield `value`, if memory is sure to hold that
/// there, so many bytes from a `base`.
pub fn holds(survey: &Survey, base: Value, offset: i64, value: Value, at: Value) -> Option<u32> {
    let mut wanted = Address::of(survey.function, base).filter(|_| survey.dominates(base, at))?;
    wanted.advance(i128::from(offset) as u128);
    let is_witness = |access: Value, value: Value| {
        let address = || Address::fixed(survey.function, access.pointer());
        access.is_plain_access()
            && access.data() == value
            && address().is_some_and(|it| it.is_same(&wanted))
    };
    let Way { found, passed } = witnesses(survey, value, at, &is_witness)?;
    // An earlier round of a loop may have had another base.
    found.iter().map(|it| it.alignment()).min().filter(|_| !passed.contains(&base))
}

/// The ways back from one place.
struct Way {
    /// The access at which each ends.
    found: Vec<Value>,
    passed: Vec<Value>,
}

/// On each way to `at`, the last access that `is_witness` of a `value`, or of its arm on that way.
/// None unless there is one on each, and nothing after it may write its bytes.
fn witnesses(
    survey: &Survey,
    value: Value,
    at: Value,
    is_witness: &dyn Fn(Value, Value) -> bool,
) -> Option<Way> {
    let (mut seen, mut found, mut passed) = (FxHashSet::default(), Vec::new(), Vec::new());
    let mut pending = vec![(at.previous(), at.block(), value)];
    while let Some((last, block, value)) = pending.pop() {
        let is_phi = value.is_phi() && value.block() == block;
        let mut earlier = successors(last, |it| it.previous());
        let is_end = |&it: &Value| {
            let is_unknown = it.may_write() && !it.is_simple_access() || it == value && !is_phi;
            is_witness(it, value) || is_unknown || passed.len() >= FARTHEST || {
                passed.push(it);
                false
            }
        };
        if let Some(end) = earlier.find(is_end) {
            found.push(is_witness(end, value).then_some(end)?);
            continue;
        }
        let sources = Some(survey.control.predecessors(block)).filter(|it| !it.is_empty())?;
        for &from in sources {
            let value = if is_phi { value.arm(from)? } else { value };
            pending
                .extend(seen.insert((from, value)).then(|| (Some(from.terminator()), from, value)));
        }
    }
    let is_harmless =
        |&it: &Value| found.iter().all(|&access| survey.analyses.are_apart(access, it));
    passed.iter().filter(|it| it.may_write()).all(is_harmless).then_some(Way { found, passed })
}

/// Those of an integer of some `width`, from an `offset` on.
pub fn bytes_at(offset: i64, width: Width) -> Option<Range<i64>> {
    let is_whole = width.bits().is_multiple_of(8) && offset.unsigned_abs() <= LONGEST_ROW as u64;
    is_whole.then(|| offset..offset + i64::from(width.bits() / 8))
}

/// Whether an access to these `bytes` stays within a `row`, and claims no more of its `alignment`.
pub fn is_within(row: &Row, bytes: &Range<i64>, alignment: u32) -> bool {
    row.covers(bytes.clone())
        && alignment.is_power_of_two()
        && alignment <= row.alignment_at(bytes.start)
}

/// A new load just before `at`, of some `bytes` of the old `parts`.
pub fn check_load(
    survey: &Survey,
    parts: &Row,
    bytes: Range<i64>,
    alignment: u32,
    at: Value,
) -> Verdict {
    let is_ready = |it: Value| {
        it.is_simple_load()
            && it.width().is_some()
            && survey.dominates(it, at)
            && is_unchanged_until(survey, it, at)
    };
    require(is_within(parts, &bytes, alignment) && parts.accesses().all(is_ready), UNCHANGED)
}

pub fn check_reload(
    survey: &Survey,
    [value, base]: [Value; 2],
    offset: i64,
    alignment: u32,
    at: Value,
) -> Verdict {
    let known = holds(survey, base, offset, value, at);
    require(alignment.is_power_of_two() && Some(alignment) <= known, UNCHANGED)
}
