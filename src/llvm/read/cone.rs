//! Which instructions a cut holds. All other values are its leaves.

use super::Survey;
use super::packed::Unpacked;
use crate::bv::Op;
use crate::llvm::ir::{Operation, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::{BinaryHeap, VecDeque};

/// The most dying instructions in a window. Few rewrites need more, and each makes proofs harder.
pub const WINDOW_DYING: usize = 10;

/// The most instructions in a window that stay alive. They show how its values are related.
const WINDOW_ALIVE: usize = 4;

/// How far below the dying instructions those may be.
const ALIVE_DEPTH: usize = 2;

/// A window grows through instructions that stay alive only up to this many leaves.
const WINDOW_LEAVES: usize = 6;

/// The most instructions in a whole expression. It bounds the recursion and the proof.
const WHOLE_INSTRUCTIONS: usize = 2_000;

/// An expression in more variables than this is no disguise of a small one.
const WHOLE_LEAVES: usize = 10;

/// The same where machine code decides: ordinary programs have many such, and each takes a long search.
const PRICED_WHOLE_LEAVES: usize = 6;

/// How much of the root's expression a cut holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// A large expression in few variables, all at once.
    Whole,
    /// The few instructions nearest to the root.
    Window,
}

/// `root` and the instructions that only it keeps alive, users first, as far as `admit` lets it go.
pub fn dying_with(root: Value, mut admit: impl FnMut(Value) -> bool) -> Vec<Value> {
    let mut dying: Vec<Value> = vec![root];
    let mut lost_uses: FxHashMap<Value, usize> = FxHashMap::default();
    let mut next: usize = 0;
    while let Some(&user) = dying.get(next) {
        for operand in user.operands().filter(|value| value.is_instruction() && *value != root) {
            let lost: &mut usize = lost_uses.entry(operand).or_default();
            *lost += 1;
            if operand.users().nth(*lost).is_none() && admit(operand) {
                dying.push(operand);
            }
        }
        next += 1;
    }
    dying
}

/// The instructions of a cut.
pub struct Cone {
    pub inner: FxHashSet<Value>,
    /// Those whose cost is saved with the root's.
    pub dying: FxHashSet<Value>,
}

impl Survey {
    /// The roots of the cuts of one scope, users first. Only the outermost expressions are whole.
    pub fn roots_of(&self, scope: Scope) -> Vec<Value> {
        let mut roots: Vec<Value> = self.roots();
        if scope == Scope::Whole {
            let mut covered: FxHashSet<Value> = FxHashSet::default();
            roots.retain(|&root| {
                !covered.contains(&root)
                    && self.whole(root).map(|cone| covered.extend(cone.dying)).is_some()
            });
        }
        roots
    }

    /// The replacement of `root` is computed before `at`.
    pub fn cone(&self, root: Value, at: Value, scope: Scope) -> Option<Cone> {
        match scope {
            Scope::Whole => self.whole(root),
            Scope::Window => (!root.moves_lanes()).then(|| self.window(root, at)),
        }
    }

    /// Up to `limit` instructions that die with `root`. One outside of the root's loop counts as
    /// alive: to save it is worth no instruction inside.
    fn dying(&self, root: Value, limit: usize, admit: impl Fn(Value) -> bool) -> Vec<Value> {
        let mut count: usize = 1;
        dying_with(root, |value| {
            let is_admitted: bool = count < limit
                && (admit(value) || value.is_overflow_call())
                && self.analyses.runs_as_often(value, root);
            count += usize::from(is_admitted);
            is_admitted
        })
    }

    fn window(&self, root: Value, at: Value) -> Cone {
        // A freeze that is computed again may choose another value.
        let is_fixed = |value: Value| value.is_freeze() && !self.dominates(value, at);
        let admit = |value: Value| self.operands(value, at).is_some() && !is_fixed(value);
        let dying: Vec<Value> = self.dying(root, WINDOW_DYING, admit);
        let mut inner: FxHashSet<Value> = dying.iter().copied().collect();
        let mut leaves: FxHashSet<Value> = FxHashSet::default();
        let mut pending: VecDeque<(Value, usize)> = VecDeque::new();
        for operand in dying.iter().filter_map(|&value| self.operands(value, at)).flatten() {
            if !operand.is_constant() && !inner.contains(&operand) && leaves.insert(operand) {
                pending.push_back((operand, 1));
            }
        }
        while let Some((value, depth)) = pending.pop_front() {
            let Some(operation) = self.operation(value, at) else { continue };
            let mut new = operation.operands;
            new.retain(|v| !v.is_constant() && !inner.contains(v) && !leaves.contains(v));
            let has_room: bool = inner.len() < dying.len() + WINDOW_ALIVE
                && (new.len() <= 1 || leaves.len() + new.len() <= WINDOW_LEAVES + 1);
            if has_room && depth <= ALIVE_DEPTH && operation.op != Op::Freeze {
                leaves.remove(&value);
                inner.insert(value);
                let new = new.into_iter().filter(|&operand| leaves.insert(operand));
                pending.extend(new.map(|operand| (operand, depth + 1)));
            }
        }
        Cone { inner, dying: dying.into_iter().collect() }
    }

    /// The largest expression at `root` that has few leaves, if no window could hold it.
    fn whole(&self, root: Value) -> Option<Cone> {
        let is_packing = |value: Value| {
            !root.is_vector()
                && value.is_vector()
                && (value.moves_lanes() || value.operation().is_some())
        };
        let is_large = |inner: &dyn Fn(Value) -> bool, limit: usize| {
            let dying: Vec<Value> = self.dying(root, limit, |v| inner(v) || is_packing(v));
            let is_packed: bool = dying.iter().any(|value| value.moves_lanes());
            (inner(root) && (dying.len() > WINDOW_DYING || is_packed)).then_some(dying)
        };
        is_large(&|value| step(value).is_some(), WINDOW_DYING + 1)?;
        let inner: FxHashSet<Value> = self.narrowest(root);
        let dying: Vec<Value> = is_large(&|value| inner.contains(&value), usize::MAX)?;
        Some(Cone { inner, dying: dying.into_iter().collect() })
    }

    /// Takes in steps, latest first, and ends where the leaves were last few enough.
    fn narrowest(&self, root: Value) -> FxHashSet<Value> {
        let mut met: Vec<Step> = Vec::from_iter(step(root));
        let mut seen: FxHashSet<Value> = FxHashSet::default();
        let mut open: BinaryHeap<(Option<u64>, usize)> = BinaryHeap::from([(None, 0)]);
        let mut taken: Vec<Value> = Vec::new();
        let most_leaves: usize = if self.is_priced { PRICED_WHOLE_LEAVES } else { WHOLE_LEAVES };
        let (mut opaque, mut size, mut best): (usize, usize, usize) = (0, 0, 0);
        while let Some((_, index)) = open.pop() {
            taken.push(met[index].value);
            size += met[index].size;
            for operand in std::mem::take(&mut met[index].operands) {
                if operand.constant().is_some() || !seen.insert(operand) {
                    continue;
                }
                if let Some(step) = step(operand) {
                    open.push((self.position(operand), met.len()));
                    met.push(step);
                } else {
                    opaque += 1;
                }
            }
            if opaque + open.len() <= most_leaves {
                best = taken.len();
            }
            if opaque > most_leaves || size >= WHOLE_INSTRUCTIONS {
                break;
            }
        }
        taken.into_iter().take(best).collect()
    }
}

/// A value that a whole expression can hold.
struct Step {
    value: Value,
    operands: SmallVec<[Value; 3]>,
    /// How many operations it stands for.
    size: usize,
}

fn step(value: Value) -> Option<Step> {
    if let Some(Operation { op, operands, .. }) = value.operation() {
        return (op != Op::Freeze).then_some(Step { value, operands, size: 1 });
    }
    let (Unpacked { dag, scalars, .. }, _) = Unpacked::of(value)?;
    Some(Step { value, size: dag.nodes().len() - scalars.len(), operands: scalars.into() })
}
