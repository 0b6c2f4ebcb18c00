//! Any bytes are a cache entry whose expressions are well typed, or are refused.
#![no_main]

use simba_opt::__private::superopt::{Answer, Candidate, Outcome, cache};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let answer: Option<Answer<Candidate>> = cache::decode_unchecked(bytes);
    let outcome: Option<Outcome<_>> = answer.map(|answer| answer.outcome);
    if let Some(Outcome::Rewritten(rewrite) | Outcome::Unproved(rewrite)) = outcome {
        assert!(rewrite.dag.nodes().iter().all(|node| rewrite.dag.admits(node)));
    }
});
