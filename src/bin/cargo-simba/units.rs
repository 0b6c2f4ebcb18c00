//! Which crates of a build end up in its programs, by Cargo's `--unit-graph`.

use serde::Deserialize;
use std::collections::BTreeSet;

#[derive(Deserialize)]
pub struct UnitGraph {
    units: Vec<Unit>,
    roots: Vec<usize>,
}

/// One call of rustc, or one run of a build script.
#[derive(Deserialize)]
struct Unit {
    target: Target,
    profile: Profile,
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
pub struct Target {
    name: String,
    kind: Vec<String>,
}

#[derive(Deserialize)]
struct Profile {
    opt_level: String,
}

#[derive(Deserialize)]
struct Dependency {
    index: usize,
}

impl Target {
    pub fn runs_during_build(&self) -> bool {
        self.kind.iter().any(|kind| kind == "proc-macro" || kind == "custom-build")
    }
}

impl UnitGraph {
    /// Their names. What only build scripts and procedural macros use is not among them.
    pub fn crates_for_target(&self) -> BTreeSet<String> {
        self.for_target().map(|unit| unit.target.name.replace('-', "_")).collect()
    }

    pub fn is_optimized(&self) -> bool {
        self.for_target().any(|unit| unit.profile.opt_level != "0")
    }

    fn for_target(&self) -> impl Iterator<Item = &Unit> {
        let (mut reached, mut open) = (BTreeSet::new(), self.roots.clone());
        while let Some(index) = open.pop() {
            let unit: &Unit = &self.units[index];
            if !unit.target.runs_during_build() && reached.insert(index) {
                open.extend(unit.dependencies.iter().map(|it| it.index));
            }
        }
        reached.into_iter().map(|index| &self.units[index])
    }
}
