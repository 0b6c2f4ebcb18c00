//! Reading a SyGuS grammar. A term inside a production becomes a nonterminal of its own.

use super::printable::{PrintableGrammar, Production, TypedNonterminal};
use super::sexp::{Items, Renamed, Result, Sexp, bail};
use super::sort::Sort;
use super::symbols::{Sorted, Symbols};
use super::term::{TermReader, TermUse};
use super::theory::Typed;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// Productions are read by recursion, and real ones nest a few levels.
const MAX_PRODUCTION_DEPTH: usize = 100;

/// A nonterminal and its productions.
pub struct Group<'a> {
    pub head: Sorted<'a>,
    productions: Items<'a>,
}

impl<'a> Group<'a> {
    pub fn parse(symbols: &Symbols<'a>, group: Sexp<'a>) -> Result<Group<'a>> {
        let [name, sort, productions] = group.items()[..] else {
            return Err(group.expected("(nonterminal sort (production ...))"));
        };
        let head: Sorted<'a> = Sorted { name, sort: symbols.sort(sort)? };
        Ok(Group { head, productions: productions.list("a list of productions")? })
    }
}

/// The first of the `groups` is the start.
pub fn read<'a>(
    symbols: &Symbols<'a>,
    parameters: &[Sorted<'a>],
    result: Sort,
    groups: &[Group<'a>],
) -> Result<PrintableGrammar> {
    let Sorted { name, sort } = groups[0].head;
    if sort != result {
        bail!(name, "the grammar starts with sort {sort}, but the function returns {result}");
    }
    let (printable, named, nested, suffix) = Default::default();
    let mut builder = GrammarReader { symbols, parameters, printable, named, nested, suffix };
    let heads: Vec<TypedNonterminal> =
        groups.iter().map(|group| builder.declare(group.head)).collect::<Result<_>>()?;
    for (head, group) in heads.into_iter().zip(groups) {
        for &production in &group.productions {
            builder.add(Some(head), production, 0)?;
        }
    }
    Ok(builder.printable)
}

struct GrammarReader<'a, 's> {
    symbols: &'s Symbols<'a>,
    parameters: &'s [Sorted<'a>],
    printable: PrintableGrammar,
    named: FxHashMap<&'a str, TypedNonterminal>,
    /// The nonterminals made for terms inside productions, by their text.
    nested: FxHashMap<&'a str, TypedNonterminal>,
    /// What sets a renamed variable apart.
    suffix: OnceCell<String>,
}

/// Where the text of a production differs from that of its programs.
#[derive(Default)]
struct Template<'a> {
    holes: Vec<Sexp<'a>>,
    /// A `let` that hides a definition would capture it in whatever fills a hole.
    renamed: Renamed,
    /// The definitions that are hidden at the place being read.
    hidden: Vec<&'a str>,
}

impl<'a> GrammarReader<'a, '_> {
    fn declare(&mut self, Sorted { name, sort }: Sorted<'a>) -> Result<TypedNonterminal> {
        let head: TypedNonterminal = (self.printable.grammar.add_nonterminal(sort.width()), sort);
        if self.parameter(name).is_some() || self.named.insert(name.symbol()?, head).is_some() {
            return Err(name.declared_twice());
        }
        Ok(head)
    }

    fn parameter(&self, name: Sexp<'_>) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.name.name() == name.name())
    }

    fn nonterminal(&self, name: Sexp<'_>) -> Option<TypedNonterminal> {
        self.named.get(name.name()?).copied()
    }

    /// Adds the rules of `production` to `head`, or else to a new nonterminal.
    fn add(
        &mut self,
        head: Option<TypedNonterminal>,
        production: Sexp<'a>,
        depth: usize,
    ) -> Result<TypedNonterminal> {
        let (drafts, sort) = self.drafts(production, depth)?;
        let (head, wanted) =
            head.unwrap_or_else(|| (self.printable.grammar.add_nonterminal(sort.width()), sort));
        sort.check(wanted, production)?;
        drafts.into_iter().for_each(|draft| self.printable.push(head, draft));
        Ok((head, sort))
    }

    fn drafts(&mut self, production: Sexp<'a>, depth: usize) -> Result<(Vec<Production>, Sort)> {
        let parameters: &[Sorted<'_>] = self.parameters;
        let variable = |number: usize| Production::variable(number, parameters[number].name.text());
        if let Some((operand, sort)) = self.nonterminal(production) {
            return Ok((vec![Production::alias(operand)], sort));
        }
        if let Some(number) = self.parameter(production) {
            return Ok((vec![variable(number)], parameters[number].sort));
        }
        let Some((class, sort)) = class_of(production) else {
            return self.application(production, depth).map(|(draft, sort)| (vec![draft], sort));
        };
        let sort: Sort = self.symbols.sort(sort)?;
        let drafts: Vec<Production> = match class {
            "Constant" if sort.width().bits() == 1 => {
                vec![Production::literal(0, sort), Production::literal(1, sort)]
            }
            "Constant" => vec![Production::any_constant(sort)],
            "LocalVariable" => bail!(production, "LocalVariable is not supported"),
            _ => (0..parameters.len())
                .filter(|&number| parameters[number].sort == sort)
                .map(variable)
                .collect(),
        };
        self.symbols.charge(drafts.len(), production)?;
        Ok((drafts, sort))
    }

    /// A literal, a `let`, or one function applied to what become nonterminals.
    fn application(&mut self, production: Sexp<'a>, depth: usize) -> Result<(Production, Sort)> {
        check_depth(production, depth)?;
        let mut template: Template<'a> = Template::default();
        match production.items()[..] {
            [head, ..] if head.is("let") || head.is("!") || head.is("_") => {
                self.find_holes(production, depth, &mut template)?
            }
            [_, ref operands @ ..] => template.holes.extend(operands),
            [] => {}
        }
        let Template { holes, renamed, .. } = template;
        let operands: Vec<TypedNonterminal> =
            holes.iter().map(|&hole| self.operand(hole, depth + 1)).collect::<Result<_>>()?;
        let mut reader: TermReader<'a> = TermReader::new(TermUse::Production);
        holes.iter().zip(&operands).for_each(|(&hole, &(_, sort))| reader.add_hole(hole, sort));
        let Typed { id, sort } = reader.term(self.symbols, production)?;
        let pieces: Vec<String> = production.text_around(&holes, &renamed);
        Ok((Production::computing(&reader.dag, id, &operands, pieces), sort))
    }

    fn operand(&mut self, term: Sexp<'a>, depth: usize) -> Result<TypedNonterminal> {
        let nested = || self.nested.get(term.source()).copied();
        if let Some(operand) = self.nonterminal(term).or_else(nested) {
            return Ok(operand);
        }
        let operand: TypedNonterminal = self.add(None, term, depth)?;
        self.nested.insert(term.source(), operand);
        Ok(operand)
    }

    fn is_hole(&self, name: Sexp<'_>) -> bool {
        self.nonterminal(name).is_some() || self.parameter(name).is_some()
    }

    /// Lists the places in `term` that the grammar fills. Sorts and indices are not among them.
    fn find_holes(&self, term: Sexp<'a>, depth: usize, found: &mut Template<'a>) -> Result<()> {
        check_depth(term, depth)?;
        match term.items()[..] {
            _ if self.is_hole(term) || class_of(term).is_some() => found.holes.push(term),
            [] if found.hidden.iter().any(|&name| term.name() == Some(name)) => {
                self.rename(term, found)
            }
            [] => {}
            [head, ..] if head.is("_") => {}
            [head, annotated, ..] if head.is("!") => {
                self.find_holes(annotated, depth + 1, found)?
            }
            [head, bindings, body] if head.is("let") => {
                let mut hidden: Vec<&'a str> = found.hidden.clone();
                for binding in bindings.items() {
                    let [name, .., value] = binding.items()[..] else { continue };
                    if self.is_hole(name) {
                        bail!(name, "a let in a grammar cannot hide {name}");
                    } else if self.symbols.is_defined(name.symbol()?) {
                        hidden.push(name.symbol()?);
                        self.rename(name, found);
                    }
                    self.find_holes(value, depth + 1, found)?;
                }
                let outer: Vec<&'a str> = std::mem::replace(&mut found.hidden, hidden);
                self.find_holes(body, depth + 1, found)?;
                found.hidden = outer;
            }
            [_, ref operands @ ..] => {
                operands.iter().try_for_each(|&item| self.find_holes(item, depth + 1, found))?
            }
        }
        Ok(())
    }

    fn rename(&self, name: Sexp<'_>, template: &mut Template<'_>) {
        let mut text: String = name.source().to_owned();
        let end: usize = text.len() - usize::from(text.starts_with('|'));
        text.insert_str(end, self.suffix.get_or_init(|| name.unused_suffix()));
        template.renamed.insert(name.offset(), text);
    }
}

/// The parts of `(Constant sort)` or `(Variable sort)`.
fn class_of(term: Sexp<'_>) -> Option<(&str, Sexp<'_>)> {
    let [class, sort] = term.items()[..] else { return None };
    let is_class =
        |name: &&str| ["Constant", "Variable", "InputVariable", "LocalVariable"].contains(name);
    Some((Some(class.source()).filter(is_class)?, sort))
}

fn check_depth(term: Sexp<'_>, depth: usize) -> Result<()> {
    if depth >= MAX_PRODUCTION_DEPTH {
        bail!(term, "a production nests deeper than the limit of {MAX_PRODUCTION_DEPTH}");
    }
    Ok(())
}
