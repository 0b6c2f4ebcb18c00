//! The order of the rules, and which stand beneath another for having the same cause.

use super::rule::Rule;
use crate::mine::similarity::are_similar;
use crate::mine::state::WorkKey;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Those that head a cause come first: missed before known, those that gain before those that do not,
/// wide before narrow, then by score.
pub fn rank(rules: &mut [Rule]) {
    rules.sort_by(|a, b| {
        let tier = |rule: &Rule| (rule.known_to_llvm, rule.score <= 0.0, rule.only_narrow);
        let reach = |rule: &Rule| (Reverse((rule.projects, rule.places)), rule.general.is_none());
        (tier(a).cmp(&tier(b)))
            .then(b.score.total_cmp(&a.score))
            .then_with(|| (reach(a), &a.id).cmp(&(reach(b), &b.id)))
    });
    for (at, head) in heads(rules).into_iter().enumerate() {
        rules[at].beneath = (head != at).then(|| rules[head].id.clone());
    }
    rules.sort_by_key(|rule| rule.beneath.is_some());
    rules.iter_mut().zip(1..).for_each(|(rule, rank)| rule.rank = rank);
}

/// By rule: the best one with its cause. That has half of its source lines, or the same idea.
fn heads(rules: &[Rule]) -> Vec<usize> {
    let mut heads: Vec<usize> = Vec::new();
    let mut owners: FxHashMap<WorkKey, usize> = FxHashMap::default();
    for (at, rule) in rules.iter().enumerate() {
        let mut shares: BTreeMap<usize, usize> = BTreeMap::new();
        for &owner in rule.anchors.iter().filter_map(|anchor| owners.get(anchor)) {
            *shares.entry(owner).or_default() += 1;
        }
        let by_place = shares.into_iter().find(|&(_, share)| 2 * share >= rule.anchors.len());
        let is_similar = |other: &Rule| match (&other.rewrite, &rule.rewrite) {
            _ if other.known_to_llvm != rule.known_to_llvm => false,
            (Some(theirs), Some(ours)) => are_similar(theirs, ours),
            _ => other.ideas.iter().any(|idea| rule.ideas.contains(idea)),
        };
        let by_idea = || Some(heads[rules[..at].iter().position(is_similar)?]);
        let head: usize = by_place.map(|(owner, _)| owner).or_else(by_idea).unwrap_or(at);
        rule.anchors.iter().for_each(|&anchor| _ = owners.entry(anchor).or_insert(head));
        heads.push(head);
    }
    heads
}

#[test]
fn missed_and_wide_rules_come_before_a_higher_score() {
    let line = include_str!("format-1.jsonl").lines().next().unwrap();
    let rule = |(score, known_to_llvm, only_narrow)| Rule {
        score,
        known_to_llvm,
        only_narrow,
        ..serde_json::from_str(line).unwrap()
    };
    let kinds = [
        (9.0, true, false),
        (0.0, false, false),
        (8.0, false, true),
        (1.0, false, false),
        (2.0, false, false),
    ];
    let mut rules = kinds.map(rule);
    rank(&mut rules);
    assert_eq!(
        rules.map(|it| (it.rank, it.score)),
        [(1, 2.0), (2, 1.0), (3, 8.0), (4, 0.0), (5, 9.0)]
    );
}
