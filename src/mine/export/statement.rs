//! A rule as algebra for people, and as a DAG for programs.

use crate::bv::Width;
use crate::expr::{Dag, Fact, Id, Input};
use crate::mine::general::{General, Leaf};
use crate::mine::pair::Pair;
use crate::mine::scale::{self, Scale};
use crate::mine::shape::RuleShape;
use crate::prove::algebra::place_in;
use crate::rules::{Blank, RuleDag, Statement};
use rustc_hash::FxHashMap;

/// A longer expression with several users gets a name, before `Dag::show_with` would give it one.
const LONGEST_REPEATED: usize = 13;

pub fn variable_name(number: usize) -> String {
    const NAMES: [&str; 9] = ["x", "y", "z", "a", "b", "c", "d", "e", "f"];
    NAMES.get(number).map_or_else(|| format!("v{number}"), |&name| name.to_owned())
}

/// A rewrite with names for its nodes.
#[derive(Clone)]
pub struct Named {
    pub pair: Pair,
    names: FxHashMap<Id, String>,
    /// What the inputs after the variables stand for.
    constants: Vec<Blank>,
    precondition: Vec<Id>,
    /// The scales of a general rule, which is written at nominal widths.
    scales: Vec<Scale>,
}

impl Named {
    pub fn concrete(pair: Pair) -> Named {
        let (names, constants, precondition, scales) = Default::default();
        Named { pair, names, constants, precondition, scales }
    }

    pub fn general(shape: &RuleShape, General { form, scales, .. }: &General) -> Named {
        let mut leaves: Vec<Leaf> = Vec::new();
        let mut names: FxHashMap<Id, String> = FxHashMap::default();
        let (pair, precondition) = form.build(shape, &scales[0].nominal(), |dag, leaf, width| {
            let id: Id = dag.input(shape.variables + place_in(&mut leaves, leaf), width);
            names.insert(id, leaf.name());
            id
        });
        let constants: Vec<Blank> = leaves.into_iter().map(Leaf::blank).collect();
        Named { pair, names, constants, precondition, scales: scales.clone() }
    }

    /// The node's number among the variables, if it is one.
    fn variable(&self, id: Id) -> Option<usize> {
        self.pair.dag[id].input().filter(|&number| number < self.pair.inputs.len())
    }

    /// Whether the node is known at compile time.
    pub fn is_constant(&self, id: Id) -> bool {
        self.pair.dag.cone([id]).into_iter().all(|id| self.variable(id).is_none())
    }

    /// The widths that the rule leaves open.
    fn open_widths(&self) -> Vec<Width> {
        self.scales.first().map_or(Vec::new(), |scale| scale.nominal().0)
    }

    pub fn type_name(&self, width: Width) -> String {
        if self.scales.is_empty() { width.to_string() } else { format!("i{}", scale::name(width)) }
    }

    pub fn show(&self, root: Id) -> String {
        let name = |id: Id| self.variable(id).map(variable_name).or(self.names.get(&id).cloned());
        let rename = |text: String, width: Width| {
            text.replace(&format!(".{width}"), &format!(".{}", self.type_name(width)))
        };
        self.open_widths().into_iter().fold(self.pair.dag.show_with(root, name), rename)
    }

    /// Names the long expressions that would be written more than once.
    fn define_repeated(&mut self, roots: &[Id]) -> Vec<String> {
        let dag: Dag = self.pair.dag.clone();
        let cone: Vec<Id> = dag.cone(roots.iter().copied());
        let uses: Vec<Id> =
            cone.iter().flat_map(|&id| dag[id].operands()).chain(roots).copied().collect();
        let mut definitions: Vec<String> = Vec::new();
        for id in cone.into_iter().filter(|&id| dag[id].op().is_some()) {
            let text: String = self.show(id);
            if text.len() > LONGEST_REPEATED && uses.iter().filter(|&&it| it == id).count() > 1 {
                let name: String = format!("t{}", definitions.len() + 1);
                definitions.push(format!("{name} = {text}"));
                self.names.insert(id, name);
            }
        }
        definitions
    }

    /// `one_use` holds instructions of the source.
    pub fn statement(mut self, one_use: &[Id]) -> Statement {
        let roots = self.pair.pattern().chain([self.pair.target]).chain(self.precondition.clone());
        let definitions: Vec<String> = self.define_repeated(&roots.collect::<Vec<Id>>());
        let Pair { dag: nodes, source, target, existing, facts, inputs } = self.pair.clone();
        let typed = |name: &str, width: Width| format!("{name}: {}", self.type_name(width));
        let variables = inputs.iter().zip(0..).map(|(it, n)| typed(&variable_name(n), it.width));
        let symbols = self.names.iter().filter(|(_, name)| name.starts_with('C'));
        let mut symbols = Vec::from_iter(symbols.map(|(&id, name)| typed(name, nodes.width(id))));
        symbols.sort_unstable();
        let show_all = |ids: &[Id]| ids.iter().map(|&id| self.show(id)).collect();
        let fact = |fact: &Fact| match *fact {
            Fact::True(id) => format!("assume({})", self.show(id)),
            Fact::TrueOrPoison(id) => self.show(id),
        };
        let promises = inputs.iter().enumerate().filter_map(definedness);
        Statement {
            source: self.show(source),
            target: self.show(target),
            definitions,
            variables: variables.collect(),
            symbols,
            precondition: show_all(&self.precondition),
            facts: facts.iter().map(fact).chain(promises).collect(),
            existing: show_all(&existing),
            one_use: show_all(one_use),
            widths: self.open_widths().into_iter().map(|it| scale::name(it).to_owned()).collect(),
            proved_at: self.scales.into_iter().map(|scale| scale.0).collect(),
            dag: Some(RuleDag {
                nodes,
                source,
                target,
                variables: inputs,
                constants: self.constants,
                precondition: self.precondition,
                facts,
                existing,
            }),
        }
    }
}

fn definedness((number, input): (usize, &Input)) -> Option<String> {
    let promise: &str = match (input.may_be_poison, input.may_be_undef) {
        (true, true) => return None,
        (true, false) => "not_undef",
        (false, true) => "not_poison",
        (false, false) => "noundef",
    };
    Some(format!("{promise}({})", variable_name(number)))
}

impl Statement {
    /// What follows the two sides, each with its keyword.
    pub fn clauses(&self) -> Vec<(&'static str, String)> {
        let all: [(&str, String); 7] = [
            ("where", self.definitions.join(", ")),
            ("if", self.precondition.join(" && ")),
            ("given", self.facts.join(" && ")),
            ("reusing", self.existing.join(", ")),
            ("one use", self.one_use.join(", ")),
            ("for", [self.variables.as_slice(), &self.symbols].concat().join(", ")),
            ("proved at", self.proved_widths().unwrap_or_default()),
        ];
        all.into_iter().filter(|(_, text)| !text.is_empty()).collect()
    }

    fn proved_widths(&self) -> Option<String> {
        let tuple = |parts: Vec<String>| match parts.as_slice() {
            [only] => only.clone(),
            _ => format!("({})", parts.join(", ")),
        };
        let scale = |all: &Vec<Width>| tuple(all.iter().map(|it| it.bits().to_string()).collect());
        let scales: String = Vec::from_iter(self.proved_at.iter().map(scale)).join(", ");
        (!scales.is_empty()).then(|| format!("{} = {scales}", tuple(self.widths.clone())))
    }

    /// The whole rule, with `prefix` before each line.
    pub fn text(&self, prefix: &str) -> String {
        let clause = |(keyword, text): (&str, String)| format!("{prefix}  {keyword} {text}\n");
        let clauses: String = self.clauses().into_iter().map(clause).collect();
        format!("{prefix}{}  =>  {}\n{clauses}", self.source, self.target)
    }
}
