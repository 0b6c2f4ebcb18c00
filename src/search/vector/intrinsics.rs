//! One of the target's own instructions on terms of the bank, in whatever lanes those come.

use super::bank::{Classes, Entry};
use super::columns::{Column, SAMPLES};
use super::operands::{self, Numbers};
use super::search::{Search, Subgoal};
use crate::bv::Op;
use crate::cut::{Action, Intrinsic, Layout, Meaning, Term, TermId};
use crate::expr::Flags;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A value on the samples, by lane. None is poison, or a lane that does not matter.
pub type Values = Vec<Option<Column>>;

/// What an intrinsic is tried on.
#[derive(Clone)]
struct Operand {
    source: Source,
    values: Rc<Values>,
    /// Whether the bank has grown to have it.
    is_grown: bool,
}

#[derive(Clone)]
enum Source {
    Term(TermId),
    Constant(Numbers),
}

/// The operands at hand, as far as they have been asked for.
type Operands = FxHashMap<Layout, Rc<[Operand]>>;

impl Search<'_> {
    pub fn by_intrinsic(&mut self, goal: &mut Subgoal) {
        let mut known: Operands = Operands::default();
        let mut wanted: FxHashMap<Layout, Option<Values>> = FxHashMap::default();
        for intrinsic in self.intrinsics() {
            if goal.room == 0 || self.work() >= self.stage.work {
                return;
            }
            let result: Layout = intrinsic.result;
            let values = || self.values(goal.layout, &goal.classes, result);
            if let Some(wanted) = wanted.entry(result).or_insert_with(values) {
                self.fit_intrinsic(goal, intrinsic, wanted, &mut known);
            }
        }
    }

    /// Adds what intrinsics make of the values that cost nothing, until `work` has been done in all.
    pub fn grow_by_intrinsics(&mut self, room: u32, work: u64) {
        let mut free: Vec<Rc<Entry>> = self.bank.own();
        free.retain(|it| it.instructions == 0 && !self.terms[it.term].is_constant() && room > 1);
        for intrinsic in self.intrinsics().filter(|it| it.meaning.is_worth_growing()) {
            let fitting: Vec<TermId> = free
                .iter()
                .filter(|it| it.layout == intrinsic.operands[0])
                .map(|it| it.term)
                .collect();
            let pairs = fitting.iter().flat_map(|&a| fitting.iter().map(move |&b| [a, b]));
            for pair in pairs.filter(|[a, b]| a != b || intrinsic.operands.len() == 1) {
                let operands: &[TermId] = &pair[..intrinsic.operands.len().min(2)];
                if self.work() < work
                    && let Some(term) = self.call(intrinsic, operands)
                {
                    self.add_to_bank(term);
                }
            }
        }
    }

    fn intrinsics(&self) -> impl Iterator<Item = Intrinsic> + use<> {
        self.cut.features.unwrap_or_default().intrinsics().filter(|it| it.meaning.is_worth_trying())
    }

    /// None if it is ill typed, or may not be written.
    fn call(&mut self, intrinsic: Intrinsic, operands: &[TermId]) -> Option<TermId> {
        let action: Action = Action::Intrinsic(intrinsic);
        let term = Term { layout: intrinsic.result, action, operands: operands.into() };
        (self.terms.admits(&term) && self.cut.may_emit(self.terms, &term))
            .then(|| self.terms.intern(term))
    }

    /// The last operand that is no immediate, or else a table, may be a constant.
    fn fit_intrinsic(
        &mut self,
        goal: &mut Subgoal,
        it: Intrinsic,
        wanted: &Values,
        known: &mut Operands,
    ) {
        let variables: usize = it.operands.len() - usize::from(it.immediate.is_some());
        let is_lookup: bool = !it.meaning.choices(variables).is_empty();
        let open: usize = if is_lookup { 0 } else { variables - 1 };
        let mut tuples: Vec<Vec<Operand>> = vec![Vec::new()];
        for place in (0..variables).filter(|&place| place != open) {
            let mut all: Vec<Operand> = self.operands(it.operands[place], known).to_vec();
            // A dot product need not add to anything.
            if (place, variables) == (0, 3) {
                all.push(constant(vec![0; it.operands[0].count()]));
            }
            let longer = |tuple: &Vec<Operand>| {
                Vec::from_iter(beside(tuple, &all).map(|next| [tuple.as_slice(), &[next]].concat()))
            };
            tuples = tuples.iter().flat_map(longer).collect();
        }
        let mut all: Vec<Operand> = self.operands(it.operands[open], known).to_vec();
        if let Meaning::SignedShift { .. } = it.meaning {
            all.extend(self.negations(it.operands[open]));
        }
        all.retain(|_| !is_lookup);
        for tuple in tuples {
            let given: Option<&Values> = tuple.last().map(|operand| &*operand.values);
            let guesses =
                given.map(|given| operands::guesses(it, given, wanted)).unwrap_or_default();
            self.comparisons += (SAMPLES * guesses.len()) as u64;
            for last in beside(&tuple, &all).chain(guesses.into_iter().map(constant)) {
                let mut operands: Vec<Operand> = tuple.clone();
                operands.insert(open, last);
                self.fit_immediate(goal, it, wanted, operands);
            }
            if goal.room == 0 || self.work() >= self.stage.work {
                return;
            }
        }
    }

    fn fit_immediate(
        &mut self,
        goal: &mut Subgoal,
        it: Intrinsic,
        wanted: &Values,
        mut operands: Vec<Operand>,
    ) {
        let Some(values) = it.immediate.clone() else {
            return self.fit_call(goal, it, wanted, &operands);
        };
        // Only two bits choose the factors of a carry-less product.
        for value in
            values.filter(|value| it.meaning != Meaning::LongCarryless || value & !0x11 == 0)
        {
            operands.push(constant(vec![value]));
            self.fit_call(goal, it, wanted, &operands);
            operands.pop();
        }
    }

    fn fit_call(
        &mut self,
        goal: &mut Subgoal,
        it: Intrinsic,
        wanted: &Values,
        operands: &[Operand],
    ) {
        let mut bits: Vec<u128> = Vec::new();
        let mut fits = |row: usize, lane: usize| {
            let (formula, Some(wanted)) = (&it.formulas()[lane], &wanted[lane]) else {
                return true;
            };
            self.comparisons += formula.dag.nodes().len() as u64;
            bits.clear();
            let input =
                |&(place, lane): &(usize, usize)| Some(operands[place].values[lane].as_ref()?[row]);
            bits.extend(formula.wires.iter().map_while(input));
            bits.len() == formula.wires.len() && formula.evaluate(&mut bits) == wanted[row]
        };
        if !(0..SAMPLES).all(|row| (0..wanted.len()).all(|lane| fits(row, lane))) {
            return;
        }
        let term = |(operand, &layout): (&Operand, &Layout)| match &operand.source {
            &Source::Term(term) => self.convert(term, layout),
            Source::Constant(numbers) => self.terms.add(
                layout,
                Action::Constant(numbers.iter().copied().map(Some).collect()),
                &[],
            ),
        };
        let terms: Vec<TermId> = operands.iter().zip(&it.operands).map(term).collect();
        if let Some(call) = self.call(it, &terms) {
            let result: TermId = self.convert(call, goal.layout);
            self.offer(goal, result);
        }
    }

    fn operands(&mut self, layout: Layout, known: &mut Operands) -> Rc<[Operand]> {
        let all = || {
            let entries = self.bank.entries.iter().enumerate();
            let varying = entries.filter(|(_, entry)| !self.terms[entry.term].is_constant());
            let operand = |(place, entry): (usize, &Rc<Entry>)| {
                let mut values: Values = self.values(entry.layout, &entry.classes, layout)?;
                if entry.layout.lanes.is_none() {
                    values[1..].fill(Some([0; SAMPLES]));
                }
                let values: Rc<Values> = Rc::new(values);
                Some(Operand {
                    source: Source::Term(entry.term),
                    values,
                    is_grown: place >= self.bank.given,
                })
            };
            varying.filter_map(operand).collect()
        };
        known.entry(layout).or_insert_with(all).clone()
    }

    /// NEON shifts to the right by a negative amount.
    fn negations(&mut self, layout: Layout) -> Vec<Operand> {
        let mut own: Vec<Rc<Entry>> = self.bank.own();
        own.retain(|entry| entry.layout == layout && !self.terms[entry.term].is_constant());
        let negation = |entry: Rc<Entry>| {
            let term: TermId = self.terms.apply(Op::Neg, &[entry.term]);
            let classes: Classes = self.classes(&self.terms.lanes(term).clone());
            let values = Rc::new(self.values(layout, &classes, layout)?);
            Some(Operand { source: Source::Term(term), values, is_grown: true })
        };
        own.into_iter().filter_map(negation).collect()
    }

    /// The bits of lanes in another layout, if [`Search::convert`] leads from either to the other.
    /// An integer is extended, and leaves the higher lanes of a vector open.
    fn values(&self, own: Layout, classes: &Classes, layout: Layout) -> Option<Values> {
        let column = |lane: usize| Some(*self.columns.bits(classes.get(lane).copied()??));
        let (from, to): (u32, u32) = (own.width.bits(), layout.width.bits());
        let is_recast: bool =
            own.is_register() && layout.is_register() && own.bits() == layout.bits();
        let is_extended: bool =
            own.lanes.is_none() && from <= to && (layout.lanes.is_none() || to == 64 && from == 64);
        let lane = |lane: usize| match from >= to {
            _ if is_extended => column(lane),
            true => {
                let offset: u32 = lane as u32 * to;
                let whole: Column = column((offset / from) as usize)?;
                Some(whole.map(|bits| bits >> (offset % from) & layout.width.mask()))
            }
            false => (0..to / from).try_fold([0; SAMPLES], |all: Column, part| {
                let own: Column = column(lane * (to / from) as usize + part as usize)?;
                Some(std::array::from_fn(|row| all[row] | own[row] << (part * from)))
            }),
        };
        let values =
            (is_recast || is_extended).then(|| (0..layout.count()).map(lane).collect::<Values>());
        values.filter(|values| values.iter().any(Option::is_some))
    }

    fn convert(&mut self, term: TermId, layout: Layout) -> TermId {
        let terms = &mut *self.terms;
        let own: Layout = terms[term].layout;
        match (own.lanes, layout.lanes) {
            _ if own == layout => term,
            (Some(_), Some(_)) => terms.bitcast(term, layout),
            (None, None) => {
                let op: Op = if own.width < layout.width { Op::ZExt } else { Op::Trunc };
                terms.add(layout, Action::Apply(op, Flags::NONE), &[term])
            }
            (None, Some(_)) => {
                let (zeros, first) = (terms.splat(layout, Some(0)), terms.lane_number(0));
                terms.add(layout, Action::Insert, &[zeros, term, first])
            }
            (Some(_), None) => {
                let first: TermId = terms.lane_number(0);
                terms.add(layout, Action::Extract, &[term, first])
            }
        }
    }
}

fn constant(numbers: Numbers) -> Operand {
    let values: Values = numbers.iter().map(|&number| Some([number; SAMPLES])).collect();
    Operand { source: Source::Constant(numbers), values: Rc::new(values), is_grown: false }
}

/// Those of `all` that may join a `tuple`: two grown operands would be too dear.
fn beside(tuple: &[Operand], all: &[Operand]) -> impl Iterator<Item = Operand> {
    let has_grown: bool = tuple.iter().any(|operand| operand.is_grown);
    all.iter().filter(move |operand| !(has_grown && operand.is_grown)).cloned()
}

impl Meaning {
    /// The back end finds the others in plain IR, and they would hide from LLVM what they do.
    fn is_worth_trying(self) -> bool {
        use Meaning::*;
        !matches!(self, Plain(_) | SignMask | Blend | Test(_) | SlidingDistances)
    }

    /// Those that further arithmetic often follows.
    fn is_worth_growing(self) -> bool {
        use Meaning::*;
        matches!(self, Half { .. } | Distance { .. } | Product { .. } | Dot { .. } | Sum { .. })
            || self == SumOfDistances
    }
}
