//! The law of merged tails: on each way, the same instructions run on the same values as before.

use super::{Verdict, require};
use crate::llvm::ir::{Block, Value};
use std::iter::successors;

pub fn check(rows: &[Vec<Value>]) -> Verdict {
    let ends: &[Value] = rows.last().map_or(&[], Vec::as_slice);
    let is_full =
        |row: &Vec<Value>| row.len() == ends.len() && row.iter().all(|it| it.is_instruction());
    require(ends.len() > 1 && rows.iter().all(is_full), "a row has an instruction of each block")?;
    let sources: Vec<Block> = ends.iter().map(|end| end.block()).collect();
    let is_new = |(at, block): (usize, &Block)| !sources[..at].contains(block);
    require(sources.iter().enumerate().all(is_new), "the blocks differ")?;
    sources.iter().enumerate().try_for_each(|(column, &block)| is_tail(rows, column, block))?;
    let successors: Vec<Block> = sources[0].successors().collect();
    let has_two_ways = successors.len() < 2 || successors[0] != successors[1];
    require(has_two_ways, "a branch leads to two places")?;
    let has_odds =
        successors.len() > 1 && sources.iter().any(|it| it.terminator().has_given_odds());
    require(!has_odds, "given odds stay")?;
    let is_merged = |value: &Value| rows.iter().any(|row| row.contains(value));
    // With a value from each way, the rows that precede their reader, and whether a phi would do.
    let can_share = |values: Vec<Value>, earlier: &[Vec<Value>], may_differ: bool| {
        let is_one = values.iter().all(|&it| it == values[0]);
        let is_ready = !values.iter().any(is_merged) && (is_one || may_differ);
        let holds =
            values.len() == ends.len() && (is_ready || may_differ && earlier.contains(&values));
        require(holds, "each operand is one value, one row, or a phi")
    };
    for (at, row) in rows.iter().enumerate() {
        require(row.iter().all(|&it| it.is_like(row[0])), "a row is one operation")?;
        for index in 0..row[0].operands().len() {
            let may_differ = row.iter().all(|it| it.takes_any_value(index));
            can_share(row.iter().map(|it| it.operand(index)).collect(), &rows[..at], may_differ)?;
        }
    }
    for phi in successors.iter().flat_map(|block| block.phis()) {
        can_share(sources.iter().filter_map(|&from| phi.arm(from)).collect(), rows, true)?;
    }
    // Any other reader may be on a way that has since run the tail for another block.
    let is_read_here = |value: Value, user: Value| match user.is_phi() {
        true => user.incoming().all(|(from, arm)| arm != value || from == value.block()),
        false => user.block() == value.block() && is_merged(&user),
    };
    let is_closed = |&value: &Value| value.users().all(|user| is_read_here(value, user));
    require(rows.iter().flatten().all(is_closed), "only the tail reads what it computes")
}

/// The instructions of a `column` are the last of their `block` that are not pure, in order, and
/// some pure ones.
fn is_tail(rows: &[Vec<Value>], column: usize, block: Block) -> Verdict {
    let own = || rows.iter().map(|row| row[column]);
    let is_single = |it: Value| it.block() == block && own().filter(|&own| own == it).count() == 1;
    require(own().all(is_single), "a row has an instruction of each block")?;
    let last = successors(Some(block.terminator()), |it| it.previous()).filter(|it| !it.is_pure());
    let effects: Vec<Value> = own().rev().filter(|it| !it.is_pure()).collect();
    let is_tail =
        own().next_back() == Some(block.terminator()) && last.take(effects.len()).eq(effects);
    require(is_tail, "nothing with an effect stays behind a tail")
}
