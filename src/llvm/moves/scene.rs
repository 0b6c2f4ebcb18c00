//! A function beside its machine code.

use super::class::Family;
use crate::llvm::check::MoveChecker;
use crate::llvm::edit::{Draft, Edit, Operand, Step};
use crate::llvm::ir::{Block, Code, Share, Value};
use crate::llvm::read::Survey;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

/// An operand of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Use {
    pub user: Value,
    pub index: usize,
}

impl Use {
    pub fn value(self) -> Value {
        self.user.operand(self.index)
    }

    pub fn place(self) -> Value {
        self.user.place_of_use(self.index)
    }

    pub fn set(self, draft: &mut Draft, value: Operand) {
        draft.push(Step::SetOperand { user: self.user, index: self.index, value });
    }

    /// Whether it is the address of a load or a store.
    pub fn is_address(self) -> bool {
        self.user.access().is_some_and(|it| it.index == self.index)
    }
}

pub struct Scene<'a> {
    pub survey: &'a Survey,
    /// Empty if the function has not been compiled.
    pub code: &'a Code,
    checker: &'a MoveChecker<'a>,
    /// Those that can be reached, each after what dominates it.
    pub instructions: Vec<Value>,
    /// All that take any value, in the same order. A phi has one for each block.
    pub uses: Vec<Use>,
    pub(super) family: Family,
    /// The bytes of a short machine instruction.
    pub unit: f32,
    shares: FxHashMap<Value, Share>,
    places: FxHashMap<Block, u32>,
    uses_by_value: FxHashMap<Value, Vec<Use>>,
}

impl<'a> Scene<'a> {
    pub fn new(survey: &'a Survey, code: &'a Code, checker: &'a MoveChecker<'a>) -> Scene<'a> {
        let function = survey.function;
        let blocks = survey.control.blocks.iter();
        let instructions: Vec<Value> = blocks.flat_map(|block| block.instructions()).collect();
        let mut uses = Vec::new();
        for &user in &instructions {
            let mut sources = FxHashSet::default();
            let own = (0..user.operands().len()).map(|index| Use { user, index });
            uses.extend(own.filter(|it| {
                user.takes_any_value(it.index)
                    && survey.position(it.place()).is_some()
                    && (!user.is_phi() || sources.insert(it.place()))
            }));
        }
        let family = Family::of(&function.triple());
        Scene {
            family,
            unit: if family == Family::Arm64 { 4.0 } else { 2.0 },
            shares: function.instructions().zip(code.shares.iter().copied()).collect(),
            places: function.blocks().zip(code.blocks.iter().map(|it| it.place)).collect(),
            uses_by_value: grouped(uses.iter().map(|&it| (it.value(), it))).into_iter().collect(),
            survey,
            code,
            checker,
            instructions,
            uses,
        }
    }

    /// Those of the machine code that comes from an `instruction`.
    pub fn bytes(&self, instruction: Value) -> f32 {
        self.shares.get(&instruction).map_or(2.0 * self.unit, |it| it.bytes.into())
    }

    pub fn allows(&self, edit: &Edit) -> bool {
        let verdict = self.checker.rule(|| self.survey, edit);
        verdict.inspect_err(|law| log::trace!("a draft breaks a law: {law}")).is_ok()
    }

    pub fn share(&self, instruction: Value) -> Share {
        self.shares.get(&instruction).copied().unwrap_or_default()
    }

    /// How many of the machine instructions at some `uses` are of one kind.
    pub fn count_at(&self, uses: &[Use], kind: fn(Share) -> u8) -> usize {
        uses.iter().filter(|it| kind(self.share(it.place())) > 0).count()
    }

    /// Its number in the layout of the machine code, or zero.
    pub fn place(&self, block: Block) -> u32 {
        self.places[&block]
    }

    pub fn uses_of(&self, value: Value) -> &[Use] {
        self.uses_by_value.get(&value).map_or(&[], Vec::as_slice)
    }

    /// The last place that comes before all of some `uses`, which are in order.
    pub fn before_all(&self, uses: &[Use]) -> Value {
        let analyses = self.survey.analyses;
        let mut block = uses[0].place().block();
        for other in uses.iter().map(|it| it.place().block()) {
            while !analyses.block_dominates(block, other) {
                block = analyses.dominator(block).expect("the entry dominates all");
            }
        }
        let inside = uses.iter().map(|it| it.place()).filter(|it| it.block() == block);
        inside.min_by_key(|&it| self.survey.position(it)).unwrap_or(block.terminator())
    }

    /// The first place at which `value` can be read, unless an `invoke` yields it.
    pub fn after(&self, value: Value) -> Option<Value> {
        match value.is_instruction() {
            true if value.is_phi() => self.survey.start_of(value.block()),
            true => value.next(),
            false => self.instructions.first().copied(),
        }
    }
}

/// The items of each key, with the keys in the order in which they first come.
pub fn grouped<K: Clone + Eq + Hash, T>(items: impl Iterator<Item = (K, T)>) -> Vec<(K, Vec<T>)> {
    let (mut groups, mut numbers) = (Vec::<(K, Vec<T>)>::new(), FxHashMap::default());
    for (key, item) in items {
        let number = *numbers.entry(key.clone()).or_insert(groups.len());
        if number == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[number].1.push(item);
    }
    groups
}

/// Ranges of at least two `items` that could share a register: all, their halves and so on, and
/// the runs in one block.
pub fn scopes<T>(items: &[T], block: impl Fn(&T) -> Block) -> Vec<&[T]> {
    let runs: Vec<&[T]> = items.chunk_by(|a, b| block(a) == block(b)).collect();
    let mut starts = vec![0];
    runs.iter().for_each(|run| starts.push(starts[starts.len() - 1] + run.len()));
    let (mut scopes, mut pending) = (Vec::new(), vec![(0, runs.len())]);
    while let Some((first, end)) = pending.pop() {
        scopes.push(&items[starts[first]..starts[end]]);
        if end - first > 1 {
            pending.extend([(first, first.midpoint(end)), (first.midpoint(end), end)]);
        }
    }
    scopes.retain(|scope| scope.len() > 1);
    scopes
}
