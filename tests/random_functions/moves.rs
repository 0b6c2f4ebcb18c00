//! Which kinds of move `simba-opt` has kept, as its `--stats` tell.

use std::fmt;

/// With whether the short run has to meet it.
const KINDS: [(&str, bool); 18] = [
    ("tuning", true),
    ("odds", true),
    ("address", true),
    ("held-constant", true),
    ("known-value", false),
    ("merged-tails", true),
    ("repeated", true),
    ("hoisted", false),
    ("frozen", true),
    ("phi-width", false),
    ("order", false),
    ("form", false),
    ("neighbours", true),
    ("reloaded", false),
    ("table", true),
    ("selects", true),
    ("loop", true),
    ("shared", false),
];

/// For each kind, the climbs that kept at least one such move.
#[derive(Default)]
pub struct Moves([u64; KINDS.len()]);

impl Moves {
    pub fn add(&mut self, stats: &str) {
        let rows: Vec<Vec<&str>> =
            stats.lines().map(|it| it.split_whitespace().collect()).collect();
        let row = |name: &str| rows.iter().find(|row| row.first() == Some(&name));
        let Some(header) = row("strategy") else { return };
        let column: usize = header.iter().position(|&it| it == "rewrites").unwrap();
        for (count, (kind, _)) in self.0.iter_mut().zip(KINDS) {
            *count += row(kind).map_or(0, |row| row[column].parse().unwrap());
        }
    }

    /// The common kinds that have not occurred.
    pub fn missing(&self) -> Vec<&str> {
        let is_missing = |&((_, is_common), count): &((&str, bool), u64)| is_common && count == 0;
        KINDS.into_iter().zip(self.0).filter(is_missing).map(|((kind, _), _)| kind).collect()
    }
}

impl fmt::Display for Moves {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let counts = KINDS.iter().zip(self.0).map(|((kind, _), count)| format!("{count} {kind}"));
        formatter.write_str(&counts.collect::<Vec<String>>().join(", "))
    }
}
