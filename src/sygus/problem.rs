//! The commands of a SyGuS file.

use super::default_grammar;
use super::grammar::{self, Group};
use super::printable::PrintableGrammar;
use super::sexp::{Document, Error, Result, Sexp, bail};
use super::sort::Sort;
use super::specification::Specification;
use super::symbols::{Declaration, Denotation, Sorted, Symbols};
use super::term::{TermReader, TermUse};
use super::theory::Typed;
use crate::bv::{Op, Width};
use crate::expr::Id;

/// Each command that is understood, and how it is written.
const USAGE: [(&str, &str); 10] = [
    ("define-sort", "(define-sort name sort)"),
    ("define-fun", "(define-fun name ((name sort) ...) sort term)"),
    ("declare-var", "(declare-var name sort)"),
    ("declare-primed-var", "(declare-primed-var name sort)"),
    ("synth-fun", "(synth-fun name ((name sort) ...) sort [grammar])"),
    ("synth-inv", "(synth-inv name ((name sort) ...) [grammar])"),
    ("constraint", "(constraint term)"),
    ("assume", "(assume term)"),
    ("inv-constraint", "(inv-constraint invariant pre transition post)"),
    ("check-synth", "(check-synth)"),
];

/// A function to synthesize: its grammar and its constraints.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(super) target: SynthFun,
    pub(super) specification: Specification,
}

#[derive(Clone, Debug)]
pub(super) struct SynthFun {
    /// The name, parameters and sort, as the file spells them.
    pub heading: String,
    pub parameters: Vec<Width>,
    pub printable: PrintableGrammar,
}

impl Problem {
    /// Reads a problem in the syntax of SyGuS 1 or 2.
    pub fn parse(text: &str) -> Result<Problem> {
        let document: Document<'_> = Document::parse(text)?;
        let mut script: Script<'_> =
            Script { symbols: Symbols::new(&document), ..Script::default() };
        let mut commands = document.top_level();
        let is_check =
            |command: Sexp<'_>| matches!(command.items()[..], [name] if name.is("check-synth"));
        while let Some(command) = commands.next() {
            if is_check(command) {
                return match commands.find(|&later| is_check(later)) {
                    Some(second) => Err(second.error("only one check-synth is supported")),
                    None => script.finish(command),
                };
            }
            script.run(command)?;
        }
        Err(Error::at(text, text.trim_end().len(), "the file ends without (check-synth)"))
    }
}

#[derive(Default)]
struct Script<'a> {
    symbols: Symbols<'a>,
    reader: TermReader<'a>,
    target: Option<SynthFun>,
    constraints: Vec<Id>,
    assumptions: Vec<Id>,
}

impl<'a> Script<'a> {
    fn run(&mut self, command: Sexp<'a>) -> Result<()> {
        let items = command.items();
        let (name, arguments) = items.split_first().ok_or_else(|| command.expected("a command"))?;
        match (name.symbol()?, arguments) {
            ("set-logic" | "set-option" | "set-options" | "set-info" | "set-feature", _) => {}
            ("define-sort", &[name, sort]) => self.symbols.add_sort(name, sort)?,
            ("define-sort", &[name, none, sort]) if none.text() == "()" => {
                self.symbols.add_sort(name, sort)?
            }
            ("define-fun", &[name, parameters, sort, body]) => {
                self.define([name, parameters, sort, body])?
            }
            ("declare-var", &[name, sort]) => self.symbols.add_variable(name, "", sort)?,
            ("declare-primed-var", &[name, sort]) => {
                self.symbols.add_variable(name, "", sort)?;
                self.symbols.add_variable(name, "!", sort)?;
            }
            ("synth-fun", &[name, parameters, sort, ref grammar @ ..]) if grammar.len() <= 2 => {
                self.add_target(name, parameters, Some(sort), grammar)?;
            }
            ("synth-inv", &[name, parameters, ref grammar @ ..]) if grammar.len() <= 2 => {
                self.add_target(name, parameters, None, grammar)?;
            }
            ("constraint", &[term]) => {
                self.constraints.push(self.reader.term_of(&self.symbols, term, Sort::Bool)?)
            }
            ("assume", &[term]) => {
                self.assumptions.push(self.reader.term_of(&self.symbols, term, Sort::Bool)?)
            }
            ("inv-constraint", &[invariant, pre, transition, post]) => {
                self.add_invariant([invariant, pre, transition, post])?
            }
            (word, _) => match USAGE.iter().find(|(known, _)| *known == word) {
                Some((_, usage)) => return Err(command.expected(usage)),
                None => bail!(name, "unsupported command {name}"),
            },
        }
        Ok(())
    }

    fn define(&mut self, [name, parameters, sort, body]: [Sexp<'a>; 4]) -> Result<()> {
        let (parameters, result) =
            (self.symbols.sorted_names(parameters)?, self.symbols.sort(sort)?);
        let mut checker: TermReader<'a> = TermReader::new(TermUse::Checking);
        for &Sorted { name, sort } in &parameters {
            let term: Typed = checker.variable(sort);
            checker.bind(name, term)?;
        }
        checker.term_of(&self.symbols, body, result)?;
        let meaning: Denotation<'a> = Denotation::Defined(body);
        self.symbols.add_function(name, Declaration { parameters, result, meaning })
    }

    fn add_target(
        &mut self,
        name: Sexp<'a>,
        list: Sexp<'a>,
        sort: Option<Sexp<'a>>,
        grammar: &[Sexp<'a>],
    ) -> Result<()> {
        if self.target.is_some() {
            bail!(name, "only one function to synthesize is supported");
        }
        let parameters: Vec<Sorted<'a>> = self.symbols.sorted_names(list)?;
        let result: Sort = sort.map_or(Ok(Sort::Bool), |sort| self.symbols.sort(sort))?;
        let printable: PrintableGrammar = match grammar.is_empty() {
            true => read_default_grammar(&self.symbols, &parameters, result)
                .map_err(|error| name.error(error.cause))?,
            false => grammar::read(&self.symbols, &parameters, result, &self.groups(grammar)?)?,
        };
        let sort: String = sort.map_or_else(|| result.to_string(), Sexp::text);
        self.target = Some(SynthFun {
            heading: [name.text(), list.text(), sort].join(" "),
            parameters: parameters.iter().map(|parameter| parameter.sort.width()).collect(),
            printable,
        });
        let meaning: Denotation<'a> = Denotation::SynthFun;
        self.symbols.add_function(name, Declaration { parameters, result, meaning })
    }

    /// The nonterminals of `grammar` with their productions, the start first.
    fn groups(&self, grammar: &[Sexp<'a>]) -> Result<Vec<Group<'a>>> {
        let list: Sexp<'a> = grammar[grammar.len() - 1];
        let read = |group: Sexp<'a>| Group::parse(&self.symbols, group);
        let mut groups: Vec<Group<'a>> =
            list.list("a grammar")?.into_iter().map(read).collect::<Result<_>>()?;
        if groups.is_empty() {
            bail!(list, "the grammar is empty");
        }
        if let [declared, _] = *grammar {
            // SyGuS 2 announces its nonterminals, and starts with the first.
            let announced: Vec<Sorted<'a>> = self.symbols.sorted_names(declared)?;
            let key = |head: &Sorted<'a>| (head.name.name(), head.sort);
            if !announced.iter().map(key).eq(groups.iter().map(|group| key(&group.head))) {
                bail!(declared, "these are not the nonterminals that the grammar then defines");
            }
        } else if let Some(start) = groups.iter().position(|group| group.head.name.is("Start")) {
            groups[..=start].rotate_right(1);
        }
        Ok(groups)
    }

    /// Adds that `invariant` holds from `pre` on, across `transition`, and implies `post`.
    fn add_invariant(&mut self, [invariant, pre, transition, post]: [Sexp<'a>; 4]) -> Result<()> {
        let Some(Declaration { parameters: state, .. }) = self.symbols.function(invariant) else {
            bail!(invariant, "unknown function {invariant}")
        };
        let both: Vec<Typed> =
            state.iter().chain(state).map(|part| self.reader.variable(part.sort)).collect();
        let (before, after) = both.split_at(state.len());
        let mut holds = |name: Sexp<'a>, arguments: &[Typed]| {
            self.reader.call(&self.symbols, name, arguments)?.of_sort(Sort::Bool, name)
        };
        let (now, next) = (holds(invariant, before)?, holds(invariant, after)?);
        let (pre, step, post) =
            (holds(pre, before)?, holds(transition, &both)?, holds(post, before)?);
        let steps: Id = self.reader.dag.apply(Op::And, &[now, step]);
        for implication in [[pre, now], [steps, next], [now, post]] {
            self.constraints.push(self.reader.dag.apply(Op::Ule, &implication));
        }
        Ok(())
    }

    fn finish(mut self, check: Sexp<'_>) -> Result<Problem> {
        let mut target: SynthFun =
            self.target.ok_or_else(|| check.error("there is no synth-fun before check-synth"))?;
        for constraint in &mut self.constraints {
            for &assumption in &self.assumptions {
                self.symbols.charge(1, check)?;
                // On one bit, `a <= b` is implication.
                *constraint = self.reader.dag.apply(Op::Ule, &[assumption, *constraint]);
            }
        }
        let specification: Specification =
            Specification::new(self.reader.dag, self.reader.unknowns, self.constraints);
        target.printable.suggest(|sort| specification.likely_constants(sort.width()));
        Ok(Problem { target, specification })
    }
}

fn read_default_grammar(
    known: &Symbols<'_>,
    parameters: &[Sorted<'_>],
    result: Sort,
) -> Result<PrintableGrammar> {
    let text: String = default_grammar::text(parameters, result);
    let mut operators = text.split('(').filter_map(|list| list.split(' ').next());
    if let Some(name) = operators.find(|name| known.is_defined(name)) {
        return Err(Error::at(&text, 0, format!("`{name}` is redefined, so a grammar is needed")));
    }
    let document: Document<'_> = Document::parse(&text)?;
    let symbols: Symbols<'_> = Symbols::new(&document);
    let groups: Result<Vec<Group<'_>>> =
        document.top_level().map(|group| Group::parse(&symbols, group)).collect();
    grammar::read(&symbols, parameters, result, &groups?)
}
