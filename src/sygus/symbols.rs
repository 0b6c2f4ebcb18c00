//! What the commands so far have named.

use super::sexp::{Document, Result, Sexp, bail};
use super::sort::Sort;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;

/// Definitions that call each other can expand exponentially. This many terms beyond those of the
/// text take about a second.
const MAX_EXPANSION: u64 = 1_000_000;

/// A name with its sort.
#[derive(Clone, Copy, Debug)]
pub struct Sorted<'a> {
    pub name: Sexp<'a>,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug)]
pub enum Denotation<'a> {
    /// By `define-fun`, with this body.
    Defined(Sexp<'a>),
    /// By `declare-var`: the constraints hold for its every value.
    Variable,
    /// The function to synthesize.
    SynthFun,
}

#[derive(Clone, Debug)]
pub struct Declaration<'a> {
    pub parameters: Vec<Sorted<'a>>,
    pub result: Sort,
    pub meaning: Denotation<'a>,
}

#[derive(Debug, Default)]
pub struct Symbols<'a> {
    /// Each with the offset from which it can be used.
    functions: FxHashMap<String, (usize, Declaration<'a>)>,
    sorts: FxHashMap<&'a str, Sort>,
    /// How many terms the text itself has, at most.
    written: u64,
    expanded: Cell<u64>,
}

impl<'a> Symbols<'a> {
    pub fn new(document: &Document<'_>) -> Symbols<'a> {
        Symbols { written: document.size() as u64, ..Symbols::default() }
    }

    /// What `name` means where it stands. A body is read at each call, when more is declared.
    pub fn function(&self, name: Sexp<'_>) -> Option<&Declaration<'a>> {
        let (since, function) = self.functions.get(name.name()?)?;
        (*since <= name.offset()).then_some(function)
    }

    pub fn is_defined(&self, name: &str) -> bool {
        let meaning = self.functions.get(name).map(|(_, function)| function.meaning);
        matches!(meaning, Some(Denotation::Defined(_)))
    }

    pub fn add_function(&mut self, name: Sexp<'a>, function: Declaration<'a>) -> Result<()> {
        self.insert(name.symbol()?.to_owned(), name, function)
    }

    /// Adds the variable called `name` and then `suffix`.
    pub fn add_variable(&mut self, name: Sexp<'a>, suffix: &str, sort: Sexp<'a>) -> Result<()> {
        let (result, meaning) = (self.sort(sort)?, Denotation::Variable);
        let variable = Declaration { parameters: Vec::new(), result, meaning };
        self.insert([name.symbol()?, suffix].concat(), name, variable)
    }

    fn insert(&mut self, key: String, name: Sexp<'a>, function: Declaration<'a>) -> Result<()> {
        let last = if let Denotation::Defined(body) = function.meaning { body } else { name };
        let earlier = self.functions.insert(key, (last.end(), function));
        if earlier.is_some() { Err(name.declared_twice()) } else { Ok(()) }
    }

    pub fn sort(&self, sexp: Sexp<'_>) -> Result<Sort> {
        let alias: Option<&Sort> = sexp.name().and_then(|name| self.sorts.get(name));
        alias.map_or_else(|| Sort::parse(sexp), |&sort| Ok(sort))
    }

    pub fn add_sort(&mut self, name: Sexp<'a>, sort: Sexp<'a>) -> Result<()> {
        let earlier: Option<Sort> = self.sorts.insert(name.symbol()?, self.sort(sort)?);
        if earlier.is_some() { Err(name.declared_twice()) } else { Ok(()) }
    }

    /// Reads `((name sort) ...)`.
    pub fn sorted_names(&self, list: Sexp<'a>) -> Result<Vec<Sorted<'a>>> {
        let mut names: FxHashSet<&str> = FxHashSet::default();
        let read = |pair: Sexp<'a>| match pair.items()[..] {
            [name, _] if !names.insert(name.symbol()?) => Err(name.declared_twice()),
            [name, sort] => Ok(Sorted { name, sort: self.sort(sort)? }),
            _ => Err(pair.expected("(name sort)")),
        };
        list.list("a list of (name sort)")?.into_iter().map(read).collect()
    }

    /// Counts `terms` more towards the limit, while `place` is read.
    pub fn charge(&self, terms: usize, place: Sexp<'_>) -> Result<()> {
        self.expanded.set(self.expanded.get().saturating_add(terms as u64));
        if self.expanded.get() > self.written + MAX_EXPANSION {
            bail!(place, "the problem expands past the limit of {MAX_EXPANSION} more terms");
        }
        Ok(())
    }
}
