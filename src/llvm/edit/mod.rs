//! What changes in a function, as plain data. Nothing here changes IR.
//!
//! A lens makes an [`Edit`] with a [`Draft`], `check` rules on it, and `write` carries it out.

#![forbid(unsafe_code)]

mod draft;
mod emit;
mod names;

pub use draft::{Built, Draft};
pub use emit::{Emitted, emit, emit_with};
pub use names::{Name, Numbering};

use super::ir::pointer::StepFlags;
use super::ir::{Block, Value};
use crate::bv::{Op, Width};
use crate::cut::{Action, Layout};
use crate::expr::Flags;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// Steps that together keep a function's meaning. Its values and blocks are handles while it is
/// made and checked, and numbers when it is stored or sent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit<V = Value, B = Block> {
    /// The instruction that it is about. New ones get its place in the source.
    pub root: V,
    pub steps: Vec<Step<V, B>>,
}

/// What a step leaves unused is erased, so no step says that.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step<V = Value, B = Block> {
    /// Makes the next [`Operand::New`].
    Build {
        instruction: Instruction,
        operands: Operands<V>,
        before: V,
    },
    Move {
        instruction: V,
        before: V,
    },
    /// Drops the `range` and `returned` promises of a call, and on request the poison flags.
    Weaken {
        instruction: V,
        drops_flags: bool,
    },
    /// The variables that hold this value become "optimized out".
    Hide(V),
    /// Every use of the root.
    Replace(Operand<V>),
    SetOperand {
        user: V,
        index: usize,
        value: Operand<V>,
    },
    /// A new terminator: a jump for one exit, a branch for two without a case, or else a switch.
    Reroute {
        block: B,
        subject: Option<Operand<V>>,
        exits: Vec<Exit<B>>,
    },
    /// Leads the edges `from` a predecessor past `join` `to` a successor.
    Bypass {
        join: B,
        from: B,
        to: B,
    },
    /// Asks for the control flow to be tidied after the edits of this patch.
    Tidy,
    /// Swaps the two operands, and the sense of a comparison with them.
    Commute(V),
    /// Lays out `block` after another one, for a start. No edge changes.
    Arrange {
        block: B,
        after: B,
    },
    /// A hint on how often each edge of the terminator is taken.
    Odds {
        block: B,
        weights: Vec<u8>,
    },
    /// A hint on the processor to schedule for.
    Tune(String),
    /// Makes one new block of the like ends of several. A row has an instruction of each, and the
    /// last row their terminators.
    Merge(Vec<Vec<V>>),
    /// Puts one store in the place of the last of several, so many bytes from the address of the first.
    Store {
        stores: Vec<V>,
        offset: i64,
        alignment: u32,
        value: Operand<V>,
    },
    /// The same with a `memmove`, for stores of loaded values.
    Copy(Vec<V>),
    /// Runs both arms of the block's branch, and selects their values.
    Flatten(B),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operand<V = Value> {
    Old(V),
    /// What the edit's `Build` with this number makes.
    New(usize),
    /// In as many lanes as the operands beside it have, or else the root.
    Constant(u128, Width),
}

pub type Operands<V = Value> = SmallVec<[Operand<V>; 3]>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Instruction {
    /// With the width of its result. For an overflow test, it is the call that yields both fields.
    Apply(Op, Flags, Width),
    /// Of a `with.overflow` call.
    Field(u32),
    /// A constant vector, or an instruction that moves lanes.
    Lanes(Action, Layout),
    /// A pointer, moved by an index times so many bytes.
    Offset { stride: u64, bounds: StepFlags },
    /// A `ptrmask`.
    Mask,
    /// A `ptrtoint` if it `exposes` the object, or else a `ptrtoaddr`.
    Address { exposes: bool, width: Width },
    /// It has the edges of the phi that it stands before, and an operand for each.
    Phi,
    /// Its operand, in a register: a `freeze` or an idle cast, which the back end does not see through.
    Hold,
    /// Its first operand once more, from the others.
    Repeat,
    /// Some of the bytes that its operands have loaded, from the address of the first on. Each
    /// byte may get a `freeze` of its own.
    Load { offset: i64, width: Width, alignment: u32, is_frozen: bool },
    /// Its first operand, from where memory holds it: so many bytes from the second.
    Reload { offset: i64, alignment: u32 },
    /// The entry of a new constant table at an unsigned index.
    Lookup(Vec<u128>, Width),
}

/// An edge of a new terminator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exit<B = Block> {
    pub to: B,
    /// A predecessor of `to`, whose values its phis also get on the new edge.
    pub model: B,
    /// None for a branch, and for the default of a switch.
    pub case: Option<u128>,
}

impl Operand {
    /// The value of an integer constant, or of a splat of one.
    pub fn constant(self) -> Option<u128> {
        match self {
            Operand::Old(value) => value.constant(),
            Operand::New(_) => None,
            Operand::Constant(bits, _) => Some(bits),
        }
    }

    pub fn is_constant(self) -> bool {
        matches!(self, Operand::Constant(..)) || self.old().is_some_and(Value::is_constant)
    }
}

impl<V: Copy> Operand<V> {
    pub fn old(self) -> Option<V> {
        if let Operand::Old(value) = self { Some(value) } else { None }
    }
}

impl<V, B> Step<V, B> {
    /// Whether it changes an edge, so that nothing that was known of the function holds.
    pub fn rewires(&self) -> bool {
        matches!(
            self,
            Step::Reroute { .. } | Step::Bypass { .. } | Step::Merge(_) | Step::Flatten(_)
        )
    }
}

impl<V: Copy, B: Copy> Edit<V, B> {
    /// The same edit in other names, if all of its values and blocks have one.
    pub fn renamed<W, C>(
        &self,
        value: impl Fn(V) -> Option<W>,
        block: impl Fn(B) -> Option<C>,
    ) -> Option<Edit<W, C>> {
        let operand = |operand: &Operand<V>| {
            Some(match *operand {
                Operand::Old(old) => Operand::Old(value(old)?),
                Operand::New(number) => Operand::New(number),
                Operand::Constant(bits, width) => Operand::Constant(bits, width),
            })
        };
        let exit = |&Exit { to, model, case }: &Exit<B>| {
            Some(Exit { to: block(to)?, model: block(model)?, case })
        };
        let row = |row: &Vec<V>| row.iter().map(|&it| value(it)).collect::<Option<Vec<W>>>();
        let step = |step: &Step<V, B>| {
            Some(match *step {
                Step::Build { ref instruction, ref operands, before } => Step::Build {
                    instruction: instruction.clone(),
                    operands: operands.iter().map(operand).collect::<Option<_>>()?,
                    before: value(before)?,
                },
                Step::Move { instruction, before } => {
                    Step::Move { instruction: value(instruction)?, before: value(before)? }
                }
                Step::Weaken { instruction, drops_flags } => {
                    Step::Weaken { instruction: value(instruction)?, drops_flags }
                }
                Step::Hide(hidden) => Step::Hide(value(hidden)?),
                Step::Replace(ref with) => Step::Replace(operand(with)?),
                Step::SetOperand { user, index, value: ref new } => {
                    Step::SetOperand { user: value(user)?, index, value: operand(new)? }
                }
                Step::Reroute { block: own, ref subject, ref exits } => Step::Reroute {
                    block: block(own)?,
                    subject: subject.as_ref().map_or(Some(None), |it| operand(it).map(Some))?,
                    exits: exits.iter().map(exit).collect::<Option<_>>()?,
                },
                Step::Bypass { join, from, to } => {
                    Step::Bypass { join: block(join)?, from: block(from)?, to: block(to)? }
                }
                Step::Tidy => Step::Tidy,
                Step::Commute(instruction) => Step::Commute(value(instruction)?),
                Step::Arrange { block: own, after } => {
                    Step::Arrange { block: block(own)?, after: block(after)? }
                }
                Step::Odds { block: own, ref weights } => {
                    Step::Odds { block: block(own)?, weights: weights.clone() }
                }
                Step::Tune(ref name) => Step::Tune(name.clone()),
                Step::Merge(ref rows) => Step::Merge(rows.iter().map(row).collect::<Option<_>>()?),
                Step::Store { ref stores, offset, alignment, value: ref new } => {
                    Step::Store { stores: row(stores)?, offset, alignment, value: operand(new)? }
                }
                Step::Copy(ref stores) => Step::Copy(row(stores)?),
                Step::Flatten(own) => Step::Flatten(block(own)?),
            })
        };
        let steps = self.steps.iter().map(step).collect::<Option<_>>()?;
        Some(Edit { root: value(self.root)?, steps })
    }
}
