//! Values and the ways through a region, as one DAG: each branch is a select.

use super::anchor::Anchor;
use super::table;
use crate::bv::{Op, Width};
use crate::cut::{Cut, Role};
use crate::expr::{Context, Dag, Fact, Id, Kind, Operands};
use crate::llvm::ir::edges::ConstantTable;
use crate::llvm::ir::{Block, Operation, Value};
use crate::llvm::read::Survey;
use crate::llvm::read::region::{Region, destinations, is_entered_forward};
use crate::llvm::read::selects::Selects;
use crate::llvm::read::translate::{Translator, poison};

/// How many instructions deep a value is read.
const DEPTH: usize = 7;

/// How many operations may lie between a condition and the values of the cut that it concerns.
const CONCERN_DEPTH: usize = 3;

/// In a cut with this many values, each further one is a leaf.
const MOST_VALUES: usize = 96;

/// The most blocks between a phi and its dominator.
pub const LARGEST_REGION: usize = 32;

/// A cut under construction that can hold any phi outside of a loop's head.
pub struct Paths<'a> {
    pub nodes: Translator<'a>,
    /// Which instructions are read as what they compute. All others are leaves.
    opens: &'a dyn Fn(Value) -> bool,
    /// The most entries of a table that is read.
    pub most_entries: usize,
    /// Blocks whose divisions count as run, besides those before the root.
    pub executed: Vec<Block>,
    /// The blocks whose phis have been read.
    pub joins: Vec<Block>,
    /// Set to make a leaf of each subject that has nothing to do with the cut.
    pub is_sparing: bool,
    /// If the root is a pointer, what its results are measured from.
    pub anchor: Option<Anchor>,
    depth: usize,
}

impl<'a> Paths<'a> {
    pub fn new(survey: &'a Survey, at: Value, opens: &'a dyn Fn(Value) -> bool) -> Paths<'a> {
        let nodes: Translator = Translator::new(survey, at, at);
        let (most_entries, executed, joins, is_sparing, anchor) = Default::default();
        Paths { nodes, opens, most_entries, executed, joins, is_sparing, anchor, depth: DEPTH }
    }

    pub fn dag(&mut self) -> &mut Dag {
        &mut self.nodes.dag
    }

    /// The node of a scalar integer, or of a result of the anchored choice.
    pub fn read(&mut self, value: Value) -> Id {
        if value.is_pointer() {
            let anchor: Anchor = self.anchor.expect("only a choice with an anchor yields pointers");
            return self.dag().constant(anchor.offset_of(value), anchor.width);
        }
        if let (true, Some(width)) = (value.is_poison(), value.width()) {
            return poison(self.dag(), width);
        }
        let is_new: bool = value.is_instruction() && !self.nodes.ids.contains_key(&value);
        let has_room: bool = self.depth > 0 && self.nodes.values.len() < MOST_VALUES;
        if is_new && has_room && (self.opens)(value) {
            self.depth -= 1;
            if let Some(id) = self.open(value) {
                self.nodes.bind(value, id);
            }
            self.depth += 1;
        }
        self.nodes.translate(value, &|_| false)
    }

    pub fn open(&mut self, value: Value) -> Option<Id> {
        if value.is_phi() {
            return self.phi(value);
        }
        let operation: Option<Operation> = match self.executed.contains(&value.block()) {
            true => value.operation(),
            false => self.nodes.survey.operation(value, self.nodes.at),
        };
        let Some(Operation { op, flags, operands }) = operation else { return self.load(value) };
        let width: Width = value.width().filter(|_| op != Op::Freeze)?;
        let operands: Operands = operands.iter().map(|&operand| self.read(operand)).collect();
        Some(self.dag().apply_with(op, flags, &operands, width))
    }

    fn load(&mut self, load: Value) -> Option<Id> {
        let table: ConstantTable = load.table(self.most_entries).filter(table::is_readable)?;
        let entries: Vec<Id> = table.entries.iter().map(|&entry| self.read(entry)).collect();
        let index: Id = self.read(table.index);
        let place: Id = table::place(self.dag(), &table, index)?;
        if load == self.nodes.root || self.nodes.survey.dominates(load, self.nodes.at) {
            let is_inside: Id = self.dag().in_range(place, 0, entries.len() as u128);
            self.nodes.facts.push(Fact::True(is_inside));
            if table.read_bits.is_none() {
                self.note_defined(table.index);
            }
        }
        table::entry(self.dag(), &entries, place)
    }

    fn phi(&mut self, phi: Value) -> Option<Id> {
        let (survey, join) = (self.nodes.survey, phi.block());
        is_entered_forward(survey, join).then_some(())?;
        let region: Region = Region::before(survey, join, LARGEST_REGION)?;
        self.joins.push(join);
        self.choose_arm(phi, &region, &mut Self::read)
    }

    /// The place, among its predecessors, of the block from which `region` enters `join`.
    pub fn edge_number(&mut self, region: &Region, join: Block) -> Option<Id> {
        let edges: &[Block] = self.nodes.survey.control.predecessors(join);
        self.follow(region, &mut |paths, from, to| paths.number(edges, from).filter(|_| to == join))
    }

    /// The place, among its [`destinations`], of the block that `block` goes to.
    pub fn target_number(&mut self, block: Block) -> Option<Id> {
        let targets: Vec<Block> = destinations(block);
        self.follow(&Region(vec![block]), &mut |paths, _, to| paths.number(&targets, to))
    }

    /// The place of `block` among some `blocks`, of which there are no more than a switch has.
    pub fn number(&mut self, blocks: &[Block], block: Block) -> Option<Id> {
        let place: usize = blocks.iter().position(|&other| other == block)?;
        let width: Width = if blocks.len() > 2 { Width::of(8) } else { Width::BOOL };
        Some(self.dag().constant(place as u128, width))
    }

    /// Takes note that the program has undefined behaviour if `value` is undef or poison.
    pub fn note_defined(&mut self, value: Value) {
        let kind = self.nodes.ids.get(&value).map(|&id| &self.nodes.dag[id].kind);
        if let (Some(&Kind::Input(number)), true) = (kind, self.nodes.leaves.contains(&value)) {
            let input = &mut self.nodes.inputs[number];
            (input.may_be_undef, input.may_be_poison) = (false, false);
        }
    }

    /// Whether `value` is computed from, or chosen along with, a value of the cut.
    pub fn concerns(&self, value: Value) -> bool {
        self.concerns_within(value, CONCERN_DEPTH)
    }

    fn concerns_within(&self, value: Value, depth: usize) -> bool {
        let below = |&operand: &Value| self.concerns_within(operand, depth - 1);
        self.nodes.ids.contains_key(&value)
            || value.is_phi() && self.joins.contains(&value.block())
            || depth > 0 && value.operation().is_some_and(|it| it.operands.iter().any(below))
    }

    /// The leaves that `id` is computed from.
    pub fn leaves_of(&self, id: Id) -> Vec<Value> {
        let leaf = |id: Id| match self.nodes.dag[id].kind {
            Kind::Input(number) => self.nodes.leaves.get(number).copied(),
            _ => None,
        };
        self.nodes.dag.cone([id]).into_iter().filter_map(leaf).collect()
    }

    /// The cut at `root`. Constants are alive, and `role` speaks for the other nodes.
    pub fn cut(&self, root: Id, role: impl Fn(Id) -> Role) -> Cut {
        let Translator { survey, dag, inputs, facts, .. } = &self.nodes;
        let role = |id: Id| match dag[id].constant() {
            Some(_) => Role::Alive,
            None if id == root => Role::Dying,
            None => role(id),
        };
        let context: Context =
            Context { facts: facts.clone(), ..Context::plain(inputs.clone(), dag.width(root)) };
        let roles: Vec<Role> = dag.ids().map(role).collect();
        Cut::new(dag.clone(), root, roles, context, survey.goal)
    }
}

impl Selects for Paths<'_> {
    const KEEPS_IDLE_TESTS: bool = false;

    fn dag(&mut self) -> &mut Dag {
        &mut self.nodes.dag
    }

    fn subject(&mut self, subject: Value) -> Id {
        match self.is_sparing && !self.concerns(subject) {
            true => self.nodes.translate(subject, &|_| false),
            false => self.read(subject),
        }
    }

    fn select(&mut self, test: Id, then: Id, otherwise: Id) -> Id {
        let dag: &mut Dag = self.dag();
        match (dag.width(then), dag[then].constant(), dag[otherwise].constant()) {
            (Width::BOOL, Some(1), Some(0)) => test,
            (Width::BOOL, Some(0), Some(1)) => dag.apply(Op::Not, &[test]),
            _ => dag.apply(Op::Select, &[test, then, otherwise]),
        }
    }
}
