//! A line of the miner's `rules.jsonl`.

use super::notation::{Reading, Scribe};
use super::rule::{Assertion, Blank, IrReader, Loaded, MOST_WIDTHS, UserRule, WIDTH_STEP};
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
    let mut rules: Loaded = match general.as_ref().unwrap_or(&instance).rule(name) {
        // The IR is far slower to read, but it has every width.
        Ok((rule, true)) if general.is_none() => match serde_json::from_str(line) {
            Ok(InstanceAsIr { ir }) => read_ir(ir.as_bytes(), name),
            Err(_) => vec![Ok(rule)],
        },
        Ok((rule, _)) => vec![Ok(rule)],
        Err(cause) => return vec![Err(failure(cause))],
    };
    rules.extend(variants.iter().map(|it| it.instance.rule(name).map(|it| it.0).map_err(failure)));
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
    fn rule(&self, name: &str) -> Result<(UserRule, bool), String> {
        let mut scribe: Scribe = self.scribe()?;
        let sides: [Reading; 2] = [scribe.read(&self.source)?, scribe.read(&self.target)?];
        let width: Width = match sides {
            [Reading::Typed(id), _] | [_, Reading::Typed(id)] => scribe.dag.width(id),
            _ => scribe.guess(false),
        };
        let (source, target): (Id, Id) =
            (scribe.settle(&sides[0], width)?, scribe.settle(&sides[1], width)?);
        let precondition = self.precondition.iter().map(|it| typed(&mut scribe, it, Width::BOOL));
        let precondition: Vec<Id> = precondition.collect::<Result<_, _>>()?;
        let mut existing: Vec<Id> = Vec::new();
        for text in &self.existing {
            if let Reading::Typed(id) = scribe.read(text)? {
                existing.push(id);
            }
        }
        let mut context: Context = Context::plain(Vec::new(), width);
        let variables = scribe.dag.nodes().iter().take(self.variables.len());
        context.inputs.extend(variables.map(|node| Input::arbitrary(node.width)));
        self.facts.iter().try_for_each(|text| add_fact(&mut scribe, text, &mut context))?;
        let Scribe { dag, blanks, has_guessed, .. } = scribe;
        let rule: UserRule = UserRule {
            name: name.to_owned(),
            assertion: Assertion { dag, source, target, context },
            is_mined: true,
            blanks,
            precondition,
            existing,
            scales: if self.widths.is_empty() { Vec::new() } else { self.proved_at.clone() },
        };
        Ok((rule, has_guessed))
    }

    /// One that knows the rule's names. The variables are its first inputs.
    fn scribe(&self) -> Result<Scribe<'_>, String> {
        let count: usize = self.widths.len();
        let fits: bool =
            !self.proved_at.is_empty() && self.proved_at.iter().all(|it| it.len() == count);
        if count > MOST_WIDTHS || count > 0 && !fits {
            return Err("'proved_at' does not go with 'widths'".to_owned());
        }
        let mut scribe: Scribe = Scribe::default();
        let nominal = (1..).map(|rank| Width::of(rank * WIDTH_STEP));
        scribe.widths = self.widths.iter().map(String::as_str).zip(nominal).collect();
        for (list, blank) in [(&self.variables, Blank::Variable), (&self.symbols, Blank::Symbol)] {
            for text in list {
                let (name, kind): (&str, &str) = halves(text, ": ")?;
                let id: Id = scribe.add_blank(blank, scribe.width(kind)?);
                scribe.names.push((name, Reading::Typed(id)));
            }
        }
        for text in &self.definitions {
            let (name, value): (&str, &str) = halves(text, " = ")?;
            let reading: Reading = scribe.read(value)?;
            scribe.names.push((name, reading));
        }
        Ok(scribe)
    }
}

fn halves<'a>(text: &'a str, middle: &str) -> Result<(&'a str, &'a str), String> {
    text.split_once(middle).ok_or_else(|| format!("{text:?} lacks '{}'", middle.trim()))
}

fn typed<'a>(scribe: &mut Scribe<'a>, text: &'a str, width: Width) -> Result<Id, String> {
    let reading: Reading = scribe.read(text)?;
    scribe.settle(&reading, width)
}

fn add_fact<'a>(
    scribe: &mut Scribe<'a>,
    text: &'a str,
    context: &mut Context,
) -> Result<(), String> {
    match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
        Some(("assume", inner)) => {
            context.facts.push(Fact::True(typed(scribe, inner, Width::BOOL)?))
        }
        Some((promise @ ("noundef" | "not_undef" | "not_poison"), variable)) => {
            let input: Option<&mut Input> = match scribe.read(variable)? {
                Reading::Typed(id) => match scribe.dag[id].kind {
                    Kind::Input(number) => context.inputs.get_mut(number),
                    _ => None,
                },
                _ => None,
            };
            let input: &mut Input = input.ok_or_else(|| format!("'{variable}' is no variable"))?;
            input.may_be_poison &= promise == "not_undef";
            input.may_be_undef &= promise == "not_poison";
        }
        _ => context.facts.push(Fact::TrueOrPoison(typed(scribe, text, Width::BOOL)?)),
    }
    Ok(())
}
