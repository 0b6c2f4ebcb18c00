//! What surrounds a cut: the conditions that hold there, and the values that it could reuse.
//!
//! Both have to be functions of the cut's own values. Anything else would add leaves that seldom
//! help, and would make cuts differ that are otherwise one entry in the cache.

use super::conditions::Condition;
use super::translate::Translator;
use super::uses::{guards, last_use};
use crate::bv::Op;
use crate::expr::{Fact, Id, Kind};
use crate::llvm::ir::{Block, Value};

/// Each arm of a phi searches its edges, so a larger one guards none of them.
const PHI_EDGES: usize = 256;

/// How many operations may lie between a condition and the values of the cut.
const CONDITION_DEPTH: usize = 4;

/// No more conditions are added to a cut that has this many facts.
const MOST_FACTS: usize = 8;

/// How many users of each value are looked at for reuse, and how many are taken in all.
const USERS: usize = 16;
const MOST_PEERS: usize = 4;

impl Translator<'_> {
    /// Adds the branches that lead to the root, and the assumes that hold there.
    pub fn add_conditions(&mut self) {
        let (survey, at) = (self.survey, self.at);
        let all = survey.conditions_before(at).chain(survey.conditions_after(at));
        all.for_each(|condition| self.add_condition(&condition));
    }

    /// The same at the end of a block, with the test of its edge `to` another.
    pub fn add_conditions_on(&mut self, from: Block, to: Block) {
        self.add_conditions();
        let own = self.survey.control.edge_condition(from, to);
        own.into_iter().flat_map(Condition::parts).for_each(|it| self.add_condition(&it));
    }

    /// Adds the conditions without which the root's value is thrown away. Returns whether there
    /// were any.
    pub fn add_guards(&mut self) -> bool {
        let known: usize = self.facts.len();
        self.add_select_guards();
        self.add_branch_guards();
        self.facts.len() > known
    }

    /// Those of the edges between the root and its one use, which may be the arm of a phi.
    fn add_branch_guards(&mut self) {
        let is_small = |(user, _): &(Value, Value)| user.incoming().len() <= PHI_EDGES;
        let Some((user, used)) = last_use(self.root).filter(is_small) else { return };
        let (survey, home) = (self.survey, self.root.block());
        let edge: Option<(Block, Value)> = user.incoming().find(|&(_, arm)| arm == used);
        let last: Value = edge.map_or(user, |(from, _)| from.terminator());
        let into_phi = edge.and_then(|(from, _)| survey.control.edge_condition(from, user.block()));
        let between = survey.dominators(last.block()).take_while(|&block| block != home);
        let on_the_way = between.flat_map(|block| survey.conditions_in(block, last));
        for condition in into_phi.into_iter().flat_map(Condition::parts).chain(on_the_way) {
            self.add_condition(&condition);
        }
    }

    fn add_select_guards(&mut self) {
        let known: usize = self.facts.len();
        for (subject, outcome) in guards(self.root) {
            Condition::is(subject, outcome).parts().iter().for_each(|it| self.add_condition(it));
        }
        // A branch on undef is undefined behaviour, but a select on it is not: its condition and
        // its arm may see different values.
        let reads_undef = |id: Id| match self.dag[id].kind {
            Kind::Input(number) => self.inputs[number].may_be_undef,
            _ => false,
        };
        let mut added: Vec<Fact> = self.facts[known..].to_vec();
        added.retain(|fact| !self.dag.cone([fact.condition()]).into_iter().any(reads_undef));
        self.facts.splice(known.., added);
    }

    pub fn add_condition(&mut self, &Condition { subject, ref test }: &Condition) {
        if self.facts.len() < MOST_FACTS
            && !subject.is_constant()
            && subject.is_vector() == self.root.is_vector()
            && self.is_function_of_cut(subject, CONDITION_DEPTH)
        {
            let subject: Id = self.translate(subject, &|_| true);
            let fact: Fact = Fact::True(self.dag.passing(subject, test));
            self.facts.extend((!self.facts.contains(&fact)).then_some(fact));
        }
    }

    /// Whether at most `depth` operations compute `value` from the cut's values, the root aside.
    fn is_function_of_cut(&self, value: Value, depth: usize) -> bool {
        if self.ids.contains_key(&value) || value.constant().is_some() {
            return value != self.root;
        }
        depth > 0
            && self.survey.operation(value, self.at).is_some_and(|operation| {
                let is_known = |&operand: &Value| self.is_function_of_cut(operand, depth - 1);
                operation.op != Op::Freeze && operation.operands.iter().all(is_known)
            })
    }

    /// Adds the nearest other instructions on the cut's values. Returns those that come after the
    /// root, and that have to move before it to be used.
    pub fn add_peers(&mut self) -> Vec<Value> {
        let distance = |&peer: &Value| {
            let position = |value: Value| self.survey.position(value).unwrap_or_default();
            (position(peer).abs_diff(position(self.root)), position(peer))
        };
        let dominates = |value: Value| self.survey.dominates(value, self.at);
        let users = |value: &Value| value.users().take(USERS);
        let is_peer = |&user: &Value| {
            !self.ids.contains_key(&user)
                && user.is_used()
                && (dominates(user) || self.can_hoist(user))
                && self.is_function_of_cut(user, 2)
        };
        let usable = self.values.iter().filter(|&&value| value != self.root);
        let mut peers: Vec<Value> = usable.flat_map(users).filter(is_peer).collect();
        let second: Vec<Value> = peers.iter().flat_map(users).filter(is_peer).collect();
        peers.extend(second);
        peers.sort_by_key(distance);
        peers.dedup();
        peers.truncate(MOST_PEERS);
        let later: Vec<Value> = peers.iter().copied().filter(|&peer| !dominates(peer)).collect();
        for peer in peers {
            self.translate(peer, &|_| true);
        }
        later
    }

    /// Whether `value` could just as well be computed before the root.
    fn can_hoist(&self, value: Value) -> bool {
        let is_ready = |operand: Value| self.survey.dominates(operand, self.root);
        !self.root.is_phi()
            && value.block() == self.root.block()
            && !value.is_call()
            && value.operands().all(is_ready)
    }
}
