//! The steps that only move lanes.

use super::bank::Deposit;
use super::columns::Class;
use super::quest::{Home, LaneSearch, Quest};
use crate::expr::Id;
use crate::vector::term::{Action, Lanes, Layout, TermId};
use smallvec::smallvec;
use std::rc::Rc;

/// How many of the terms that hold a lane are tried as an operand of a shuffle.
const MOST_HOLDERS: usize = 8;

type Mask = Vec<Option<u32>>;

impl LaneSearch<'_> {
    /// The vectors and scalars that hold the first of `lanes` that is no constant.
    fn holders(&self, mut lanes: impl Iterator<Item = (usize, Class)>) -> &[Rc<Deposit>] {
        let first = lanes.find(|&(_, class)| self.columns.constant(class).is_none());
        first.map_or(&[], |(_, class)| self.bank.holders(class))
    }

    fn sources(&self, lanes: impl Iterator<Item = (usize, Class)>) -> Vec<Rc<Deposit>> {
        let vectors = self.holders(lanes).iter().filter(|entry| entry.layout.lanes.is_some());
        vectors.take(MOST_HOLDERS).cloned().collect()
    }

    pub fn by_reuse(&mut self, quest: &mut Quest) {
        let fits = |entry: &&Rc<Deposit>| {
            entry.layout == quest.layout
                && quest.wanted().all(|(lane, class)| entry.classes[lane] == Some(class))
        };
        if let Some(term) = self.holders(quest.wanted()).iter().find(fits).map(|entry| entry.term) {
            self.offer(quest, term);
        }
    }

    /// The lanes of one or two terms of the bank, or of one and a constant.
    pub fn by_wiring(&mut self, quest: &mut Quest) {
        for first in self.sources(quest.wanted()) {
            if first.instructions >= quest.room {
                return;
            }
            let count: u32 = first.classes.len() as u32;
            let mut mask: Mask = vec![None; quest.lanes.len()];
            quest.wanted().for_each(|(lane, class)| mask[lane] = find(&first, lane, class));
            let rest: Vec<(usize, Class)> =
                quest.wanted().filter(|it| mask[it.0].is_none()).collect();
            self.glances += u64::from(count) * mask.len() as u64 / 4;
            if let Some(second) = self.constant_for(&rest, first.layout, &mut mask) {
                self.offer_moved(quest, [first.term, second], mask);
                continue;
            }
            for second in self.sources(rest.iter().copied()) {
                let holds = |&(lane, class): &(usize, Class)| {
                    mask[lane] = find(&second, lane, class).map(|choice| choice + count);
                    mask[lane].is_some()
                };
                if second.layout == first.layout && rest.iter().all(holds) {
                    self.offer_moved(quest, [first.term, second.term], mask.clone());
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
    fn offer_moved(&mut self, quest: &mut Quest, operands: [TermId; 2], mask: Mask) {
        if let (None, [Some(lane)]) = (quest.layout.lanes, mask.as_slice()) {
            let index: TermId = self.cut.terms.lane_number(*lane as usize);
            self.offer_new(quest, Action::Extract, &[operands[0], index]);
        } else {
            self.offer_new(quest, Action::Shuffle(mask), &operands);
        }
    }

    pub fn by_splat(&mut self, quest: &mut Quest) {
        let Some((first, class)) = quest.wanted().next() else { return };
        if quest.room < 2 || quest.wanted().count() < 2 || quest.wanted().any(|it| it.1 != class) {
            return;
        }
        let Some(scalar) = self.scalar(quest, first) else { return };
        let terms = &mut self.cut.terms;
        let (poison, zero) = (terms.splat(quest.layout, None), terms.lane_number(0));
        let one: TermId = terms.add(quest.layout, Action::Insert, &[poison, scalar, zero]);
        self.offer_moved(quest, [one, poison], vec![Some(0); quest.lanes.len()]);
    }

    fn scalar(&mut self, quest: &Quest, lane: usize) -> Option<TermId> {
        self.operand(quest, Layout::scalar(quest.layout.width), smallvec![quest.lanes[lane]])
    }

    /// The last lane that comes from no vector, or the only one that matters, is inserted.
    pub fn by_insertion(&mut self, quest: &mut Quest) {
        let mut varying: Vec<(usize, Class)> = quest.wanted().collect();
        varying.retain(|&(_, class)| self.columns.constant(class).is_none());
        let is_alone: bool = varying.len() == 1;
        let odd =
            varying.into_iter().rfind(|it| is_alone || self.home(quest.lanes[it.0]).is_none());
        let Some((lane, _)) = odd.filter(|_| quest.layout.lanes.is_some()) else { return };
        let mut rest: Lanes = quest.lanes.clone();
        rest[lane] = self.cut.terms.poison(quest.layout.width);
        let Some(scalar) = self.scalar(quest, lane) else { return };
        let Some(vector) = self.operand(quest, quest.layout, rest) else { return };
        let index: TermId = self.cut.terms.lane_number(lane);
        self.offer_new(quest, Action::Insert, &[vector, scalar, index]);
    }

    /// Computes each lane where its operands are, in one vector or in two, and moves it afterwards.
    pub fn by_moving_home(&mut self, quest: &mut Quest) {
        let lanes: Lanes = quest.lanes.iter().map(|&id| self.plainest(id)).collect();
        let homes: Vec<Option<Home>> = lanes.iter().map(|&id| self.home(id)).collect();
        let Some(first) = homes.iter().position(Option::is_some) else { return };
        let dag = &self.cut.terms.dag;
        let kind = |lane: usize| (dag[lanes[lane]].op(), homes[lane].map(|(term, _)| term));
        let by_kind: Vec<usize> =
            (0..lanes.len()).map(|it| (kind(it) != kind(first)).into()).collect();
        let is_mixed: bool = quest.wanted().any(|(lane, _)| by_kind[lane] == 1);
        self.move_home(quest, &homes, &vec![0; lanes.len()]);
        if is_mixed {
            self.move_home(quest, &homes, &by_kind);
        }
    }

    /// `sides` says which operand of the shuffle has each lane.
    fn move_home(
        &mut self,
        quest: &mut Quest,
        homes: &[Option<Home>],
        sides: &[usize],
    ) -> Option<()> {
        let (home, _): Home = homes.iter().copied().flatten().next()?;
        let layout: Layout = Layout { width: quest.layout.width, ..self.cut.terms[home].layout };
        let (count, open): (usize, Id) = (layout.count(), self.cut.terms.poison(layout.width));
        let mut operands: [Lanes; 2] = [smallvec![open; count], smallvec![open; count]];
        let mut mask: Mask = vec![None; homes.len()];
        for (lane, _) in quest.wanted() {
            let place: usize = homes[lane].map_or(lane, |(_, place)| place) % count;
            let old: Id = std::mem::replace(&mut operands[sides[lane]][place], quest.lanes[lane]);
            (old == open || old == quest.lanes[lane]).then_some(())?;
            mask[lane] = Some((sides[lane] * count + place) as u32);
        }
        let [first, second] = operands;
        let operands = [self.operand(quest, layout, first)?, self.operand(quest, layout, second)?];
        self.offer_moved(quest, operands, mask);
        Some(())
    }
}

/// A lane of `entry` that has `class`: the one at `lane`, if that does.
fn find(entry: &Deposit, lane: usize, class: Class) -> Option<u32> {
    let count: usize = entry.classes.len();
    let mut places = [lane % count].into_iter().chain(0..count);
    places.find(|&place| entry.classes[place] == Some(class)).map(|place| place as u32)
}
