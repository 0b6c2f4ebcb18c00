//! A constant may equal a width by chance, as a flag of 8 in a byte does.

use super::form::{GeneralForm, Status};
use super::terms::{Case, Leaf};
use super::unit::{self, Unit};
use crate::bv::Width;
use crate::expr::Id;
use crate::mine::scale::Scale;
use crate::mine::shape::{Filling, RuleShape};

/// `form` with the number from the `first` find for each term of widths that the rule does not need,
/// and those of the `scales` at which that is proved.
pub fn only_where_needed(
    shape: &RuleShape,
    first: &Filling,
    mut form: GeneralForm,
    mut scales: Vec<Scale>,
    work: u64,
) -> (GeneralForm, Vec<Scale>) {
    let units: Vec<Unit> = unit::of_slots(shape);
    let own: Case = Case { scale: first.scale.clone(), symbols: Vec::new() };
    for slot in 0..form.slots.len() {
        let term: Id = form.slots[slot];
        let (cone, width): (Vec<Id>, Width) =
            (form.terms.dag.cone([term]), form.terms.dag.width(term));
        let mut leaves = form.terms.leaves.iter().filter(|(_, id)| cone.contains(id)).peekable();
        let is_of_widths: bool =
            leaves.peek().is_some() && leaves.all(|(leaf, _)| matches!(leaf, Leaf::Bits(_)));
        let Some(value) = is_of_widths.then(|| form.terms.value(term, &own)).flatten() else {
            continue;
        };
        let number: i128 = first.scale.real(width).signed(value);
        if width.signed(width.wrap(number)) != number {
            continue;
        }
        let mut plain: GeneralForm = form.clone();
        let literal: Id = plain.terms.dag.constant(width.wrap(number), width);
        for other in
            (slot..units.len()).filter(|&it| form.slots[it] == term && units[it] == units[slot])
        {
            plain.slots[other] = literal;
        }
        // A shift past the width is poison, of which anything can be proved.
        let is_in_range =
            |scale: &&Scale| units[slot] == Unit::Word || number < scale.real(width).bits().into();
        let statuses =
            scales.iter().filter(is_in_range).map(|it| (it, plain.prove(shape, it, work)));
        let meaningful = statuses.filter(|(_, status)| *status != Status::Meaningless);
        let proved: Option<Vec<Scale>> =
            meaningful.map(|(it, status)| (status == Status::Proved).then(|| it.clone())).collect();
        if let Some(proved) = proved.filter(|it| it.len() > 1 && it.contains(&first.scale)) {
            (form, scales) = (plain, proved);
        }
    }
    (form, scales)
}

#[test]
fn a_flag_is_a_number_and_the_place_of_a_sign_is_a_width() {
    use super::plan::{Keep, SlotPlan};
    let has_width =
        |form: &GeneralForm| form.slots.iter().any(|&it| form.terms.dag[it].constant().is_none());
    let stays = |bits, source, target| {
        let (shape, find) =
            RuleShape::of(&crate::mine::tests::pair(bits, source, target, &[])).unwrap();
        let plan =
            SlotPlan::new(&shape, std::slice::from_ref(&find), Keep::Landmarks, &[]).unwrap();
        let form = plan.form(&plan.terms, &[]).unwrap();
        assert!(has_width(&form));
        let scales = [4, 8, 16, 32, 64].map(|bits| Scale::new(&[bits])).into();
        has_width(&only_where_needed(&shape, &find, form, scales, 100_000).0)
    };
    assert!(!stays(8, "x 8 and 8 xor x 8 and or", "#8"));
    assert!(stays(32, "x 31 lshr neg", "x 31 ashr"));
    assert!(stays(64, "x 63 lshr neg", "x 63 ashr"));
}
