//! The settings of a run, and the one parser for pass parameters and `SIMBA_OPTIONS`.

mod places;

use super::Effort;
use crate::cache::SharedAddress;
use crate::expr::Goal;
use std::env;
use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;
use std::str::FromStr;

const NAMES: &str = "effort=fast|default|deep, cost=speed|size|ir, budget=N, threads=N, \
    max-rewrites=N, hot-only, off, only=PATTERN, skip=PATTERN, without=KIND, rules=DIR, stats=FILE";

/// The kinds of cut that can be left out, and the moves.
const KINDS: [&str; 5] = ["pointer", "choice", "vector", "loops", "moves"];

/// More threads than any machine has cores would only exhaust the process.
const MOST_THREADS: usize = 1024;

/// What cheaper means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Objective {
    /// Less work for the target's processor.
    Speed,
    /// Fewer bytes of machine code.
    Size,
    /// The simplest IR, whatever the target.
    Ir,
}

impl Objective {
    /// None leaves it to each function.
    pub fn goal(self) -> Option<Goal> {
        match self {
            Objective::Speed => Some(Goal::Speed),
            Objective::Size => Some(Goal::Size),
            Objective::Ir => None,
        }
    }
}

/// The settings of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PassOptions {
    pub effort: Effort,
    /// Unset, it is size for `optsize` functions and speed for all others.
    pub cost: Option<Objective>,
    /// How many times the effort's work. Unset, it is one.
    pub budget: Option<NonZeroU16>,
    /// Unset, it is one, and one more for each core that the build's jobserver can spare.
    pub threads: Option<NonZeroUsize>,
    /// Stop after this many rewrites, to find the one that changed a program.
    pub max_rewrites: Option<u64>,
    /// Skip the functions that profile data does not show to be hot.
    pub hot_only: bool,
    /// Do nothing at all.
    pub is_off: bool,
    /// Shell patterns for the names of functions to leave alone.
    pub skip: Vec<String>,
    /// The same for the functions to work on. With none, those are all.
    pub only: Vec<String>,
    /// The kinds of cut to leave out.
    pub without: Vec<&'static str>,
    /// A folder of the user's rules.
    pub rules: Option<PathBuf>,
    /// The file that each run adds its totals to.
    pub stats: Option<PathBuf>,
    /// The file of the persistent cache, if one is to be used.
    pub cache: Option<PathBuf>,
    /// The server behind that file, if there is one.
    pub shared_cache: Option<SharedAddress>,
}

/// A list of options that cannot be understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadOption {
    #[error("unknown option '{}'; the options are {NAMES}", .0.escape_debug())]
    UnknownName(String),
    #[error("option '{name}' takes {expected}, not '{}'", .value.escape_debug())]
    BadValue { name: String, value: String, expected: &'static str },
    #[error("in SIMBA_OPTIONS: {0}")]
    Environment(Box<BadOption>),
}

impl PassOptions {
    /// The defaults, then `SIMBA_OPTIONS`, with the caches that the environment chooses.
    pub fn from_env() -> Result<PassOptions, BadOption> {
        let mut options: PassOptions = PassOptions {
            cache: places::cache_from_env(),
            shared_cache: places::shared_cache_from_env(),
            ..PassOptions::default()
        };
        let text = env::var_os("SIMBA_OPTIONS").unwrap_or_default();
        options
            .update(&text.to_string_lossy())
            .map_err(|error| BadOption::Environment(Box::new(error)))?;
        Ok(options)
    }

    pub fn budget(&self) -> usize {
        self.budget.map_or(1, |it| it.get().into())
    }

    /// Applies a list such as `effort=deep;threads=2`. On an error nothing changes.
    pub fn update(&mut self, list: &str) -> Result<(), BadOption> {
        let mut updated: PassOptions = self.clone();
        for item in list.split(';').map(str::trim).filter(|item| !item.is_empty()) {
            let (name, value) = item.split_once('=').unwrap_or((item, ""));
            updated.set(name.trim(), value.trim())?;
        }
        *self = updated;
        Ok(())
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), BadOption> {
        let expected = |expected: &'static str| BadOption::BadValue {
            name: name.to_owned(),
            value: value.to_owned(),
            expected,
        };
        match (name, value) {
            ("effort", _) => {
                self.effort = clap::ValueEnum::from_str(value, false)
                    .map_err(|_| expected("fast, default or deep"))?;
            }
            ("cost", _) => {
                let cost = clap::ValueEnum::from_str(value, false);
                self.cost = Some(cost.map_err(|_| expected("speed, size or ir"))?);
            }
            ("budget", _) => {
                self.budget =
                    Some(value.parse().map_err(|_| expected("a number from 1 to 65535"))?);
            }
            ("threads", _) => {
                let count = value.parse().ok().filter(|n: &NonZeroUsize| n.get() <= MOST_THREADS);
                self.threads = Some(count.ok_or_else(|| expected("a number from 1 to 1024"))?);
            }
            ("max-rewrites", _) => {
                self.max_rewrites = Some(value.parse().map_err(|_| expected("a whole number"))?);
            }
            ("hot-only", "" | "true") => self.hot_only = true,
            ("hot-only", "false") => self.hot_only = false,
            ("off", "" | "true") => self.is_off = true,
            ("off", "false") => self.is_off = false,
            ("hot-only" | "off", _) => return Err(expected("true, false or no value")),
            ("only" | "skip", "") => return Err(expected("a pattern for the names of functions")),
            ("only", _) => self.only.push(value.to_owned()),
            ("skip", _) => self.skip.push(value.to_owned()),
            ("without", _) => {
                let kind = KINDS.into_iter().find(|&kind| kind == value);
                self.without
                    .push(kind.ok_or_else(|| expected("pointer, choice, vector, loops or moves"))?);
            }
            ("rules" | "stats", "") => return Err(expected("a path")),
            ("rules", _) => self.rules = Some(value.into()),
            ("stats", _) => self.stats = Some(value.into()),
            _ => return Err(BadOption::UnknownName(name.to_owned())),
        }
        Ok(())
    }
}

impl FromStr for PassOptions {
    type Err = BadOption;

    fn from_str(list: &str) -> Result<PassOptions, BadOption> {
        let mut options: PassOptions = PassOptions::default();
        options.update(list)?;
        Ok(options)
    }
}

#[cfg(test)]
mod tests;
