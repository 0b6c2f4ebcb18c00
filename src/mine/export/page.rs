//! `report.html`. Every text goes through [`escape`], and the page's script only reads text.

use super::Rule;
use super::rule::Variant;
use super::statement::Statement;
use crate::llvm;
use crate::mine::state::{Census, Place};

pub fn escape(text: &str) -> String {
    let safe = |c: char| if c.is_control() && c != '\n' { char::REPLACEMENT_CHARACTER } else { c };
    let text: String = text.chars().map(safe).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn why_nothing(census: &Census) -> &'static str {
    match census.cuts {
        0 => "the IR has no integer code outside optnone functions; compile it with -O2",
        _ => "no cut has a cheaper form that this effort finds; try --effort deep, or more code",
    }
}

pub fn render(rules: &[Rule], census: &Census) -> String {
    let count = |test: fn(&&Rule) -> bool| rules.iter().filter(test).count();
    let figures: [(usize, String); 6] = [
        (rules.len(), "proved rules".to_owned()),
        (count(|rule| !rule.known_to_llvm), format!("missed by LLVM {}", llvm::version())),
        (count(|rule| form(rule) == "symbolic"), "with symbolic constants".to_owned()),
        (census.sites, "cuts searched".to_owned()),
        (census.files, "files read".to_owned()),
        (census.skipped.len(), "files skipped".to_owned()),
    ];
    let figures: String =
        figures.map(|(number, what)| format!("<li><b>{number}</b>{}</li>", escape(&what))).concat();
    let mut notes: String =
        section("Skipped files", census.skipped.iter().map(|why| code(why)).collect());
    if rules.is_empty() {
        notes += &format!("<p>No rules: {}.</p>", escape(why_nothing(census)));
    }
    let parts: [String; 4] = [figures, notes, rules.iter().map(article).collect(), String::new()];
    let template = include_str!("report.html").split("<!--insert-->");
    template.zip(parts).map(|(fixed, part)| fixed.to_owned() + &part).collect()
}

fn form(rule: &Rule) -> &'static str {
    match &rule.general {
        Some(general) if general.symbols.is_empty() => "several widths",
        Some(_) => "symbolic",
        None => "concrete",
    }
}

fn article(rule: &Rule) -> String {
    let Rule { rank, id, score, occurrences, saving, pictures: [source, target], .. } = rule;
    let status: &str = if rule.known_to_llvm { "known" } else { "missed" };
    let (form, algebra) = (form(rule), algebra(rule.statement()));
    let variant =
        |it: &Variant| code(&format!("{} times: {}", it.occurrences, it.instance.text("")));
    let sections: String = [
        section("LLVM IR", copyable("IR", &rule.ir)),
        section("Souper", rule.souper.iter().map(|text| copyable("Souper", text)).collect()),
        section("Locations", rule.locations.iter().map(location).collect()),
        section("Other proved finds of this shape", rule.variants.iter().map(variant).collect()),
    ]
    .concat();
    let text: String = escape(&rule.statement().text(""));
    format!(
        "<article id=\"{id}\" data-rank=\"{rank}\" data-occurrences=\"{occurrences}\" \
         data-saving=\"{saving}\" data-status=\"{status}\" data-form=\"{form}\">\n\
         <header><a href=\"#{id}\">#{rank}</a><span class=\"tag {status}\">{status}</span>\
         <span class=\"tag\">{form}</span>\
         <span class=\"numbers\">score <b>{score}</b> · found <b>{occurrences}×</b> · saves <b>{saving}</b></span>\
         <button data-copy=\"{text}\">Copy rule</button></header>\n\
         <div class=\"body\">{algebra}<figure>{source}<span>⇒</span>{target}</figure></div>\n\
         <footer>{sections}</footer></article>\n"
    )
}

fn algebra(statement: &Statement) -> String {
    let clause =
        |(keyword, text): (&str, String)| format!("<dt>{keyword}</dt><dd>{}</dd>", escape(&text));
    let clauses: String = statement.clauses().into_iter().map(clause).collect();
    let [source, target] = [&statement.source, &statement.target].map(|side| escape(side));
    format!(
        "<div class=\"algebra\"><h2>{source}<br><i>⇒</i> <em>{target}</em></h2><dl>{clauses}</dl></div>"
    )
}

fn location(Place { module, function, source, count }: &Place) -> String {
    let source: String = source.as_ref().map(|source| format!("{source} ")).unwrap_or_default();
    let count: String = count.map(|count| format!(", ran {count} times")).unwrap_or_default();
    code(&format!("{source}in {function} ({module}){count}"))
}

fn code(text: &str) -> String {
    format!("<pre>{}</pre>", escape(text))
}

fn copyable(what: &str, text: &str) -> String {
    format!("<button data-copy>Copy {what}</button>{}", code(text))
}

/// Nothing if there is no `content`.
fn section(title: &str, content: String) -> String {
    if content.is_empty() {
        return content;
    }
    format!("<details><summary>{title}</summary><div>{content}</div></details>")
}
