//! What a rule saves in the machine code of the functions where it was found.

use super::error::Result;
use super::export::Rule;
use super::run::Run;
use super::solve::Find;
use super::state::{Corpus, CutSite, Memo, Occurrence, WorkKey, key_of};
use crate::llvm::{self, Module};
use crate::pass::{MachineGain, Spot};
use crate::superopt::Effort;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The places of one rule that are compiled. Any change stirs the registers, so the median counts.
const MOST_PLACES: usize = 3;
/// The IR instructions that may be compiled for each place or run of a rule, and for all together.
const ALLOWANCE: u128 = 600;
const MOST_ALLOWANCE: u128 = 30_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurement {
    #[serde(flatten)]
    pub place: Occurrence,
    #[serde(flatten)]
    pub gain: MachineGain,
}

/// Scores each of the `rules`. Only those that LLVM misses are worth compiling for.
pub fn score(
    run: &Run,
    memo: &Memo,
    corpus: &Corpus,
    effort: Effort,
    finds: &BTreeMap<WorkKey, Find>,
    rules: &mut [Rule],
) -> Result<()> {
    let mut chosen: Vec<(CutSite, usize)> = Vec::new();
    for (number, rule) in rules.iter().enumerate().filter(|(_, it)| !it.known_to_llvm) {
        let mut left: u128 = rule.runs.saturating_mul(ALLOWANCE).min(MOST_ALLOWANCE);
        let fits =
            |site: &&CutSite| left.checked_sub(site.size as u128).map(|it| left = it).is_some();
        let sites = rule.sites.iter().filter(fits).take(MOST_PLACES);
        chosen.extend(sites.map(|site| (site.clone(), number)));
    }
    let function = |(site, _): &(CutSite, usize)| (site.file, site.occurrence.function.clone());
    chosen.sort_by_cached_key(|it| (function(it), it.0.number, it.0.lens.clone()));
    let functions = Vec::from_iter(chosen.chunk_by(|a, b| function(a) == function(b)));
    let spots = |sites: &'_ [(CutSite, usize)]| {
        Vec::from_iter(sites.iter().map(|(it, _)| (it.lens.clone(), it.number)))
    };
    let key =
        |it: &&[(CutSite, usize)]| key_of(&("gains", function(&it[0]), spots(it), llvm::version()));
    let measured = memo.filter_map(run, "measuring", &functions, key, |sites| {
        let (file, name) = function(&sites[0]);
        let known = |site: &CutSite| finds.get(&site.cut).map(|it| &it.rewrite);
        let spots: Vec<Spot> =
            sites.iter().map(|(it, _)| (it.lens.as_str(), it.number, known(it))).collect();
        let module: Option<Module> =
            corpus.bitcode(file)?.and_then(|it| Module::of_one_function(&it, &name));
        Ok(module.and_then(|it| it.machine_gains(&name, &spots, effort)))
    })?;
    for (sites, gains) in measured {
        for ((site, number), gain) in sites.iter().zip(gains) {
            let measurement = gain.map(|gain| Measurement { place: site.occurrence.clone(), gain });
            rules[*number].measurements.extend(measurement);
        }
    }
    for rule in rules {
        let hundredths = |value: f64| (100.0 * value).round() / 100.0;
        rule.measurements.iter_mut().for_each(|it| it.gain.worth = hundredths(it.gain.worth));
        rule.machine_saving = hundredths(saving(rule));
        rule.score = hundredths(rule.machine_saving * rule.runs as f64);
    }
    Ok(())
}

/// The lower median of the measurements. Without any, the mean of the instance alone on each machine.
fn saving(rule: &Rule) -> f64 {
    let mut worths: Vec<f64> = rule.measurements.iter().map(|it| it.gain.worth).collect();
    worths.sort_by(f64::total_cmp);
    worths.get(worths.len().saturating_sub(1) / 2).copied().unwrap_or_else(|| {
        let lengths = rule.machine_code.iter().map(|it| it.lengths());
        let saved: f64 = lengths.fold(0.0, |sum, [old, new]| sum + old as f64 - new as f64);
        saved / rule.machine_code.len().max(1) as f64
    })
}
