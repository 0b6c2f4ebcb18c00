//! Atoms, conjunctions and bitwise functions of a normal form, as expressions.

use super::Simplifier;
use super::boolean::{Library, MAX_VARIABLES, Truth, table_of};
use super::sum::Summand;
use crate::bv::{Op, Width};
use crate::expr::{Flags, Id};
use crate::prove::algebra::{Bitwise, Factor, FactorId, Literal, Polynomial};

/// Two masks tell four groups of bits apart.
const MAX_CLASSES: usize = 4;

impl Simplifier<'_> {
    /// `literal` at `width`, and its complement.
    pub(super) fn variable(&mut self, literal: Literal, width: Width) -> Option<[Id; 2]> {
        let alone: Polynomial = self.forms.ring.variable(literal.atom, literal.atom.width);
        let form: Polynomial = self.forms.ring.normalize(alone)?;
        let is_defined: bool = self.forms.ring.definition(literal.atom).is_some();
        let [value, complement] = [form.clone(), !&form].map(|form| {
            if is_defined { self.express(form) } else { self.best.get(&form).copied() }
        });
        let value: Id = value.or_else(|| Some(self.dag.apply(Op::Not, &[complement?])))?;
        let moved: Id = self.moved(value, literal.offset, width);
        let complement: Option<Id> = complement.filter(|_| moved == value);
        Some([moved, complement.unwrap_or_else(|| self.dag.apply(Op::Not, &[moved]))])
    }

    /// `id` shifted right, or left for a negative count, and cut or zero-extended to `width`.
    fn moved(&mut self, mut id: Id, places: i32, width: Width) -> Id {
        if places > 0 {
            id = self.dag.with_constant(Op::LShr, id, places as u128);
        }
        if self.dag.width(id) != width {
            let cast: Op = if self.dag.width(id) < width { Op::ZExt } else { Op::Trunc };
            id = self.dag.apply_with(cast, Flags::NONE, &[id], width);
        }
        if places < 0 {
            id = self.dag.with_constant(Op::Shl, id, places.unsigned_abs().into());
        }
        id
    }

    /// The function with this `table`, on each variable or its complement, whichever is cheaper.
    pub(super) fn function(
        &mut self,
        library: &Library,
        table: Truth,
        variables: &[[Id; 2]],
    ) -> Id {
        let flippable: usize = (0..variables.len())
            .filter(|&place| self.cost(variables[place][1]) <= self.cost(variables[place][0]))
            .map(|place| 1 << place)
            .sum();
        let mut best: Option<Id> = None;
        for flips in (0..=flippable).filter(|flips| flips & !flippable == 0) {
            let leaves: Vec<Id> =
                (0..).zip(variables).map(|(place, v)| v[flips >> place & 1]).collect();
            let flipped: Truth = table_of(leaves.len(), |set| table >> (set ^ flips) & 1 == 1);
            let built: Id = library.build(&mut self.dag, flipped, &leaves);
            self.spend(4 << leaves.len());
            self.keep_cheaper(&mut best, built);
        }
        best.expect("flipping nothing is a choice")
    }

    /// `coefficient` times a factor.
    pub(super) fn term(
        &mut self,
        id: FactorId,
        coefficient: u128,
        width: Width,
    ) -> Option<Summand> {
        let Factor { pattern, mask } = self.forms.ring.factor(id).clone();
        // An even coefficient takes the place of some of the factor's shift.
        let kept: u32 = coefficient.trailing_zeros().min(mask.trailing_zeros());
        let places: i32 = (mask.trailing_zeros() - kept) as i32;
        let literals: Vec<Literal> =
            pattern.iter().map(|literal| literal.shifted(places)).collect();
        let mut product: Id = self.variable(literals[0], width)?[0];
        for &literal in &literals[1..] {
            let [value, _] = self.variable(literal, width)?;
            product = self.dag.apply(Op::And, &[product, value]);
        }
        let range: u128 = literals.iter().fold(width.mask(), |range, l| range & l.range());
        if range & !(mask >> places) != 0 {
            product = self.dag.with_constant(Op::And, product, mask >> places);
        }
        Some(Summand::new(width.wrap(width.signed(coefficient) >> kept), product))
    }

    /// `function`, with masks as further variables that tell its groups of bits apart.
    pub(super) fn masked_function(&mut self, function: &Bitwise) -> Option<Id> {
        let classes: Vec<u128> = function.classes();
        let masks: usize = classes.len().next_power_of_two().ilog2() as usize;
        let count: usize = function.literals.len();
        if classes.len() > MAX_CLASSES || count + masks > MAX_VARIABLES {
            return None;
        }
        // A layout gives each setting of the masks a class.
        let class =
            |layout: usize, setting: usize| layout >> (masks * setting) & ((1 << masks) - 1);
        let setting_of =
            |layout: usize, wanted: usize| (0..1 << masks).find(|&s| class(layout, s) == wanted);
        let table = |layout: usize| {
            table_of(count + masks, |set| {
                let bits: u128 = classes[class(layout, set >> count) % classes.len()];
                function.table[set % (1 << count)] & bits != 0
            })
        };
        let layout: usize = (0..1 << (masks << masks))
            .filter(|&layout| (0..classes.len()).all(|class| setting_of(layout, class).is_some()))
            .min_by_key(|&layout| Library::of(count + masks).size(table(layout)))?;
        let variables = function.literals.iter().map(|&l| self.variable(l, function.width));
        let mut variables: Vec<[Id; 2]> = variables.collect::<Option<_>>()?;
        for place in 0..masks {
            let is_set =
                |&class: &usize| setting_of(layout, class).is_some_and(|s| s >> place & 1 == 1);
            let mask: u128 = (0..classes.len()).filter(is_set).map(|class| classes[class]).sum();
            variables.push([mask, !mask].map(|mask| self.dag.constant(mask, function.width)));
        }
        (count > 0).then(|| self.function(Library::of(count + masks), table(layout), &variables))
    }
}
