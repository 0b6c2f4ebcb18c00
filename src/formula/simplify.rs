//! A formula's way through the superoptimizer.

use super::build::{folded, is_opaque};
use super::parser::{Formula, MAX_LENGTH};
use super::printer::{Notation, Printable};
use crate::expr::{Dag, Id, Kind, Node};
use crate::superopt::{Effort, shorter_forms};
use rustc_hash::FxHashMap;

/// Beyond these a part is left as it is: the forms of its partial sums would fill the memory.
const MOST_NODES: usize = 10_000;
const MOST_VARIABLES: usize = 256;

impl Formula<'_> {
    /// A proved equal with fewer operators, or else the text as it is.
    pub fn simplified(&self, effort: Effort) -> String {
        let notation: Notation = Notation {
            names: &self.names,
            width: self.dag.width(self.root),
            has_shifts: self.text.contains("<<") || self.text.contains(">>"),
        };
        let mut dag: Dag = Dag::default();
        let root: Id = dag.import_with(&self.dag, self.root, |dag, _, mut node| {
            if is_opaque(&node) {
                node = node.map_operands(|operand| shortest(dag, operand, notation, effort));
            }
            folded(dag, node)
        });
        let root: Id = shortest(&mut dag, root, notation, effort);
        let shorter =
            Printable::of(&dag, root, notation).filter(|it| it.operators < self.operators);
        shorter.and_then(|it| it.text(MAX_LENGTH)).unwrap_or_else(|| self.text.to_owned())
    }
}

/// The shortest form of `root` that C can say. What is opaque under it counts as a variable.
fn shortest(dag: &mut Dag, root: Id, notation: Notation, effort: Effort) -> Id {
    let is_leaf = |node: &Node| is_opaque(node) || matches!(node.kind, Kind::Input(_));
    let inner: Vec<Id> = dag.cone_above([root], |id| is_leaf(&dag[id]));
    let operands = inner.iter().flat_map(|&id| dag[id].operands()).copied();
    let mut leaves: Vec<Id> = operands.filter(|&id| is_leaf(&dag[id])).collect();
    // The result keeps the order in which the text names them.
    leaves.sort_unstable();
    leaves.dedup();
    if inner.len() > MOST_NODES || !(1..=MOST_VARIABLES).contains(&leaves.len()) {
        return root;
    }
    let mut part: Dag = Dag::default();
    let input = |(number, &leaf): (usize, &Id)| (leaf, part.input(number, dag.width(leaf)));
    let mut copies: FxHashMap<Id, Id> = leaves.iter().enumerate().map(input).collect();
    for id in inner {
        copies.insert(id, part.intern(dag[id].map_operands(|operand| copies[&operand])));
    }
    let forms: Vec<Id> = shorter_forms(&mut part, copies[&root], effort);
    let restored = forms.into_iter().map(|form| {
        dag.import_with(&part, form, |dag, _, node| match node.kind {
            Kind::Input(number) => leaves[number],
            _ => folded(dag, node),
        })
    });
    let restored: Vec<Id> = restored.collect();
    let counted = |id: Id| Some((id, Printable::of(dag, id, notation)?.operators));
    restored.into_iter().filter_map(counted).min_by_key(|&(_, count)| count).map_or(root, |it| it.0)
}
