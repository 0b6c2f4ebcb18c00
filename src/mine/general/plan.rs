//! Which constants of a shape become symbols, which stay, and which have to be synthesized.

use super::form::GeneralForm;
use super::terms::{Case, Terms};
use super::unit::{self, Unit};
use crate::bv::Width;
use crate::expr::Id;
use crate::mine::shape::{Filling, RuleShape};

/// How much of the first find stays as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keep {
    /// Not even which constants are equal, as they may be by chance.
    Nothing,
    /// Only that.
    Equalities,
    /// Comparisons with 0 and -1 are seldom the better for a symbol.
    Zeros,
    /// Those of [`Terms::landmark`].
    Landmarks,
    /// Landmarks, and literals up to this magnitude.
    UpTo(u128),
}

/// The simulator can solve for this many constants of a target at once.
const MOST_UNKNOWN: usize = 2;
/// With more symbols, valid choices are too rare to find and the rule too long to read.
const MOST_SYMBOLS: usize = 6;

#[derive(Clone, Debug)]
pub struct SlotPlan {
    pub terms: Terms,
    /// By slot: its term, once that is known.
    pub slots: Vec<Option<Id>>,
}

impl SlotPlan {
    /// The `pinned` slots stay whatever `keep` says. Slots share a symbol if all `finds` agree
    /// that they are equal.
    pub fn new(
        shape: &RuleShape,
        finds: &[Filling],
        keep: Keep,
        pinned: &[usize],
    ) -> Option<SlotPlan> {
        let first: &Filling = &finds[0];
        let mut plan: SlotPlan =
            SlotPlan { terms: Terms::new(&first.scale.nominal()), slots: Vec::new() };
        let width = |slot: usize| shape.slots()[slot].width;
        for slot in 0..shape.slots().len() {
            let agrees = |&other: &usize| {
                keep > Keep::Nothing
                    && width(other) == width(slot)
                    && finds.iter().all(|find| find.constants[other] == find.constants[slot])
            };
            let keep: Keep = if pinned.contains(&slot) { keep.max(Keep::UpTo(3)) } else { keep };
            let kept: Option<Id> = plan.kept(first, slot, width(slot), keep);
            let twin: Option<Id> =
                (0..slot.min(shape.matched)).find(agrees).and_then(|it| plan.slots[it]);
            let term: Option<Id> = if slot < shape.matched {
                Some(kept.or(twin).unwrap_or_else(|| plan.terms.add_symbol(width(slot))))
            } else if plan.terms.symbols().next().is_none() {
                kept
            } else {
                twin.filter(|&twin| plan.terms.symbols().any(|symbol| symbol == twin))
            };
            plan.slots.push(term);
        }
        plan.note_units(&unit::of_slots(shape)[..shape.matched]);
        for slot in plan.unknown() {
            if plan.unknown().len() > MOST_UNKNOWN {
                plan.slots[slot] = plan.kept(first, slot, width(slot), keep.max(Keep::Landmarks));
            }
        }
        (plan.unknown().len() <= MOST_UNKNOWN && plan.terms.symbols().count() <= MOST_SYMBOLS)
            .then_some(plan)
    }

    /// A symbol has the unit of its slots in the pattern, if they agree.
    fn note_units(&mut self, units: &[Unit]) {
        for symbol in self.terms.symbols().collect::<Vec<Id>>() {
            let own: Vec<&Unit> =
                self.slots_of(symbol).filter_map(|slot| units.get(slot)).collect();
            if own.iter().all(|&unit| unit == own[0]) {
                self.terms.units.insert(symbol, *own[0]);
            }
        }
    }

    fn kept(&mut self, first: &Filling, slot: usize, width: Width, keep: Keep) -> Option<Id> {
        let value: u128 = first.constants[slot];
        let signed: i128 = first.scale.real(width).signed(value);
        let landmark: Option<Id> = self.terms.landmark(value, width, &first.scale);
        match keep {
            Keep::Nothing | Keep::Equalities => None,
            Keep::Zeros => landmark.filter(|_| matches!(signed, 0 | -1)),
            Keep::Landmarks => landmark,
            Keep::UpTo(limit) => landmark.or_else(|| {
                let fits: bool = signed.unsigned_abs() <= limit.min(width.signed_max());
                fits.then(|| self.terms.dag.constant(signed as u128, width))
            }),
        }
    }

    /// The rule with a `precondition` from `terms`, which extend the plan's, if no slot is unknown.
    pub fn form(&self, terms: &Terms, precondition: &[Id]) -> Option<GeneralForm> {
        let slots: Vec<Id> = self.slots.iter().copied().collect::<Option<_>>()?;
        let mut own: Terms = self.terms.clone();
        let import =
            |&id: &Id| own.dag.import_with(&terms.dag, id, |dag, _, node| dag.intern(node));
        let precondition: Vec<Id> = precondition.iter().map(import).collect();
        Some(GeneralForm { terms: own, slots, precondition })
    }

    /// Equal for plans that come to the same.
    pub fn fingerprint(&self) -> Vec<Option<String>> {
        self.slots.iter().map(|slot| slot.map(|term| self.terms.dag.show(term))).collect()
    }

    /// The slots that have no term yet.
    pub fn unknown(&self) -> Vec<usize> {
        (0..self.slots.len()).filter(|&slot| self.slots[slot].is_none()).collect()
    }

    /// The slots that hold `term`.
    pub fn slots_of(&self, term: Id) -> impl Iterator<Item = usize> {
        (0..self.slots.len()).filter(move |&slot| self.slots[slot] == Some(term))
    }

    /// The values of the symbols with which the pattern is that of `find`, if there are any.
    pub fn bind(&self, shape: &RuleShape, find: &Filling) -> Option<Case> {
        let value = |symbol: Id| Some(find.constants[self.slots_of(symbol).next()?]);
        let symbols: Vec<u128> = self.terms.symbols().map(value).collect::<Option<_>>()?;
        let case: Case = Case { scale: find.scale.clone(), symbols };
        let agrees = |(term, &constant): (&Option<Id>, &u128)| {
            term.and_then(|term| self.terms.value(term, &case)) == Some(constant)
        };
        self.slots[..shape.matched].iter().zip(&find.constants).all(agrees).then_some(case)
    }
}
