//! The descent for an expression that is text, in which a repeated part counts each time.

use super::counter::Counting;
use super::descend;
use super::simplifier::Simplifier;
use crate::expr::{Dag, Flags, Id};
use crate::prove::algebra::Polynomial;
use crate::prove::proves_total;

/// In terms of the normal form, for each node.
const WORK: u64 = 40_000;
/// A form with this many terms may well have an expression with this many operators.
const FEW_TERMS: usize = 8;
const FEW_OPERATORS: u32 = 3;

/// An expression in a DAG of its own.
pub struct Form {
    pub dag: Dag,
    pub root: Id,
}

impl Form {
    /// Without flags.
    pub fn of(whole: &Dag, root: Id) -> Form {
        let mut dag: Dag = Dag::with_capacity(14);
        let root: Id =
            dag.import_with(whole, root, |dag, _, node| dag.intern(node.with_flags(Flags::NONE)));
        Form { dag, root }
    }
}

/// Ever shorter expressions that are proved to have one value.
pub struct Descent {
    pub steps: Vec<Form>,
    /// Whether no further search is likely to gain.
    pub is_final: bool,
}

/// No operator of `start` may be partial.
pub fn shorten_text(start: &Form) -> Descent {
    let mut steps: Vec<Form> = Vec::new();
    let is_final: bool = descend(WORK * start.dag.nodes().len() as u64, 1, |grain, work| {
        let &Form { ref dag, root } = steps.last().unwrap_or(start);
        let mut simplifier = Simplifier::new(dag.clone(), Counting::Written, grain, work);
        let direct: Option<Id> = simplifier.directly(root);
        let best: Id = direct.unwrap_or_else(|| simplifier.simplify(root));
        let gains: bool = simplifier.is_cheaper(best, root)
            && proves_total(&mut simplifier.forms, &simplifier.dag, root, best);
        simplifier.is_final |= direct.is_some() || simplifier.operators(best) <= 1;
        if gains {
            steps.push(Form::of(&simplifier.dag, best));
        }
        (simplifier, gains)
    });
    Descent { steps, is_final }
}

impl Simplifier<'_> {
    /// An expression from the form of `root` alone, if it is so short that a search through the
    /// parts of `root` would find no better.
    fn directly(&mut self, root: Id) -> Option<Id> {
        let form: Polynomial = self.form(root);
        if form.terms().len() > FEW_TERMS
            || !form.factors().all(|id| self.forms.ring.factor(id).is_plain())
        {
            return None;
        }
        let inputs: Vec<Id> = self.dag.ids().filter(|&id| self.dag[id].input().is_some()).collect();
        self.climb(&inputs, false);
        self.offer(&form, root);
        let best: Option<Id> =
            self.express(form).filter(|&best| self.operators(best) <= FEW_OPERATORS);
        self.searched.clear();
        best
    }
}
