//! `report.html`, and a rule's draft report. The page's templates escape every text, and its script
//! only reads text.

use super::rule::Rule;
use crate::mine::moves::MoveTally;
use crate::mine::state::CorpusSummary;
use askama::Template;
use rustc_hash::FxHashMap;

#[derive(Template)]
#[template(path = "report.html")]
pub struct Page<'a> {
    pub rules: &'a [Rule],
    pub moves: &'a [MoveTally],
    pub summary: &'a CorpusSummary,
}

/// A rule, and the others with its cause.
#[derive(Template)]
#[template(path = "rule.html")]
struct Card<'a> {
    rule: &'a Rule,
    beneath: Vec<Card<'a>>,
}

impl askama::filters::HtmlSafe for Card<'_> {}

/// For LLVM's issue tracker, in Markdown.
#[derive(Template)]
#[template(path = "draft.md")]
pub struct IssueDraft<'a> {
    pub rule: &'a Rule,
}

/// The same for the maintainers of a back end.
#[derive(Template)]
#[template(path = "move.md")]
pub struct MoveDraft<'a> {
    pub tally: &'a MoveTally,
}

impl Page<'_> {
    fn moves_by_target(&self) -> Vec<&[MoveTally]> {
        self.moves.chunk_by(|a, b| a.target == b.target).collect()
    }

    fn cards(&self) -> Vec<Card<'_>> {
        let mut beneath: FxHashMap<Option<&str>, Vec<Card>> = FxHashMap::default();
        for rule in self.rules {
            let card: Card = Card { rule, beneath: Vec::new() };
            beneath.entry(rule.beneath.as_deref()).or_default().push(card);
        }
        let mut heads: Vec<Card> = beneath.remove(&None).unwrap_or_default();
        for head in &mut heads {
            head.beneath = beneath.remove(&Some(head.rule.id.as_str())).unwrap_or_default();
        }
        heads
    }

    /// The causes whose best rule LLVM misses.
    pub fn missed(&self) -> usize {
        self.rules.iter().filter(|rule| !rule.known_to_llvm && rule.beneath.is_none()).count()
    }

    pub fn causes(&self) -> usize {
        self.rules.iter().filter(|rule| rule.beneath.is_none()).count()
    }

    pub fn why_nothing(&self) -> &'static str {
        match self.summary.cuts {
            0 => "the IR has no integer code outside optnone functions; compile it with -O2",
            _ => {
                "no cut has a cheaper form that this effort finds; try --effort deep, or more code"
            }
        }
    }
}
