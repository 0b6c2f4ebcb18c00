//! Terms to DAG nodes: checks sorts and expands `let` and `define-fun`, without recursion.

use super::sexp::{Items, Result, Sexp, bail};
use super::sort::{Sort, literal};
use super::symbols::{Declaration, Denotation, Symbols};
use super::theory::{Applied, Typed, check_operands};
use crate::expr::{Dag, Id};
use rustc_hash::FxHashMap;

/// What an input of the DAG stands for.
#[derive(Clone, Debug)]
pub enum Unknown {
    Variable,
    /// The result of the function to synthesize on these arguments.
    Call(Vec<Id>),
}

/// What terms are read for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TermUse {
    #[default]
    Constraint,
    /// Declared variables and the function to synthesize are out of reach.
    Production,
    /// Only sorts matter, so definitions are not expanded.
    Checking,
}

/// A function's name and its arguments.
type Call<'a> = (&'a str, Vec<Id>);

/// The local names of one function body, innermost binding last.
type Locals<'a> = FxHashMap<&'a str, Vec<Typed>>;

enum Todo<'a> {
    Read(Sexp<'a>),
    /// Apply the operator to the last so many values.
    Apply(Sexp<'a>, usize),
    /// Give the last values to these bindings of a `let`.
    Bind(Items<'a>),
    Unbind(Items<'a>),
    /// The last value is the result of this call. Go back to the caller's scope.
    Return(Call<'a>, Locals<'a>),
}

#[derive(Default)]
pub struct TermReader<'a> {
    pub dag: Dag,
    /// By input number.
    pub unknowns: Vec<Unknown>,
    purpose: TermUse,
    scope: Locals<'a>,
    /// Terms that stand in for the expressions at these offsets.
    holes: FxHashMap<usize, Typed>,
    calls: FxHashMap<Call<'a>, Typed>,
    tasks: Vec<Todo<'a>>,
    values: Vec<Typed>,
}

impl<'a> TermReader<'a> {
    pub fn new(purpose: TermUse) -> TermReader<'a> {
        TermReader { purpose, ..TermReader::default() }
    }

    /// A new input.
    pub fn variable(&mut self, sort: Sort) -> Typed {
        self.input(Unknown::Variable, sort)
    }

    fn input(&mut self, unknown: Unknown, sort: Sort) -> Typed {
        self.unknowns.push(unknown);
        Typed { id: self.dag.input(self.unknowns.len() - 1, sort.width()), sort }
    }

    pub fn bind(&mut self, name: Sexp<'a>, term: Typed) -> Result<()> {
        self.scope.entry(name.symbol()?).or_default().push(term);
        Ok(())
    }

    /// Has the next input stand for the expression `hole`.
    pub fn add_hole(&mut self, hole: Sexp<'_>, sort: Sort) {
        let term: Typed = self.variable(sort);
        self.holes.insert(hole.offset(), term);
    }

    pub fn term(&mut self, symbols: &Symbols<'a>, sexp: Sexp<'a>) -> Result<Typed> {
        self.run(symbols, Todo::Read(sexp))
    }

    pub fn term_of(&mut self, symbols: &Symbols<'a>, sexp: Sexp<'a>, sort: Sort) -> Result<Id> {
        self.term(symbols, sexp)?.of_sort(sort, sexp)
    }

    pub fn call(
        &mut self,
        symbols: &Symbols<'a>,
        name: Sexp<'a>,
        arguments: &[Typed],
    ) -> Result<Typed> {
        self.values.extend(arguments);
        self.run(symbols, Todo::Apply(name, arguments.len()))
    }

    fn run(&mut self, symbols: &Symbols<'a>, first: Todo<'a>) -> Result<Typed> {
        self.tasks.push(first);
        while let Some(task) = self.tasks.pop() {
            match task {
                Todo::Read(sexp) => self.read(symbols, sexp)?,
                Todo::Apply(operator, count) => self.apply(symbols, operator, count)?,
                Todo::Bind(bindings) => self.enter_let(symbols, &bindings)?,
                Todo::Unbind(bindings) => {
                    for binding in bindings {
                        self.scope.get_mut(binding.items()[0].symbol()?).and_then(Vec::pop);
                    }
                }
                Todo::Return(call, scope) => {
                    self.calls.insert(call, self.values[self.values.len() - 1]);
                    self.scope = scope;
                }
            }
        }
        Ok(self.values.pop().expect("a term leaves its value"))
    }

    fn read(&mut self, symbols: &Symbols<'a>, sexp: Sexp<'a>) -> Result<()> {
        symbols.charge(1, sexp)?;
        let local = || self.scope.get(sexp.name()?)?.last();
        if let Some(&term) = self.holes.get(&sexp.offset()).or_else(local) {
            self.values.push(term);
        } else if let Some((value, sort)) = literal(sexp)? {
            self.values.push(Typed { id: self.dag.constant(value, sort.width()), sort });
        } else if sexp.name().is_some() {
            symbols.function(sexp).ok_or_else(|| sexp.error(format!("unknown symbol {sexp}")))?;
            self.tasks.push(Todo::Apply(sexp, 0));
        } else {
            self.read_list(sexp)?;
        }
        Ok(())
    }

    fn read_list(&mut self, sexp: Sexp<'a>) -> Result<()> {
        match sexp.items()[..] {
            [] => return Err(sexp.expected("a term")),
            [head, annotated, ..] if head.is("!") => self.tasks.push(Todo::Read(annotated)),
            [head, bindings, body] if head.is("let") => {
                let bindings: Items<'a> = bindings.list("a list of (name term)")?;
                self.tasks.push(Todo::Unbind(bindings.clone()));
                self.tasks.push(Todo::Read(body));
                self.tasks.push(Todo::Bind(bindings.clone()));
                for binding in bindings.into_iter().rev() {
                    let ([_, term] | [_, _, term]) = binding.items()[..] else {
                        return Err(binding.expected("(name term)"));
                    };
                    self.tasks.push(Todo::Read(term));
                }
            }
            [head, ..] if head.is("let") => {
                return Err(sexp.expected("(let ((name term) ...) term)"));
            }
            [head, ..] if head.is("forall") || head.is("exists") => {
                bail!(head, "quantifiers are not supported: use declare-var")
            }
            [head, ref operands @ ..] => {
                self.tasks.push(Todo::Apply(head, operands.len()));
                self.tasks.extend(operands.iter().rev().copied().map(Todo::Read));
            }
        }
        Ok(())
    }

    fn enter_let(&mut self, symbols: &Symbols<'a>, bindings: &[Sexp<'a>]) -> Result<()> {
        let terms: Vec<Typed> = self.values.split_off(self.values.len() - bindings.len());
        for (binding, term) in bindings.iter().zip(terms) {
            // SyGuS 1 states the sort.
            if let [_, sort, value] = binding.items()[..] {
                term.sort.check(symbols.sort(sort)?, value)?;
            }
            self.bind(binding.items()[0], term)?;
        }
        Ok(())
    }

    fn apply(&mut self, symbols: &Symbols<'a>, operator: Sexp<'a>, count: usize) -> Result<()> {
        let operands: Vec<Typed> = self.values.split_off(self.values.len() - count);
        if let Some(function) = symbols.function(operator) {
            return self.enter_call(operator, function, &operands);
        }
        if operator.is("distinct") {
            symbols.charge(count.saturating_mul(count), operator)?;
        }
        self.values.push(Applied { dag: &mut self.dag, operator, operands: &operands }.build()?);
        Ok(())
    }

    fn enter_call(
        &mut self,
        name: Sexp<'a>,
        function: &Declaration<'a>,
        arguments: &[Typed],
    ) -> Result<()> {
        let sorts: Vec<Sort> = function.parameters.iter().map(|parameter| parameter.sort).collect();
        let call: Call<'a> = (name.symbol()?, check_operands(name, arguments, &sorts)?);
        let result: Typed = match (self.calls.get(&call), function.meaning, self.purpose) {
            (Some(&result), ..) => result,
            (_, _, TermUse::Checking) | (_, Denotation::Variable, TermUse::Constraint) => {
                self.variable(function.result)
            }
            (_, Denotation::SynthFun, TermUse::Constraint) => {
                self.input(Unknown::Call(call.1.clone()), function.result)
            }
            (_, Denotation::Variable | Denotation::SynthFun, TermUse::Production) => {
                bail!(name, "a grammar cannot use {name}")
            }
            (_, Denotation::Defined(body), _) => {
                self.tasks.push(Todo::Return(call, std::mem::take(&mut self.scope)));
                self.tasks.push(Todo::Read(body));
                let names = function.parameters.iter().map(|parameter| parameter.name);
                return names.zip(arguments).try_for_each(|(name, &term)| self.bind(name, term));
            }
        };
        self.calls.insert(call, result);
        self.values.push(result);
        Ok(())
    }
}
