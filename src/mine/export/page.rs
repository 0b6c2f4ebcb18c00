//! `report.html`. The template escapes every text, and the page's script only reads text.

use super::rule::Rule;
use crate::mine::state::Census;
use askama::Template;

#[derive(Template)]
#[template(path = "report.html")]
pub struct Page<'a> {
    pub rules: &'a [Rule],
    pub census: &'a Census,
}

impl Page<'_> {
    pub fn missed(&self) -> usize {
        self.rules.iter().filter(|rule| !rule.known_to_llvm).count()
    }

    pub fn symbolic(&self) -> usize {
        self.rules.iter().filter(|rule| rule.form() == "symbolic").count()
    }

    pub fn why_nothing(&self) -> &'static str {
        match self.census.cuts {
            0 => "the IR has no integer code outside optnone functions; compile it with -O2",
            _ => {
                "no cut has a cheaper form that this effort finds; try --effort deep, or more code"
            }
        }
    }
}
