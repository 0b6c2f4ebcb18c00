//! A hash-consed store of vector instructions. Each lane of each is a node of one scalar DAG.

use super::Intrinsic;
use super::typing::Stored;
use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Flags, Id, Input};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Index, Range};

/// The type of an integer, or of a vector of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Layout {
    pub width: Width,
    /// None for a scalar.
    pub lanes: Option<u32>,
}

impl Layout {
    /// A register of 512 bits has this many bytes.
    pub const MOST_LANES: usize = 64;

    pub fn scalar(width: Width) -> Layout {
        Layout { width, lanes: None }
    }

    pub fn vector(width: Width, lanes: usize) -> Layout {
        Layout { width, lanes: Some(lanes as u32) }
    }

    /// A scalar counts as one lane.
    pub fn count(self) -> usize {
        self.lanes.unwrap_or(1) as usize
    }

    pub fn bits(self) -> u32 {
        self.width.bits() * self.count() as u32
    }

    /// Whether it is a vector of bytes, or of larger lanes such as a processor has.
    pub fn is_register(self) -> bool {
        self.lanes.is_some() && matches!(self.width.bits(), 8 | 16 | 32 | 64)
    }

    /// Whether a bitcast to `other` only splits lanes or only joins them.
    pub fn nests_with(self, other: Layout) -> bool {
        let (a, b): (u32, u32) = (self.width.bits(), other.width.bits());
        self.bits() == other.bits() && a.max(b) % a.min(b) == 0
    }

    /// The same bits in lanes of `width`.
    pub fn recast(self, width: Width) -> Option<Layout> {
        let lanes: u32 = self.bits() / width.bits();
        let other: Layout = Layout { width, lanes: (lanes != 1).then_some(lanes) };
        (other != self && self.nests_with(other) && other.count() <= Layout::MOST_LANES)
            .then_some(other)
    }
}

/// As in the name of an intrinsic: `v4i32`.
impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lanes.iter().try_for_each(|lanes| write!(f, "v{lanes}"))?;
        self.width.fmt(f)
    }
}

/// The place of a term among its [`VectorTerms`]. Operands come before their users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TermId(u32);

impl TermId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a term does with its operands, which are those of LLVM's instruction.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Action {
    /// Its lanes are the inputs from this number on.
    Leaf(usize),
    /// None is poison.
    Constant(Vec<Option<u128>>),
    /// Lane by lane. The condition of a `select` may be one scalar.
    Apply(Op, Flags),
    /// The lanes of both operands are numbered in a row. None is poison.
    Shuffle(Vec<Option<u32>>),
    Extract,
    Insert,
    Bitcast,
    Reduce(Op),
    Intrinsic(Intrinsic),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Term {
    pub layout: Layout,
    pub action: Action,
    pub operands: SmallVec<[TermId; 3]>,
}

impl Term {
    pub fn is_instruction(&self) -> bool {
        !self.operands.is_empty()
    }

    /// Whether it does more than move lanes.
    pub fn computes(&self) -> bool {
        matches!(self.action, Action::Apply(..) | Action::Reduce(_) | Action::Intrinsic(_))
    }

    pub fn is_leaf(&self) -> bool {
        matches!(self.action, Action::Leaf(_))
    }

    pub fn is_freeze(&self) -> bool {
        matches!(self.action, Action::Apply(Op::Freeze, _))
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.action, Action::Constant(_))
    }

    /// Whether it is a constant without poison.
    pub fn is_number(&self) -> bool {
        matches!(&self.action, Action::Constant(lanes) if lanes.iter().all(Option::is_some))
    }

    /// The number that a constant has in every lane.
    pub fn splat(&self) -> Option<u128> {
        let Action::Constant(lanes) = &self.action else { return None };
        lanes[0].filter(|_| lanes.iter().all(|lane| *lane == lanes[0]))
    }
}

pub type Lanes = SmallVec<[Id; 8]>;

/// No term can trap, so a lane that nothing reads needs no proof.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct VectorTerms {
    pub dag: Dag,
    /// By input number.
    pub inputs: Vec<Input>,
    pub is_big_endian: bool,
    terms: Vec<Term>,
    lanes: Vec<Lanes>,
    ids: FxHashMap<Term, TermId>,
}

impl VectorTerms {
    pub fn new(is_big_endian: bool) -> VectorTerms {
        VectorTerms { is_big_endian, ..VectorTerms::default() }
    }

    pub fn all(&self) -> &[Term] {
        &self.terms
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = TermId> + use<> {
        (0..self.terms.len() as u32).map(TermId)
    }

    pub fn lanes(&self, id: TermId) -> &Lanes {
        &self.lanes[id.index()]
    }

    /// The id of `term`, which is added if it is new. Panics if it is ill typed or could trap.
    pub fn intern(&mut self, term: Term) -> TermId {
        if let Some(&id) = self.ids.get(&term) {
            return id;
        }
        assert!(self.admits(&term), "ill-typed term {term:?}");
        let operands: SmallVec<[Lanes; 3]> =
            term.operands.iter().map(|&operand| self.lanes(operand).clone()).collect();
        let (id, lanes): (TermId, Lanes) =
            (TermId(self.terms.len() as u32), self.lower(&term, &operands));
        self.lanes.push(lanes);
        self.ids.insert(term.clone(), id);
        self.terms.push(term);
        id
    }

    pub fn add(&mut self, layout: Layout, action: Action, operands: &[TermId]) -> TermId {
        self.intern(Term { layout, action, operands: operands.into() })
    }

    /// A new value whose lanes are all like `lane`.
    pub fn leaf(&mut self, lane: Input, lanes: Option<u32>) -> TermId {
        let (layout, first) = (Layout { width: lane.width, lanes }, self.inputs.len());
        self.inputs.extend(std::iter::repeat_n(lane, layout.count()));
        self.add(layout, Action::Leaf(first), &[])
    }

    /// Whether this is a bitcast that leaves a vector register as it is.
    pub fn is_recast(&self, id: TermId) -> bool {
        let Term { layout, action, operands } = &self[id];
        *action == Action::Bitcast && layout.is_register() && self[operands[0]].layout.is_register()
    }

    /// The value that `id` is a recast of, or else `id`.
    pub fn before_recasts(&self, id: TermId) -> TermId {
        if self.is_recast(id) { self.before_recasts(self[id].operands[0]) } else { id }
    }

    /// The bits of `id` in another `layout`, by one bitcast at most.
    pub fn bitcast(&mut self, id: TermId, layout: Layout) -> TermId {
        let source: TermId = self.before_recasts(id);
        if let Some(&same) = [source, id].iter().find(|&&it| self[it].layout == layout) {
            return same;
        }
        if !self[source].is_number() {
            return self.add(layout, Action::Bitcast, &[source]);
        }
        let lanes: Lanes = self.recast(&self.lanes(source).clone(), layout.width);
        let value = |&lane: &Id| {
            let (dag, root) = self.dag.excerpt(lane, &[]);
            dag.evaluate(&[])[root].bits()
        };
        self.add(layout, Action::Constant(lanes.iter().map(value).collect()), &[])
    }

    /// What is known of each lane of a leaf.
    pub fn input(&self, id: TermId) -> Option<Input> {
        if let Action::Leaf(first) = self[id].action { Some(self.inputs[first]) } else { None }
    }

    /// The numbers of a leaf's lanes among the inputs. Other terms have none.
    pub fn input_numbers(&self, id: TermId) -> Range<usize> {
        if let Action::Leaf(first) = self[id].action {
            first..first + self.lanes(id).len()
        } else {
            0..0
        }
    }

    /// `value` in every lane, or else poison.
    pub fn splat(&mut self, layout: Layout, value: Option<u128>) -> TermId {
        self.add(layout, Action::Constant(vec![value; layout.count()]), &[])
    }

    pub fn lane_number(&mut self, lane: usize) -> TermId {
        self.splat(Layout::scalar(Width::of(64)), Some(lane as u128))
    }

    /// Applies an operator whose operands determine the layout of its result.
    pub fn apply(&mut self, op: Op, operands: &[TermId]) -> TermId {
        let last: Layout = self[operands[operands.len() - 1]].layout;
        let width: Width = if op.shape() == Shape::Test { Width::BOOL } else { last.width };
        self.add(Layout { width, ..last }, Action::Apply(op, Flags::NONE), operands)
    }

    /// The terms that `root` depends on and `root`, operands first. It neither lists nor passes
    /// through a term on the boundary.
    pub fn cone_above(&self, root: TermId, is_boundary: impl Fn(TermId) -> bool) -> Vec<TermId> {
        let (mut cone, mut pending): (Vec<TermId>, Vec<TermId>) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            if let (false, Err(place)) = (is_boundary(id), cone.binary_search(&id)) {
                cone.insert(place, id);
                pending.extend(&self[id].operands);
            }
        }
        cone
    }

    pub fn cone(&self, root: TermId) -> Vec<TermId> {
        self.cone_above(root, |_| false)
    }

    /// Copies `root` from `source`. `build` gets each term there by its old id, already on its new
    /// operands, and says which term stands for it here.
    pub fn import_with(
        &mut self,
        source: &VectorTerms,
        root: TermId,
        mut build: impl FnMut(&mut VectorTerms, TermId, Term) -> TermId,
    ) -> TermId {
        let mut copies: FxHashMap<TermId, TermId> = FxHashMap::default();
        for id in source.cone(root) {
            let mut term: Term = source[id].clone();
            term.operands.iter_mut().for_each(|operand| *operand = copies[operand]);
            copies.insert(id, build(self, id, term));
        }
        copies[&root]
    }
}

impl Hash for VectorTerms {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.is_big_endian, &self.inputs, &self.terms).hash(hasher);
    }
}

impl Index<TermId> for VectorTerms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.index()]
    }
}
