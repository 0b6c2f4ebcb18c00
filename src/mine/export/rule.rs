//! A rule as it is exported: one line of `rules.jsonl`.

use super::picture::{self, Picture};
use super::souper;
use super::statement::{Named, Statement};
use super::study::Study;
use crate::bv::{Op, Width};
use crate::expr::{Goal, Id, Weight};
use crate::llvm;
use crate::mine::appraisal::Appraisal;
use crate::mine::exhibition::Exhibition;
use crate::mine::family::Family;
use crate::mine::general::General;
use crate::mine::kinship::Gist;
use crate::mine::machine::MachineCode;
use crate::mine::pair::Pair;
use crate::mine::prevalence::Prevalence;
use crate::mine::shape::Filling;
use crate::mine::state::{Occurrence, WorkKey};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// Fields may be added within a version. Any other change needs a new one.
const VERSION: u32 = 1;

const ID_BYTES: usize = 6;

const MOST_LOCATIONS: usize = 20;

/// A rule that is proved at no type as wide as this serves few programs.
const COMMON_WIDTH: Width = Width::of(32);

/// The fields are documented in `docs/mining.md`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    #[serde(default)]
    pub as_ir: bool,
    pub general: Option<Statement>,
    pub instance: Statement,
    pub constants: usize,
    pub variants: Vec<Variant>,
    /// To apply a rule, nothing from here on is read.
    pub locations: Vec<Occurrence>,
    pub ir: String,
    pub souper: Option<String>,
    // These came later.
    #[serde(default)]
    pub places: usize,
    #[serde(default)]
    pub projects: usize,
    #[serde(default)]
    pub beneath: Option<String>,
    #[serde(default)]
    pub only_narrow: bool,
    #[serde(default)]
    pub lenses: BTreeSet<String>,
    #[serde(default)]
    pub recombined: Option<String>,
    #[serde(default)]
    pub machine_code: Vec<MachineCode>,
    #[serde(default)]
    pub draft: String,
    /// `ir` without its comment.
    #[serde(skip)]
    pub pair: String,
    #[serde(skip)]
    pub gist: Gist,
    /// See [`Prevalence::anchors`].
    #[serde(skip)]
    pub anchors: BTreeSet<WorkKey>,
    #[serde(skip)]
    pub lit: Option<String>,
    /// Of the source and of the target.
    #[serde(skip)]
    pub pictures: [Picture; 2],
}

/// A find of the rule's shape that neither its general form nor its instance stands for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variant {
    pub instance: Statement,
    pub occurrences: u64,
}

impl Rule {
    /// What any rule says of its finds and its pair of IR. It has no rank and no draft yet.
    fn counted(
        key: WorkKey,
        prevalence: Prevalence,
        appraisal: Appraisal,
        widest: Option<Width>,
    ) -> Rule {
        let in_adds = |weight: f64| {
            let add: Weight = Goal::Speed.weight_of_op(Op::Add, Width::BOOL, false);
            (100.0 * weight / f64::from(add.0)).round() / 100.0
        };
        Rule {
            version: VERSION,
            id: key[..ID_BYTES].iter().map(|byte| format!("{byte:02x}")).collect(),
            score: in_adds(prevalence.score() as f64),
            occurrences: prevalence.occurrences,
            weight: prevalence.weight.try_into().unwrap_or(u64::MAX),
            saving: in_adds(prevalence.saved as f64 / prevalence.occurrences as f64),
            known_to_llvm: appraisal.is_known,
            llvm_version: llvm::version(),
            locations: prevalence.places().into_iter().take(MOST_LOCATIONS).cloned().collect(),
            ir: appraisal.ir.clone(),
            places: prevalence.places().len(),
            projects: prevalence.projects.len(),
            only_narrow: widest.is_some_and(|widest| widest < COMMON_WIDTH),
            lenses: prevalence.lenses,
            recombined: appraisal.recombined,
            machine_code: appraisal.machine_code,
            pair: appraisal.ir,
            anchors: prevalence.anchors,
            ..Rule::default()
        }
    }

    pub fn as_ir(Exhibition { best, prevalence, .. }: Exhibition) -> Rule {
        let [source, target] = best.changes.map(|lines| lines.join("\n"));
        Rule {
            instance: Statement { source, target, ..Statement::default() },
            as_ir: true,
            gist: Gist::Ideas(best.ideas),
            ..Rule::counted(best.shape, prevalence, best.appraisal, best.widest)
        }
    }

    pub fn new(Family { key, shape, members }: &Family, study: &Study) -> Rule {
        let general: &Option<General> = &study.general;
        let mut prevalence: Prevalence = Prevalence::default();
        members.iter().for_each(|(_, other)| prevalence.add(other.clone()));
        let pair: Pair = shape.fill(&members[0].0);
        let named = || {
            general
                .as_ref()
                .map_or_else(|| Named::concrete(pair.clone()), |it| Named::general(shape, it))
        };
        let one_use: Vec<Id> =
            same_instructions(&Named::concrete(pair.clone()), &pair.one_use(), &named());
        let statement: Statement = named().statement(&one_use);
        let is_covered = |number: usize| general.as_ref().is_some_and(|it| it.covers[number]);
        let variant = |(filling, prevalence): &(Filling, Prevalence)| Variant {
            instance: concrete(shape.fill(filling)),
            occurrences: prevalence.occurrences,
        };
        let scales =
            general.as_ref().map_or(std::slice::from_ref(&members[0].0.scale), |it| &it.scales);
        let widest: Option<&Width> = scales.iter().flat_map(|scale| &scale.0).max();
        let comment: String = statement.text("; ");
        Rule {
            general: general.is_some().then_some(statement),
            instance: concrete(pair.clone()),
            constants: shape.slots().len(),
            variants: (1..members.len())
                .filter(|&n| !is_covered(n))
                .map(|n| variant(&members[n]))
                .collect(),
            ir: format!("{comment}\n{}", study.appraisal.ir),
            souper: souper::replacement(&pair).map(|text| format!("{comment}\n{text}")),
            lit: Some(study.test.text(&comment)),
            pictures: picture::both_sides(&named()),
            gist: Gist::Rewrite(pair),
            ..Rule::counted(*key, prevalence, study.appraisal.clone(), widest.copied())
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

/// The instructions of the source of `to` that stand where these do in `from`, of the same shape.
fn same_instructions(from: &Named, ids: &[Id], to: &Named) -> Vec<Id> {
    let instructions = |named: &Named| {
        let cone = named.pair.dag.cone([named.pair.source]).into_iter();
        cone.filter(|&id| named.pair.dag[id].op().is_some() && !named.is_constant(id))
            .collect::<Vec<Id>>()
    };
    let both = instructions(from).into_iter().zip(instructions(to));
    both.filter(|(old, _)| ids.contains(old)).map(|(_, new)| new).collect()
}
