//! A grammar's if-then-else, and the grammars of its parts.

use crate::bv::{Op, Width};
use crate::expr::{Cost, Dag, Id, Kind};
use crate::synth::{Body, Grammar, GrammarRule, Nonterminal, Program, RuleId};

/// A rule that picks one of two operands, and that can be nested in both.
pub struct Choice {
    /// The grammar without the choice, and with a rule for its condition. Rules keep their ids.
    pub grammar: Grammar,
    pub branch: Nonterminal,
    pub condition: Nonterminal,
    rule: RuleId,
    /// The positions of the two branches among the rule's operands. The rest make the condition.
    arms: [usize; 2],
    /// Whether the condition is an operand by itself.
    is_plain: bool,
    /// The aliases from the start down to a branch, and from there down to the rule.
    aliases: [Vec<RuleId>; 2],
    pub cost: Cost,
}

/// The positions of the arms if `rule` is a choice, and its condition if that is no operand.
fn dissect(rule: &GrammarRule) -> Option<([usize; 2], Option<Body>)> {
    let Body::Macro(body, root) = &rule.body else {
        return (rule.op() == Some(Op::Select)).then_some(([1, 2], None));
    };
    let input = |id: Id| body[id].input();
    let (Some(Op::Select), &[test, then, otherwise]) = (body[*root].op(), body[*root].operands())
    else {
        return None;
    };
    let arms: [usize; 2] = [input(then)?, input(otherwise)?];
    let reads_arm: bool =
        body.cone([test]).into_iter().filter_map(input).any(|number| arms.contains(&number));
    if reads_arm || arms[0] == arms[1] || rule.operands.len() == 2 {
        return None;
    }
    let mut condition: Dag = Dag::default();
    let test: Id = condition.import_with(body, test, |dag, _, node| match node.kind {
        Kind::Input(number) => {
            dag.input(number - arms.iter().filter(|&&arm| arm < number).count(), node.width)
        }
        _ => dag.intern(node),
    });
    Some((arms, Some(Body::Macro(condition, test))))
}

fn wrap(aliases: &[RuleId], program: Program) -> Program {
    aliases.iter().rfold(program, |inner, &alias| Program::new(alias, vec![inner]))
}

/// `grammar` with another start, and with each rule as `edit` leaves it, or out of reach if that
/// says no. Its programs are also those of `grammar`.
pub fn variant(
    grammar: &Grammar,
    start: Nonterminal,
    edit: impl Fn(RuleId, &mut GrammarRule) -> bool,
) -> Grammar {
    let mut variant: Grammar = Grammar::default();
    grammar
        .nonterminals()
        .for_each(|old| _ = variant.add_nonterminal(grammar.width(swap(old, start))));
    for (id, rule) in grammar.rules() {
        let mut rule: GrammarRule = rule.clone();
        let head: Nonterminal = match edit(id, &mut rule) {
            true => swap(rule.head, start),
            false => variant.add_nonterminal(grammar.width(rule.head)),
        };
        let operands: Vec<Nonterminal> =
            rule.operands.iter().map(|&old| swap(old, start)).collect();
        variant.add_rule(head, rule.body, &operands, rule.cost);
    }
    variant
}

/// What `nonterminal` is called in a variant that begins at `start`.
pub fn swap(nonterminal: Nonterminal, start: Nonterminal) -> Nonterminal {
    match nonterminal {
        Grammar::START => start,
        _ if nonterminal == start => Grammar::START,
        _ => nonterminal,
    }
}

impl Choice {
    pub fn find(grammar: &Grammar) -> Option<Choice> {
        // A branch is run on examples that do not reach it.
        let is_total: bool = grammar.rules().all(|(_, rule)| rule.is_total());
        grammar.rules().filter(|_| is_total).find_map(|(id, _)| Choice::of_rule(grammar, id))
    }

    fn of_rule(whole: &Grammar, id: RuleId) -> Option<Choice> {
        let rule: &GrammarRule = whole.rule(id);
        let (arms, test) = dissect(rule)?;
        let branch: Nonterminal =
            Some(rule.operands[arms[0]]).filter(|&arm| arm == rule.operands[arms[1]])?;
        let chain = |from: Nonterminal, to: Nonterminal| {
            whole.alias_chains(from).into_iter().find(|(end, _)| *end == to).map(|(_, chain)| chain)
        };
        let aliases = [chain(Grammar::START, branch)?, chain(branch, rule.head)?];
        let mut grammar: Grammar = variant(whole, Grammar::START, |other, _| other != id);
        let is_plain: bool = test.is_none();
        let mut condition: Nonterminal = rule.operands[0];
        if let Some(test) = test {
            let positions = (0..rule.operands.len()).filter(|position| !arms.contains(position));
            let operands: Vec<Nonterminal> =
                positions.map(|position| rule.operands[position]).collect();
            condition = grammar.add_nonterminal(Width::BOOL);
            grammar.add_rule(condition, test, &operands, rule.cost);
        }
        let cost: Cost = if is_plain { rule.cost } else { Cost::FREE };
        Some(Choice { grammar, branch, condition, rule: id, arms, is_plain, aliases, cost })
    }

    /// The grammar of `start` alone.
    pub fn part(&self, start: Nonterminal) -> Grammar {
        variant(&self.grammar, start, |_, _| true)
    }

    /// `if condition then branches[0] else branches[1]`, which is a branch again.
    pub fn between(&self, condition: Program, branches: [Program; 2]) -> Program {
        let mut operands: Vec<Program> =
            if self.is_plain { vec![condition] } else { condition.operands };
        let mut arms: Vec<(usize, Program)> = self.arms.into_iter().zip(branches).collect();
        arms.sort_by_key(|&(position, _)| position);
        arms.into_iter().for_each(|(position, branch)| operands.insert(position, branch));
        wrap(&self.aliases[1], Program::new(self.rule, operands))
    }

    /// `branch` as a whole program.
    pub fn complete(&self, branch: Program) -> Program {
        wrap(&self.aliases[0], branch)
    }
}
