//! The loops around a comparison, as states and the steps between them.

use crate::bv::{Op, Width};
use crate::expr::{Id, Kind};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::loops::header::{is_carried, repeatable};
use crate::llvm::read::Survey;
use crate::llvm::read::conditions::Condition;
use crate::llvm::read::translate::Translator;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// How many operations deep a value is read.
const DEPTH: usize = 4;

/// Each pass may bring in values, of which the next finds the premises and the updates.
const PASSES: usize = 3;

/// Each further word makes every proof several times dearer.
const MOST_HEADERS: usize = 2;
const MOST_PHIS: usize = 4;
const MOST_LEAVES: usize = 9;
const MOST_PREMISES: usize = 6;

/// A point of the program, with conditions that are true there.
pub struct Point {
    pub block: Block,
    pub premises: Vec<Id>,
    /// The tests that concern no value so far.
    unread: Vec<Condition>,
}

/// The end of a block that leads to a header.
pub struct Edge {
    pub from: Point,
    pub is_back: bool,
    /// What each phi of the header gets.
    pub arms: Vec<Id>,
}

/// The first block of a loop.
pub struct Header {
    pub block: Block,
    /// Those that matter here. The others are unknown values.
    pub phis: Vec<Id>,
    pub edges: Vec<Edge>,
}

pub struct System<'a> {
    pub nodes: Translator<'a>,
    /// All dominate the comparison. The outermost is first.
    pub headers: Vec<Header>,
    pub comparison: Id,
    pub place: Point,
}

/// Whether `value` is computed in a few steps from one that a loop carries.
pub fn varies(survey: &Survey, value: Value) -> bool {
    reaches(survey, value, DEPTH, &|it| is_carried(survey, it))
}

fn reaches(survey: &Survey, value: Value, depth: usize, is_end: &impl Fn(Value) -> bool) -> bool {
    let below = |operand: Value| reaches(survey, operand, depth - 1, is_end);
    is_end(value) || depth > 0 && operands(survey, value).into_iter().flatten().any(below)
}

/// Those of a value that the provers have a chance with.
fn operands(survey: &Survey, value: Value) -> Option<SmallVec<[Value; 3]>> {
    if value.is_phi() {
        return survey.operands(value, value);
    }
    let is_linear = |op: Op, last: Value| {
        !matches!(op, Op::Mul | Op::UMulOverflow | Op::SMulOverflow) || last.is_constant()
    };
    repeatable(value)
        .filter(|it| is_linear(it.op, it.operands[it.operands.len() - 1]))
        .map(|it| it.operands)
}

impl<'a> System<'a> {
    pub fn at(survey: &'a Survey, root: Value) -> Option<System<'a>> {
        let mut nodes: Translator = Translator::new(survey, root, root);
        let comparison: Id = read(&mut nodes, root);
        let place: Point = Point::before(survey, root);
        let mut system: System = System { nodes, headers: Vec::new(), comparison, place };
        let mut tracked: usize = 0;
        for _ in 0..PASSES {
            while let Some(&leaf) = system.nodes.leaves.get(tracked) {
                system.track(leaf);
                tracked += 1;
            }
            let edges = system.headers.iter_mut().flat_map(|header| &mut header.edges);
            for point in [&mut system.place].into_iter().chain(edges.map(|edge| &mut edge.from)) {
                point.read_premises(&mut system.nodes);
            }
        }
        system.headers.sort_by_key(|header| survey.position(header.block.terminator()));
        (!system.headers.is_empty()).then_some(system)
    }

    /// Makes `leaf` part of the state, if it is a phi that can be.
    fn track(&mut self, leaf: Value) {
        let survey: &Survey = self.nodes.survey;
        let phis: usize = self.headers.iter().map(|header| header.phis.len()).sum();
        if phis == MOST_PHIS
            || !is_carried(survey, leaf)
            || !survey.dominates(leaf, self.nodes.root)
        {
            return;
        }
        let block: Block = leaf.block();
        if self.headers.len() < MOST_HEADERS && self.headers.iter().all(|it| it.block != block) {
            let edge = |&from: &Block| Edge::new(&mut self.nodes, from, block);
            let edges: Vec<Edge> = survey.control.predecessors(block).iter().map(edge).collect();
            self.headers.push(Header { block, phis: Vec::new(), edges });
        }
        let Some(header) = self.headers.iter_mut().find(|it| it.block == block) else { return };
        header.phis.push(self.nodes.ids[&leaf]);
        for edge in &mut header.edges {
            let arm: Value = leaf.arm(edge.from.block).expect("a phi has an arm for each edge");
            edge.arms.push(read(&mut self.nodes, arm));
        }
    }

    /// Whether the leaf has been computed before `header`, and keeps its value in that loop.
    pub fn is_fixed(&self, leaf: Value, header: &Header) -> bool {
        !leaf.is_instruction()
            || leaf.block() != header.block
                && self.nodes.survey.dominates(leaf, header.block.terminator())
    }

    /// If `id` is a function of the header's state and of fixed values: whether the state is read.
    pub fn reads_state(&self, id: Id, header: &Header) -> Option<bool> {
        let Translator { dag, leaves, .. } = &self.nodes;
        dag.cone([id]).into_iter().try_fold(false, |reads, id| match dag[id].kind {
            Kind::Input(_) if header.phis.contains(&id) => Some(true),
            Kind::Input(number) => self.is_fixed(leaves[number], header).then_some(reads),
            _ => Some(reads),
        })
    }
}

impl Edge {
    fn new(nodes: &mut Translator, from: Block, header: Block) -> Edge {
        let survey: &Survey = nodes.survey;
        let mut point: Point = Point::before(survey, from.terminator());
        let is_back: bool = survey.analyses.block_dominates(header, from);
        // The test that ends the loop may be on a counter of its own.
        if let Some(condition) = survey.control.edge_condition(from, header) {
            match is_back && varies(survey, condition.subject) {
                true => point.require(nodes, &condition),
                false => point.unread.extend(condition.parts()),
            }
        }
        Edge { from: point, is_back, arms: Vec::new() }
    }
}

impl Point {
    fn before(survey: &Survey, at: Value) -> Point {
        let unread: Vec<Condition> = survey.conditions_before(at).collect();
        Point { block: at.block(), premises: Vec::new(), unread }
    }

    fn read_premises(&mut self, nodes: &mut Translator) {
        for condition in std::mem::take(&mut self.unread) {
            let is_known = |value: Value| nodes.ids.contains_key(&value);
            let has_room: bool =
                self.premises.len() < MOST_PREMISES && nodes.leaves.len() < MOST_LEAVES;
            if has_room && reaches(nodes.survey, condition.subject, DEPTH - 1, &is_known) {
                self.require(nodes, &condition);
            } else {
                self.unread.push(condition);
            }
        }
    }

    fn require(&mut self, nodes: &mut Translator, Condition { subject, test }: &Condition) {
        let subject: Id = read(nodes, *subject);
        self.premises.push(nodes.dag.passing(subject, test));
    }
}

fn read(nodes: &mut Translator, value: Value) -> Id {
    let mut inner: FxHashSet<Value> = FxHashSet::default();
    open(nodes, value, DEPTH, &mut inner);
    nodes.translate(value, &|it| inner.contains(&it))
}

/// Finds the instructions to read through: those that follow the loop, and those that add little.
fn open(nodes: &Translator, value: Value, depth: usize, inner: &mut FxHashSet<Value>) {
    let is_new = |value: &Value| !value.is_constant() && !nodes.ids.contains_key(value);
    let Some(operands) = operands(nodes.survey, value).filter(|_| depth > 0 && is_new(&value))
    else {
        return;
    };
    let is_bound = || value.operation().is_some_and(|it| matches!(it.op, Op::UMin | Op::SMin));
    let is_telling: bool = value.width() == Some(Width::BOOL)
        || operands.iter().filter(|it| is_new(it)).count() <= 1
        || is_bound()
        || varies(nodes.survey, value);
    if is_telling && inner.insert(value) {
        operands.into_iter().for_each(|operand| open(nodes, operand, depth - 1, inner));
    }
}
