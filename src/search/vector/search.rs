//! From wanted lanes to the cheapest term that has them: each step guesses the last instruction,
//! and asks for its operands.

use super::bank::{Bank, Classes};
use super::columns::{Class, Columns};
use crate::bv::Width;
use crate::check::Sample;
use crate::cut::{Action, Features, Lanes, Layout, Term, TermId, VectorCut, VectorTerms};
use crate::expr::Id;
use rustc_hash::FxHashMap;

/// This many comparisons on one sample cost as much as a new lane.
const COMPARISONS_PER_LANE: u64 = 48;

const USUAL_WIDTHS: [u32; 5] = [1, 8, 16, 32, 64];

const USUAL_LANES: usize = 16;

/// The lane of a leaf or of a bitcast.
pub type Home = (TermId, usize);

/// How far one pass of the search goes.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    /// How often the bank grows by one instruction.
    pub growth: u32,
    /// How far the search may go down by steps that nothing suggests.
    pub guesses: u32,
    /// In lanes that are evaluated on all samples.
    pub work: u64,
    pub intrinsics: Intrinsics,
}

/// Where a stage tries the target's own instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsics {
    Nowhere,
    /// As the last instruction.
    AtRoot,
    /// On the program's values, as the bank's only growth.
    InBank,
    /// For any lanes that are wanted.
    Anywhere,
}

impl Stage {
    fn is_dear(&self) -> bool {
        self.growth + self.guesses > 2
    }

    /// A cut without vectors or bitcasts is only read for the sake of intrinsics. Where all lanes
    /// are alike, the scalar strategies search further.
    pub fn suits(&self, cut: &VectorCut) -> bool {
        let is_packed = |it: &Term| it.layout.lanes.is_some() || it.action == Action::Bitcast;
        match self.intrinsics {
            Intrinsics::Nowhere if cut.terms.is_lanewise() && self.is_dear() => false,
            Intrinsics::Nowhere => cut.terms.all().iter().any(is_packed),
            _ => cut.features.is_some_and(|it| it != Features::default()),
        }
    }
}

/// One stage of the search, on one set of samples.
pub struct Search<'a> {
    pub cut: &'a VectorCut,
    /// The cut's, and all that have been tried.
    pub terms: &'a mut VectorTerms,
    pub columns: Columns<'a>,
    pub bank: Bank,
    /// Those of the program's values.
    pub widths: Vec<Width>,
    /// By node, as far as it has been asked for: the first lane that it is computed from.
    homes: FxHashMap<Id, Option<Home>>,
    /// By node of the program: whether its operator is one of the program, or stands for a bitcast.
    is_written: Vec<bool>,
    /// For wanted lanes and guesses: the answer, and the room that it had.
    answers: FxHashMap<(Layout, Lanes, u32), (Option<TermId>, u32)>,
    pub stage: Stage,
    pub comparisons: u64,
}

/// Lanes that are wanted. One that is poison may be anything.
pub struct Subgoal {
    pub layout: Layout,
    pub lanes: Lanes,
    pub classes: Classes,
    /// The most instructions of a term that is still of interest.
    pub room: u32,
    pub guesses: u32,
    best: Option<TermId>,
}

impl Subgoal {
    /// The lanes that matter, by number.
    pub fn wanted(&self) -> impl Iterator<Item = (usize, Class)> + Clone {
        self.classes.iter().enumerate().filter_map(|(lane, &class)| Some((lane, class?)))
    }
}

impl<'a> Search<'a> {
    pub fn new(
        cut: &'a VectorCut,
        terms: &'a mut VectorTerms,
        samples: &'a [Sample],
        stage: Stage,
    ) -> Search<'a> {
        let (bank, widths, homes, is_written, answers, comparisons) = Default::default();
        let columns: Columns = Columns::new(samples);
        Search { cut, terms, columns, bank, widths, homes, is_written, answers, stage, comparisons }
    }

    /// A term of at most `room` instructions with the bits of `lanes` on all samples.
    pub fn run(&mut self, lanes: &Lanes, room: u32) -> Option<TermId> {
        let for_growth: u64 = self.stage.work / 2;
        self.survey(lanes);
        self.cut.terms.ids().take(self.cut.root.index()).for_each(|term| self.add_to_bank(term));
        self.bank.given = self.bank.entries.len();
        if self.stage.intrinsics == Intrinsics::InBank {
            self.grow_by_intrinsics(room, self.stage.work - for_growth);
        }
        let mut first: usize = 0;
        for _ in 0..self.stage.growth {
            let next: usize = self.bank.entries.len();
            self.grow(std::mem::replace(&mut first, next), room, self.stage.work - for_growth);
        }
        self.solve(self.terms[self.cut.root].layout, lanes.clone(), room, self.stage.guesses)
    }

    /// Takes note of the program's lanes. To evaluate those is not part of the stage's work.
    fn survey(&mut self, wanted: &Lanes) {
        self.is_written.resize(self.terms.dag.nodes().len(), false);
        for id in self.cut.terms.ids() {
            let (term, lanes) = (&self.cut.terms[id], self.cut.terms.lanes(id));
            if !term.is_constant() && !self.widths.contains(&term.layout.width) {
                self.widths.push(term.layout.width);
            }
            for (number, &lane) in lanes.iter().enumerate() {
                match term.action {
                    Action::Leaf(_) | Action::Bitcast if term.layout.lanes.is_some() => {
                        self.homes.entry(lane).or_insert(Some((id, number)));
                    }
                    _ if term.computes() => self.is_written[lane.index()] = true,
                    _ => {}
                }
            }
            self.classes(lanes);
        }
        if wanted != self.terms.lanes(self.cut.root) {
            let cone: Vec<Id> = self.terms.dag.cone(wanted.iter().copied());
            cone.into_iter().for_each(|id| self.is_written[id.index()] = true);
        }
        if self.stage.is_dear() {
            self.widths = self.all_widths();
        }
        self.stage.work += self.work();
    }

    /// The program's widths, and the usual ones.
    pub fn all_widths(&self) -> Vec<Width> {
        let usual = USUAL_WIDTHS.map(Width::of).into_iter().filter(|it| !self.widths.contains(it));
        self.widths.iter().copied().chain(usual).collect()
    }

    /// The bitcasts of `layout` that are worth a try: to `widths`, and to one integer.
    pub fn recasts(&self, layout: Layout, widths: &[Width]) -> Vec<Layout> {
        let counts = self.cut.terms.all().iter().map(|term| term.layout.count());
        let most_lanes: usize = counts.fold(USUAL_LANES, usize::max);
        let whole = Width::new(layout.bits()).filter(|width| !widths.contains(width));
        let all = widths.iter().copied().chain(whole).filter_map(|width| layout.recast(width));
        all.filter(|it| it.count() <= most_lanes).collect()
    }

    pub fn instructions(&self, term: TermId) -> u32 {
        self.cut.needed(self.terms, term).len() as u32
    }

    pub fn work(&self) -> u64 {
        self.columns.work + self.comparisons / COMPARISONS_PER_LANE
    }

    pub fn classes(&mut self, lanes: &[Id]) -> Classes {
        let terms = &self.terms;
        self.comparisons += 4 * lanes.len() as u64;
        let class = |&id: &Id| (!terms.is_poison(id)).then(|| self.columns.class(&terms.dag, id));
        lanes.iter().map(class).collect()
    }

    /// The node to take apart for the value of `id`: the program's own, where there is one.
    pub fn plainest(&mut self, id: Id) -> Id {
        if self.is_written.get(id.index()) == Some(&true) || self.terms.is_poison(id) {
            return id;
        }
        let class: Class = self.columns.class(&self.terms.dag, id);
        self.columns.first(class)
    }

    pub fn home(&mut self, id: Id) -> Option<Home> {
        if let Some(&home) = self.homes.get(&id) {
            return home;
        }
        let operands: Lanes = self.terms.dag[id].operands().into();
        let home: Option<Home> = operands.into_iter().filter_map(|it| self.home(it)).min();
        self.homes.insert(id, home);
        home
    }

    fn solve(&mut self, layout: Layout, lanes: Lanes, room: u32, guesses: u32) -> Option<TermId> {
        let key: (Layout, Lanes, u32) = (layout, lanes.clone(), guesses);
        match self.answers.get(&key) {
            Some(&(answer, had)) if answer.is_some() || had >= room => return answer,
            // The same question may come up below this one.
            _ => self.answers.insert(key.clone(), (None, room)),
        };
        let classes: Classes = self.classes(&lanes);
        let mut goal: Subgoal = Subgoal { layout, lanes, classes, room, guesses, best: None };
        self.comparisons += COMPARISONS_PER_LANE;
        if let Some(constant) = self.constant(&goal) {
            goal.best = Some(constant);
        } else {
            self.by_reuse(&mut goal);
            if matches!(self.stage.intrinsics, Intrinsics::AtRoot | Intrinsics::Anywhere) {
                self.by_intrinsic(&mut goal);
            }
            if self.stage.intrinsics != Intrinsics::AtRoot {
                self.try_steps(&mut goal);
            }
        }
        self.answers.insert(key, (goal.best, room));
        goal.best
    }

    fn try_steps(&mut self, goal: &mut Subgoal) {
        let steps = [
            Self::by_wiring,
            Self::by_fitting,
            Self::by_index,
            Self::by_reduction,
            Self::by_packing,
            Self::by_widening,
            Self::by_splat,
            Self::by_moving_home,
            Self::by_insertion,
            Self::by_bitcast,
            Self::by_inversion,
        ];
        for step in steps {
            if goal.room > 0 && self.work() < self.stage.work {
                step(self, goal);
            }
        }
    }

    /// Asks for an operand of one more instruction.
    pub fn operand(&mut self, goal: &Subgoal, layout: Layout, lanes: Lanes) -> Option<TermId> {
        self.solve(layout, lanes, goal.room.checked_sub(1)?, goal.guesses)
    }

    /// The same, for an instruction that is worth so many `guesses`.
    pub fn guess(
        &mut self,
        goal: &Subgoal,
        layout: Layout,
        lanes: Lanes,
        guesses: u32,
    ) -> Option<TermId> {
        self.solve(layout, lanes, goal.room.checked_sub(1)?, goal.guesses - guesses)
    }

    /// Takes `term`, which has the wanted lanes, if it is the shortest so far.
    pub fn offer(&mut self, goal: &mut Subgoal, term: TermId) {
        let instructions: u32 = self.instructions(term);
        if instructions <= goal.room {
            (goal.best, goal.room) = (Some(term), instructions.saturating_sub(1));
        }
    }

    pub fn offer_new(&mut self, goal: &mut Subgoal, action: Action, operands: &[TermId]) {
        let term: TermId = self.terms.add(goal.layout, action, operands);
        self.offer(goal, term);
    }

    /// Lanes that do not matter repeat another, which makes a splat if it can, and a safe divisor.
    fn constant(&mut self, goal: &Subgoal) -> Option<TermId> {
        let value = |&class: &Option<Class>| match class {
            Some(class) => self.columns.constant(class).map(Some),
            None => Some(None),
        };
        let values: Vec<Option<u128>> = goal.classes.iter().map(value).collect::<Option<_>>()?;
        Some(self.filled(goal.layout, &values))
    }

    pub fn filled(&mut self, layout: Layout, values: &[Option<u128>]) -> TermId {
        let filler: Option<u128> = values.iter().copied().flatten().next();
        let values = values.iter().map(|value| value.or(filler)).collect();
        self.terms.add(layout, Action::Constant(values), &[])
    }
}
