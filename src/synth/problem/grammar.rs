//! The programs that a search may return.

use crate::bv::{Op, Signature, Width};
use crate::expr::{Cost, Dag, Id, Node};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Nonterminal(u32);

impl Nonterminal {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(u32);

impl RuleId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a rule makes of its operands.
#[derive(Clone, Debug)]
pub enum Body {
    /// The input with this number.
    Variable(usize),
    Literal(u128),
    /// Whichever constant is needed: it is solved for, not enumerated.
    AnyConstant,
    /// Its one operand, unchanged.
    Alias,
    Apply(Op),
    /// An expression whose inputs are the operands.
    Macro(Dag, Id),
}

#[derive(Clone, Debug)]
pub struct GrammarRule {
    pub head: Nonterminal,
    pub body: Body,
    pub operands: SmallVec<[Nonterminal; 3]>,
    /// What the rule adds to the cost of its operands. Only leaves and aliases may be free.
    pub cost: Cost,
}

impl GrammarRule {
    pub fn op(&self) -> Option<Op> {
        if let Body::Apply(op) = self.body { Some(op) } else { None }
    }

    /// Whether swapping the operands gives nothing new.
    pub fn is_symmetric(&self) -> bool {
        self.op().is_some_and(Op::commutes) && self.operands[0] == self.operands[1]
    }

    /// Whether the rule computes something from its operands.
    pub fn is_operation(&self) -> bool {
        !self.operands.is_empty() && !self.is_alias()
    }

    /// The operators that the rule applies.
    pub fn ops(&self) -> impl Iterator<Item = Op> {
        self.inner_nodes().iter().filter_map(Node::op).chain(self.op())
    }

    fn inner_nodes(&self) -> &[Node] {
        if let Body::Macro(body, _) = &self.body { body.nodes() } else { &[] }
    }

    pub fn is_total(&self) -> bool {
        !self.ops().any(Op::is_partial)
    }

    pub fn is_alias(&self) -> bool {
        matches!(self.body, Body::Alias)
    }
}

/// A regular tree grammar. The first nonterminal is the start.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    widths: Vec<Width>,
    rules: Vec<GrammarRule>,
}

impl Grammar {
    pub const START: Nonterminal = Nonterminal(0);

    pub fn add_nonterminal(&mut self, width: Width) -> Nonterminal {
        self.widths.push(width);
        Nonterminal(self.widths.len() as u32 - 1)
    }

    /// Among programs of equal cost and behaviour, those from earlier rules are preferred.
    pub fn add_rule(
        &mut self,
        head: Nonterminal,
        body: Body,
        operands: &[Nonterminal],
        cost: Cost,
    ) -> RuleId {
        self.rules.push(GrammarRule { head, body, operands: operands.into(), cost });
        RuleId(self.rules.len() as u32 - 1)
    }

    pub fn width(&self, nonterminal: Nonterminal) -> Width {
        self.widths[nonterminal.index()]
    }

    /// The widths at which `rule` applies its operator.
    pub fn signature(&self, rule: &GrammarRule) -> Signature {
        let last: Nonterminal = rule.operands.last().copied().unwrap_or(rule.head);
        Signature { operand: self.width(last), result: self.width(rule.head) }
    }

    /// How many inputs an example needs.
    pub fn variables(&self) -> usize {
        let count = |rule: &GrammarRule| {
            if let Body::Variable(number) = rule.body { number + 1 } else { 0 }
        };
        self.rules.iter().map(count).max().unwrap_or(0)
    }

    pub fn has_unknown_constants(&self) -> bool {
        self.rules.iter().any(|rule| matches!(rule.body, Body::AnyConstant))
    }

    /// The widest value that any program computes.
    pub fn widest(&self) -> Width {
        let inner = self.rules.iter().flat_map(GrammarRule::inner_nodes).map(|node| node.width);
        inner.chain(self.widths.iter().copied()).fold(Width::BOOL, Width::max)
    }

    pub fn nonterminals(&self) -> impl ExactSizeIterator<Item = Nonterminal> + use<> {
        (0..self.widths.len() as u32).map(Nonterminal)
    }

    pub fn rule(&self, id: RuleId) -> &GrammarRule {
        &self.rules[id.index()]
    }

    pub fn rules(&self) -> impl Iterator<Item = (RuleId, &GrammarRule)> {
        (0..).map(RuleId).zip(&self.rules)
    }

    pub fn rules_of(&self, head: Nonterminal) -> impl Iterator<Item = (RuleId, &GrammarRule)> {
        self.rules().filter(move |(_, rule)| rule.head == head)
    }

    /// Each nonterminal that `head` derives by aliases, itself first, with the cheapest chain.
    pub fn alias_chains(&self, head: Nonterminal) -> Vec<(Nonterminal, Vec<RuleId>)> {
        let cost = |chain: &[RuleId]| chain.iter().map(|&id| self.rule(id).cost).sum::<Cost>();
        let mut chains: Vec<(Nonterminal, Vec<RuleId>)> = Vec::new();
        let mut pending: Vec<(Nonterminal, Vec<RuleId>)> = vec![(head, Vec::new())];
        while let Some(cheapest) = (0..pending.len()).min_by_key(|&place| cost(&pending[place].1)) {
            let (end, chain) = pending.remove(cheapest);
            if chains.iter().all(|(known, _)| *known != end) {
                for (id, rule) in self.rules_of(end).filter(|(_, rule)| rule.is_alias()) {
                    pending.push((rule.operands[0], [&chain[..], &[id]].concat()));
                }
                chains.push((end, chain));
            }
        }
        chains
    }
}
