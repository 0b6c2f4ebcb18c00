//! A line of the miner's `rules.jsonl`.

use super::dag::RuleDag;
use super::notation::{Parser, Reading};
use super::rule::{Blank, IrReader, Loaded, MOST_WIDTHS, UserRule, WIDTH_STEP};
use crate::bv::Width;
use crate::expr::{Context, Fact, Id, Input, Kind};
use serde::Deserialize;
use std::borrow::Cow;

const VERSION: u32 = 1;

/// The fields that matching needs.
#[derive(Deserialize)]
struct MinedLine {
    version: u32,
    /// It is about pointers, vectors or control flow, and has no algebra to match.
    #[serde(default)]
    as_ir: bool,
    general: Option<Clauses>,
    instance: Clauses,
    #[serde(default)]
    variants: Vec<OtherInstance>,
}

#[derive(Deserialize)]
struct OtherInstance {
    instance: Clauses,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Clauses {
    /// With this, the algebra is only for people.
    dag: Option<RuleDag>,
    source: String,
    target: String,
    definitions: Vec<String>,
    variables: Vec<String>,
    symbols: Vec<String>,
    precondition: Vec<String>,
    facts: Vec<String>,
    existing: Vec<String>,
    widths: Vec<String>,
    proved_at: Vec<Vec<Width>>,
}

#[derive(Deserialize)]
struct InstanceAsIr {
    ir: String,
}

/// The general rule of `line` or else its instance, and each variant that this does not cover.
pub fn read_line(line: &str, name: &str, read_ir: IrReader) -> Loaded {
    let failure = |cause: String| format!("{name}: {cause}");
    let MinedLine { version, as_ir, general, instance, variants } =
        match serde_json::from_str(&head(line)) {
            Ok(fields) => fields,
            Err(error) => {
                return vec![Err(failure(error.to_string().replace("line 1 column", "column")))];
            }
        };
    if version != VERSION {
        return vec![Err(failure(format!(
            "it has version {version}, and this program reads {VERSION}"
        )))];
    }
    if as_ir {
        return Vec::new();
    }
    let is_concrete: bool = general.is_none();
    let mut rules: Loaded = match general.unwrap_or(instance).rule(name) {
        // The IR is far slower to read, but it has every width.
        Ok((rule, true)) if is_concrete => match serde_json::from_str(line) {
            Ok(InstanceAsIr { ir }) => read_ir(ir.as_bytes(), name),
            Err(_) => vec![Ok(rule)],
        },
        Ok((rule, _)) => vec![Ok(rule)],
        Err(cause) => return vec![Err(failure(cause))],
    };
    rules.extend(
        variants.into_iter().map(|it| it.instance.rule(name).map(|it| it.0).map_err(failure)),
    );
    rules
}

/// `line` without the long fields that are for people, where the miner has put all others first.
fn head(line: &str) -> Cow<'_, str> {
    match line.split_once(r#","locations":["#) {
        Some((head, _)) if head.contains(r#""as_ir":"#) && head.contains(r#""variants":"#) => {
            Cow::Owned(format!("{head}}}"))
        }
        _ => Cow::Borrowed(line),
    }
}

impl Clauses {
    /// The rule, and whether one of its widths is a guess.
    fn rule(mut self, name: &str) -> Result<(UserRule, bool), String> {
        let count: usize = self.widths.len();
        let fits: bool =
            !self.proved_at.is_empty() && self.proved_at.iter().all(|it| it.len() == count);
        if count > MOST_WIDTHS || count > 0 && !fits {
            return Err("'proved_at' does not go with 'widths'".to_owned());
        }
        let (dag, has_guessed): (RuleDag, bool) =
            self.dag.take().map_or_else(|| self.parse(), |dag| Ok((dag, false)))?;
        let scales: Vec<Vec<Width>> = if count == 0 { Vec::new() } else { self.proved_at };
        Ok((dag.into_rule(name, scales)?, has_guessed))
    }

    fn parse(&self) -> Result<(RuleDag, bool), String> {
        let mut parser: Parser = self.parser()?;
        let sides: [Reading; 2] = [parser.read(&self.source)?, parser.read(&self.target)?];
        let width: Width = match sides {
            [Reading::Typed(id), _] | [_, Reading::Typed(id)] => parser.dag.width(id),
            _ => parser.guess(false),
        };
        let (source, target): (Id, Id) =
            (parser.settle(&sides[0], width)?, parser.settle(&sides[1], width)?);
        let precondition = self.precondition.iter().map(|it| typed(&mut parser, it, Width::BOOL));
        let precondition: Vec<Id> = precondition.collect::<Result<_, _>>()?;
        let mut existing: Vec<Id> = Vec::new();
        for text in &self.existing {
            if let Reading::Typed(id) = parser.read(text)? {
                existing.push(id);
            }
        }
        let mut context: Context = Context::plain(Vec::new(), width);
        let variables = parser.dag.nodes().iter().take(self.variables.len());
        context.inputs.extend(variables.map(|node| Input::arbitrary(node.width)));
        self.facts.iter().try_for_each(|text| add_fact(&mut parser, text, &mut context))?;
        let Parser { dag: nodes, mut blanks, has_guessed, .. } = parser;
        let Context { inputs: variables, facts, .. } = context;
        let constants: Vec<Blank> = blanks.split_off(variables.len());
        let dag: RuleDag =
            RuleDag { nodes, source, target, variables, constants, precondition, facts, existing };
        Ok((dag, has_guessed))
    }

    /// One that knows the rule's names. The variables are its first inputs.
    fn parser(&self) -> Result<Parser<'_>, String> {
        let mut parser: Parser = Parser::default();
        let nominal = (1..).map(|rank| Width::of(rank * WIDTH_STEP));
        parser.widths = self.widths.iter().map(String::as_str).zip(nominal).collect();
        for (list, blank) in [(&self.variables, Blank::Variable), (&self.symbols, Blank::Symbol)] {
            for text in list {
                let (name, kind): (&str, &str) = halves(text, ": ")?;
                let id: Id = parser.add_blank(blank, parser.width(kind)?);
                parser.names.push((name, Reading::Typed(id)));
            }
        }
        for text in &self.definitions {
            let (name, value): (&str, &str) = halves(text, " = ")?;
            let reading: Reading = parser.read(value)?;
            parser.names.push((name, reading));
        }
        Ok(parser)
    }
}

fn halves<'a>(text: &'a str, middle: &str) -> Result<(&'a str, &'a str), String> {
    text.split_once(middle).ok_or_else(|| format!("{text:?} lacks '{}'", middle.trim()))
}

fn typed<'a>(parser: &mut Parser<'a>, text: &'a str, width: Width) -> Result<Id, String> {
    let reading: Reading = parser.read(text)?;
    parser.settle(&reading, width)
}

fn add_fact<'a>(
    parser: &mut Parser<'a>,
    text: &'a str,
    context: &mut Context,
) -> Result<(), String> {
    match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some(("assume", inner)) => {
            context.facts.push(Fact::True(typed(parser, inner, Width::BOOL)?))
        }
        Some((promise @ ("noundef" | "not_undef" | "not_poison"), variable)) => {
            let input: Option<&mut Input> = match parser.read(variable)? {
                Reading::Typed(id) => match parser.dag[id].kind {
                    Kind::Input(number) => context.inputs.get_mut(number),
                    _ => None,
                },
                _ => None,
            };
            let input: &mut Input = input.ok_or_else(|| format!("'{variable}' is no variable"))?;
            input.may_be_poison &= promise == "not_undef";
            input.may_be_undef &= promise == "not_poison";
        }
        _ => context.facts.push(Fact::TrueOrPoison(typed(parser, text, Width::BOOL)?)),
    }
    Ok(())
}
