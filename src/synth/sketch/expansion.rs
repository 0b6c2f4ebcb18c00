//! Top-down enumeration of sketches.

use super::{Part, Sketch};
use crate::expr::Cost;
use crate::synth::problem::{Body, Grammar, GrammarRule, Nonterminal, RuleId};

/// One step down from a hole: any aliases, then an operation on holes or an unknown constant.
#[derive(Clone, Debug)]
pub struct Expansion<'a> {
    pub sketch: Sketch,
    pub rule: &'a GrammarRule,
    /// The place of `rule` in `sketch`.
    pub place: usize,
}

/// How deep sketches go.
#[derive(Clone, Copy, Debug)]
pub struct Heights {
    /// Every sketch up to this height.
    pub all: u32,
    /// Chains of operations that end in an unknown constant, which no component can stand for.
    pub to_constant: u32,
}

/// The expansions of each nonterminal.
pub struct Expansions<'a>(Vec<Vec<Expansion<'a>>>);

/// [`Grammar::alias_chains`], each as a sketch with one hole.
fn alias_chains(grammar: &Grammar, head: Nonterminal) -> Vec<(Nonterminal, Sketch)> {
    let descend = |chain: Sketch, id: RuleId| {
        chain.expand(chain.parts.len() - 1, &step(id, grammar.rule(id)))
    };
    let chains = grammar.alias_chains(head).into_iter();
    chains.map(|(end, chain)| (end, chain.into_iter().fold(Sketch::hole(head), descend))).collect()
}

fn step(id: RuleId, rule: &GrammarRule) -> Sketch {
    let top: Part =
        if rule.operands.is_empty() { Part::Constant(id) } else { Part::GrammarRule(id) };
    let holes = rule.operands.iter().copied().map(Part::Hole);
    Sketch { parts: std::iter::once(top).chain(holes).collect(), cost: rule.cost }
}

impl<'a> Expansions<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let chains: Vec<Vec<(Nonterminal, Sketch)>> =
            grammar.nonterminals().map(|head| alias_chains(grammar, head)).collect();
        let includes = |outer: &Nonterminal, inner: &Nonterminal| {
            let mut chains = chains[outer.index()].iter();
            chains.any(|(end, chain)| end == inner && chain.cost == Cost::FREE)
        };
        let subsumes = |outer: &Expansion<'_>, inner: &Expansion<'_>| {
            outer.rule.op().is_some_and(|op| Some(op) == inner.rule.op())
                && outer.sketch.cost <= inner.sketch.cost
                && outer.rule.operands.iter().zip(&inner.rule.operands).all(|(a, b)| includes(a, b))
        };
        let of_nonterminal = |chains: &Vec<(Nonterminal, Sketch)>| {
            let mut expansions: Vec<Expansion<'a>> = Vec::new();
            for (end, chain) in chains {
                for (id, rule) in grammar.rules_of(*end) {
                    if rule.is_operation() || matches!(rule.body, Body::AnyConstant) {
                        let place: usize = chain.parts.len() - 1;
                        let new =
                            Expansion { sketch: chain.expand(place, &step(id, rule)), rule, place };
                        if !expansions.iter().any(|old| subsumes(old, &new)) {
                            expansions.push(new);
                        }
                    }
                }
            }
            expansions
        };
        Expansions(chains.iter().map(of_nonterminal).collect())
    }

    pub fn of(&self, nonterminal: Nonterminal) -> &[Expansion<'a>] {
        &self.0[nonterminal.index()]
    }

    /// The sketches of `head` within `heights` and `room`, cheapest first; `None` if there are more
    /// than `limit`.
    pub fn sketches(
        &self,
        head: Nonterminal,
        heights: Heights,
        room: Cost,
        limit: usize,
    ) -> Option<Vec<Sketch>> {
        let mut sketches: Vec<Sketch> = vec![Sketch::hole(head)];
        let lower: Heights = Heights {
            all: heights.all.saturating_sub(1),
            to_constant: heights.to_constant.saturating_sub(1),
        };
        for expansion in self.of(head).iter().filter(|expansion| expansion.sketch.cost <= room) {
            if expansion.rule.operands.is_empty() {
                sketches.push(expansion.sketch.clone());
            } else if heights.all.max(heights.to_constant) > 0 {
                let limit: usize = limit.checked_sub(sketches.len())?;
                let applications: Vec<Sketch> = self.applications(expansion, lower, room, limit)?;
                let is_wanted = |sketch: &Sketch| heights.all > 0 || sketch.has_constant();
                sketches.extend(applications.into_iter().filter(is_wanted));
            }
        }
        sketches.sort_by_key(|sketch| sketch.cost);
        Some(sketches)
    }

    /// `expansion` with a sketch of `heights` for each operand.
    fn applications(
        &self,
        expansion: &Expansion<'_>,
        heights: Heights,
        room: Cost,
        limit: usize,
    ) -> Option<Vec<Sketch>> {
        struct Partial {
            sketch: Sketch,
            latest_choice: usize,
            branches: usize,
        }
        let rule: &GrammarRule = expansion.rule;
        let sketch: Sketch = expansion.sketch.clone();
        let mut partial = vec![Partial { sketch, latest_choice: usize::MAX, branches: 0 }];
        // From the right, so that the places of the remaining holes stay put.
        for (position, &operand) in rule.operands.iter().enumerate().rev() {
            let choices: Vec<Sketch> =
                self.sketches(operand, heights, room - expansion.sketch.cost, limit)?;
            for old in std::mem::take(&mut partial) {
                let affordable =
                    choices.iter().take_while(|choice| old.sketch.cost + choice.cost <= room);
                for (number, choice) in affordable.enumerate() {
                    let is_mirrored: bool = rule.is_symmetric() && number > old.latest_choice;
                    let is_branch: bool = choice.parts.len() > 1 && choice.holes().next().is_some();
                    let branches: usize = old.branches + usize::from(is_branch);
                    if !is_mirrored && (heights.all > 0 || branches <= 1) {
                        let sketch: Sketch =
                            old.sketch.expand(expansion.place + 1 + position, choice);
                        partial.push(Partial { sketch, latest_choice: number, branches });
                    }
                }
                limit.checked_sub(partial.len())?;
            }
        }
        // An operation on unknown constants alone is no more than one unknown constant.
        let has_constant: bool =
            self.of(rule.head).iter().any(|other| other.rule.operands.is_empty());
        let sketches = partial.into_iter().map(|partial| partial.sketch);
        Some(sketches.filter(|sketch| !has_constant || sketch.holes().next().is_some()).collect())
    }
}
