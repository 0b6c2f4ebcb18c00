//! The proofs of moves. Most claims come again and again, so each is decided once.

use crate::check::{Budget, Evidence, Outcome, Proved};
use crate::cut::Claim;
use rustc_hash::FxHashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A move gains a few bytes at most, so its proof has to be easy.
const BUDGET: Budget = Budget {
    samples: 8,
    prices: 0,
    proof_work: 10_000,
    small_proof_work: 10_000,
    nonlinear_work: 3_000,
    total_proof_work: 20_000,
    proofs: 2,
    timeouts: 1,
};

enum Status {
    Unproved,
    Proved(Proved),
    /// Z3 has not refuted the proof.
    Confirmed,
}

#[derive(Default)]
pub struct Prover {
    claims: Mutex<FxHashMap<Claim, Status>>,
}

impl Prover {
    fn claims(&self) -> MutexGuard<'_, FxHashMap<Claim, Status>> {
        self.claims.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn proves(&self, claim: Claim) -> bool {
        if let Some(status) = self.claims().get(&claim) {
            return !matches!(status, Status::Unproved);
        }
        let status = match Proved::of(&claim, &BUDGET).outcome {
            Outcome::Rewritten(proved) if proved.stripped().is_empty() => Status::Proved(proved),
            _ => Status::Unproved,
        };
        !matches!(self.claims().entry(claim).or_insert(status), Status::Unproved)
    }

    /// The same for a move that is to be written. The error is a warning: Z3 has refuted the proof.
    pub fn confirms(&self, claim: Claim) -> Result<bool, String> {
        let is_proved = self.proves(claim.clone());
        let proved = match self.claims().get(&claim) {
            Some(Status::Proved(proved)) => proved.clone(),
            _ => return Ok(is_proved),
        };
        Evidence::Claim(proved).disagreement().map_or(Ok(()), Err)?;
        self.claims().insert(claim, Status::Confirmed);
        Ok(true)
    }
}
