//! Pointers and the data layout.

use super::operation::intrinsic_named;
use super::{Function, Operation, Value};
use crate::bv::{Op, Width};
use crate::expr::Flags;
use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use llvm_sys::{LLVMGEPFlagInBounds, LLVMGEPFlagNUSW, LLVMGEPFlagNUW, LLVMOpcode, LLVMTypeKind};
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};
use std::ops::BitAnd;
use std::sync::LazyLock;

static PTRMASK: LazyLock<u32> =
    LazyLock::new(|| intrinsic_named("ptrmask").expect("LLVM has this intrinsic"));

/// What the pointers of one type have in common, in one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddressSpace {
    ty: LLVMTypeRef,
    /// That of an offset.
    pub width: Width,
    /// A pointer is a stable integer of that width. Any other is only ever moved, never looked at.
    pub is_plain: bool,
    /// An object may lie at address zero.
    pub is_null_valid: bool,
}

/// The promises of a `getelementptr`. Where one is broken, the result is poison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StepFlags {
    pub inbounds: bool,
    pub nusw: bool,
    pub nuw: bool,
}

impl StepFlags {
    pub const ALL: StepFlags = StepFlags { inbounds: true, nusw: true, nuw: true };

    /// What a step may promise whose stride stands for a product with these `flags`.
    pub fn of_product(flags: Flags) -> StepFlags {
        let nusw: bool = flags.contains(Flags::NSW);
        StepFlags { inbounds: nusw, nusw, nuw: flags.contains(Flags::NUW) }
    }

    /// What still holds of the sum of several such steps. Without an object to stay in, two signed
    /// offsets can overflow together.
    pub fn in_series(self) -> StepFlags {
        StepFlags { nusw: self.inbounds, ..self }
    }
}

/// The factor of a product or a left shift `by` a constant, if a step can have it as its stride.
pub fn stride(op: Op, by: u128, width: Width) -> Option<u64> {
    const LARGEST: u128 = 1 << 30;
    let factor: u128 = match op {
        Op::Mul => by,
        Op::Shl => 1_u128.checked_shl(by.try_into().ok()?)?,
        _ => return None,
    };
    (2..=LARGEST.min(width.signed_max())).contains(&factor).then_some(factor as u64)
}

impl BitAnd for StepFlags {
    type Output = StepFlags;

    fn bitand(self, other: StepFlags) -> StepFlags {
        let StepFlags { inbounds, nusw, nuw } = other;
        StepFlags {
            inbounds: self.inbounds && inbounds,
            nusw: self.nusw && nusw,
            nuw: self.nuw && nuw,
        }
    }
}

/// What one index adds to an address, in bytes.
#[derive(Clone, Copy, Debug)]
pub enum Displacement {
    Constant(u128),
    /// The index, sign-extended or truncated, times a positive size.
    Scaled(Value, u128),
}

/// An instruction that makes a pointer from others, or that looks at an address.
#[derive(Clone, Debug)]
pub enum Addressing {
    /// A `getelementptr`, without the indices that add nothing.
    Step {
        base: Value,
        displacements: SmallVec<[Displacement; 2]>,
        bounds: StepFlags,
    },
    Mask {
        base: Value,
        mask: Value,
    },
    /// A `ptrtoint` or a `ptrtoaddr`.
    ToInteger(Value),
    FromInteger(Value),
    Compare(Operation),
    Select([Value; 3]),
}

impl Addressing {
    pub fn operands(&self) -> SmallVec<[Value; 3]> {
        match self {
            Addressing::Step { base, displacements, .. } => {
                let index = |displacement: &Displacement| match *displacement {
                    Displacement::Scaled(index, _) => Some(index),
                    Displacement::Constant(_) => None,
                };
                [*base].into_iter().chain(displacements.iter().filter_map(index)).collect()
            }
            Addressing::Mask { base, mask } => smallvec![*base, *mask],
            Addressing::ToInteger(value) | Addressing::FromInteger(value) => smallvec![*value],
            Addressing::Compare(comparison) => comparison.operands.clone(),
            Addressing::Select(operands) => (*operands).into(),
        }
    }
}

/// What is declared of a pointer. It holds for each read that is not poison.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Pointee {
    pub alignment: u64,
    pub is_non_null: bool,
    pub may_be_poison: bool,
    pub may_be_undef: bool,
}

#[derive(Default)]
#[repr(C)]
struct RawSpace {
    index_bits: u32,
    is_plain: bool,
    is_null_valid: bool,
}

unsafe extern "C" {
    fn simba_address_space(function: LLVMValueRef, number: u32, out: &mut RawSpace);
    /// The offset of the field, or else the stride, of one index. False if it is scalable.
    fn simba_index_bytes(
        function: LLVMValueRef,
        step: LLVMValueRef,
        position: u32,
        bytes: &mut u64,
        is_field: &mut bool,
    ) -> bool;
    fn simba_pointee(function: LLVMValueRef, pointer: LLVMValueRef, out: &mut Pointee);
}

// SAFETY: every block below passes LLVM live values, whose kind and type have been checked.
impl Value {
    /// A vector of pointers is none.
    pub fn is_pointer(self) -> bool {
        unsafe { LLVMGetTypeKind(self.ty()) == LLVMTypeKind::LLVMPointerTypeKind }
    }

    pub fn is_null(self) -> bool {
        unsafe { !LLVMIsAConstantPointerNull(self.0).is_null() }
    }

    /// The address space of a null pointer.
    pub fn null_space(self) -> Option<u32> {
        self.pointer_space().filter(|_| self.is_null())
    }

    pub fn pointer_space(self) -> Option<u32> {
        self.is_pointer().then(|| unsafe { LLVMGetPointerAddressSpace(self.ty()) })
    }

    /// Whether this is a plain load from, or store to, `pointer` of at least one byte.
    pub fn accesses(self, pointer: Value) -> bool {
        let (address, data): (Value, Value) = match self.opcode() {
            Some(LLVMOpcode::LLVMLoad) => (self.operand(0), self),
            Some(LLVMOpcode::LLVMStore) => (self.operand(1), self.operand(0)),
            _ => return false,
        };
        use LLVMTypeKind::{LLVMArrayTypeKind, LLVMStructTypeKind, LLVMTargetExtTypeKind};
        let kind: LLVMTypeKind = unsafe { LLVMGetTypeKind(data.ty()) };
        address == pointer
            && !matches!(kind, LLVMArrayTypeKind | LLVMStructTypeKind | LLVMTargetExtTypeKind)
            && unsafe { LLVMGetVolatile(self.0) } == 0
    }

    /// That of an instruction or of a constant expression.
    fn any_opcode(self) -> Option<LLVMOpcode> {
        let is_expression = || unsafe { !LLVMIsAConstantExpr(self.0).is_null() };
        self.opcode().or_else(|| is_expression().then(|| unsafe { LLVMGetConstOpcode(self.0) }))
    }
}

// SAFETY: as above. Only instructions and constant expressions are asked for operands.
impl Function {
    /// That of a pointer whose offsets have a supported width.
    pub fn address_space(self, pointer: Value) -> Option<AddressSpace> {
        let ty: LLVMTypeRef = pointer.is_pointer().then(|| pointer.ty())?;
        let mut raw: RawSpace = RawSpace::default();
        unsafe { simba_address_space(self.0, LLVMGetPointerAddressSpace(ty), &mut raw) };
        let RawSpace { index_bits, is_plain, is_null_valid } = raw;
        Some(AddressSpace { ty, width: Width::new(index_bits)?, is_plain, is_null_valid })
    }

    pub fn pointee(self, pointer: Value) -> Pointee {
        assert!(pointer.is_pointer(), "only a pointer has a pointee");
        let mut pointee: Pointee = Pointee::default();
        unsafe { simba_pointee(self.0, pointer.0, &mut pointee) };
        pointee
    }

    /// What an instruction or a constant expression does with pointers, and with which.
    pub fn addressing(self, value: Value) -> Option<(AddressSpace, Addressing)> {
        use LLVMOpcode::*;
        let opcode: LLVMOpcode = value.any_opcode()?;
        let operand = |index: u32| Value(unsafe { LLVMGetOperand(value.0, index) });
        let space: AddressSpace = self.address_space(match opcode {
            LLVMPtrToInt | LLVMPtrToAddr | LLVMICmp => operand(0),
            LLVMGetElementPtr | LLVMSelect | LLVMIntToPtr => value,
            LLVMCall if value.intrinsic() == Some(*PTRMASK) => value,
            _ => return None,
        })?;
        let addressing: Addressing = match opcode {
            LLVMGetElementPtr => self.step(value, space.width)?,
            LLVMSelect => Addressing::Select([0, 1, 2].map(operand)),
            _ if !space.is_plain => return None,
            LLVMICmp => Addressing::Compare(value.comparison()?),
            LLVMIntToPtr => operand(0).width().map(|_| Addressing::FromInteger(operand(0)))?,
            LLVMCall if unsafe { LLVMGetNumOperandBundles(value.0) } != 0 => return None,
            LLVMCall => Addressing::Mask { base: operand(0), mask: operand(1) },
            _ => value.width().map(|_| Addressing::ToInteger(operand(0)))?,
        };
        Some((space, addressing))
    }

    fn step(self, step: Value, width: Width) -> Option<Addressing> {
        let operand = |index: u32| Value(unsafe { LLVMGetOperand(step.0, index) });
        let mut displacements: SmallVec<[Displacement; 2]> = SmallVec::new();
        for position in 0..unsafe { LLVMGetNumOperands(step.0) } as u32 - 1 {
            let (mut bytes, mut is_field): (u64, bool) = (0, false);
            unsafe { simba_index_bytes(self.0, step.0, position, &mut bytes, &mut is_field) }
                .then_some(())?;
            let index: Value = operand(position + 1);
            let bytes: u128 = Some(bytes.into()).filter(|&bytes| bytes <= width.signed_max())?;
            let displacement: Displacement = match (index.width()?, index.constant()) {
                _ if is_field => Displacement::Constant(bytes),
                (own, Some(count)) => {
                    let count: u128 = width.wrap(own.signed(count));
                    Displacement::Constant(count.wrapping_mul(bytes) & width.mask())
                }
                // Such an index adds nothing, but it can still be poison.
                (_, None) if bytes == 0 => return None,
                (_, None) => Displacement::Scaled(index, bytes),
            };
            let is_void: bool = matches!(displacement, Displacement::Constant(0));
            displacements.extend((!is_void).then_some(displacement));
        }
        let has = |flag: u32| unsafe { LLVMGEPGetNoWrapFlags(step.0) } & flag != 0;
        let [inbounds, nusw, nuw] = [LLVMGEPFlagInBounds, LLVMGEPFlagNUSW, LLVMGEPFlagNUW].map(has);
        let bounds: StepFlags = StepFlags { inbounds, nusw, nuw };
        Some(Addressing::Step { base: operand(0), displacements, bounds })
    }
}

impl AddressSpace {
    pub fn null(self) -> Value {
        // SAFETY: the type is a live pointer type.
        Value(unsafe { LLVMConstPointerNull(self.ty) })
    }
}
