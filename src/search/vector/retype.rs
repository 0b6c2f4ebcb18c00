//! Code that is written with intrinsics, as it would be written with vector extensions. C has one
//! type for all integer vectors, so each step stands between bitcasts, and logic is done on `i64`.

use crate::bv::Op;
use crate::cut::{Action, Cut, Layout, Term, TermId, VectorCut, VectorTerms};
use crate::expr::{Flags, Input};
use crate::search::task::{Plan, Strategy, Task};
use rustc_hash::FxHashMap;

/// Solves a cut without its needless bitcasts, and puts back those that the answer needs.
#[derive(Debug)]
pub struct ThroughBitcasts {
    pub plan: Plan,
}

impl Strategy for ThroughBitcasts {
    fn name(&self) -> &'static str {
        "bitcasts"
    }

    fn propose(&self, task: &mut Task) {
        let Some(cut) = task.cut.vector.as_deref() else { return };
        if cut.features.is_none() || !cut.terms.ids().any(|id| cut.terms.is_recast(id)) {
            return;
        }
        let (retyped, origins): (VectorCut, FxHashMap<TermId, TermId>) = Retyper::run(cut);
        let same: Option<Cut> = (!retyped.at_stake().is_empty()).then(|| retyped.clone().into());
        let Some(same) = same else { return };
        if let Some(found) = task.solve_apart(&same, &self.plan).and_then(|it| it.vector.clone()) {
            let mut terms: VectorTerms = cut.terms.clone();
            let root: TermId =
                terms.import_with(&found.terms, found.root, |terms, id, term| {
                    match (origins.get(&id), &term.action) {
                        (Some(&origin), _) => terms.bitcast(origin, term.layout),
                        (_, Action::Bitcast) => terms.bitcast(term.operands[0], term.layout),
                        _ => terms.intern(term),
                    }
                });
            let root: TermId = terms.bitcast(root, cut.terms[cut.root].layout);
            task.offer_terms(cut, &terms, root);
        }
        // The other strategies would only do the same on a worse form.
        task.is_settled = true;
    }
}

/// Only the bits stay the same, since the checker will see to poison.
struct Retyper<'a> {
    old: &'a VectorTerms,
    new: VectorTerms,
    /// By old term, in the layout that was first asked of it if it has none of its own.
    copies: FxHashMap<TermId, TermId>,
}

impl Retyper<'_> {
    /// The new cut, and the old term for each of its values.
    fn run(cut: &VectorCut) -> (VectorCut, FxHashMap<TermId, TermId>) {
        let (old, new) = (&cut.terms, VectorTerms::new(cut.terms.is_big_endian));
        let mut retyper = Retyper { old, new, copies: FxHashMap::default() };
        let layout: Layout = retyper.own_layout(cut.root).unwrap_or(old[cut.root].layout);
        let root: TermId = retyper.copy(cut.root, layout);
        let Retyper { new: terms, copies, .. } = retyper;
        // A value is alive if any recast of it is. It comes last, and so wins among equal ones.
        let mut values: Vec<(bool, TermId, TermId)> = old
            .ids()
            .filter_map(|id| Some((cut.is_free(id), id, *copies.get(&old.before_recasts(id))?)))
            .collect();
        values.sort_unstable();
        let mut is_alive: Vec<bool> = vec![false; terms.all().len()];
        values.iter().for_each(|&(is_free, _, id)| is_alive[id.index()] |= is_free && id != root);
        let mut cut =
            VectorCut { terms, root, is_alive, dying: Vec::new(), tied: Vec::new(), ..*cut };
        cut.dying = cut.needed(&cut.terms, root);
        (cut, values.into_iter().map(|(_, origin, id)| (id, origin)).collect())
    }

    fn is_logic(&self, id: TermId) -> bool {
        let Term { layout, action, .. } = &self.old[id];
        layout.is_register()
            && matches!(action, Action::Apply(Op::And | Op::Or | Op::Xor | Op::Not, _))
    }

    /// That of the first operation at or below `id` for which the width of the lanes matters.
    fn own_layout(&self, id: TermId) -> Option<Layout> {
        let term: &Term = &self.old[id];
        match self.is_logic(id) || self.old.is_recast(id) {
            true => term.operands.iter().find_map(|&operand| self.own_layout(operand)),
            false => term.is_instruction().then_some(term.layout),
        }
    }

    fn copy(&mut self, id: TermId, layout: Layout) -> TermId {
        let id: TermId = self.old.before_recasts(id);
        let known: Option<TermId> = self.copies.get(&id).copied();
        let copy: TermId = known.unwrap_or_else(|| self.first_copy(id, layout));
        self.copies.insert(id, copy);
        self.new.bitcast(copy, layout)
    }

    fn first_copy(&mut self, id: TermId, layout: Layout) -> TermId {
        let mut term: Term = self.old[id].clone();
        let is_logic: bool = self.is_logic(id);
        for operand in &mut term.operands {
            *operand =
                self.copy(*operand, if is_logic { layout } else { self.old[*operand].layout });
        }
        match term.action {
            Action::Leaf(_) => self.new.leaf(Input::well_defined(layout.width), layout.lanes),
            Action::Apply(op, _) if is_logic => {
                self.new.add(layout, Action::Apply(op, Flags::NONE), &term.operands)
            }
            _ => self.new.intern(term),
        }
    }
}
