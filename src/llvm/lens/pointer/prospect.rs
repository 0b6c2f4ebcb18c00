//! Whether a cut with pointers can gain what no cut of integers can. Nearly no address in real code
//! does, and that has to show without a search.

use super::extent::Extent;
use crate::bv::Op;
use crate::expr::Flags;
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{Addressing, Displacement};
use rustc_hash::FxHashMap;

/// A thorough search takes any cut in which this many instructions die, two of them on pointers.
const LARGE: usize = 4;

/// A set of the values of an extent. Past its size they share members, which only keeps more.
type ValueSet = u128;

/// `extent` without the live instructions that relate nothing, if it is worth a search.
pub fn promising(mut extent: Extent) -> Option<Extent> {
    // A phi costs nothing, so with nothing else dying there is hardly ever a gain.
    if extent.root.is_phi() && extent.dying.len() == 1 && !extent.is_thorough {
        return None;
    }
    let mut sources: Supports = Supports::default();
    sources.visit(&extent, extent.root);
    let (shared, meets_through_pointer): (ValueSet, bool) = sources.shared(&extent);
    let tested: ValueSet = extent
        .conditions
        .iter()
        .fold(0, |all, condition| all | sources.visit(&extent, condition.subject).all);
    let is_tested = |value: &Value| sources.of(*value).all & tested != 0 || value.is_constant();
    let on_pointers = extent.dying.iter().filter(|&&value| extent.handles_pointers(value));
    let is_promising: bool = meets_through_pointer
        || tested != 0 && extent.dying_comparisons().any(|(_, sides)| sides.iter().all(is_tested))
        || !extent.accessed.is_empty()
        || constants_meet(&extent)
        || extent.dying.iter().any(|&value| has_shortcut(&extent, value))
        || extent.is_thorough && extent.dying.len() >= LARGE && on_pointers.count() >= 2;
    if !is_promising {
        return None;
    }
    let Extent { members, dying, .. } = &mut extent;
    members.retain(|value, member| {
        let relates = |operand: &Value| sources.of(*operand).all & (shared | tested) != 0;
        let is_cast: bool = matches!(member.addressing, Some(Addressing::ToInteger(_)));
        dying.contains(value) || is_cast || member.operands.iter().any(relates)
    });
    Some(extent)
}

/// What a value is computed from.
#[derive(Clone, Copy, Default)]
struct Support {
    /// With the value itself.
    all: ValueSet,
    /// Those that reach it through an instruction on pointers.
    through_pointer: ValueSet,
}

#[derive(Default)]
struct Supports {
    supports: FxHashMap<Value, (ValueSet, Support)>,
    /// The values that have several uses in the extent.
    repeated: ValueSet,
}

impl Supports {
    fn of(&self, value: Value) -> Support {
        self.supports.get(&value).map_or_else(Support::default, |&(_, support)| support)
    }

    fn visit(&mut self, extent: &Extent, value: Value) -> Support {
        if let Some(&(own, support)) = self.supports.get(&value) {
            self.repeated |= own;
            return support;
        }
        let mut support: Support = Support::default();
        if value.constant().is_some() || value.is_null() {
            return support;
        }
        let folded = extent.addressing(value).filter(|_| value.is_constant());
        for &operand in folded.map(|it| it.operands()).as_deref().unwrap_or(extent.operands(value))
        {
            let below: Support = self.visit(extent, operand);
            support.all |= below.all;
            support.through_pointer |= below.through_pointer;
        }
        if extent.handles_pointers(value) {
            support.through_pointer = support.all;
        }
        let own: ValueSet = 1 << (self.supports.len() as u32 % ValueSet::BITS);
        support.all |= own;
        self.supports.insert(value, (own, support));
        support
    }

    /// The values that reach a dying instruction by two of its operands, and whether an instruction
    /// on pointers lies on such a way.
    fn shared(&self, extent: &Extent) -> (ValueSet, bool) {
        let (mut shared, mut through_pointer): (ValueSet, ValueSet) = (0, 0);
        for &value in &extent.dying {
            let mut seen: ValueSet = 0;
            for &operand in extent.operands(value) {
                let again: ValueSet = self.of(operand).all & seen & self.repeated;
                shared |= again;
                through_pointer |= again & self.of(value).through_pointer;
                seen |= self.of(operand).all;
            }
        }
        (shared, through_pointer != 0)
    }
}

/// Whether a constant that moves or masks a pointer could join another one.
fn constants_meet(extent: &Extent) -> bool {
    let has_constant = |value: Value| extent.operands(value).iter().any(|it| it.is_constant());
    let moves = |&&value: &&Value| match extent.addressing(value) {
        Some(Addressing::Step { displacements, .. }) => {
            displacements.iter().any(|it| matches!(it, Displacement::Constant(_)))
        }
        Some(Addressing::Mask { .. } | Addressing::Select(_)) => has_constant(value),
        _ => value.is_pointer() && value.is_phi() && has_constant(value),
    };
    let joins = |&&value: &&Value| match value.operation().map(|it| it.op) {
        Some(Op::Add | Op::Sub | Op::Or | Op::Select) => has_constant(value),
        _ if extent.root.is_pointer() => {
            value.is_phi() && !value.is_pointer() && has_constant(value)
        }
        _ => !value.is_pointer() && has_constant(value),
    };
    let moving: usize = extent.dying.iter().filter(moves).count();
    moving > 0 && moving + extent.dying.iter().filter(joins).count() > 1
}

/// Whether `value` partly undoes a dying operand: it scales a quotient or a product, or it compares
/// what was a pointer or an integer before.
fn has_shortcut(extent: &Extent, value: Value) -> bool {
    let is_cast = |&operand: &Value| {
        let addressing: Option<Addressing> = extent.addressing(operand);
        matches!(addressing, Some(Addressing::ToInteger(_) | Addressing::FromInteger(_)))
    };
    let operands: &[Value] = extent.operands(value);
    match extent.addressing(value) {
        Some(Addressing::Step { displacements, .. }) => displacements.iter().any(
            |it| matches!(*it, Displacement::Scaled(index, stride @ 2..) if is_scaled(extent, index, stride, false)),
        ),
        _ => {
            value.width().is_some_and(|width| width.bits() == 1)
                && operands.iter().all(|operand| is_cast(operand) || operand.is_constant())
                && operands.iter().any(|&operand| extent.is_dying(operand))
        }
    }
}

/// Whether the last factor or divisor of `index` could join the `stride`.
fn is_scaled(extent: &Extent, index: Value, stride: u128, is_masked: bool) -> bool {
    let Some(operation) = index.operation().filter(|_| extent.is_dying(index)) else {
        return false;
    };
    let by: Option<u128> = operation.operands.last().and_then(|it| it.constant());
    let is_exact: bool = operation.flags.contains(Flags::EXACT);
    match (operation.op, by) {
        (Op::ZExt | Op::SExt, _) => is_scaled(extent, operation.operands[0], stride, is_masked),
        (Op::And, Some(_)) => is_scaled(extent, operation.operands[0], stride, true),
        (Op::Mul | Op::Shl, Some(_)) => !is_masked,
        (Op::LShr | Op::AShr, Some(amount)) => {
            is_exact || is_masked && amount <= stride.trailing_zeros().into()
        }
        (Op::UDiv | Op::SDiv, Some(_)) => is_exact,
        _ => false,
    }
}
