//! Pointers as their addresses, in the DAG of the integers around them.

use super::extent::Extent;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Fact, Flags, Id, Input};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{Addressing, Displacement, Pointee, StepFlags};
use crate::llvm::read::conditions::Condition;
use crate::llvm::read::region::Choice;
use crate::llvm::read::selects::Selects;
use crate::llvm::read::translate::Translator;

/// A cut with pointers under construction. A node is poison only where its value is. But a
/// `getelementptr` can be poison in more ways than its node: see [`super::wraps`].
pub struct Lowering<'a> {
    pub extent: &'a Extent<'a>,
    pub translator: Translator<'a>,
    pub width: Width,
    /// The constant pointers, which the translator does not hold unless they are leaves.
    pub constants: Vec<(Value, Id)>,
    /// The nodes on the way to a value, such as the product of an index and its stride.
    pub parts: Vec<(Value, Id)>,
}

impl<'a> Lowering<'a> {
    /// Translates the root and the conditions that hold there.
    pub fn of(extent: &'a Extent<'a>) -> Lowering<'a> {
        let mut lowering: Lowering = Lowering {
            extent,
            translator: Translator::new(extent.survey, extent.root, extent.at),
            width: extent.space().width,
            constants: Vec::new(),
            parts: Vec::new(),
        };
        lowering.node(extent.root);
        for Condition { subject, test } in &extent.conditions {
            let subject: Id = lowering.node(*subject);
            let holds: Id = lowering.translator.dag.passing(subject, test);
            lowering.translator.facts.push(Fact::True(holds));
        }
        for &pointer in &extent.accessed {
            let address: Id = lowering.node(pointer);
            let is_valid: Id = lowering.with_constant(Op::Ne, address, 0);
            lowering.translator.facts.push(Fact::True(is_valid));
        }
        lowering.translator.add_conditions();
        lowering
    }

    /// The node of an integer, or of the address of a pointer.
    pub fn node(&mut self, value: Value) -> Id {
        if let Some(&id) = self.translator.ids.get(&value) {
            return id;
        }
        let extent: &Extent = self.extent;
        let is_member: bool = extent.members.contains_key(&value);
        let id: Id = match extent.addressing(value) {
            Some(addressing) => self.addressing(value, &addressing),
            None if !value.is_pointer() => {
                extent.operands(value).iter().for_each(|&operand| _ = self.node(operand));
                return self.translator.translate(value, &|it| it == value && is_member);
            }
            None if value.is_null() => self.translator.dag.constant(0, self.width),
            None if is_member => self.phi(value, &mut Self::node),
            None => return self.leaf(value),
        };
        match value.is_constant() {
            true => self.constants.push((value, id)),
            false => self.translator.bind(value, id),
        }
        id
    }

    fn addressing(&mut self, value: Value, addressing: &Addressing) -> Id {
        let operands: Vec<Id> = addressing.operands().iter().map(|&it| self.node(it)).collect();
        match addressing {
            Addressing::Step { displacements, bounds, .. } => {
                let flags: Flags = if bounds.nuw { Flags::NUW } else { Flags::NONE };
                let offset: Id = self.offset(value, displacements, *bounds);
                self.sum(value, operands[0], offset, flags)
            }
            Addressing::Mask { .. } => self.translator.dag.apply(Op::And, &operands),
            Addressing::Select(_) => self.translator.dag.apply(Op::Select, &operands),
            Addressing::ToInteger(_) | Addressing::FromInteger(_) => {
                let width: Width = value.width().unwrap_or(self.width);
                self.resized(value, operands[0], width, Op::ZExt, Flags::NONE)
            }
            Addressing::Compare(it) => {
                self.translator.dag.apply_with(it.op, it.flags, &operands, Width::BOOL)
            }
        }
    }

    /// What `step` adds to its base.
    pub fn offset(&mut self, step: Value, displacements: &[Displacement], bounds: StepFlags) -> Id {
        let flags: Flags = flags_if(bounds.nusw, bounds.nuw);
        let zero: Id = self.translator.dag.constant(0, self.width);
        displacements.iter().fold(zero, |offset, displacement| {
            let term: Id = match *displacement {
                Displacement::Constant(bytes) => self.translator.dag.constant(bytes, self.width),
                Displacement::Scaled(index, stride) => self.scaled(step, index, stride, flags),
            };
            self.sum(step, offset, term, flags)
        })
    }

    fn scaled(&mut self, step: Value, index: Value, stride: u128, flags: Flags) -> Id {
        let index: Id = self.node(index);
        let index: Id = self.resized(step, index, self.width, Op::SExt, flags);
        let (op, constant): (Op, u128) = match stride {
            1 => return index,
            _ if stride.is_power_of_two() => (Op::Shl, stride.ilog2().into()),
            _ => (Op::Mul, stride),
        };
        let constant: Id = self.translator.dag.constant(constant, self.width);
        self.part(step, op, flags, &[index, constant], self.width)
    }

    pub fn sum(&mut self, owner: Value, a: Id, b: Id, flags: Flags) -> Id {
        match [a, b].map(|id| self.translator.dag[id].constant()) {
            [Some(0), _] => b,
            [_, Some(0)] => a,
            [Some(_), None] => self.part(owner, Op::Add, flags, &[b, a], self.width),
            _ => self.part(owner, Op::Add, flags, &[a, b], self.width),
        }
    }

    /// `flags` are for a truncation.
    fn resized(&mut self, owner: Value, id: Id, width: Width, widen: Op, flags: Flags) -> Id {
        match self.translator.dag.width(id).cmp(&width) {
            std::cmp::Ordering::Equal => id,
            std::cmp::Ordering::Less => self.part(owner, widen, Flags::NONE, &[id], width),
            std::cmp::Ordering::Greater => self.part(owner, Op::Trunc, flags, &[id], width),
        }
    }

    fn part(&mut self, owner: Value, op: Op, flags: Flags, operands: &[Id], width: Width) -> Id {
        let id: Id = self.translator.dag.apply_with(op, flags, operands, width);
        self.parts.push((owner, id));
        id
    }

    /// A phi of pointers as selects among the nodes that `arm` gives.
    pub fn phi(&mut self, phi: Value, arm: &mut dyn FnMut(&mut Self, Value) -> Id) -> Id {
        let choice: Option<Choice> = self.extent.survey.choice(phi);
        let mut reader: PhiLowering = PhiLowering { lowering: self, phi };
        let arm = &mut |reader: &mut PhiLowering<'_, 'a>, value: Value| arm(reader.lowering, value);
        choice.and_then(|it| reader.choose_arm(phi, &it.region, arm)).expect("a member is a choice")
    }

    fn leaf(&mut self, pointer: Value) -> Id {
        let Pointee { alignment, is_non_null, may_be_poison, may_be_undef } =
            self.extent.survey.function.pointee(pointer);
        let id: Id = self.input(Input { width: self.width, may_be_poison, may_be_undef });
        self.translator.leaves.push(pointer);
        self.translator.bind(pointer, id);
        // Both facts leave the leaf some value, so they also hold where it was not computed.
        let low: u128 = (u128::from(alignment) - 1) & self.width.signed_max();
        if low != 0 && self.extent.space().is_plain {
            let rest: Id = self.with_constant(Op::And, id, low);
            let is_aligned: Id = self.with_constant(Op::Eq, rest, 0);
            self.translator.facts.push(Fact::TrueOrPoison(is_aligned));
        }
        if is_non_null && self.extent.space().is_plain {
            let is_valid: Id = self.with_constant(Op::Ne, id, 0);
            self.translator.facts.push(Fact::TrueOrPoison(is_valid));
        }
        id
    }

    pub fn input(&mut self, input: Input) -> Id {
        self.translator.inputs.push(input);
        self.translator.dag.input(self.translator.inputs.len() - 1, input.width)
    }

    pub fn with_constant(&mut self, op: Op, operand: Id, constant: u128) -> Id {
        self.translator.dag.with_constant(op, operand, constant)
    }
}

/// It makes each select a part of the phi.
struct PhiLowering<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    phi: Value,
}

impl Selects for PhiLowering<'_, '_> {
    fn dag(&mut self) -> &mut Dag {
        &mut self.lowering.translator.dag
    }

    fn subject(&mut self, subject: Value) -> Id {
        self.lowering.node(subject)
    }

    fn select(&mut self, test: Id, then: Id, otherwise: Id) -> Id {
        let width: Width = self.lowering.width;
        self.lowering.part(self.phi, Op::Select, Flags::NONE, &[test, then, otherwise], width)
    }
}

pub fn flags_if(nsw: bool, nuw: bool) -> Flags {
    let flag = |is_set: bool, flag: Flags| if is_set { flag } else { Flags::NONE };
    flag(nsw, Flags::NSW) | flag(nuw, Flags::NUW)
}
