//! The node that stands for a pointer root. Equal addresses do not make equal pointers: a
//! replacement has to point into the same object.

use super::extent::Extent;
use super::lower::{Lowering, flags_if};
use crate::bv::Op;
use crate::expr::{Id, Input};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{Addressing, StepFlags};

/// What the root's node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The root's address, or the root itself if it is an integer.
    Address,
    /// Its distance from its origin, whose address nothing else in the cut depends on.
    Offset,
    /// It chooses among origins. Each has its address disguised by an input of its own, which no
    /// replacement can read: so two pointers are always equal only if they have the same origin.
    Disguised,
}

impl Extent<'_> {
    /// The pointers that `pointer` is made from.
    fn bases(&self, pointer: Value) -> Vec<Value> {
        match self.addressing(pointer) {
            Some(Addressing::Step { base, .. } | Addressing::Mask { base, .. }) => vec![base],
            _ => self.operands(pointer).iter().copied().filter(|it| it.is_pointer()).collect(),
        }
    }

    /// The farthest pointer whose provenance `pointer` has on every path.
    pub fn origin(&self, pointer: Value) -> Value {
        let mut origins = self.bases(pointer).into_iter().map(|base| self.origin(base));
        origins.next().filter(|&first| origins.all(|other| other == first)).unwrap_or(pointer)
    }

    /// The promises that all steps from its origin to `pointer` make.
    pub fn bounds(&self, pointer: Value) -> StepFlags {
        let own: StepFlags = match self.addressing(pointer) {
            _ if self.origin(pointer) == pointer => return StepFlags::ALL,
            Some(Addressing::Step { bounds, .. }) => bounds.in_series(),
            Some(Addressing::Mask { .. }) => StepFlags::default(),
            _ => StepFlags::ALL,
        };
        self.bases(pointer).into_iter().fold(own, |all, base| all & self.bounds(base))
    }

    pub fn measure(&self) -> Measure {
        if !self.root.is_pointer() {
            return Measure::Address;
        }
        let origin: Value = self.origin(self.root);
        let is_looked_at: bool = self.members.iter().any(|(user, member)| {
            let has_origin = |&it: &Value| it.is_pointer() && self.origin(it) == origin;
            !user.is_pointer() && member.operands.iter().any(has_origin)
        });
        match origin == self.root {
            true if self.bases(origin).len() > 1 => Measure::Disguised,
            false if !is_looked_at && self.only_moves(self.root, origin) => Measure::Offset,
            _ => Measure::Address,
        }
    }

    /// Whether nothing but dying steps and choices lead from `origin` to `pointer`.
    fn only_moves(&self, pointer: Value, origin: Value) -> bool {
        pointer == origin
            || (self.is_dying(pointer) || pointer.is_constant())
                && !matches!(self.addressing(pointer), Some(Addressing::Mask { .. }))
                && self.bases(pointer).into_iter().all(|base| self.only_moves(base, origin))
    }
}

/// The pointers that a replacement of the root may be made from, with their nodes. The root is one.
pub fn kin(lowering: &mut Lowering, measure: Measure) -> Vec<(Value, Id)> {
    let extent: &Extent = lowering.extent;
    let mut kin: Vec<(Value, Id)> = Vec::new();
    if measure != Measure::Address {
        measured(lowering, measure, extent.root, &mut kin);
    } else if extent.root.is_pointer() {
        let origin: Value = extent.origin(extent.root);
        let bound = lowering.translator.values.iter().map(|it| (*it, lowering.translator.ids[it]));
        kin.extend(bound.chain(lowering.constants.iter().copied()));
        kin.retain(|&(value, _)| value.is_pointer() && extent.origin(value) == origin);
    }
    kin
}

fn measured(
    lowering: &mut Lowering,
    measure: Measure,
    pointer: Value,
    kin: &mut Vec<(Value, Id)>,
) -> Id {
    if let Some(&(_, id)) = kin.iter().find(|&&(known, _)| known == pointer) {
        return id;
    }
    let extent: &Extent = lowering.extent;
    let is_origin: bool = measure == Measure::Offset && pointer == extent.origin(extent.root);
    let id: Id = match extent.addressing(pointer) {
        _ if is_origin || pointer.is_null() => lowering.translator.dag.constant(0, lowering.width),
        Some(Addressing::Step { base, displacements, bounds }) => {
            let start: Id = measured(lowering, measure, base, kin);
            let offset: Id = lowering.offset(pointer, &displacements, bounds);
            let all: StepFlags = extent.bounds(pointer);
            let is_offset: bool = measure == Measure::Offset;
            let flags = flags_if(is_offset && all.inbounds, is_offset && all.nuw);
            lowering.sum(pointer, start, offset, flags)
        }
        Some(Addressing::Select([condition, then, otherwise])) => {
            let condition: Id = lowering.node(condition);
            let [then, otherwise] =
                [then, otherwise].map(|it| measured(lowering, measure, it, kin));
            lowering.translator.dag.apply(Op::Select, &[condition, then, otherwise])
        }
        None if extent.members.contains_key(&pointer) => {
            lowering.phi(pointer, &mut |lowering, arm| measured(lowering, measure, arm, kin))
        }
        _ => {
            let address: Id = lowering.node(pointer);
            let disguise: Id = lowering.input(Input::well_defined(lowering.width));
            lowering.translator.dag.apply(Op::Xor, &[address, disguise])
        }
    };
    kin.push((pointer, id));
    id
}
