//! The user's rules. Each match is a candidate like any other, so a wrong rule can do no harm.

use super::task::{Strategy, Task};
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Id};
use crate::rules::{Loaded, Match, Rulebook, UserRule};
use crate::superopt::check::{Budget, Ruling, audit};
use crate::superopt::samples::Sample;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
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
    shelf: Arc<Shelf>,
    checks: &'static Budget,
}

struct Shelf {
    book: Rulebook,
    digest: u128,
    /// By rule: whether the prover has been asked about it.
    is_audited: Vec<AtomicBool>,
    warnings: Mutex<Vec<String>>,
}

impl Rules {
    /// Keeps those that could be read, unless samples show that they are wrong. To prove them
    /// all would cost each compiler process far more than they save.
    pub fn new(loaded: Loaded) -> Rules {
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
        let is_audited: Vec<AtomicBool> = rules.iter().map(|_| AtomicBool::new(false)).collect();
        let book: Rulebook = Rulebook::new(rules);
        let (digest, warnings) = (book.digest(), Mutex::new(warnings));
        Rules { shelf: Arc::new(Shelf { book, digest, is_audited, warnings }), checks: &CHECKS }
    }

    /// The same rules, with no more checking than an ordinary build can pay for.
    pub fn quick(&self) -> Rules {
        Rules { checks: &QUICK_CHECKS, ..self.clone() }
    }

    pub fn book(&self) -> &Rulebook {
        &self.shelf.book
    }

    /// One for each rule that has turned out to be wrong or unreadable since the last call.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.shelf.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// A match had a wrong value. That may be the fault of the rule, or of its place. The answer
    /// changes nothing but a warning, since an outcome must not depend on the cuts before it.
    fn suspect(&self, found: &Match) {
        let rule: &UserRule = &self.shelf.book.rules()[found.place];
        let needs_facts: bool = rule.is_mined && !rule.assertion.context.facts.is_empty();
        if needs_facts || self.shelf.is_audited[found.place].load(Relaxed) {
            return;
        }
        if let Some(assertion) = found.assertion()
            && !self.shelf.is_audited[found.place].swap(true, Relaxed)
            && let Some(fault) = audit::by_prover(&assertion)
        {
            let mut warnings = self.shelf.warnings.lock().unwrap_or_else(PoisonError::into_inner);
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
        write!(f, "Rules({:032x}, {:?})", self.shelf.digest, self.checks)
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
            for found in self.shelf.book.matches(cut) {
                let dag: &mut Dag = scratch.get_or_insert_with(|| cut.dag.clone());
                let Some(root) = found.build(dag).filter(|it| !offered.contains(it)) else {
                    continue;
                };
                offered.push(root);
                // It was mined for being lighter. Where it is not, its price is seldom worth asking.
                let is_lighter = || Candidate::of(cut, dag, root).weight(cut) < cut.weight();
                if self.shelf.book.rules()[found.place].is_mined && !is_lighter() {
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
