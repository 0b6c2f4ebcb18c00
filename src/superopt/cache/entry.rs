//! Keys, and answers as checksummed bytes.

use crate::cut::{Candidate, Cut};
use crate::prove;
use crate::superopt::outcome::Answer;
use siphasher::sip128::{Hasher128, SipHasher13};
use std::fmt::Debug;
use std::hash::Hash;

/// Raise this with any change to what the search finds, so that old failures are tried again.
/// Up to version 4, a stored rewrite may rest on facts that contradict each other.
const SEARCH_VERSION: u32 = 5;

const CHECKSUM_BYTES: usize = 8;

/// A hash of all that an answer depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(pub(super) u128);

impl Key {
    /// What the keys of all cuts under `plan` start from.
    pub fn of_plan(plan: &impl Debug) -> Key {
        let versions = (env!("CARGO_PKG_VERSION"), SEARCH_VERSION, prove::solver_version());
        Key(0).and((versions, format!("{plan:?}")))
    }

    pub fn with(self, cut: &Cut) -> Key {
        let Cut { dag, root, roles, context, goal } = cut;
        self.and((dag.nodes(), root, roles, context, goal))
    }

    fn and(self, more: impl Hash) -> Key {
        let mut hasher: SipHasher13 = SipHasher13::new_with_key(&self.0.to_le_bytes());
        more.hash(&mut hasher);
        Key(hasher.finish128().as_u128())
    }

    /// The half that numbers the entry's row. The checksum covers both.
    pub(super) fn row(self) -> i64 {
        self.0 as i64
    }

    fn checksum(self, text: &[u8]) -> [u8; CHECKSUM_BYTES] {
        SipHasher13::new_with_key(&self.0.to_le_bytes()).hash(text).h1.to_le_bytes()
    }
}

/// A checksum, then JSON.
pub fn encode(key: Key, answer: &Answer) -> Vec<u8> {
    let text: Vec<u8> = serde_json::to_vec(answer).expect("an answer is plain data");
    [&key.checksum(&text), text.as_slice()].concat()
}

/// The answer in `bytes`, unless they are damaged or were stored under another key.
pub fn decode(key: Key, bytes: &[u8]) -> Option<Answer<Candidate>> {
    let (checksum, text) = bytes.split_first_chunk::<CHECKSUM_BYTES>()?;
    (*checksum == key.checksum(text)).then(|| decode_unchecked(bytes))?
}

/// The answer in any `bytes` that spell one, whatever their checksum.
pub fn decode_unchecked(bytes: &[u8]) -> Option<Answer<Candidate>> {
    serde_json::from_slice(bytes.get(CHECKSUM_BYTES..)?).ok()
}
