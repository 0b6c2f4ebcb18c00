//! Showing that every sketch is bottom, in a grammar that is too large to exhaust.
//!
//! A hole can yield only what its nonterminal can, and the forward analysis of the whole grammar
//! bounds that on each example.

use super::analyzer::{Analyzer, Slot, Valuation};
use crate::domain::Abstract;
use crate::synth::problem::{Body, Example, Grammar, GrammarRule};

/// After this many rounds only known bits are kept: an interval may grow by one value a round.
const ROUNDS_WITH_INTERVALS: usize = 4;

/// What each nonterminal can yield on one example; `None` if it derives nothing.
type Yields = Vec<Option<Abstract>>;

/// What `rule` can yield that meets `example`.
fn yield_of(
    grammar: &Grammar,
    rule: &GrammarRule,
    yields: &Yields,
    example: &Example,
) -> Option<Abstract> {
    let mut analyzer: Analyzer = Analyzer::default();
    let operands: Vec<Slot> =
        rule.operands.iter().map(|&operand| analyzer.leaf(grammar.width(operand))).collect();
    let result: Slot = analyzer.rule(grammar, rule, &operands);
    let mut state: Valuation = analyzer.start();
    for (&slot, operand) in operands.iter().zip(&rule.operands) {
        state[slot] = yields[operand.index()]?;
    }
    if let Body::Variable(number) = rule.body {
        state[result] = Abstract::constant(example.inputs[number], grammar.width(rule.head));
    }
    analyzer.analyze(&mut state, example)?;
    Some(state[result])
}

/// The least fixpoint of the grammar on the inputs of `example`.
fn yields(grammar: &Grammar, example: &Example) -> Yields {
    let any_output: Example = Example { demanded: 0, ..example.clone() };
    let mut yields: Yields = vec![None; grammar.nonterminals().len()];
    for round in 0.. {
        let before: Yields = yields.clone();
        for (_, rule) in grammar.rules() {
            let Some(new) = yield_of(grammar, rule, &yields, &any_output) else { continue };
            let old: &mut Option<Abstract> = &mut yields[rule.head.index()];
            let joined: Abstract = old.map_or(new, |old| old.join(new));
            let (mask, value) = joined.known_bits();
            let is_widened: bool = round >= ROUNDS_WITH_INTERVALS && *old != Some(joined);
            let widened: Abstract = Abstract::from_bits(joined.width(), mask, value);
            *old = Some(if is_widened { widened } else { joined });
        }
        if yields == before {
            break;
        }
    }
    yields
}

/// Whether each rule that can be at the root is bottom on one of `examples`.
pub fn is_bottom(grammar: &Grammar, examples: &[Example]) -> bool {
    let heads = grammar.alias_chains(Grammar::START).into_iter().map(|(head, _)| head);
    let rules = heads.flat_map(|head| grammar.rules_of(head)).map(|(_, rule)| rule);
    let mut roots: Vec<&GrammarRule> = rules.filter(|rule| !rule.is_alias()).collect();
    examples.iter().any(|example| {
        let yields: Yields = yields(grammar, example);
        roots.retain(|rule| yield_of(grammar, rule, &yields, example).is_some());
        roots.is_empty()
    })
}
