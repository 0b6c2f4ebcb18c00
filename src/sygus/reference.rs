//! A first answer to `f(x) = reference`: the reference itself, written in the grammar.
//!
//! Each node is matched with a rule, or else synthesized from the nodes below it and proved. The
//! whole is then equal to the reference by construction, also where no solver could show that.

use super::samples;
use super::specification::Specification;
use super::verifier::Query;
use crate::bv::Width;
use crate::expr::{Cost, Dag, Id, Node};
use crate::synth::{Body, Grammar, GrammarRule, Nonterminal, Program, RuleId, Settings};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Shared subterms are written out, so a small DAG can be a huge answer.
const MAX_COST: Cost = Cost(2000);
/// A macro is matched by recursion.
const MAX_MACRO_NODES: usize = 64;
/// The work for one missing operator or constant: about ten milliseconds.
const PIECE_WORK: u64 = 2_000_000;
/// How many of them are searched for.
const MAX_PIECES: usize = 64;

/// A program that shares its subterms.
struct Derivation {
    rule: RuleId,
    operands: Vec<Rc<Derivation>>,
    constant: u128,
    cost: Cost,
}

/// The rules that stand for known nodes in the grammar of a piece.
type Placeholders<'a> = FxHashMap<RuleId, &'a Rc<Derivation>>;

impl Derivation {
    fn program(&self) -> Program {
        let operands: Vec<Program> =
            self.operands.iter().map(|operand| operand.program()).collect();
        Program { constant: self.constant, ..Program::new(self.rule, operands) }
    }
}

/// The reference as a program, if there is one and the search would need proofs.
pub fn derive(query: Query<'_>, settings: &Settings) -> Option<Program> {
    let Query { grammar, specification, .. } = query;
    let (root, arguments) =
        specification.reference().filter(|_| !samples::are_few(specification))?;
    let mut deriver =
        Deriver { grammar, dag: &specification.dag, arguments, best: FxHashMap::default() };
    let mut pieces = 0..MAX_PIECES;
    for id in deriver.dag.cone([root]) {
        deriver.match_rules(id);
        // A node of another width can still be a part of its user's piece.
        let is_missing: bool =
            grammar.nonterminals().all(|head| !deriver.best.contains_key(&(id, head)));
        if is_missing && deriver.dag.width(id) == grammar.width(Grammar::START) {
            pieces.next()?;
            let piece: Rc<Derivation> = deriver.synthesize(id, settings)?;
            deriver.best.insert((id, Grammar::START), piece);
            deriver.match_rules(id);
        }
    }
    deriver.best.get(&(root, Grammar::START)).map(|derivation| derivation.program())
}

struct Deriver<'a> {
    grammar: &'a Grammar,
    dag: &'a Dag,
    /// The node of each parameter.
    arguments: &'a [Id],
    best: FxHashMap<(Id, Nonterminal), Rc<Derivation>>,
}

impl Deriver<'_> {
    fn derivation(
        &self,
        rule: RuleId,
        operands: Vec<Rc<Derivation>>,
        constant: u128,
    ) -> Option<Rc<Derivation>> {
        let cost: Cost =
            self.grammar.rule(rule).cost + operands.iter().map(|operand| operand.cost).sum();
        (cost <= MAX_COST).then(|| Rc::new(Derivation { rule, operands, constant, cost }))
    }

    /// Finds the cheapest derivation of `id` from each nonterminal, aliases included.
    fn match_rules(&mut self, id: Id) {
        let mut has_changed: bool = true;
        while std::mem::take(&mut has_changed) {
            for (number, rule) in self.grammar.rules() {
                let Some(new) = self.match_rule(id, number, rule) else { continue };
                if self.best.get(&(id, rule.head)).is_none_or(|old| new.cost < old.cost) {
                    self.best.insert((id, rule.head), new);
                    has_changed = true;
                }
            }
        }
    }

    fn match_rule(&self, id: Id, number: RuleId, rule: &GrammarRule) -> Option<Rc<Derivation>> {
        let node: &Node =
            Some(&self.dag[id]).filter(|node| node.width == self.grammar.width(rule.head))?;
        let on = |ids: &[Id]| {
            let best = |(&id, &head)| self.best.get(&(id, head)).cloned();
            let operands = ids.iter().zip(&rule.operands).map(best);
            self.derivation(number, operands.collect::<Option<_>>()?, 0)
        };
        match (&rule.body, node.operands()) {
            (Body::Variable(parameter), _) if self.arguments[*parameter] == id => on(&[]),
            (Body::Literal(value), _) if node.constant() == Some(*value) => on(&[]),
            (Body::AnyConstant, _) => self.derivation(number, Vec::new(), node.constant()?),
            (Body::Alias, _) => on(&[id]),
            (Body::Apply(op), &[a, b]) if node.op() == Some(*op) && op.commutes() => {
                on(&[a, b]).or_else(|| on(&[b, a]))
            }
            (Body::Apply(op), operands) if node.op() == Some(*op) => on(operands),
            (Body::Macro(body, root), _) if body.nodes().len() <= MAX_MACRO_NODES => {
                let mut matches: FxHashMap<Id, Id> = FxHashMap::default();
                self.match_macro(body, *root, id, &mut matches)?;
                let input = |place: usize| body.ids().find(|&id| body[id].input() == Some(place));
                let operand = |place: usize| Some(matches[&input(place)?]);
                on(&(0..rule.operands.len()).map(operand).collect::<Option<Vec<Id>>>()?)
            }
            _ => None,
        }
    }

    /// Extends `matches`, from the nodes of `body` to ours, so that `pattern` stands for `id`.
    fn match_macro(
        &self,
        body: &Dag,
        pattern: Id,
        id: Id,
        matches: &mut FxHashMap<Id, Id>,
    ) -> Option<()> {
        if let Some(earlier) = matches.insert(pattern, id) {
            return (earlier == id).then_some(());
        }
        let (pattern, node): (&Node, &Node) = (&body[pattern], &self.dag[id]);
        let is_alike: bool = pattern.input().is_some()
            || (pattern.op(), pattern.constant()) == (node.op(), node.constant());
        (is_alike && pattern.width == node.width).then_some(())?;
        let mut pairs = pattern.operands().iter().zip(node.operands());
        pairs.try_for_each(|(&pattern, &id)| self.match_macro(body, pattern, id, matches))
    }

    /// Synthesizes `id` as a function of the nearest nodes below it that have a derivation.
    fn synthesize(&self, id: Id, settings: &Settings) -> Option<Rc<Derivation>> {
        let heads = |id: Id| {
            self.grammar.nonterminals().filter(move |&head| self.best.contains_key(&(id, head)))
        };
        let is_known = |id: Id| self.dag[id].constant().is_none() && heads(id).next().is_some();
        let inner: Vec<Id> =
            self.dag.cone_above([id], |id| is_known(id) || self.arguments.contains(&id));
        // The grammar's own variables keep their numbers, and the known nodes follow.
        let mut leaves: Vec<Id> = self.arguments.to_vec();
        for &operand in inner.iter().flat_map(|&id| self.dag[id].operands()) {
            if is_known(operand) && !leaves.contains(&operand) {
                leaves.push(operand);
            }
        }
        let mut grammar: Grammar = self.grammar.clone();
        let mut placeholders: Placeholders<'_> = Placeholders::default();
        for (number, &leaf) in leaves.iter().enumerate().skip(self.arguments.len()) {
            for head in heads(leaf) {
                let rule: RuleId = grammar.add_rule(head, Body::Variable(number), &[], Cost(1));
                placeholders.insert(rule, &self.best[&(leaf, head)]);
            }
        }
        let (dag, root) = self.dag.excerpt(*inner.last()?, &leaves);
        let specification: Specification = Specification::equal_to(dag, root);
        let parameters: Vec<Width> = specification.widths().collect();
        let query =
            Query { grammar: &grammar, parameters: &parameters, specification: &specification };
        let (search, _) = query.search(&Settings { max_work: PIECE_WORK, ..settings.clone() });
        self.splice(&search.outcome.ok()?, &placeholders)
    }

    fn splice(&self, piece: &Program, placeholders: &Placeholders<'_>) -> Option<Rc<Derivation>> {
        if let Some(&known) = placeholders.get(&piece.rule) {
            return Some(Rc::clone(known));
        }
        let operands = piece.operands.iter().map(|operand| self.splice(operand, placeholders));
        self.derivation(piece.rule, operands.collect::<Option<_>>()?, piece.constant)
    }
}
