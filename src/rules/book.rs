//! Many rules, indexed so that a cut meets only those whose operators it has in the right places.

use super::instance::Match;
use super::matcher::Matcher;
use super::packed::PackedRule;
use super::rule::UserRule;
use crate::bv::Op;
use crate::cut::Cut;
use crate::expr::{Dag, Id};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use siphasher::sip128::{Hasher128, SipHasher13};
use std::hash::{BuildHasher, Hash};

/// How far below the root an outline looks.
const OUTLINE_DEPTH: u32 = 3;

/// A set of hashed paths from a root to an operator or a constant.
type Outline = u128;

/// A source to look for, and its target.
#[derive(Serialize, Deserialize)]
struct IndexEntry {
    outline: Outline,
    place: usize,
    length: usize,
    sides: [Id; 2],
}

#[derive(Serialize, Deserialize)]
pub struct Rulebook {
    rules: Vec<PackedRule>,
    by_root: FxHashMap<Op, Vec<IndexEntry>>,
    /// A hash of all that the matches depend on. Names and files are not in it.
    pub digest: u128,
}

impl Rulebook {
    pub fn new(rules: Vec<UserRule>) -> Rulebook {
        let mut by_root: FxHashMap<Op, Vec<IndexEntry>> = FxHashMap::default();
        for (place, rule) in rules.iter().enumerate() {
            let fixed_nodes: Vec<bool> = rule.fixed_nodes();
            for sides @ [source, _] in rule.sides() {
                let Some(op) = rule.dag()[source].op() else { continue };
                let is_fixed = |id: Id| fixed_nodes[id.index()];
                let outline: Outline = outline(rule.dag(), source, &is_fixed, 0, OUTLINE_DEPTH);
                let cone: Vec<Id> = rule.dag().cone_above([source], is_fixed);
                let length: usize = rule.dag().instructions(&cone) as usize;
                by_root.entry(op).or_default().push(IndexEntry { outline, place, length, sides });
            }
        }
        let digest: u128 = digest(&rules);
        Rulebook { rules: rules.into_iter().map(PackedRule::new).collect(), by_root, digest }
    }

    /// The last operators of the sources that have more than `length` instructions.
    pub fn roots_of_longer(&self, length: usize) -> Vec<Op> {
        let long = self.by_root.iter().filter(|(_, all)| all.iter().any(|it| it.length > length));
        long.map(|(&op, _)| op).collect()
    }

    /// The matches at the root of `cut`, in the order of their rules.
    pub fn matches<'a>(&'a self, cut: &'a Cut) -> impl Iterator<Item = Match<'a>> {
        let entries = cut.dag[cut.root].op().and_then(|op| self.by_root.get(&op));
        let is_constant = |id: Id| cut.dag[id].constant().is_some();
        let own: Outline = outline(&cut.dag, cut.root, &is_constant, 0, OUTLINE_DEPTH);
        let likely = entries.into_iter().flatten().filter(move |entry| entry.outline & !own == 0);
        let unpacked =
            likely.filter_map(|entry| Some((entry, self.rules.get(entry.place)?.get()?)));
        unpacked.flat_map(move |(&IndexEntry { place, length, sides, .. }, (rule, is_fixed))| {
            let (nodes, widths) = (vec![None; is_fixed.len()], Default::default());
            let [source, target] = sides;
            Matcher::run(
                Match { rule, place, length, target, cut, is_fixed, nodes, widths },
                source,
            )
        })
    }
}

fn digest(rules: &[UserRule]) -> u128 {
    let mut hasher: SipHasher13 = SipHasher13::new();
    for UserRule { assertion, is_mined, blanks, precondition, existing, scales, .. } in rules {
        (assertion, is_mined, blanks, precondition, existing, scales).hash(&mut hasher);
    }
    hasher.finish128().as_u128()
}

/// Whatever a source matches has all of its outline, and maybe more.
fn outline(dag: &Dag, id: Id, is_constant: &impl Fn(Id) -> bool, path: u64, depth: u32) -> Outline {
    let bit = |path: u64| 1 << (path % u64::from(Outline::BITS));
    if is_constant(id) {
        return bit(path);
    }
    let Some(op) = dag[id].op() else { return 0 };
    let below =
        dag[id].operands().iter().zip(1u32..).filter(|_| depth > 0).map(|(&operand, place)| {
            let path: u64 =
                FxBuildHasher.hash_one((path, op, if op.commutes() { 1 } else { place }));
            outline(dag, operand, is_constant, path, depth - 1)
        });
    below.fold(bit(FxBuildHasher.hash_one((path, op))), |all, more| all | more)
}
