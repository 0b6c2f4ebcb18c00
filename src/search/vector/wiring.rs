//! The steps that only move lanes.

use super::bank::Entry;
use super::columns::Class;
use super::search::{Home, Search, Subgoal};
use crate::cut::{Action, Lanes, Layout, TermId};
use crate::expr::Id;
use smallvec::smallvec;
use std::rc::Rc;

/// How many of the terms that hold a lane are tried as an operand of a shuffle.
const MOST_HOLDERS: usize = 8;

type Mask = Vec<Option<u32>>;

impl Search<'_> {
    /// The vectors and scalars that hold the first of `lanes` that is no constant.
    fn holders(&self, mut lanes: impl Iterator<Item = (usize, Class)>) -> &[Rc<Entry>] {
        let first = lanes.find(|&(_, class)| self.columns.constant(class).is_none());
        first.map_or(&[], |(_, class)| self.bank.holders(class))
    }

    fn sources(&self, lanes: impl Iterator<Item = (usize, Class)>) -> Vec<Rc<Entry>> {
        let vectors = self.holders(lanes).iter().filter(|entry| entry.layout.lanes.is_some());
        vectors.take(MOST_HOLDERS).cloned().collect()
    }

    pub fn by_reuse(&mut self, goal: &mut Subgoal) {
        let fits = |entry: &&Rc<Entry>| {
            entry.layout == goal.layout
                && goal.wanted().all(|(lane, class)| entry.classes[lane] == Some(class))
        };
        if let Some(term) = self.holders(goal.wanted()).iter().find(fits).map(|entry| entry.term) {
            self.offer(goal, term);
        }
    }

    /// The lanes of one or two terms of the bank, or of one and a constant.
    pub fn by_wiring(&mut self, goal: &mut Subgoal) {
        for first in self.sources(goal.wanted()) {
            if first.instructions >= goal.room {
                return;
            }
            let count: u32 = first.classes.len() as u32;
            let mut mask: Mask = vec![None; goal.lanes.len()];
            goal.wanted().for_each(|(lane, class)| mask[lane] = find(&first, lane, class));
            let rest: Vec<(usize, Class)> =
                goal.wanted().filter(|it| mask[it.0].is_none()).collect();
            self.comparisons += u64::from(count) * mask.len() as u64 / 4;
            if let Some(second) = self.constant_for(&rest, first.layout, &mut mask) {
                self.offer_moved(goal, [first.term, second], mask);
                continue;
            }
            for second in self.sources(rest.iter().copied()) {
                let holds = |&(lane, class): &(usize, Class)| {
                    mask[lane] = find(&second, lane, class).map(|choice| choice + count);
                    mask[lane].is_some()
                };
                if second.layout == first.layout && rest.iter().all(holds) {
                    self.offer_moved(goal, [first.term, second.term], mask.clone());
                }
            }
        }
    }

    /// A second operand of a shuffle that holds `lanes`, if they are constants.
    fn constant_for(
        &mut self,
        lanes: &[(usize, Class)],
        layout: Layout,
        mask: &mut Mask,
    ) -> Option<TermId> {
        let mut values: Vec<Option<u128>> = vec![None; layout.count()];
        for &(lane, class) in lanes {
            let value: Option<u128> = Some(self.columns.constant(class)?);
            let mut places = (lane..values.len()).chain(0..values.len());
            let place: usize = places.find(|&it| values[it].is_none() || values[it] == value)?;
            (values[place], mask[lane]) = (value, Some((layout.count() + place) as u32));
        }
        Some(self.filled(layout, &values))
    }

    /// Offers a shuffle, or for a scalar an extraction from the first operand.
    fn offer_moved(&mut self, goal: &mut Subgoal, operands: [TermId; 2], mask: Mask) {
        if let (None, [Some(lane)]) = (goal.layout.lanes, mask.as_slice()) {
            let index: TermId = self.terms.lane_number(*lane as usize);
            self.offer_new(goal, Action::Extract, &[operands[0], index]);
        } else {
            self.offer_new(goal, Action::Shuffle(mask), &operands);
        }
    }

    pub fn by_splat(&mut self, goal: &mut Subgoal) {
        let Some((first, class)) = goal.wanted().next() else { return };
        if goal.room < 2 || goal.wanted().count() < 2 || goal.wanted().any(|it| it.1 != class) {
            return;
        }
        let Some(scalar) = self.scalar(goal, first) else { return };
        let terms = &mut *self.terms;
        let (poison, zero) = (terms.splat(goal.layout, None), terms.lane_number(0));
        let one: TermId = terms.add(goal.layout, Action::Insert, &[poison, scalar, zero]);
        self.offer_moved(goal, [one, poison], vec![Some(0); goal.lanes.len()]);
    }

    fn scalar(&mut self, goal: &Subgoal, lane: usize) -> Option<TermId> {
        self.operand(goal, Layout::scalar(goal.layout.width), smallvec![goal.lanes[lane]])
    }

    /// The last lane that comes from no vector, or the only one that matters, is inserted.
    pub fn by_insertion(&mut self, goal: &mut Subgoal) {
        let mut varying: Vec<(usize, Class)> = goal.wanted().collect();
        varying.retain(|&(_, class)| self.columns.constant(class).is_none());
        let is_alone: bool = varying.len() == 1;
        let odd = varying.into_iter().rfind(|it| is_alone || self.home(goal.lanes[it.0]).is_none());
        let Some((lane, _)) = odd.filter(|_| goal.layout.lanes.is_some()) else { return };
        let mut rest: Lanes = goal.lanes.clone();
        rest[lane] = self.terms.poison(goal.layout.width);
        let Some(scalar) = self.scalar(goal, lane) else { return };
        let Some(vector) = self.operand(goal, goal.layout, rest) else { return };
        let index: TermId = self.terms.lane_number(lane);
        self.offer_new(goal, Action::Insert, &[vector, scalar, index]);
    }

    /// Computes each lane where its operands are, in one vector or in two, and moves it afterwards.
    pub fn by_moving_home(&mut self, goal: &mut Subgoal) {
        let lanes: Lanes = goal.lanes.iter().map(|&id| self.plainest(id)).collect();
        let homes: Vec<Option<Home>> = lanes.iter().map(|&id| self.home(id)).collect();
        let Some(first) = homes.iter().position(Option::is_some) else { return };
        let dag = &self.terms.dag;
        let kind = |lane: usize| (dag[lanes[lane]].op(), homes[lane].map(|(term, _)| term));
        let by_kind: Vec<usize> =
            (0..lanes.len()).map(|it| (kind(it) != kind(first)).into()).collect();
        let is_mixed: bool = goal.wanted().any(|(lane, _)| by_kind[lane] == 1);
        self.move_home(goal, &homes, &vec![0; lanes.len()]);
        if is_mixed {
            self.move_home(goal, &homes, &by_kind);
        }
    }

    /// `sides` says which operand of the shuffle has each lane.
    fn move_home(
        &mut self,
        goal: &mut Subgoal,
        homes: &[Option<Home>],
        sides: &[usize],
    ) -> Option<()> {
        let (home, _): Home = homes.iter().copied().flatten().next()?;
        let layout: Layout = Layout { width: goal.layout.width, ..self.terms[home].layout };
        let (count, open): (usize, Id) = (layout.count(), self.terms.poison(layout.width));
        let mut operands: [Lanes; 2] = [smallvec![open; count], smallvec![open; count]];
        let mut mask: Mask = vec![None; homes.len()];
        for (lane, _) in goal.wanted() {
            let place: usize = homes[lane].map_or(lane, |(_, place)| place) % count;
            let old: Id = std::mem::replace(&mut operands[sides[lane]][place], goal.lanes[lane]);
            (old == open || old == goal.lanes[lane]).then_some(())?;
            mask[lane] = Some((sides[lane] * count + place) as u32);
        }
        let [first, second] = operands;
        let operands = [self.operand(goal, layout, first)?, self.operand(goal, layout, second)?];
        self.offer_moved(goal, operands, mask);
        Some(())
    }
}

/// A lane of `entry` that has `class`: the one at `lane`, if that does.
fn find(entry: &Entry, lane: usize, class: Class) -> Option<u32> {
    let count: usize = entry.classes.len();
    let mut places = [lane % count].into_iter().chain(0..count);
    places.find(|&place| entry.classes[place] == Some(class)).map(|place| place as u32)
}
