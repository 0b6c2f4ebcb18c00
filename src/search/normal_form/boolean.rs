//! Short formulas for truth tables, found by search.

use crate::bv::Op;
use crate::expr::{Dag, Id};
use crate::prove::algebra::members;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, OnceLock, PoisonError};

/// A truth table fills a word at six variables.
pub const MAX_VARIABLES: usize = 6;
/// A library stops growing at this size. It is complete up to three variables.
const LIBRARY_SIZE: usize = 4000;
/// Operators to share are searched for up to this many variables.
const MAX_SHARING: usize = 3;
/// How many of the cheapest functions are paired to reach one that the library lacks.
const MAX_PAIRED: usize = 200;

/// How many functions beyond a library it remembers.
const MOST_PARTED: usize = 100_000;

/// Bit `s` is the value when the variables in the set `s` are true and the others false.
pub type Truth = u64;

#[derive(Clone, Copy)]
enum TopOperator {
    Variable(usize),
    Not(Truth),
    Apply(Op, Truth, Truth),
}

/// By truth table, a place in a library. A flat table is several times as fast to fill.
enum Places {
    Flat(Vec<u16>),
    Hashed(FxHashMap<Truth, usize>),
}

impl Places {
    const ABSENT: u16 = u16::MAX;

    fn new(full: Truth) -> Places {
        match u16::try_from(full) {
            Ok(last) => Places::Flat(vec![Places::ABSENT; usize::from(last) + 1]),
            Err(_) => Places::Hashed(FxHashMap::default()),
        }
    }

    #[inline]
    fn get(&self, table: Truth) -> Option<usize> {
        match self {
            Places::Flat(all) => {
                Some(all[table as usize]).filter(|&place| place != Places::ABSENT).map(usize::from)
            }
            Places::Hashed(all) => all.get(&table).copied(),
        }
    }

    fn insert(&mut self, table: Truth, place: usize) {
        match self {
            Places::Flat(all) => all[table as usize] = place as u16,
            Places::Hashed(all) => _ = all.insert(table, place),
        }
    }
}

/// The functions of some number of variables that take the fewest operators.
pub struct Library {
    /// The table that is always true.
    pub full: Truth,
    /// Each function with its number of operators, fewest first.
    pub functions: Vec<(Truth, u32)>,
    /// Of each function and its complement, the one that is false where all variables are, with
    /// the operators of the cheaper. Fewest first.
    pub positive: Vec<(Truth, u32)>,
    /// By place among the functions.
    wirings: Vec<TopOperator>,
    places: Places,
    /// The top operators of those that it lacks, as far as they have been asked for.
    parted: Mutex<FxHashMap<Truth, TopOperator>>,
}

pub fn table_of(count: usize, holds: impl Fn(usize) -> bool) -> Truth {
    (0..1 << count).fold(0, |table, set| table | Truth::from(holds(set)) << set)
}

impl Library {
    /// It is searched for when it is first needed.
    pub fn of(count: usize) -> &'static Library {
        static LIBRARIES: [OnceLock<Library>; MAX_VARIABLES + 1] =
            [const { OnceLock::new() }; MAX_VARIABLES + 1];
        LIBRARIES[count].get_or_init(|| Library::search(count, None))
    }

    /// Libraries in which one operator is free, because it pays to share it among `tables`.
    pub fn sharing(count: usize, tables: &[Truth]) -> impl Iterator<Item = &'static Library> {
        static LIBRARIES: [OnceLock<Vec<Library>>; MAX_SHARING + 1] =
            [const { OnceLock::new() }; MAX_SHARING + 1];
        let plain: &Library = Library::of(count);
        let search = move || {
            let singles = plain.functions.iter().filter(|&&(_, size)| size == 1);
            let free = |&(table, _): &(Truth, u32)| Some((table, plain.get(table)?.0));
            singles.map(|single| Library::search(count, free(single))).collect()
        };
        let wanted = LIBRARIES.get(count).filter(|_| tables.len() > 1);
        wanted.into_iter().flat_map(move |cell| cell.get_or_init(search)).filter(move |library| {
            let saves = |table: Truth| library.size(table) < plain.size(table);
            tables.iter().filter(|&&table| saves(table) || saves(table ^ plain.full)).count() > 1
        })
    }

    fn search(count: usize, free: Option<(Truth, TopOperator)>) -> Library {
        let full: Truth = table_of(count, |_| true);
        let (functions, positive, wirings, parted) = Default::default();
        let mut library =
            Library { full, functions, positive, wirings, places: Places::new(full), parted };
        for place in 0..count {
            library.add(
                table_of(count, |set| set >> place & 1 == 1),
                TopOperator::Variable(place),
                0,
            );
        }
        free.into_iter().for_each(|(table, wiring)| library.add(table, wiring, 0));
        let wanted: usize = LIBRARY_SIZE.min(full.saturating_sub(1) as usize);
        let mut levels: Vec<Vec<Truth>> = Vec::new();
        while library.functions.len() < wanted {
            let known: usize = levels.iter().map(Vec::len).sum();
            levels.push(library.functions[known..].iter().map(|&(table, _)| table).collect());
            library.grow(&levels);
        }
        library
    }

    /// Adds the functions of one operator more than the last of `levels`.
    fn grow(&mut self, levels: &[Vec<Truth>]) {
        let size: u32 = levels.len() as u32;
        for &a in &levels[levels.len() - 1] {
            self.add(a ^ self.full, TopOperator::Not(a), size);
        }
        // Xor comes last, so that `a & ~b` is not written `a ^ (a & b)`.
        for is_xor in [false, true] {
            let halves = levels.iter().zip(levels.iter().rev()).take(levels.len().div_ceil(2));
            for (a, right) in halves.flat_map(|(left, right)| left.iter().map(move |&a| (a, right)))
            {
                if self.functions.len() as Truth == self.full - 1 {
                    return;
                }
                for &b in right {
                    if is_xor {
                        self.add(a ^ b, TopOperator::Apply(Op::Xor, a, b), size);
                    } else {
                        self.add(a & b, TopOperator::Apply(Op::And, a, b), size);
                        self.add(a | b, TopOperator::Apply(Op::Or, a, b), size);
                    }
                }
            }
        }
    }

    #[inline]
    fn get(&self, table: Truth) -> Option<(TopOperator, u32)> {
        self.places.get(table).map(|place| (self.wirings[place], self.functions[place].1))
    }

    #[inline]
    fn add(&mut self, table: Truth, wiring: TopOperator, size: u32) {
        if self.places.get(table).is_none() && table != 0 && table != self.full {
            if self.places.get(table ^ self.full).is_none() {
                self.positive.push((if table & 1 == 0 { table } else { table ^ self.full }, size));
            }
            self.places.insert(table, self.functions.len());
            self.wirings.push(wiring);
            self.functions.push((table, size));
        }
    }

    /// The number of operators that `table` takes; a guess, if it is beyond the library.
    #[inline]
    pub fn size(&self, table: Truth) -> u32 {
        let guess = || self.functions.last().map_or(0, |&(_, most)| most + 2);
        self.get(table).map_or_else(guess, |(_, size)| size)
    }

    /// The cheapest way to join two functions of the library into `table`, if its size is `below`
    /// a bound.
    fn join(&self, table: Truth, mut below: u32) -> Option<(TopOperator, u32)> {
        let mut best: Option<(TopOperator, u32)> = None;
        for &(a, size) in &self.functions {
            // From here on, the other part would be the smaller one, and has been tried.
            if 2 * size + 1 >= below {
                break;
            }
            if let Some((_, rest)) = self.get(a ^ table).filter(|it| size + it.1 + 1 < below) {
                below = size + rest + 1;
                best = Some((TopOperator::Apply(Op::Xor, a, a ^ table), below));
            }
        }
        for (op, flip) in [(Op::Or, 0), (Op::And, self.full)] {
            let inside = self.functions.iter().filter(|(a, _)| (a ^ flip) & !(table ^ flip) == 0);
            let parts: Vec<(Truth, u32)> = inside.copied().collect();
            let covered: Truth = parts.iter().fold(0, |all, (part, _)| all | (part ^ flip));
            for &(a, size) in
                parts.iter().take(if covered == table ^ flip { MAX_PAIRED } else { 0 })
            {
                let mut small = parts.iter().take_while(|(_, rest)| size + rest + 1 < below);
                if let Some(&(b, rest)) =
                    small.find(|(b, _)| (a ^ flip) | (b ^ flip) == table ^ flip)
                {
                    below = size + rest + 1;
                    best = Some((TopOperator::Apply(op, a, b), below));
                }
            }
        }
        best
    }

    /// The top operator for a function that the library lacks.
    fn take_apart(&self, table: Truth, count: usize) -> TopOperator {
        let splits = (0..count).map(|place| self.split(table, count, place));
        let split = splits.min_by_key(|&(_, size)| size).expect("there is a variable to split on");
        let complement = self.get(table ^ self.full);
        let negation = complement.map(|(_, size)| (TopOperator::Not(table ^ self.full), size + 1));
        let all = negation.into_iter().chain(self.join(table, split.1 + 1)).chain([split]);
        all.min_by_key(|&(_, size)| size).unwrap_or(split).0
    }

    /// `table` from functions that lack the variable at `place`, with a guess of the size.
    fn split(&self, table: Truth, count: usize, place: usize) -> (TopOperator, u32) {
        let variable: Truth = self.functions[place].0;
        let [low, high] = [0, 1 << place]
            .map(|bit| table_of(count, |set| table >> (set & !(1 << place) | bit) & 1 == 1));
        let (op, a, b) = match (low, high) {
            (0, _) => (Op::And, variable, high),
            (_, 0) => (Op::And, variable ^ self.full, low),
            _ if high == self.full => (Op::Or, variable, low),
            _ if low == self.full => (Op::Or, variable ^ self.full, high),
            _ => (Op::Xor, variable & (low ^ high), low),
        };
        let size = |part: Truth| self.size(part) * if self.get(part).is_some() { 1 } else { 2 };
        (TopOperator::Apply(op, a, b), size(a) + size(b) + 1)
    }

    /// Adds to `dag` the function of `variables` that has this `table`.
    pub fn build(&self, dag: &mut Dag, table: Truth, variables: &[Id]) -> Id {
        let count: usize = variables.len();
        if table == 0 || table == self.full {
            return dag.constant(u128::from(table & 1).wrapping_neg(), dag.width(variables[0]));
        }
        let wiring: TopOperator = match self.get(table) {
            Some((wiring, _)) => wiring,
            None => {
                // The library of fewer variables reaches further.
                let value = |set: usize| table >> set & 1 == 1;
                let matters =
                    |&place: &usize| (table ^ table << (1 << place)) & self.functions[place].0 != 0;
                let places: Vec<usize> = (0..count).filter(matters).collect();
                if places.len() < count {
                    let used: Vec<Id> = places.iter().map(|&place| variables[place]).collect();
                    let spread = |set: usize| members(&places, set).map(|place| 1 << place).sum();
                    let table: Truth = table_of(used.len(), |set| value(spread(set)));
                    return Library::of(used.len()).build(dag, table, &used);
                }
                let mut parted = self.parted.lock().unwrap_or_else(PoisonError::into_inner);
                if parted.len() > MOST_PARTED {
                    parted.clear();
                }
                *parted.entry(table).or_insert_with(|| self.take_apart(table, count))
            }
        };
        match wiring {
            TopOperator::Variable(place) => variables[place],
            TopOperator::Not(a) => {
                let operand: Id = self.build(dag, a, variables);
                dag.apply(Op::Not, &[operand])
            }
            TopOperator::Apply(op, a, b) => {
                let [a, b]: [Id; 2] = [a, b].map(|table| self.build(dag, table, variables));
                dag.apply(op, &[a.min(b), a.max(b)])
            }
        }
    }
}
