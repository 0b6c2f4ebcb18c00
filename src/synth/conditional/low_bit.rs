//! Conditions on the lowest bit of a term.
//!
//! A bit is a goal that the search can work towards, which the truth of a comparison is not. Any
//! other bit is the lowest one of a shift.

use super::choice::{Choice, swap, variant};
use super::searches::Searches;
use crate::bv::Lane;
use crate::expr::Cost;
use crate::synth::{Body, Example, Grammar, Nonterminal, Program, RuleId, Stop, Verdict};

/// Many times what a test of a few operators takes: without it, trees grow a hundredfold.
const WORK: u64 = 2_000_000;
/// A grammar with few behaviours would spend that work on tests too long to be of use.
const MAX_COST: Cost = Cost(24);
/// Enough that no other test fits by chance.
const EXAMPLES: usize = 32;

/// How a grammar tests that bit.
pub struct LowBit {
    pub term: Nonterminal,
    /// The grammar of the terms.
    pub terms: Grammar,
    test: Program,
    /// The rule that stands for the term in `test`.
    placeholder: RuleId,
}

impl LowBit {
    /// Synthesizes the test from examples.
    pub fn find<L: Lane>(
        choice: &Choice,
        searches: &mut Searches<'_>,
    ) -> Result<Option<LowBit>, Stop> {
        let whole: &Grammar = &choice.grammar;
        let words = whole.nonterminals().filter(|&word| whole.width(word).bits() > 1);
        let Some(term) = words.max_by_key(|&word| whole.rules_of(word).count()) else {
            return Ok(None);
        };
        let mut tests: Grammar =
            variant(whole, choice.condition, |_, rule| !matches!(rule.body, Body::Variable(_)));
        let placeholder: RuleId =
            tests.add_rule(swap(term, choice.condition), Body::Variable(0), &[], Cost(1));
        let mut rng: fastrand::Rng = fastrand::Rng::with_seed(0);
        let example = |_| {
            let value: u128 = rng.u128(..) & whole.width(term).mask();
            Example { inputs: vec![value; tests.variables()], output: value & 1, demanded: 1 }
        };
        let examples: Vec<Example> = (0..EXAMPLES).map(example).collect();
        let accept = &mut |_: &Program| Verdict::Accept;
        let test = searches.search::<L>(&tests, examples, accept, WORK, MAX_COST)?.outcome.ok();
        Ok(test.map(|test| LowBit { term, terms: choice.part(term), test, placeholder }))
    }

    /// The condition that `term` is odd.
    pub fn of(&self, term: &Program) -> Program {
        self.substitute(&self.test, term)
    }

    fn substitute(&self, test: &Program, term: &Program) -> Program {
        if test.rule == self.placeholder {
            return term.clone();
        }
        let operands = test.operands.iter().map(|operand| self.substitute(operand, term));
        Program { operands: operands.collect(), ..*test }
    }
}
