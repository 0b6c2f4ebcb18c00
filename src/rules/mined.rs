//! A line of the miner's `rules.jsonl`.

use super::dag::RuleDag;
use super::notation::{Parser, Reading};
use super::rule::{Blank, IrReader, Loaded, MOST_WIDTHS, UserRule, nominal_width};
use crate::bv::Width;
use crate::expr::{Fact, Id, Input};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// Fields may be added within a version. Any other change needs a new one.
pub const VERSION: u32 = 1;

/// The fields that matching needs.
#[derive(Deserialize)]
struct MinedLine {
    version: u32,
    /// It is about pointers, vectors or control flow, and has no algebra to match.
    #[serde(default)]
    as_ir: bool,
    general: Option<Statement>,
    instance: Statement,
    #[serde(default)]
    variants: Vec<Variant>,
}

/// A find of a rule's shape that neither its general form nor its instance stands for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variant {
    pub instance: Statement,
    #[serde(default)]
    pub occurrences: u64,
}

/// The fields are documented in `docs/mining.md`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Statement {
    pub source: String,
    pub target: String,
    pub definitions: Vec<String>,
    pub variables: Vec<String>,
    pub symbols: Vec<String>,
    pub precondition: Vec<String>,
    pub facts: Vec<String>,
    pub existing: Vec<String>,
    pub one_use: Vec<String>,
    pub widths: Vec<String>,
    pub proved_at: Vec<Vec<Width>>,
    /// With this, the algebra is only for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dag: Option<RuleDag>,
}

#[derive(Deserialize)]
struct InstanceAsIr {
    ir: String,
}

/// The general rule of `line` or else its instance, and each variant that this does not cover.
pub fn read_line(line: &str, name: &str, read_ir: IrReader) -> Result<Loaded, String> {
    let failure = |cause: String| format!("{name}: {cause}");
    let MinedLine { version, as_ir, general, instance, variants } =
        serde_json::from_str(&head(line))
            .map_err(|error| failure(error.to_string().replace("line 1 column", "column")))?;
    if version != VERSION {
        return Err(failure(format!("it has version {version}, and this program reads {VERSION}")));
    }
    if as_ir {
        return Ok(Vec::new());
    }
    let is_concrete: bool = general.is_none();
    let (rule, has_guessed) = general.unwrap_or(instance).rule(name).map_err(failure)?;
    // The IR is far slower to read, but it has every width.
    let mut rules: Loaded = match (has_guessed && is_concrete).then(|| serde_json::from_str(line)) {
        Some(Ok(InstanceAsIr { ir })) => read_ir(ir.as_bytes(), name),
        _ => vec![Ok(rule)],
    };
    rules.extend(variants.into_iter().map(|it| Ok(it.instance.rule(name).map_err(failure)?.0)));
    Ok(rules)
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

impl Statement {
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
        let precondition = self.precondition.iter().map(|it| parser.condition(it));
        let precondition: Vec<Id> = precondition.collect::<Result<_, _>>()?;
        let mut existing: Vec<Id> = Vec::new();
        for text in &self.existing {
            existing.extend(parser.read(text)?.typed());
        }
        let nodes = parser.dag.nodes().iter().take(self.variables.len());
        let mut variables: Vec<Input> = nodes.map(|node| Input::arbitrary(node.width)).collect();
        let mut facts: Vec<Fact> = Vec::new();
        for text in &self.facts {
            facts.extend(read_fact(&mut parser, text, &mut variables)?);
        }
        let Parser { dag: nodes, mut blanks, has_guessed, .. } = parser;
        let constants: Vec<Blank> = blanks.split_off(variables.len());
        let dag: RuleDag =
            RuleDag { nodes, source, target, variables, constants, precondition, facts, existing };
        Ok((dag, has_guessed))
    }

    /// One that knows the rule's names. The variables are its first inputs.
    fn parser(&self) -> Result<Parser<'_>, String> {
        let mut parser: Parser = Parser::default();
        let nominal = (0..).map(nominal_width);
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

/// A fact that only says how well defined a variable is goes into `variables`.
fn read_fact<'a>(
    parser: &mut Parser<'a>,
    text: &'a str,
    variables: &mut [Input],
) -> Result<Option<Fact>, String> {
    match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some(("assume", inner)) => Ok(Some(Fact::True(parser.condition(inner)?))),
        Some((promise @ ("noundef" | "not_undef" | "not_poison"), name)) => {
            let id: Option<Id> = parser.read(name)?.typed();
            let input = id.and_then(|id| variables.get_mut(parser.dag[id].input()?));
            let input: &mut Input = input.ok_or_else(|| format!("'{name}' is no variable"))?;
            input.may_be_poison &= promise == "not_undef";
            input.may_be_undef &= promise == "not_poison";
            Ok(None)
        }
        _ => Ok(Some(Fact::TrueOrPoison(parser.condition(text)?))),
    }
}
