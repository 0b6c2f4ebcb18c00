//! Keys, and values as checksummed bytes.

use crate::prove;
use serde::Serialize;
use serde::de::DeserializeOwned;
use siphasher::sip128::{Hasher128, SipHasher13};
use std::fmt::Debug;
use std::hash::Hash;

/// Raise this with any change to what the search finds, so that old failures are tried again.
/// Up to version 7, a stored rewrite may rest on a wrong proof.
const SEARCH_VERSION: u32 = 12;

const CHECKSUM_BYTES: usize = 8;

/// A hash of all that a value depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(pub(super) u128);

impl Key {
    /// What the keys of all cuts under `plan` start from.
    pub fn of_plan(plan: &impl Debug) -> Key {
        let versions = (env!("CARGO_PKG_VERSION"), SEARCH_VERSION, prove::solver_version());
        Key(0).and((versions, format!("{plan:?}")))
    }

    /// The key of something that depends on `more` as well.
    pub fn and(self, more: impl Hash) -> Key {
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
pub fn encode(key: Key, value: &impl Serialize) -> Vec<u8> {
    let text: Vec<u8> = serde_json::to_vec(value).expect("a stored value is plain data");
    [&key.checksum(&text), text.as_slice()].concat()
}

/// The value in `bytes`, unless they are damaged or were stored under another key.
pub fn decode<T: DeserializeOwned>(key: Key, bytes: &[u8]) -> Option<T> {
    let (checksum, text) = bytes.split_first_chunk::<CHECKSUM_BYTES>()?;
    (*checksum == key.checksum(text)).then(|| decode_unchecked(bytes))?
}

/// The value in any `bytes` that spell one, whatever their checksum.
pub fn decode_unchecked<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    serde_json::from_slice(bytes.get(CHECKSUM_BYTES..)?).ok()
}
