//! A linear combination of conjunctions, as one of few bitwise functions.
//!
//! Its *signature* is its value where each variable is 0 or 1. Two combinations with one signature
//! are equal, and `k` functions have at most `2^k` different values.

use super::boolean::{Library, Truth};
use crate::bv::Width;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::RefCell;

const MAX_ANSWERS: usize = 12;
/// How many searches a thread remembers. The same few sums come up in most values.
const MOST_REMEMBERED: usize = 2_000;
/// The steps for this many functions or more, once fewer have given an answer.
const MANY: u32 = 4;
const WORK_FOR_MANY: u64 = 2_000;

/// Functions that are false where all variables are, each with its coefficient.
pub type Combination = SmallVec<[(Truth, u128); 4]>;

/// Each different value of a signature, with where it is taken. The first is zero.
type Levels = SmallVec<[(u128, Truth); 8]>;

#[inline]
fn add_level(levels: &mut Levels, value: u128, places: Truth) {
    if places == 0 {
        return;
    }
    match levels.iter_mut().find(|(other, _)| *other == value) {
        Some((_, known)) => *known |= places,
        None => levels.push((value, places)),
    }
}

fn levels_of(signature: &[u128]) -> Levels {
    let mut levels: Levels = Levels::new();
    (0..).zip(signature).for_each(|(set, &value)| add_level(&mut levels, value, 1 << set));
    levels
}

/// The short combinations that have `signature`, cheapest first. None takes more than about
/// `max_size` operators, or `slack` more than the first. The search takes at most `work` steps, which it subtracts.
pub fn decompose(
    signature: &[u128],
    width: Width,
    max_size: u32,
    slack: u32,
    work: &mut u64,
) -> Vec<Combination> {
    type Question = (usize, Levels, Width, u32, u32, u64);
    thread_local! {
        /// With the work that was left, so that no result depends on what came before.
        static ANSWERED: RefCell<FxHashMap<Question, (Vec<Combination>, u64)>> = RefCell::default();
    }
    let variables: usize = signature.len().ilog2() as usize;
    let question: Question = (variables, levels_of(signature), width, max_size, slack, *work);
    ANSWERED.with_borrow_mut(|answered| {
        if answered.len() == MOST_REMEMBERED {
            answered.clear();
        }
        let (answers, left) = answered.entry(question).or_insert_with_key(|(_, levels, ..)| {
            (search(variables, levels, width, max_size, slack, work), *work)
        });
        *work = *left;
        answers.clone()
    })
}

fn search(
    variables: usize,
    levels: &Levels,
    width: Width,
    max_size: u32,
    slack: u32,
    work: &mut u64,
) -> Vec<Combination> {
    let library: &Library = Library::of(variables);
    let mut search = Decomposer {
        library,
        width,
        max_size,
        slack,
        work,
        chosen: Combination::new(),
        answers: Vec::new(),
    };
    let mut count: u32 = levels.len().next_power_of_two().ilog2();
    // Each further function takes at least an addition.
    while count <= search.max_size + 1 && count < 1 << variables && *search.work > 0 {
        // So many functions seldom win and take long to try, so a tie is not worth looking for.
        if let Some(best) =
            search.answers.iter().map(|it| it.0).min().filter(|_| count >= MANY && slack == 0)
        {
            search.max_size = best.saturating_sub(1);
            *search.work = (*search.work).min(WORK_FOR_MANY);
        }
        search.extend(levels, count, 0, 0);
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
    slack: u32,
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
                self.take_last(table, coefficient, size);
            }
            return;
        }
        if count == 2 {
            return self.finish(levels, start, size);
        }
        self.each_function(count, start, size, |search, table, next| {
            search.try_function(table, levels, count, next, size);
        });
    }

    /// Visits the functions from place `start` on that may be the cheapest of `count`, each with
    /// the place after it.
    fn each_function(
        &mut self,
        count: u32,
        start: usize,
        size: u32,
        mut visit: impl FnMut(&mut Self, Truth, usize),
    ) {
        for (place, &(table, operators)) in self.library.positive.iter().enumerate().skip(start) {
            if size + count * (operators + 1) - 1 > self.max_size || *self.work == 0 {
                break;
            }
            visit(self, table, place + 1);
        }
    }

    /// Explains `levels` by two functions, whose coefficients `p` and `q` give at most the values
    /// 0, `p`, `q` and `p + q`.
    fn finish(&mut self, levels: &Levels, start: usize, size: u32) {
        let width: Width = self.width;
        let is_sum = |p: u128, q: u128, sum: u128| p.wrapping_add(q) & width.mask() == sum;
        *self.work = self.work.saturating_sub(1);
        match levels[1..] {
            [(p, a), (q, b), (r, c)] => {
                for [(p, a), (q, b), (r, c)] in
                    [[(p, a), (q, b), (r, c)], [(p, a), (r, c), (q, b)], [(q, b), (r, c), (p, a)]]
                {
                    if is_sum(p, q, r) {
                        self.take_pair([(a | c, p), (b | c, q)], size);
                    }
                }
            }
            [(p, a), (q, b)] => {
                let difference: u128 = q.wrapping_sub(p) & width.mask();
                self.take_pair([(a, p), (b, q)], size);
                self.take_pair([(a | b, p), (b, difference)], size);
                self.take_pair([(a | b, q), (a, difference.wrapping_neg() & width.mask())], size);
                // With related coefficients, a function may split a level.
                for [(p, a), (q, b)] in [[(p, a), (q, b)], [(q, b), (p, a)]] {
                    if is_sum(p, p, q) {
                        self.split(b, a, start, size, |part| [(b | part, p), (b | a & !part, p)]);
                    }
                    if is_sum(p, q, 0) {
                        self.split(a, !(a | b), start, size, |part| [(a | part, p), (b | part, q)]);
                    }
                }
            }
            [(p, a)] => {
                let q: u128 = p.wrapping_neg() & width.mask();
                self.split(0, a, start, size, |part| [(part, p), (a & !part, p)]);
                self.split(a, !a, start, size, |part| [(a | part, p), (part, q)]);
                self.split(0, !a, start, size, |part| [(a | part, p), (part, q)]);
            }
            _ => {}
        }
    }

    /// Takes the `pair` for each part of `level` that makes a function together with `whole`.
    fn split(
        &mut self,
        whole: Truth,
        level: Truth,
        start: usize,
        size: u32,
        pair: impl Fn(Truth) -> [(Truth, u128); 2],
    ) {
        self.each_function(2, start, size, |search, table, place| {
            *search.work = search.work.saturating_sub((place % 8 == 0).into());
            if table & !level == whole && table & level != 0 {
                search.take_pair(pair(table & level), size);
            }
        });
    }

    fn take_pair(&mut self, [(a, p), (b, q)]: [(Truth, u128); 2], size: u32) {
        *self.work = self.work.saturating_sub(1);
        let size: u32 = size + self.size_of(a, p) + 1;
        if a != 0 && b != 0 && size <= self.max_size {
            self.chosen.push((a, p));
            self.take_last(b, q, size);
            self.chosen.pop();
        }
    }

    fn take_last(&mut self, table: Truth, coefficient: u128, size: u32) {
        let size: u32 = size + self.size_of(table, coefficient);
        if size <= self.max_size {
            self.chosen.push((table, coefficient));
            self.record(size);
            self.chosen.pop();
        }
    }

    /// Terms of one magnitude share their multiplication.
    #[inline]
    fn multiplies(&self, coefficient: u128) -> bool {
        let negated: u128 = coefficient.wrapping_neg() & self.width.mask();
        let is_alike = |other: u128| other == coefficient || other == negated;
        !is_alike(1) && !self.chosen.iter().any(|it| is_alike(it.1))
    }

    /// The operators of one more term.
    #[inline]
    fn size_of(&self, table: Truth, coefficient: u128) -> u32 {
        let operators: u32 =
            self.library.size(table).min(self.library.size(table ^ self.library.full));
        operators + u32::from(self.multiplies(coefficient))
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
        // No later function is cheaper than this one.
        let operators: u32 = self.library.positive[start - 1].1;
        let may_multiply: bool = size + count * (operators + 1) <= self.max_size;
        let mut differences: SmallVec<[u128; 16]> = SmallVec::new();
        for a in values(table) {
            for difference in values(!table).map(|b| a.0.wrapping_sub(b.0) & self.width.mask()) {
                if may_multiply || !self.multiplies(difference) {
                    differences.push(difference);
                }
            }
        }
        differences.sort_unstable();
        *self.work = self.work.saturating_sub(differences.len() as u64);
        for run in differences.chunk_by(|a, b| a == b) {
            if run[0] != 0 && inside + outside - run.len() <= allowed {
                let size: u32 = size + operators + u32::from(self.multiplies(run[0]));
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
        let mut rest: Levels = Levels::new();
        for &(value, places) in levels {
            let lowered: u128 = value.wrapping_sub(coefficient) & self.width.mask();
            add_level(&mut rest, value, places & !table);
            add_level(&mut rest, lowered, places & table);
        }
        *self.work = self.work.saturating_sub(levels.len() as u64);
        self.chosen.push((table, coefficient));
        self.extend(&rest, count, start, size + 1);
        self.chosen.pop();
    }

    fn record(&mut self, size: u32) {
        let mut answer: Combination = self.chosen.clone();
        answer.sort_unstable();
        self.max_size = self.max_size.min(size + self.slack);
        self.answers.retain(|(other, _)| *other <= self.max_size + self.slack);
        if self.answers.iter().all(|(_, other)| *other != answer) {
            self.answers.push((size, answer));
        }
    }
}
