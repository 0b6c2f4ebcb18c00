//! A linear combination of conjunctions, as one of few bitwise functions.
//!
//! Its *signature* is its value where each variable is 0 or 1. Two combinations with one signature
//! are equal, and `k` functions have at most `2^k` different values.

use super::boolean::{Library, Truth};
use crate::bv::Width;
use smallvec::SmallVec;

/// Sharing between functions is not in the estimate, so slightly dearer answers are kept too.
const SLACK: u32 = 1;
const MAX_ANSWERS: usize = 12;

/// Functions that are false where all variables are, each with its coefficient.
pub type Combination = SmallVec<[(Truth, u128); 4]>;

/// Each different value of a signature, with where it is taken. The first is zero.
type Levels = SmallVec<[(u128, Truth); 8]>;

fn add_level(levels: &mut Levels, value: u128, places: Truth) {
    match levels.iter_mut().find(|(other, _)| *other == value) {
        Some((_, known)) => *known |= places,
        None if places != 0 => levels.push((value, places)),
        None => {}
    }
}

fn levels_of(signature: &[u128]) -> Levels {
    let mut levels: Levels = Levels::new();
    (0..).zip(signature).for_each(|(set, &value)| add_level(&mut levels, value, 1 << set));
    levels
}

/// The short combinations that have `signature`, cheapest first. None takes more than about
/// `max_size` operators, and the search takes at most `work` steps, which it subtracts.
pub fn decompose(
    signature: &[u128],
    width: Width,
    max_size: u32,
    work: &mut u64,
) -> Vec<Combination> {
    let library: &Library = Library::of(signature.len().ilog2() as usize);
    let levels: Levels = levels_of(signature);
    let mut search = Decomposer {
        library,
        width,
        max_size,
        work,
        chosen: Combination::new(),
        answers: Vec::new(),
    };
    let mut count: u32 = levels.len().next_power_of_two().ilog2();
    // Each further function takes at least an addition.
    while count <= search.max_size + 1 && count < signature.len() as u32 && *search.work > 0 {
        search.extend(&levels, count, 0, 0);
        count += 1;
    }
    let mut answers: Vec<(u32, Combination)> = search.answers;
    answers.sort_by_key(|&(size, _)| size);
    answers.into_iter().take(MAX_ANSWERS).map(|(_, combination)| combination).collect()
}

struct Decomposer<'a> {
    library: &'a Library,
    width: Width,
    max_size: u32,
    work: &'a mut u64,
    chosen: Combination,
    answers: Vec<(u32, Combination)>,
}

impl Decomposer<'_> {
    /// Explains `levels` by `count` more functions, after `size` operators. All but the last
    /// follow place `start` of the library, so that each set of them is tried in one order.
    fn extend(&mut self, levels: &Levels, count: u32, start: usize, size: u32) {
        if count <= 1 {
            if let [_, (coefficient, table)] = levels[..] {
                self.take(table, coefficient, levels, 0, 0, size);
            }
            return;
        }
        let library: &Library = self.library;
        for (place, &(table, operators)) in library.functions.iter().enumerate().skip(start) {
            if size + count * (operators + 1) - 1 > self.max_size || *self.work == 0 {
                break;
            }
            let positive: Truth = if table & 1 == 0 { table } else { table ^ library.full };
            if positive == table || library.size(positive) > operators {
                self.try_function(positive, levels, count, place + 1, size);
            }
        }
        // With unrelated coefficients, each function is a union of levels, however dear it is.
        if let [_, (_, a), (_, b), ref rest @ ..] = levels[..]
            && count == 2
        {
            let c: Truth = rest.first().map_or(0, |&(_, places)| places);
            for table in [a | b, a | c, b | c] {
                self.try_function(table, levels, count, start, size);
            }
        }
    }

    /// Tries each coefficient that makes a value inside `table` meet one outside.
    fn try_function(&mut self, table: Truth, levels: &Levels, count: u32, start: usize, size: u32) {
        *self.work = self.work.saturating_sub(1);
        let values = |side: Truth| levels.iter().filter(move |(_, places)| places & side != 0);
        let [inside, outside] = [table, !table].map(|side| values(side).count());
        let allowed: usize = 1 << (count - 1).min(6);
        if inside.max(outside) > allowed {
            return;
        }
        let pairs = values(table).flat_map(|a| values(!table).map(move |b| a.0.wrapping_sub(b.0)));
        let mut differences: SmallVec<[u128; 16]> = pairs.map(|d| d & self.width.mask()).collect();
        differences.sort_unstable();
        *self.work = self.work.saturating_sub(differences.len() as u64);
        for run in differences.chunk_by(|a, b| a == b) {
            if run[0] != 0 && inside + outside - run.len() <= allowed {
                self.take(table, run[0], levels, count - 1, start, size);
            }
        }
    }

    /// Subtracts one term, and explains the rest by `count` more.
    fn take(
        &mut self,
        table: Truth,
        coefficient: u128,
        levels: &Levels,
        count: u32,
        start: usize,
        size: u32,
    ) {
        let magnitude = |value: u128| self.width.signed(value).unsigned_abs();
        let is_shared: bool =
            self.chosen.iter().any(|&(_, c)| magnitude(c) == magnitude(coefficient));
        let multiplies: bool = magnitude(coefficient) != 1 && !is_shared;
        let operators: u32 =
            self.library.size(table).min(self.library.size(table ^ self.library.full));
        let size: u32 = size + operators + u32::from(multiplies);
        if size + count > self.max_size {
            return;
        }
        self.chosen.push((table, coefficient));
        if count == 0 {
            self.record(size);
        } else {
            let mut rest: Levels = Levels::new();
            for &(value, places) in levels {
                add_level(&mut rest, value, places & !table);
                add_level(
                    &mut rest,
                    value.wrapping_sub(coefficient) & self.width.mask(),
                    places & table,
                );
            }
            *self.work = self.work.saturating_sub(levels.len() as u64);
            self.extend(&rest, count, start, size + 1);
        }
        self.chosen.pop();
    }

    fn record(&mut self, size: u32) {
        let mut answer: Combination = self.chosen.clone();
        answer.sort_unstable();
        self.max_size = self.max_size.min(size + SLACK);
        self.answers.retain(|(other, _)| *other <= self.max_size + SLACK);
        if self.answers.iter().all(|(_, other)| *other != answer) {
            self.answers.push((size, answer));
        }
    }
}
