//! The reads of lanes that may be undef, each of which may see another value.
//!
//! Each use of a value reads it anew, and so does each lane of a shuffle. But the parts of a lane
//! that a bitcast splits come from one read, and so do the lanes that one condition or one index
//! chooses, and all that an intrinsic makes of an operand. The scalar DAG cannot say that: it lets
//! each path to an input have a read of its own.

use crate::cut::{Action, Lanes, Term, TermId, VectorTerms};
use crate::expr::{Id, Input};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;

/// Unfolding is exponential, and past this many lanes a `freeze` is the better answer.
const MOST_UNFOLDED: usize = 4_096;

/// A chain of uses, by number.
type Path = usize;

/// Where the paths begin that a `freeze` reads. All of its users share them.
const FROZEN: Path = 0;

/// Expressions in which each read is an input of its own.
pub struct Unfolder {
    pub terms: VectorTerms,
    /// By input number: the input that it is a read of.
    pub origins: Vec<usize>,
    /// By term: whether it depends on a leaf that may be undef.
    varies: Vec<bool>,
    /// For a path, a user and the place of its operand, and for a shuffle its lane: the longer path.
    paths: FxHashMap<(Path, TermId, usize, usize), Path>,
    lanes: FxHashMap<(Path, TermId, usize), Id>,
}

impl Unfolder {
    pub fn new(terms: &VectorTerms) -> Unfolder {
        let mut varies: Vec<bool> = Vec::new();
        for id in terms.ids() {
            let inherits: bool = terms[id].operands.iter().any(|operand| varies[operand.index()]);
            varies.push(inherits || terms.may_be_undef(id));
        }
        let (origins, (paths, lanes)) = ((0..terms.inputs.len()).collect(), Default::default());
        Unfolder { terms: terms.clone(), origins, varies, paths, lanes }
    }

    /// The lanes of one more use of `root`.
    pub fn unfold(&mut self, root: TermId) -> Option<Lanes> {
        let path: Path = self.extend((Path::MAX, root, self.paths.len(), 0));
        (0..self.terms[root].layout.count()).map(|lane| self.lane(path, root, lane)).collect()
    }

    /// Whether all reads of `leaf` so far are parts of one.
    pub fn has_read_whole(&self, leaf: TermId) -> bool {
        let mut paths = self.lanes.keys().filter(|key| key.1 == leaf).map(|key| key.0);
        paths.next().is_none_or(|first| paths.all(|path| path == first))
    }

    fn extend(&mut self, step: (Path, TermId, usize, usize)) -> Path {
        let new: Path = FROZEN + 1 + self.paths.len();
        *self.paths.entry(step).or_insert(new)
    }

    fn lane(&mut self, path: Path, id: TermId, lane: usize) -> Option<Id> {
        if !self.varies[id.index()] {
            return Some(self.terms.lanes(id)[lane]);
        }
        if let Some(&known) = self.lanes.get(&(path, id, lane)) {
            return Some(known);
        }
        let term: Term = (self.lanes.len() < MOST_UNFOLDED).then(|| self.terms[id].clone())?;
        let node: Id = match term.action {
            Action::Leaf(first) => self.read(first + lane),
            _ => self.operation(if term.is_freeze() { FROZEN } else { path }, id, &term, lane)?,
        };
        self.lanes.insert((path, id, lane), node);
        Some(node)
    }

    fn read(&mut self, number: usize) -> Id {
        let input: Input = self.terms.inputs[number];
        self.terms.inputs.push(input);
        self.origins.push(number);
        self.terms.dag.input(self.origins.len() - 1, input.width)
    }

    fn operation(&mut self, path: Path, id: TermId, term: &Term, lane: usize) -> Option<Id> {
        let reader: usize = if let Action::Shuffle(_) = term.action { lane } else { 0 };
        let mut operands: SmallVec<[Lanes; 3]> = SmallVec::new();
        for (place, &operand) in term.operands.iter().enumerate() {
            let path: Path = self.extend((path, id, place, reader));
            let mut lanes: Lanes = self.terms.lanes(operand).clone();
            for wire in self.terms.wires(term, lane, place) {
                lanes[wire] = self.lane(path, operand, wire)?;
            }
            operands.push(lanes);
        }
        Some(self.terms.lower(term, &operands)[lane])
    }
}

impl VectorTerms {
    /// Whether this is a leaf that may be undef.
    pub fn may_be_undef(&self, id: TermId) -> bool {
        self.input(id).is_some_and(|input| input.may_be_undef)
    }

    /// The lanes of the operand at `place` that this `lane` of `term` is computed from.
    fn wires(&self, term: &Term, lane: usize, place: usize) -> Range<usize> {
        let count: usize = self[term.operands[place]].layout.count();
        let only = |lane: usize| if lane < count { lane..lane + 1 } else { 0..0 };
        match (&term.action, self.fixed_index(term), place) {
            (Action::Apply(..), ..) => only(lane % count),
            (Action::Shuffle(mask), ..) => {
                let choice = mask[lane].and_then(|it| (it as usize).checked_sub(place * count));
                choice.map_or(0..0, only)
            }
            (Action::Extract, Some(index), 0) => only(index),
            (Action::Insert, Some(index), 0 | 1) if (lane == index) == (place == 0) => 0..0,
            (Action::Insert, _, 0) => only(lane),
            (Action::Bitcast, ..) => {
                let own: usize = term.layout.count();
                lane * count / own..((lane + 1) * count).div_ceil(own)
            }
            _ => 0..count,
        }
    }

    /// The index of an `Extract` or `Insert`, if it is a constant.
    fn fixed_index(&self, term: &Term) -> Option<usize> {
        let index: TermId = *term.operands.last()?;
        self.dag[self.lanes(index)[0]].constant()?.try_into().ok()
    }

    /// Whether one read in `root`, of a value that depends on a leaf that `matters`, is several
    /// paths in the DAG.
    pub fn shares_a_read(&self, root: TermId, matters: impl Fn(TermId) -> bool) -> bool {
        self.cone(root).into_iter().map(|id| &self[id]).any(|term| {
            term.operands.iter().enumerate().any(|(place, &operand)| {
                self.fans_out(term, place) && self.cone(operand).into_iter().any(&matters)
            })
        })
    }

    fn fans_out(&self, term: &Term, place: usize) -> bool {
        match term.action {
            Action::Shuffle(_) => return false,
            // Its meaning may name one lane of an operand several times.
            Action::Intrinsic(_) => return true,
            _ => {}
        }
        let is_index: bool = matches!(term.action, Action::Extract | Action::Insert)
            && place + 1 == term.operands.len();
        let mut is_read: Vec<bool> = vec![false; self[term.operands[place]].layout.count()];
        let mut wires = (0..term.layout.count()).flat_map(|lane| self.wires(term, lane, place));
        is_index || wires.any(|wire| std::mem::replace(&mut is_read[wire], true))
    }
}
