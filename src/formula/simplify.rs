//! A formula's way through the superoptimizer.

use super::build::{folded, is_opaque};
use super::dialect::Dialect;
use super::printer::{Notation, Printable};
use super::statement::{Formula, Kept, MAX_LENGTH};
use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Kind, Node};
use crate::search::is_algebraic;
use crate::superopt::{Effort, shorter_forms};

/// Beyond these a part is left as it is: the forms of its partial sums would fill the memory.
const MOST_NODES: usize = 10_000;
const MOST_VARIABLES: usize = 256;

impl Formula<'_> {
    /// The text with a proved equal of fewer operators for its expression, or else as it is.
    pub fn simplified(&self, effort: Effort) -> String {
        let notation: Notation = self.notation();
        let mut dag: Dag = Dag::default();
        let root: Id = if self.dag.nodes().iter().any(is_opaque) {
            dag.import_with(&self.dag, self.root, |dag, _, mut node| {
                if is_opaque(&node) {
                    node = node.map_operands(|it| shortest(dag, it, notation, Kept::Bits, effort));
                }
                folded(dag, node)
            })
        } else {
            dag.clone_from(&self.dag);
            self.root
        };
        let root: Id = shortest(&mut dag, root, notation, self.kept, effort);
        // The search takes every operator as total, so it may have moved one out of its guard.
        let may_trap: bool = self.dialect != Dialect::Plain
            && self.has_guard()
            && dag.cone([root]).into_iter().any(|id| is_opaque(&dag[id]));
        let printable = Printable::of(&dag, root, notation, self.kept);
        let shorter = printable.filter(|it| it.operators < self.operators && !may_trap);
        shorter.and_then(|it| self.with_expression(&it)).unwrap_or_else(|| self.text.to_owned())
    }

    pub(super) fn notation(&self) -> Notation<'_> {
        Notation {
            vocabulary: &self.vocabulary,
            dialect: self.dialect,
            width: self.dag.width(self.root),
            has_shifts: self.text.contains("<<") || self.text.contains(">>"),
        }
    }

    pub(super) fn with_expression(&self, expression: &Printable) -> Option<String> {
        let (before, after) = (&self.text[..self.span.start], &self.text[self.span.end..]);
        // `return(x)` has no space of its own.
        let space: &str = if before.ends_with("return") { " " } else { "" };
        Some(format!("{before}{space}{}{after}", expression.text(MAX_LENGTH)?))
    }

    /// Whether `?:`, `&&` or `||` may skip an operator that has no result on some operands.
    fn has_guard(&self) -> bool {
        let guards = self.dag.nodes().iter().filter(|node| match node.op() {
            Some(Op::And | Op::Or) => node.width == Width::BOOL,
            op => op == Some(Op::Select),
        });
        let guarded = guards.flat_map(|node| &node.operands()[1..]).copied();
        self.dag.cone(guarded).into_iter().any(|id| is_opaque(&self.dag[id]))
    }
}

/// The shortest form of `root` that C can say. What is opaque under it counts as a variable.
fn shortest(dag: &mut Dag, root: Id, notation: Notation, kept: Kept, effort: Effort) -> Id {
    let is_leaf = |node: &Node| is_opaque(node) || matches!(node.kind, Kind::Input(_));
    // The result keeps the order in which the text names them.
    let mut leaves: Vec<Id> = Vec::new();
    let inner: Vec<Id> = dag.cone_above([root], |id| {
        leaves.extend(is_leaf(&dag[id]).then_some(id));
        leaves.last() == Some(&id)
    });
    leaves.reverse();
    if !(1..=MOST_NODES).contains(&inner.len()) || !(1..=MOST_VARIABLES).contains(&leaves.len()) {
        return root;
    }
    let forms: Vec<Id> = shorter_forms(dag, &leaves, &inner, root, effort, folded);
    // Most lines need no count, since each of their nodes is one operator of the text.
    let is_ordinary = |&id: &Id| {
        dag.width(id) == dag.width(root) && (dag[id].op().is_none() || is_algebraic(dag, id))
    };
    match forms[..] {
        [only]
            if notation.dialect == Dialect::Plain
                && dag.cone([only]).iter().chain(&inner).all(is_ordinary) =>
        {
            only
        }
        _ => {
            let counted = |id: Id| Some((id, Printable::of(dag, id, notation, kept)?.operators));
            let all = [root].into_iter().chain(forms).filter_map(counted);
            all.min_by_key(|&(_, count)| count).map_or(root, |it| it.0)
        }
    }
}
