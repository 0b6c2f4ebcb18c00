//! Outcomes for tests, as algebra.

use super::{Effort, PassOptions, Superoptimizer};
use crate::check::Outcome;
use crate::cut::Cut;
use crate::expr::Kind;
use crate::prove::{self, Proof};

impl Cut {
    /// The outcome as algebra, after checking that a rewrite is one of this very cut.
    pub fn solved(&self, effort: Effort) -> String {
        let options = PassOptions { effort, ..PassOptions::default() };
        match Superoptimizer::new(&options).solve([self]).remove(0).1 {
            Outcome::Rewritten(rewrite) => {
                assert!(rewrite.is_applicable(self));
                let (dag, root) = rewrite.target(self);
                let work = effort.plan().checks.small_proof_work;
                assert_eq!(
                    prove::refines(&dag, self.root, root, &self.context, work),
                    Proof::Proved
                );
                dag.show_with(root, |id| match dag[id].kind {
                    Kind::Input(number) => Some("xyzuvw"[number..=number].to_owned()),
                    _ => None,
                })
            }
            Outcome::Unproved(_) => "unproved".to_owned(),
            Outcome::NothingCheaper | Outcome::GaveUp(_) => "unchanged".to_owned(),
        }
    }
}
