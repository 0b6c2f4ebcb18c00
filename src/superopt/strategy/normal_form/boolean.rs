//! Short formulas for truth tables, found by search.

use crate::bv::Op;
use crate::expr::{Dag, Id};
use crate::prove::algebra::members;
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

/// A truth table fills a word at six variables.
pub const MAX_VARIABLES: usize = 6;
/// A library stops growing at this size. It is complete up to three variables.
const LIBRARY_SIZE: usize = 4000;
/// Operators to share are searched for up to this many variables.
const MAX_SHARING: usize = 3;
/// How many of the cheapest functions are paired to reach one that the library lacks.
const MAX_PAIRED: usize = 200;

/// Bit `s` is the value when the variables in the set `s` are true and the others false.
pub type Truth = u64;

#[derive(Clone, Copy)]
enum Formula {
    Variable(usize),
    Not(Truth),
    Apply(Op, Truth, Truth),
}

/// The functions of some number of variables that take the fewest operators.
pub struct Library {
    /// The table that is always true.
    pub full: Truth,
    /// Each function with its number of operators, fewest first.
    pub functions: Vec<(Truth, u32)>,
    formulas: FxHashMap<Truth, (Formula, u32)>,
}

pub fn table_of(count: usize, holds: impl Fn(usize) -> bool) -> Truth {
    (0..1 << count).fold(0, |table, set| table | Truth::from(holds(set)) << set)
}

impl Library {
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
            let free = |&(table, _): &(Truth, u32)| Some((table, plain.formulas[&table].0));
            singles.map(|single| Library::search(count, free(single))).collect()
        };
        let wanted = LIBRARIES.get(count).filter(|_| tables.len() > 1);
        wanted.into_iter().flat_map(move |cell| cell.get_or_init(search)).filter(move |library| {
            let saves = |table: Truth| library.size(table) < plain.size(table);
            tables.iter().filter(|&&table| saves(table) || saves(table ^ plain.full)).count() > 1
        })
    }

    fn search(count: usize, free: Option<(Truth, Formula)>) -> Library {
        let full: Truth = table_of(count, |_| true);
        let mut library = Library { full, functions: Vec::new(), formulas: FxHashMap::default() };
        for place in 0..count {
            library.add(table_of(count, |set| set >> place & 1 == 1), Formula::Variable(place), 0);
        }
        free.into_iter().for_each(|(table, formula)| library.add(table, formula, 0));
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
            self.add(a ^ self.full, Formula::Not(a), size);
        }
        for (left, right) in levels.iter().zip(levels.iter().rev()).take(levels.len().div_ceil(2)) {
            for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
                for (op, table) in [(Op::And, a & b), (Op::Or, a | b), (Op::Xor, a ^ b)] {
                    self.add(table, Formula::Apply(op, a, b), size);
                }
            }
        }
    }

    fn add(&mut self, table: Truth, formula: Formula, size: u32) {
        if table != 0 && table != self.full && !self.formulas.contains_key(&table) {
            self.formulas.insert(table, (formula, size));
            self.functions.push((table, size));
        }
    }

    /// The number of operators that `table` takes; a guess, if it is beyond the library.
    pub fn size(&self, table: Truth) -> u32 {
        let guess = || self.functions.last().map_or(0, |&(_, most)| most + 2);
        self.formulas.get(&table).map_or_else(guess, |&(_, size)| size)
    }

    /// The cheapest way to join two functions of the library into `table`.
    fn join(&self, table: Truth) -> Option<(Formula, u32)> {
        let by_xor = self.functions.iter().filter_map(|&(a, size)| {
            let (_, rest) = self.formulas.get(&(a ^ table))?;
            Some((Formula::Apply(Op::Xor, a, a ^ table), size + rest + 1))
        });
        let mut joins: Vec<(Formula, u32)> = by_xor.collect();
        for (op, flip) in [(Op::Or, 0), (Op::And, self.full)] {
            let inside = self.functions.iter().filter(|(a, _)| (a ^ flip) & !(table ^ flip) == 0);
            let parts: Vec<(Truth, u32)> = inside.copied().collect();
            joins.extend(parts.iter().take(MAX_PAIRED).filter_map(|&(a, size)| {
                let (b, rest) =
                    parts.iter().find(|(b, _)| (a ^ flip) | (b ^ flip) == table ^ flip)?;
                Some((Formula::Apply(op, a, *b), size + rest + 1))
            }));
        }
        joins.into_iter().min_by_key(|&(_, size)| size)
    }

    /// The top operator for a function that the library lacks.
    fn take_apart(&self, table: Truth, count: usize) -> Formula {
        let splits = (0..count).map(|place| self.split(table, count, place));
        let complement = self.formulas.get(&(table ^ self.full));
        let negation = complement.map(|(_, size)| (Formula::Not(table ^ self.full), size + 1));
        let all = negation.into_iter().chain(self.join(table)).chain(splits);
        all.min_by_key(|&(_, size)| size).expect("there is a variable to split on").0
    }

    /// `table` from functions that lack the variable at `place`, with a guess of the size.
    fn split(&self, table: Truth, count: usize, place: usize) -> (Formula, u32) {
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
        let size =
            |part: Truth| self.size(part) * if self.formulas.contains_key(&part) { 1 } else { 2 };
        (Formula::Apply(op, a, b), size(a) + size(b) + 1)
    }

    /// Adds to `dag` the function of `variables` that has this `table`.
    pub fn build(&self, dag: &mut Dag, table: Truth, variables: &[Id]) -> Id {
        let count: usize = variables.len();
        if table == 0 || table == self.full {
            return dag.constant(u128::from(table & 1).wrapping_neg(), dag.width(variables[0]));
        }
        let formula: Formula = match self.formulas.get(&table) {
            Some(&(formula, _)) => formula,
            None => {
                // The library of fewer variables reaches further.
                let value = |set: usize| table >> set & 1 == 1;
                let matters =
                    |place: &usize| (0..1 << count).any(|s| value(s) != value(s ^ 1 << place));
                let places: Vec<usize> = (0..count).filter(matters).collect();
                if places.len() < count {
                    let used: Vec<Id> = places.iter().map(|&place| variables[place]).collect();
                    let spread = |set: usize| members(&places, set).map(|place| 1 << place).sum();
                    let table: Truth = table_of(used.len(), |set| value(spread(set)));
                    return Library::of(used.len()).build(dag, table, &used);
                }
                self.take_apart(table, count)
            }
        };
        let (op, tables): (Op, &[Truth]) = match formula {
            Formula::Variable(place) => return variables[place],
            Formula::Not(a) => (Op::Not, &[a]),
            Formula::Apply(op, a, b) => (op, &[a, b]),
        };
        let mut operands: Vec<Id> = tables.iter().map(|&t| self.build(dag, t, variables)).collect();
        operands.sort_unstable();
        dag.apply(op, &operands)
    }
}
