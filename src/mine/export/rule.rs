//! A rule as it is exported: one line of `rules.jsonl`.

use super::analysis::Analysis;
use super::picture::{self, Picture};
use super::souper;
use super::statement::Named;
use crate::bv::{Op, Width};
use crate::expr::{Goal, Id, Weight};
use crate::llvm;
use crate::mine::family::Family;
use crate::mine::frequency::Frequency;
use crate::mine::gain::Measurement;
use crate::mine::ir_pair::IrPair;
use crate::mine::machine::MachineCode;
use crate::mine::pair::Pair;
use crate::mine::similarity::idea_of_source;
use crate::mine::state::{CutSite, Occurrence, WorkKey};
use crate::mine::verdict::LlvmVerdict;
use crate::rules::{Statement, VERSION, Variant};
use serde::Serialize;
use std::collections::BTreeSet;
use std::slice;

const ID_BYTES: usize = 6;

const MOST_LOCATIONS: usize = 20;

/// A rule that is proved at no type as wide as this serves few programs.
const COMMON_WIDTH: Width = Width::of(32);

/// The fields are documented in `docs/mining.md`.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(test, derive(serde::Deserialize), serde(default))]
pub struct Rule {
    pub version: u32,
    pub rank: usize,
    pub id: String,
    pub score: f64,
    pub occurrences: u64,
    pub weight: u64,
    pub saving: f64,
    pub known_to_llvm: bool,
    pub llvm_version: String,
    pub as_ir: bool,
    pub general: Option<Statement>,
    pub instance: Statement,
    pub constants: usize,
    pub variants: Vec<Variant>,
    /// To apply a rule, nothing from here on is read.
    pub locations: Vec<Occurrence>,
    pub ir: String,
    pub souper: Option<String>,
    pub places: usize,
    pub projects: usize,
    pub beneath: Option<String>,
    pub only_narrow: bool,
    pub lenses: BTreeSet<String>,
    pub recombined: Option<String>,
    pub machine_code: Vec<MachineCode>,
    pub draft: String,
    pub machine_saving: f64,
    pub measurements: Vec<Measurement>,
    pub cuts: usize,
    pub functions: Option<[String; 2]>,
    /// See [`Frequency::runs`] and [`Frequency::sites`].
    #[serde(skip)]
    pub runs: u128,
    #[serde(skip)]
    pub sites: Vec<CutSite>,
    /// `ir` without its comment.
    #[serde(skip)]
    pub pair: String,
    /// The instance of a scalar rule. Two of those are compared by it, any others by their `ideas`.
    #[serde(skip)]
    pub rewrite: Option<Pair>,
    #[serde(skip)]
    pub ideas: Vec<WorkKey>,
    /// See [`Frequency::anchors`].
    #[serde(skip)]
    pub anchors: BTreeSet<WorkKey>,
    #[serde(skip)]
    pub lit: Option<String>,
    /// Of the source and of the target.
    #[serde(skip)]
    pub pictures: [Picture; 2],
}

impl Rule {
    /// What any rule says of its finds and its pair of IR. It has no score, rank or draft yet.
    fn counted(
        key: WorkKey,
        frequency: Frequency,
        verdict: LlvmVerdict,
        widest: Option<Width>,
    ) -> Rule {
        let in_adds = |weight: f64| {
            let add: Weight = Goal::Speed.weight_of_op(Op::Add, Width::BOOL, false);
            (100.0 * weight / f64::from(add.0)).round() / 100.0
        };
        Rule {
            version: VERSION,
            id: key[..ID_BYTES].iter().map(|byte| format!("{byte:02x}")).collect(),
            runs: frequency.runs(),
            sites: frequency.sites(),
            cuts: frequency.cuts.len(),
            occurrences: frequency.occurrences,
            weight: frequency.weight.try_into().unwrap_or(u64::MAX),
            saving: in_adds(frequency.saved as f64 / frequency.occurrences as f64),
            known_to_llvm: verdict.is_known,
            llvm_version: llvm::version(),
            locations: frequency.places().into_iter().take(MOST_LOCATIONS).cloned().collect(),
            ir: verdict.ir.clone(),
            places: frequency.places().len(),
            projects: frequency.projects.len(),
            only_narrow: widest.is_some_and(|widest| widest < COMMON_WIDTH),
            lenses: frequency.lenses,
            recombined: verdict.recombined,
            machine_code: verdict.machine_code,
            pair: verdict.ir,
            anchors: frequency.anchors,
            ..Rule::default()
        }
    }

    pub fn as_ir(best: IrPair, frequency: Frequency) -> Rule {
        let [source, target] = best.changes.map(|lines| lines.join("\n"));
        Rule {
            instance: Statement { source, target, ..Statement::default() },
            as_ir: true,
            ideas: best.ideas,
            functions: best.functions,
            ..Rule::counted(best.shape, frequency, best.verdict, best.widest)
        }
    }

    pub fn new(Family { key, shape, fillings, frequencies }: &Family, analysis: Analysis) -> Rule {
        let (Analysis { general, verdict, test }, pair) = (analysis, shape.fill(&fillings[0]));
        let mut frequency: Frequency = Frequency::default();
        frequencies.iter().for_each(|other| frequency.add(other.clone()));
        let instance: Named = Named::concrete(pair.clone());
        let named: Named =
            general.as_ref().map_or(instance.clone(), |it| Named::general(shape, it));
        let (pictures, one_use) = (picture::both_sides(&named), one_use(&instance, &named));
        let statement: Statement = named.statement(&one_use);
        let is_variant = |&number: &usize| general.as_ref().is_none_or(|it| !it.covers[number]);
        let variant = |number: usize| Variant {
            instance: concrete(shape.fill(&fillings[number])),
            occurrences: frequencies[number].occurrences,
        };
        let scales = general.as_ref().map_or(slice::from_ref(&fillings[0].scale), |it| &it.scales);
        let widest: Option<&Width> = scales.iter().flat_map(|scale| &scale.0).max();
        let operators = pair.dag.cone([pair.source]).into_iter().filter_map(|id| pair.dag[id].op());
        let comment: String = statement.text("; ");
        Rule {
            general: general.is_some().then_some(statement),
            instance: concrete(pair.clone()),
            constants: shape.slots().len(),
            variants: (1..fillings.len()).filter(is_variant).map(variant).collect(),
            ir: format!("{comment}\n{}", verdict.ir),
            souper: souper::replacement(&pair).map(|text| format!("{comment}\n{text}")),
            lit: Some(test.text(&comment)),
            pictures,
            ideas: Vec::from_iter(idea_of_source(operators.map(Op::name).collect())),
            rewrite: Some(pair),
            ..Rule::counted(*key, frequency, verdict, widest.copied())
        }
    }

    /// The general form if there is one.
    pub fn statement(&self) -> &Statement {
        self.general.as_ref().unwrap_or(&self.instance)
    }

    pub fn status(&self) -> &'static str {
        if self.known_to_llvm { "known" } else { "missed" }
    }

    pub fn form(&self) -> &'static str {
        match &self.general {
            Some(general) if general.symbols.is_empty() => "several widths",
            Some(_) => "symbolic",
            None => "concrete",
        }
    }

    /// The name of the rule's files, without an ending.
    pub fn stem(&self) -> String {
        format!("{:04}-{}", self.rank, self.id)
    }

    /// Whether a file with this name is one that a rule was written to.
    pub fn is_file_name(name: &str) -> bool {
        let stem: Option<&str> = name.strip_suffix(".ll").or(name.strip_suffix(".opt"));
        stem.and_then(|stem| stem.split_once('-')).is_some_and(|(rank, id)| {
            let is_id: bool =
                id.len() == 2 * ID_BYTES && id.bytes().all(|it| it.is_ascii_hexdigit());
            rank.parse::<usize>().is_ok() && is_id
        })
    }
}

fn concrete(pair: Pair) -> Statement {
    let one_use: Vec<Id> = pair.one_use();
    Named::concrete(pair).statement(&one_use)
}

/// The instructions of the source of `rule` that stand where those of one use do in its `instance`.
fn one_use(instance: &Named, rule: &Named) -> Vec<Id> {
    let [ours, theirs] = [instance, rule].map(|named| {
        let cone = named.pair.dag.cone([named.pair.source]).into_iter();
        cone.filter(|&id| named.pair.dag[id].op().is_some() && !named.is_constant(id))
    });
    let ids: Vec<Id> = instance.pair.one_use();
    ours.zip(theirs).filter(|(old, _)| ids.contains(old)).map(|(_, new)| new).collect()
}
