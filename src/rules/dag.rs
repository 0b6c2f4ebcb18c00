//! A mined rule as `rules.jsonl` holds it for programs.

use super::rule::{Assertion, Blank, MOST_NODES, MOST_WIDTHS, UserRule, nominal_width, too_large};
use crate::bv::Width;
use crate::expr::{Context, Dag, Fact, Id, Input, Kind, Node};
use serde::{Deserialize, Serialize};

/// The fields are documented in `docs/mining.md`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RuleDag {
    pub nodes: Dag,
    pub source: Id,
    pub target: Id,
    /// The first inputs.
    pub variables: Vec<Input>,
    /// The other inputs.
    pub constants: Vec<Blank>,
    pub precondition: Vec<Id>,
    pub facts: Vec<Fact>,
    pub existing: Vec<Id>,
}

impl RuleDag {
    /// The rule, unless this is damaged. `scales` are the widths at which a general one is proved.
    pub(super) fn into_rule(self, name: &str, scales: Vec<Vec<Width>>) -> Result<UserRule, String> {
        if self.nodes.nodes().len() > MOST_NODES {
            return Err(too_large());
        }
        if !self.is_well_formed(scales.first().map(Vec::len)) {
            return Err("its 'dag' names a node, an input or a width that does not fit".to_owned());
        }
        let RuleDag { nodes: dag, source, target, variables, constants, facts, .. } = self;
        let blanks: Vec<Blank> = [vec![Blank::Variable; variables.len()], constants].concat();
        let context: Context = Context { facts, ..Context::plain(variables, dag.width(source)) };
        Ok(UserRule {
            name: name.to_owned(),
            assertion: Assertion { dag, source, target, context },
            is_mined: true,
            blanks,
            precondition: self.precondition,
            existing: self.existing,
            scales,
        })
    }

    /// `open` is how many widths a general rule has.
    fn is_well_formed(&self, open: Option<usize>) -> bool {
        let width = |id: Id| self.nodes.nodes().get(id.index()).map(|node| node.width);
        let is_type = |width: Width| {
            let is_nominal =
                |open: usize| (0..open.min(MOST_WIDTHS)).any(|it| nominal_width(it) == width);
            width == Width::BOOL || open.is_none_or(is_nominal)
        };
        let is_declared = |node: &Node| match node.kind {
            Kind::Input(number) if number < self.variables.len() => {
                self.variables[number].width == node.width
            }
            Kind::Input(number) => match self.constants.get(number - self.variables.len()) {
                Some(&Blank::Bits(counted)) => is_type(counted),
                blank => blank.is_some(),
            },
            _ => true,
        };
        let facts = self.facts.iter().map(|fact| fact.condition());
        self.nodes.nodes().iter().all(|node| is_type(node.width) && is_declared(node))
            && self.variables.iter().all(|input| is_type(input.width))
            && width(self.source).is_some_and(|source| Some(source) == width(self.target))
            && facts.chain(self.precondition.clone()).all(|id| width(id) == Some(Width::BOOL))
            && self.existing.iter().all(|&id| width(id).is_some())
    }
}
