//! Whether a rewrite can be written into the program, and what the program then computes.

use super::{Cut, Rewrite};
use crate::bv::Op;
use crate::expr::{Dag, Flags, Id, Kind, Node};

/// Whether `rewrite`, which may come from a damaged file, is a cheaper one of `cut` that can be
/// written into the program.
pub fn is_applicable(cut: &Cut, rewrite: &Rewrite) -> bool {
    let Rewrite { dag, root, frozen, stripped } = rewrite;
    let is_in_cut = |id: &Id| id.index() < cut.roles.len();
    let is_well_formed: bool = dag.nodes().starts_with(cut.dag.nodes())
        && dag.nodes().get(root.index()).is_some_and(|node| node.width == cut.dag.width(cut.root))
        && frozen.iter().chain(stripped).all(is_in_cut);
    if !is_well_formed || rewrite.cost(cut) >= cut.cost() {
        return false;
    }
    let emitted: Vec<Id> = dag.cone_above([*root], |id| cut.is_reusable(id));
    let can_change_reused = || {
        let reused = dag.cone([*root]).into_iter().filter(|&id| cut.is_reusable(id));
        // A `freeze` whose operand changes could be mistaken for another one.
        dag.cone(reused)
            .into_iter()
            .all(|id| cut.is_reusable(id) && dag[id].op() != Some(Op::Freeze))
            && frozen.iter().all(|&id| can_freeze(cut, id))
            && stripped.iter().all(|&id| cut.is_reusable(id))
    };
    emitted.iter().all(|&id| can_emit(&dag[id]))
        && (frozen.is_empty() && stripped.is_empty() || can_change_reused())
}

/// A second `freeze` would pick another value than the one that the proof speaks of.
pub fn can_emit(node: &Node) -> bool {
    match node.kind {
        Kind::Input(_) => false,
        Kind::Const(_) => true,
        Kind::Apply(op, ..) => op != Op::Freeze && !op.name().starts_with("bv"),
    }
}

/// In a proof, a new `freeze` of an input that has one would be that same node.
fn can_freeze(cut: &Cut, id: Id) -> bool {
    let is_its_freeze = |node: &Node| node.op() == Some(Op::Freeze) && node.operands() == [id];
    matches!(cut.dag[id].kind, Kind::Input(_))
        && cut.is_reusable(id)
        && !cut.dag.nodes().iter().any(is_its_freeze)
}

/// The cut's nodes, and what the program computes after the rewrite: with its freezes, and
/// without its stripped flags.
pub fn target(cut: &Cut, rewrite: &Rewrite) -> (Dag, Id) {
    let mut dag: Dag = cut.dag.clone();
    let root: Id = dag.import_with(&rewrite.dag, rewrite.root, |dag, id, node| {
        let is_stripped: bool = rewrite.stripped.contains(&id);
        let copy: Id = dag.intern(if is_stripped { node.with_flags(Flags::NONE) } else { node });
        if rewrite.frozen.contains(&id) { dag.apply(Op::Freeze, &[copy]) } else { copy }
    });
    (dag, root)
}
