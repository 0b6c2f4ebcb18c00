//! The user's rules. Each match is a candidate like any other, so a wrong rule can do no harm.

use super::task::{Strategy, Task};
use crate::cache::{Cache, Key, Reach};
use crate::check::{Budget, Ruling, Sample, audit};
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Id};
use crate::rules::{Loaded, Match, Rulebook, UserRule};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

/// A match is rare and most often right, so its proof is worth more than that of a guess.
const CHECKS: Budget = Budget {
    samples: 300,
    prices: 6,
    proof_work: 2_000_000,
    small_proof_work: 10_000_000,
    nonlinear_work: 2_000_000,
    total_proof_work: 14_000_000,
    proofs: 8,
    timeouts: 1,
};

/// An ordinary build for a target gives a match about twice the work of a guess.
const QUICK_CHECKS: Budget = Budget {
    samples: 64,
    prices: 2,
    proof_work: 100_000,
    small_proof_work: 200_000,
    nonlinear_work: 100_000,
    total_proof_work: 300_000,
    ..CHECKS
};

/// A set of rules, which any number of plans can share.
#[derive(Clone)]
pub struct Rules {
    set: Arc<RuleSet>,
    checks: &'static Budget,
}

/// What reading a folder comes to.
#[derive(Serialize, Deserialize)]
struct RuleSet {
    book: Rulebook,
    warnings: Mutex<Vec<String>>,
    /// The places of the rules that the prover has been asked about.
    #[serde(skip)]
    audited: Mutex<FxHashSet<usize>>,
}

impl RuleSet {
    /// Keeps those that could be read, unless samples show that they are wrong. To prove them
    /// all would cost far more than they save.
    fn new(loaded: Loaded) -> RuleSet {
        let (mut rules, mut warnings): (Vec<UserRule>, Vec<String>) = Default::default();
        for rule in loaded {
            let fault =
                |rule: &UserRule| (!rule.is_mined).then(|| audit::by_samples(&rule.assertion))?;
            match rule.map(|rule| (fault(&rule), rule)) {
                Ok((None, rule)) => rules.push(rule),
                Ok((Some(fault), rule)) => {
                    warnings.push(skipped(&format!("{}: {fault}", rule.name)))
                }
                Err(error) => warnings.push(skipped(&error)),
            }
        }
        RuleSet { book: Rulebook::new(rules), warnings: warnings.into(), audited: Mutex::default() }
    }
}

impl Rules {
    /// What `read` yields. With a `stamp` of all that this depends on, the `cache` spares later
    /// processes the reading.
    pub(crate) fn new(
        stamp: Option<impl Hash>,
        cache: &mut Cache,
        read: impl FnOnce() -> Loaded,
    ) -> Rules {
        let key: Option<Key> = stamp.map(|stamp| Key::of_plan(&"rules").and(stamp));
        let set: RuleSet = cache.load_local(key.as_slice()).pop().flatten().unwrap_or_else(|| {
            let set: RuleSet = RuleSet::new(read());
            cache.store(key.map(|key| (key, &set)).as_slice(), Reach::Local);
            set
        });
        Rules { set: Arc::new(set), checks: &CHECKS }
    }

    /// The same rules, with no more checking than an ordinary build can pay for.
    pub fn quick(&self) -> Rules {
        Rules { checks: &QUICK_CHECKS, ..self.clone() }
    }

    pub fn book(&self) -> &Rulebook {
        &self.set.book
    }

    /// One for each rule that has turned out to be wrong or unreadable since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.set.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// A match had a wrong value. That may be the fault of the rule, or of its place. The answer
    /// changes nothing but a warning, since an outcome must not depend on the cuts before it.
    fn suspect(&self, found: &Match) {
        let rule: &UserRule = found.rule;
        let needs_facts: bool = rule.is_mined && !rule.assertion.context.facts.is_empty();
        let audited = || self.set.audited.lock().unwrap_or_else(PoisonError::into_inner);
        if needs_facts || audited().contains(&found.place) {
            return;
        }
        if let Some(assertion) = found.assertion()
            && audited().insert(found.place)
            && let Some(fault) = audit::by_prover(&assertion)
        {
            let mut warnings = self.set.warnings.lock().unwrap_or_else(PoisonError::into_inner);
            warnings.push(skipped(&format!("{}: {fault}", rule.name)));
        }
    }
}

fn skipped(cause: &str) -> String {
    format!("skipped {cause}")
}

/// It is part of every cache key.
impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rules({:032x}, {:?})", self.set.book.digest, self.checks)
    }
}

impl Strategy for Rules {
    fn name(&self) -> &'static str {
        "rules"
    }

    fn propose(&self, task: &mut Task) {
        let cut: &Cut = task.cut;
        let mut scratch: Option<Dag> = None;
        let mut offered: Vec<Id> = vec![cut.root];
        task.within(self.checks, |task| {
            for found in self.set.book.matches(cut) {
                let dag: &mut Dag = scratch.get_or_insert_with(|| cut.dag.clone());
                let Some(root) = found.build(dag).filter(|it| !offered.contains(it)) else {
                    continue;
                };
                offered.push(root);
                // It was mined for being lighter. Where it is not, its price is seldom worth asking.
                let is_lighter = || Candidate::of(cut, dag, root).weight(cut) < cut.weight();
                if found.rule.is_mined && !is_lighter() {
                    continue;
                }
                let is_wrong: bool = task.drawn().iter().any(|it| differs(cut, dag, root, it))
                    || matches!(task.offer(dag, root), Ruling::Wrong(_));
                if is_wrong {
                    self.suspect(&found);
                }
                if task.is_done() {
                    break;
                }
            }
        });
    }
}

/// Most matches lack a fact that their rule needs, and one sample shows that.
fn differs(cut: &Cut, dag: &Dag, root: Id, sample: &Sample) -> bool {
    let mut bits: Vec<u128> = sample.bits.clone();
    for id in dag.ids().take(root.index() + 1).skip(bits.len()) {
        bits.push(dag.bits_of(id, &bits));
    }
    (bits[cut.root.index()] ^ bits[root.index()]) & cut.context.demanded != 0
}
