//! A find beyond scalar integers, as the smallest pair of real IR that shows it.

use super::similarity::idea_of_source;
use super::state::{self, CutSite, WorkKey};
use super::verdict::{self, LlvmVerdict};
use crate::bv::Width;
use crate::expr::Weight;
use crate::llvm::{IrError, Module, Question, SCALAR_LENSES};
use crate::pass::{Isolated, Listed, Rewriter};
use crate::prove::{self, Doubt, Fuel, Proof};
use crate::superopt::Effort;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The smaller functions that are tried in one reduction.
const MOST_TRIALS: usize = 400;
/// From here on, it is cheap to ask `-O3` about each of them.
const FEW_INSTRUCTIONS: usize = 40;
/// A function that cannot be made smaller than this is no rule.
const MOST_INSTRUCTIONS: usize = 150;
/// For a first try at what `--verify` would say.
const PROOF_WORK: u64 = 200_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct IrPair {
    #[serde(rename = "appraisal")]
    pub verdict: LlvmVerdict,
    /// The instructions that only `@src` has, and those that only `@tgt` has.
    pub changes: [Vec<String>; 2],
    /// Both whole, if one has control flow, which its instructions alone do not show.
    pub functions: Option<[String; 2]>,
    pub saving: Weight,
    pub widest: Option<Width>,
    /// Equal for pairs that differ only in types, constants and wiring.
    pub shape: WorkKey,
    /// Pairs share one if their changes, or their sources, have the same kinds of instruction.
    pub ideas: Vec<WorkKey>,
}

impl IrPair {
    /// `bitcode` is that of the module with the `site`.
    pub fn of(bitcode: &[u8], site: &CutSite, effort: Effort) -> Option<IrPair> {
        let function: Isolated = Isolated::new(bitcode, &site.occurrence.function, site.number)?;
        let own: &mut Rewriter = &mut Rewriter::new(&site.lens, effort)?;
        // This keeps a find that turns out to need no loop or branch from being held to one.
        let scalar: &mut Rewriter =
            &mut Rewriter::new(SCALAR_LENSES[1], effort.min(Effort::Default))?;
        // While it is large only the surroundings go, or this could drift to some trivial rewrite.
        let mut original: Option<Weight> = None;
        let mut is_same = |rewriter: &mut Rewriter, it: &Isolated| {
            rewriter.pair(it, |weight| weight == *original.get_or_insert(weight)).is_some()
        };
        let mut missed = |own: &mut Rewriter, it: &Isolated| {
            [own, &mut *scalar].into_iter().find_map(|rewriter| {
                let pair: Module = rewriter.pair(it, |_| true)?;
                let copy: Module = Module::parse(&pair.to_bitcode(), "<rule>").ok()?;
                (verdict::is_known(copy, weight) == Ok(false)).then_some(pair)
            })
        };
        // Most trials fail, and a deep search takes long to give up.
        own.search_at(effort.min(Effort::Default));
        if !is_same(own, &function) {
            own.search_at(effort);
            is_same(own, &function).then_some(())?;
        }
        let mut small: Isolated = reduce(function, FEW_INSTRUCTIONS, |it| is_same(own, it));
        if missed(own, &small).is_none() {
            small = reduce(small, 0, |it| is_same(own, it));
        }
        if missed(own, &small).is_some() {
            small = reduce(small, 0, |it| missed(own, it).is_some());
        }
        (small.instructions <= MOST_INSTRUCTIONS).then_some(())?;
        IrPair::describe(missed(own, &small).or_else(|| own.pair(&small, |_| true))?)
    }

    fn describe(mut pair: Module) -> Option<IrPair> {
        if is_proved_but_for_undef(&pair) {
            pair.promise_defined_parameters();
        }
        let [source, target]: [Vec<Listed>; 2] = ["src", "tgt"].map(|name| pair.listed(name));
        let changes: [Vec<&Listed>; 2] =
            [(&source, &target), (&target, &source)].map(|(own, other)| {
                own.iter().filter(|it| other.iter().all(|twin| twin.text != it.text)).collect()
            });
        let kinds = [&source, &target].map(|side| Vec::from_iter(side.iter().map(|it| &it.kind)));
        let changed =
            changes.each_ref().map(|side| BTreeSet::from_iter(side.iter().map(|it| &it.kind)));
        let operators = source.iter().filter(|it| it.computes).map(|it| it.kind.as_str());
        let mut ideas: Vec<WorkKey> = vec![state::key_of(&changed)];
        ideas.extend(idea_of_source(operators.collect()));
        let ir: String = pair.without_heading();
        let has_flow: bool = source.iter().chain(&target).any(|it| it.branches);
        let target: Module = verdict::side(&ir, "tgt").ok()?;
        let functions = [verdict::side(&ir, "src").ok()?.definition(), target.definition()];
        let verdict: LlvmVerdict = LlvmVerdict::of(ir, target, weight).ok()?;
        if !verdict.is_known {
            // What LLVM tidies up by itself is no merit of the rule.
            pair.run_passes("default<O3>").ok()?;
        }
        let saving: Weight = weight(&pair, "src").ok()? - weight(&pair, "tgt").ok()?;
        (saving > Weight::FREE).then_some(IrPair {
            verdict,
            functions: has_flow.then_some(functions),
            saving,
            widest: source.iter().filter_map(|it| it.width).filter(|&it| it > Width::BOOL).max(),
            shape: state::key_of(&kinds),
            ideas,
            changes: changes.map(|side| side.iter().map(|it| it.text.clone()).collect()),
        })
    }
}

/// The pass proves one edit. In the whole pair, each read of an undef parameter is one more input.
fn is_proved_but_for_undef(pair: &Module) -> bool {
    pair.question("").is_ok_and(|Question { dag, source, target, context, .. }| {
        let proof =
            prove::refines_unchecked(&dag, source, target, &context, &mut Fuel::new(PROOF_WORK));
        proof == Proof::Unknown(Doubt::NeedsFreeze)
    })
}

fn weight(module: &Module, function: &str) -> Result<Weight, IrError> {
    Ok(module.listed(function).iter().map(|it| it.weight).sum())
}

/// Takes out ever shorter runs of instructions, last ones first, for as long as the rest `holds` and
/// has more than `enough` of them.
fn reduce(
    mut function: Isolated,
    enough: usize,
    mut holds: impl FnMut(&Isolated) -> bool,
) -> Isolated {
    let (mut length, mut trials): (usize, usize) = (function.instructions, 0);
    loop {
        let before: (usize, usize) = function.size;
        length = length.min(function.instructions).div_ceil(2);
        let mut end: usize = function.instructions;
        while end > 0 && function.instructions > enough && trials < MOST_TRIALS {
            let start: usize = end.saturating_sub(length);
            let is_better =
                |it: &Isolated| it.size < function.size && it.returns >= function.returns;
            let smaller: Option<Isolated> = function.without(start..end).filter(is_better);
            trials += usize::from(smaller.is_some());
            function = smaller.filter(&mut holds).unwrap_or(function);
            end = start.min(function.instructions);
        }
        if length == 1 && function.size == before {
            return function;
        }
    }
}
