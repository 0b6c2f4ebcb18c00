//! A rule as the cache keeps it. A process unpacks only those that come near one of its cuts.

use super::rule::UserRule;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;
use std::sync::OnceLock;

/// A rule, and by node whether it is fixed.
type Unfolded = (UserRule, Vec<bool>);

pub struct PackedRule {
    /// None if it has never been packed.
    json: Option<Box<RawValue>>,
    unpacked: OnceLock<Option<Unfolded>>,
}

fn unfolded(rule: UserRule) -> Unfolded {
    let is_fixed: Vec<bool> = rule.fixed_nodes();
    (rule, is_fixed)
}

impl PackedRule {
    pub fn new(rule: UserRule) -> PackedRule {
        PackedRule { json: None, unpacked: Some(unfolded(rule)).into() }
    }

    /// None if what was stored is no rule.
    pub fn get(&self) -> Option<&Unfolded> {
        let unpack = || serde_json::from_str(self.json.as_ref()?.get()).ok().map(unfolded);
        self.unpacked.get_or_init(unpack).as_ref()
    }
}

impl Serialize for PackedRule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.get().map(|(rule, _)| rule).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for PackedRule {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<PackedRule, D::Error> {
        Ok(PackedRule { json: Some(Box::deserialize(deserializer)?), unpacked: OnceLock::new() })
    }
}
