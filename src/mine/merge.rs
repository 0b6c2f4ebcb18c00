//! The last stage: finds are minimized, merged by shape, generalized, ranked and written.

use super::error::Result;
use super::export::{self, Analysis, Rule};
use super::family::{self, Family};
use super::gain;
use super::ir_pair::IrPair;
use super::minimize::minimize;
use super::moves::{self, MoveTally};
use super::run::{Event, Run};
use super::solve::{self, Find};
use super::state::{Corpus, CutSite, Memo, WorkKey, key_of};
use crate::llvm;
use crate::superopt::Effort;
use std::collections::BTreeMap;

/// The rules that some rewrites come to.
struct Merged {
    rules: Vec<Rule>,
    rewrites: usize,
    unfit: usize,
}

pub fn merge(run: &Run) -> Result<()> {
    let (corpus, effort) = Corpus::finished(&run.state())?;
    let finds: BTreeMap<WorkKey, Find> = solve::gather(&run.state(), &corpus, effort)?;
    let memo: Memo = Memo::open(run.state().join("merge.sqlite"))?;
    let sites: Vec<CutSite> = corpus.sites(|it| it.is_obvious || finds.contains_key(&it.cut))?;
    let (scalar, others) = sites.into_iter().partition(CutSite::is_scalar);
    let ir: Merged = ir_rules(run, &memo, others, &corpus, effort)?;
    let Merged { mut rules, rewrites, unfit } = scalar_rules(run, &memo, scalar, finds.clone())?;
    rules.extend(ir.rules);
    gain::score(run, &memo, &corpus, effort, &finds, &mut rules)?;
    let moves: Vec<MoveTally> = moves::tally(run, &memo, &corpus, effort)?;
    let headline: String = export::write(run.folder, rules, moves, &corpus.summary()?)?;
    let (rewrites, unfit) = (rewrites + ir.rewrites, unfit + ir.unfit);
    (run.tell)(Event::Done(format!("rewrites: {rewrites}, {unfit} unfit to be a rule")));
    (run.tell)(Event::Done(headline));
    Ok(())
}

fn scalar_rules(
    run: &Run,
    memo: &Memo,
    sites: Vec<CutSite>,
    mut finds: BTreeMap<WorkKey, Find>,
) -> Result<Merged> {
    let finds = Vec::from_iter(sites.iter().filter_map(|it| finds.remove_entry(&it.cut)));
    let key = |(_, find): &(WorkKey, Find)| key_of(&find.pair);
    let minimal = memo.filter_map(run, "minimizing", &finds, key, |it| Ok(minimize(&it.1.pair)))?;
    let families: Vec<Family> = family::group(sites, &minimal);
    let key = |it: &Family| key_of(&(it.key, &it.fillings, it.recurs(), llvm::version()));
    let work = |it: &Family| Ok(Analysis::of(&it.shape, &it.fillings, it.recurs()));
    let analyses = memo.filter_map(run, "generalizing", &families, key, work)?;
    let unfit: usize = finds.len() - minimal.len() + families.len() - analyses.len();
    let rules =
        analyses.into_iter().map(|(family, analysis)| Rule::new(family, analysis)).collect();
    Ok(Merged { rules, rewrites: finds.len(), unfit })
}

/// For the lenses that see more than scalar integers.
fn ir_rules(
    run: &Run,
    memo: &Memo,
    mut sites: Vec<CutSite>,
    corpus: &Corpus,
    effort: Effort,
) -> Result<Merged> {
    sites.sort_by(|a, b| (&a.lens, a.cut).cmp(&(&b.lens, b.cut)));
    let finds = Vec::from_iter(sites.chunk_by(|a, b| (&a.lens, a.cut) == (&b.lens, b.cut)));
    let key = |it: &&[CutSite]| key_of(&(it[0].file, it[0].root(), &it[0].lens, llvm::version()));
    let pairs = memo.filter_map(run, "reducing", &finds, key, |sites| {
        Ok(corpus.bitcode(sites[0].file)?.and_then(|it| IrPair::of(&it, &sites[0], effort)))
    })?;
    let unfit: usize = finds.len() - pairs.len();
    let rules = family::group_ir(pairs).map(|(best, all)| Rule::as_ir(best, all)).collect();
    Ok(Merged { rules, rewrites: finds.len(), unfit })
}
