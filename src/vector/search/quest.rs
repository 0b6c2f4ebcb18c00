//! From wanted lanes to the cheapest term that has them: each step guesses the last instruction,
//! and asks for its operands.

use super::bank::{Bank, Classes};
use super::columns::{Class, Columns};
use crate::bv::Width;
use crate::expr::{Evaluated, Id};
use crate::vector::cut::VectorCut;
use crate::vector::term::{Action, Lanes, Layout, TermId};
use rustc_hash::FxHashMap;

/// This many looks at one sample cost as much as a new lane.
const GLANCES_PER_LANE: u64 = 48;

const USUAL_WIDTHS: [u32; 5] = [1, 8, 16, 32, 64];

const USUAL_LANES: usize = 16;

/// The lane of a leaf or of a bitcast.
pub type Home = (TermId, usize);

/// How far one pass of the search goes.
#[derive(Clone, Copy)]
pub struct Phase {
    /// How often the bank grows by one instruction.
    pub growth: u32,
    /// How far the search may go down by steps that nothing suggests.
    pub guesses: u32,
    /// In lanes that are evaluated on all samples.
    pub work: u64,
}

/// One stage of the search, on one set of samples.
pub struct LaneSearch<'a> {
    pub cut: &'a mut VectorCut,
    pub columns: Columns<'a>,
    pub bank: Bank,
    /// Those of the program's values.
    pub widths: Vec<Width>,
    /// Bitcasts make no more lanes than this.
    pub most_lanes: usize,
    /// By node, as far as it has been asked for: the first lane that it is computed from.
    homes: FxHashMap<Id, Option<Home>>,
    /// By node of the program: whether its operator is one of the program, or stands for a bitcast.
    is_written: Vec<bool>,
    /// For wanted lanes and guesses: the answer, and the room that it had.
    answers: FxHashMap<(Layout, Lanes, u32), (Option<TermId>, u32)>,
    pub stage: Phase,
    pub glances: u64,
}

/// Lanes that are wanted. One that is poison may be anything.
pub struct Quest {
    pub layout: Layout,
    pub lanes: Lanes,
    pub classes: Classes,
    /// The most instructions of a term that is still of interest.
    pub room: u32,
    pub guesses: u32,
    best: Option<TermId>,
}

impl Quest {
    /// The lanes that matter, by number.
    pub fn wanted(&self) -> impl Iterator<Item = (usize, Class)> + Clone {
        self.classes.iter().enumerate().filter_map(|(lane, &class)| Some((lane, class?)))
    }
}

impl<'a> LaneSearch<'a> {
    /// A term of at most `room` instructions with the bits of `lanes` on all `samples`.
    pub fn run(
        cut: &'a mut VectorCut,
        samples: &'a [Vec<Evaluated>],
        lanes: &Lanes,
        stage: Phase,
        room: u32,
    ) -> Option<TermId> {
        let (bank, widths, homes, is_written, answers) = Default::default();
        let columns: Columns = Columns::new(samples);
        let mut search: LaneSearch = LaneSearch {
            cut,
            columns,
            bank,
            widths,
            most_lanes: USUAL_LANES,
            homes,
            is_written,
            answers,
            stage,
            glances: 0,
        };
        search.survey(lanes);
        search.cut.given().for_each(|term| search.deposit(term));
        search.bank.given = search.bank.entries.len();
        let mut first: usize = 0;
        for _ in 0..stage.growth {
            let next: usize = search.bank.entries.len();
            search.grow(
                std::mem::replace(&mut first, next),
                room,
                search.stage.work - stage.work / 2,
            );
        }
        search.solve(search.cut.terms[search.cut.root].layout, lanes.clone(), room, stage.guesses)
    }

    /// Takes note of the program's lanes. To evaluate those is not part of the stage's work.
    fn survey(&mut self, wanted: &Lanes) {
        for id in self.cut.given().chain([self.cut.root]) {
            let terms = &self.cut.terms;
            let (term, lanes): (_, Lanes) = (&terms[id], terms.lanes(id).clone());
            if !term.is_constant() && !self.widths.contains(&term.layout.width) {
                self.widths.push(term.layout.width);
            }
            self.most_lanes = self.most_lanes.max(lanes.len());
            self.is_written.resize(terms.dag.nodes().len(), false);
            for (number, &lane) in lanes.iter().enumerate() {
                match term.action {
                    Action::Leaf(_) | Action::Bitcast if term.layout.lanes.is_some() => {
                        self.homes.entry(lane).or_insert(Some((id, number)));
                    }
                    Action::Apply(..) | Action::Reduce(_) => self.is_written[lane.index()] = true,
                    _ => {}
                }
            }
            self.classes(&lanes);
        }
        if wanted != self.cut.terms.lanes(self.cut.root) {
            let cone: Vec<Id> = self.cut.terms.dag.cone(wanted.iter().copied());
            cone.into_iter().for_each(|id| self.is_written[id.index()] = true);
        }
        if self.stage.growth + self.stage.guesses > 2 {
            self.widths = self.all_widths();
        }
        self.stage.work += self.work();
    }

    /// The program's widths, and the usual ones.
    pub fn all_widths(&self) -> Vec<Width> {
        let usual = USUAL_WIDTHS.map(Width::of).into_iter().filter(|it| !self.widths.contains(it));
        self.widths.iter().copied().chain(usual).collect()
    }

    pub fn work(&self) -> u64 {
        self.columns.work + self.glances / GLANCES_PER_LANE
    }

    pub fn classes(&mut self, lanes: &[Id]) -> Classes {
        let terms = &self.cut.terms;
        self.glances += 4 * lanes.len() as u64;
        let class = |&id: &Id| (!terms.is_poison(id)).then(|| self.columns.class(&terms.dag, id));
        lanes.iter().map(class).collect()
    }

    /// The node to take apart for the value of `id`: the program's own, where there is one.
    pub fn plainest(&mut self, id: Id) -> Id {
        if self.is_written.get(id.index()) == Some(&true) || self.cut.terms.is_poison(id) {
            return id;
        }
        let class: Class = self.columns.class(&self.cut.terms.dag, id);
        self.columns.first(class)
    }

    pub fn home(&mut self, id: Id) -> Option<Home> {
        if let Some(&home) = self.homes.get(&id) {
            return home;
        }
        let operands: Lanes = self.cut.terms.dag[id].operands().into();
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
        let mut quest: Quest = Quest { layout, lanes, classes, room, guesses, best: None };
        self.glances += GLANCES_PER_LANE;
        if let Some(constant) = self.constant(&quest) {
            quest.best = Some(constant);
        } else {
            self.by_reuse(&mut quest);
            self.try_steps(&mut quest);
        }
        self.answers.insert(key, (quest.best, room));
        quest.best
    }

    fn try_steps(&mut self, quest: &mut Quest) {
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
            if quest.room > 0 && self.work() < self.stage.work {
                step(self, quest);
            }
        }
    }

    /// Asks for an operand of one more instruction.
    pub fn operand(&mut self, quest: &Quest, layout: Layout, lanes: Lanes) -> Option<TermId> {
        self.solve(layout, lanes, quest.room.checked_sub(1)?, quest.guesses)
    }

    /// The same, for an instruction that is worth so many `guesses`.
    pub fn guess(
        &mut self,
        quest: &Quest,
        layout: Layout,
        lanes: Lanes,
        guesses: u32,
    ) -> Option<TermId> {
        self.solve(layout, lanes, quest.room.checked_sub(1)?, quest.guesses - guesses)
    }

    /// Takes `term`, which has the wanted lanes, if it is the shortest so far.
    pub fn offer(&mut self, quest: &mut Quest, term: TermId) {
        let instructions: u32 = self.cut.price_of(term).instructions;
        if instructions <= quest.room {
            (quest.best, quest.room) = (Some(term), instructions.saturating_sub(1));
        }
    }

    pub fn offer_new(&mut self, quest: &mut Quest, action: Action, operands: &[TermId]) {
        let term: TermId = self.cut.terms.add(quest.layout, action, operands);
        self.offer(quest, term);
    }

    /// Lanes that do not matter repeat another, which makes a splat if it can, and a safe divisor.
    fn constant(&mut self, quest: &Quest) -> Option<TermId> {
        let value = |&class: &Option<Class>| match class {
            Some(class) => self.columns.constant(class).map(Some),
            None => Some(None),
        };
        let values: Vec<Option<u128>> = quest.classes.iter().map(value).collect::<Option<_>>()?;
        Some(self.filled(quest.layout, &values))
    }

    pub fn filled(&mut self, layout: Layout, values: &[Option<u128>]) -> TermId {
        let filler: Option<u128> = values.iter().copied().flatten().next();
        let values = values.iter().map(|value| value.or(filler)).collect();
        self.cut.terms.add(layout, Action::Constant(values), &[])
    }
}
