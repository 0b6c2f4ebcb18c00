//! One rule, as expressions with blanks.

use crate::bv::{Op, Width};
use crate::expr::{Context, Dag, Id};
use serde::{Deserialize, Serialize};

/// Matching recurses on a rule, and no cut that it could match is larger.
pub const MOST_NODES: usize = 400;

pub fn too_large() -> String {
    format!("it has more than the limit of {MOST_NODES} values")
}

/// A general rule is written at multiples of this width, one for each that it leaves open. Every
/// operator exists at those.
const WIDTH_STEP: u32 = 16;
pub const MOST_WIDTHS: usize = (Width::MAX.bits() / WIDTH_STEP) as usize;

/// What stands for the open width with this `rank`, from 0.
pub fn nominal_width(rank: usize) -> Width {
    Width::of((rank as u32 + 1) * WIDTH_STEP)
}

/// The inverse. A truth value has no rank.
pub fn nominal_rank(width: Width) -> Option<usize> {
    ((width.bits() / WIDTH_STEP) as usize).checked_sub(1)
}

/// Each rule of a file, or what is wrong with it, beginning with its name.
pub type Loaded = Vec<Result<UserRule, String>>;

/// Reads the `@src` and `@tgt` pairs in the bytes of a file with this name.
pub type IrReader = fn(&[u8], &str) -> Loaded;

/// What an input of a rule stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Blank {
    /// Any value.
    Variable,
    /// Any constant.
    Symbol,
    /// The number of bits of one of the rule's widths.
    Bits(Width),
    SignedMin,
    SignedMax,
}

/// That `target` may stand for `source`.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Assertion {
    pub dag: Dag,
    pub source: Id,
    pub target: Id,
    pub context: Context,
}

/// A rewrite that the user hands in. It may be wrong.
#[derive(Debug, Serialize, Deserialize)]
pub struct UserRule {
    /// Its file, and its place there.
    pub name: String,
    pub assertion: Assertion,
    /// Whether the miner wrote it, which proves what it writes.
    pub is_mined: bool,
    /// By input number.
    pub(super) blanks: Vec<Blank>,
    /// Conditions on the symbols.
    pub(super) precondition: Vec<Id>,
    /// Values beside the source that the target reuses.
    pub(super) existing: Vec<Id>,
    /// The widths at which a general rule was proved. A concrete one has none.
    pub(super) scales: Vec<Vec<Width>>,
}

impl UserRule {
    /// A rule for just these widths and constants.
    pub fn concrete(name: String, assertion: Assertion) -> Result<UserRule, String> {
        if assertion.dag.nodes().len() > MOST_NODES {
            return Err(format!("{name}: {}", too_large()));
        }
        let blanks: Vec<Blank> = vec![Blank::Variable; assertion.context.inputs.len()];
        let (precondition, existing, scales) = Default::default();
        Ok(UserRule { name, assertion, is_mined: false, blanks, precondition, existing, scales })
    }

    pub(super) fn dag(&self) -> &Dag {
        &self.assertion.dag
    }

    pub(super) fn blank(&self, id: Id) -> Option<Blank> {
        self.dag()[id].input().map(|number| self.blanks[number])
    }

    /// Which of the widths that the rule leaves open this is, if any.
    pub(super) fn rank(&self, width: Width) -> Option<usize> {
        nominal_rank(width).filter(|_| !self.scales.is_empty())
    }

    /// By node: whether it has no variable, and so is a constant in a program.
    pub(super) fn fixed_nodes(&self) -> Vec<bool> {
        let mut is_fixed: Vec<bool> = Vec::with_capacity(self.dag().nodes().len());
        for id in self.dag().ids() {
            let are_fixed: bool = self.dag()[id].operands().iter().all(|it| is_fixed[it.index()]);
            is_fixed.push(are_fixed && self.blank(id) != Some(Blank::Variable));
        }
        is_fixed
    }

    /// The source and the target, and then the smallest parts in which they differ. What they have
    /// in common may be a branch or a mask, which a cut has as a fact or as its demanded bits.
    pub(super) fn sides(&self) -> impl Iterator<Item = [Id; 2]> {
        let whole: [Id; 2] =
            [self.assertion.source, self.assertion.target].map(|id| self.taken(id));
        let parts = std::iter::successors(self.differing(whole), |&sides| self.differing(sides));
        [whole].into_iter().chain(parts.last())
    }

    /// `id` without the selects whose condition is always true. They only carry traps.
    fn taken(&self, id: Id) -> Id {
        match (self.dag()[id].op(), self.dag()[id].operands()) {
            (Some(Op::Select), &[test, then, _])
                if self.dag()[self.taken(test)].constant() == Some(1) =>
            {
                self.taken(then)
            }
            _ => id,
        }
    }

    /// The only operands in which two applications of one operator differ.
    fn differing(&self, sides: [Id; 2]) -> Option<[Id; 2]> {
        let [old, new] = sides.map(|id| &self.dag()[id]);
        old.op().filter(|&op| Some(op) == new.op())?;
        let mut pairs = old.operands().iter().zip(new.operands()).filter(|(a, b)| a != b);
        let (&old, &new) = pairs.next().filter(|_| pairs.next().is_none())?;
        let is_rewrite: bool =
            self.dag()[old].op().is_some() && self.dag().width(old) == self.dag().width(new);
        is_rewrite.then_some([old, new])
    }
}
