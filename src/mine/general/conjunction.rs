//! Picks conditions that together exclude all wrong cases and keep many right ones.

use crate::expr::Id;
use std::array;

/// A longer precondition is not worth reading.
const MOST_CONDITIONS: usize = 4;
/// The greedy choice is made once from each of this many first conditions.
const STARTS: usize = 12;
/// The share of right cases that one more operator has to gain. Of two conditions that do about
/// as well, the shorter one is likelier to be the law.
const OPERATOR_PRICE: f64 = 0.06;

pub const RIGHT: usize = 0;
pub const WRONG: usize = 1;

/// A set of cases, by number.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct CaseSet([u64; 6]);

impl CaseSet {
    pub const CAPACITY: usize = 6 * 64;

    pub fn below(count: usize) -> CaseSet {
        let mut set: CaseSet = CaseSet::default();
        (0..count).for_each(|number| set.insert_if(true, number));
        set
    }

    pub fn insert_if(&mut self, is_member: bool, number: usize) {
        self.0[number / 64] |= u64::from(is_member) << (number % 64);
    }

    pub fn contains(self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    fn and(self, other: CaseSet) -> CaseSet {
        CaseSet(array::from_fn(|word| self.0[word] & other.0[word]))
    }

    fn is_empty(self) -> bool {
        self == CaseSet::default()
    }

    pub fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

#[derive(Clone, Copy)]
pub struct Condition {
    pub term: Id,
    pub size: u32,
    /// The right and the wrong cases that meet it.
    pub met: [CaseSet; 2],
}

/// Those of the right and the wrong `cases` that meet all `conditions`.
pub fn met(cases: [CaseSet; 2], conditions: &[Condition]) -> [CaseSet; 2] {
    [RIGHT, WRONG].map(|kind| conditions.iter().fold(cases[kind], |met, it| met.and(it.met[kind])))
}

/// A conjunction from the `pool` that none of the wrong `cases` meets.
pub fn choose(pool: &[Condition], cases: [CaseSet; 2]) -> Option<Vec<Condition>> {
    if cases[WRONG].is_empty() {
        return Some(Vec::new());
    }
    let mut ranked: Vec<(f64, &Condition)> = gains(pool, cases).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut useful: Vec<Condition> = ranked.into_iter().map(|(_, it)| *it).collect();
    useful.dedup_by_key(|condition| condition.met);
    let starts = useful.iter().copied().take(STARTS).chain(last_condition(&useful, cases));
    let worth = |chosen: Vec<Condition>| {
        let size: u32 = chosen.iter().map(|condition| condition.size + 1).sum();
        (discounted(met(cases, &chosen)[RIGHT].len().into(), size), chosen)
    };
    best(starts.filter_map(|first| complete(&useful, cases, first)).map(worth))
}

fn complete(pool: &[Condition], cases: [CaseSet; 2], first: Condition) -> Option<Vec<Condition>> {
    let mut chosen: Vec<Condition> = vec![first];
    while !met(cases, &chosen)[WRONG].is_empty() {
        let rest: [CaseSet; 2] = met(cases, &chosen);
        chosen.push(match chosen.len() < MOST_CONDITIONS - 1 {
            true => *best(gains(pool, rest))?,
            false => last_condition(pool, rest)?,
        });
    }
    // An early choice may be stronger than the later ones leave any need for.
    for place in (0..chosen.len()).rev() {
        chosen.remove(place);
        let rest: [CaseSet; 2] = met(cases, &chosen);
        if !rest[WRONG].is_empty() {
            chosen.insert(place, last_condition(pool, rest)?);
        }
    }
    Some(chosen)
}

/// The best of those that exclude all wrong `cases` alone.
fn last_condition(pool: &[Condition], [right, wrong]: [CaseSet; 2]) -> Option<Condition> {
    let enough = pool.iter().filter(|condition| condition.met[WRONG].and(wrong).is_empty());
    best(enough.map(|it| (discounted(it.met[RIGHT].and(right).len().into(), it.size), *it)))
}

/// The information gain, as in Quinlan's FOIL, of each condition that excludes a wrong case.
fn gains(
    pool: &[Condition],
    [right, wrong]: [CaseSet; 2],
) -> impl Iterator<Item = (f64, &Condition)> {
    let purity = |right: u32, wrong: u32| (f64::from(right) / f64::from(right + wrong)).ln();
    let before: f64 = purity(right.len(), wrong.len());
    pool.iter().filter(move |it| it.met[WRONG].and(wrong) != wrong).filter_map(move |it| {
        let [kept, left] = [it.met[RIGHT].and(right).len(), it.met[WRONG].and(wrong).len()];
        // Squared, because a right case that is lost is not won back.
        let gain: f64 = f64::from(kept).powi(2) * (purity(kept, left) - before);
        (kept > 0).then_some((discounted(gain, it.size), it))
    })
}

fn discounted(worth: f64, size: u32) -> f64 {
    worth / (1.0 + OPERATOR_PRICE * f64::from(size))
}

/// The first of those with the highest worth.
fn best<T>(choices: impl Iterator<Item = (f64, T)>) -> Option<T> {
    choices.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, choice)| choice)
}
