//! A function of a small index as instructions: a line, the bits of a constant, or a table.

use crate::bv::{Op, Width};
use crate::expr::Flags;
use crate::llvm::edit::{Draft, Instruction, Operand};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{StepFlags, stride};
use crate::search::line_through;

/// The widest constant that holds a table.
const WORD: Width = Width::of(32);

const ENTRIES: [Width; 4] = [Width::of(8), Width::of(16), Width::of(32), Width::of(64)];

/// An unsigned integer of the draft.
pub type Typed = (Operand, Width);

/// Integers by index, none where any will do.
pub struct Column {
    pub values: Vec<Option<u128>>,
    pub width: Width,
    /// The pointer that they are offsets from.
    pub base: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// With a slope and an offset.
    Line(u128, u128),
    /// Fields of so many bits in one constant.
    Packed(u32),
    /// Each entry is extended, and gets a bias added.
    Table(Width, Op, u128),
}

impl Column {
    fn known(&self) -> impl Iterator<Item = u128> {
        self.values.iter().flatten().copied()
    }

    /// A line if there is one, or else a constant if it `may_pack`, or else the narrowest table.
    pub fn layout(&self, may_pack: bool) -> Option<Layout> {
        let points =
            self.values.iter().zip(0..).filter_map(|(value, index)| Some((index, (*value)?)));
        let line = (self.values.len() as u128 <= self.width.mask())
            .then(|| line_through(&Vec::from_iter(points), self.width))
            .flatten();
        let bits = self.known().max()?.max(1).ilog2().saturating_add(1).next_power_of_two();
        let packed = may_pack && bits as usize * self.values.len() <= WORD.bits() as usize;
        let least = self.known().min()?;
        let table = |entry: Width| {
            let is_short = |it: u128| entry.signed(it & entry.mask()) == self.width.signed(it);
            let fits = |bias: u128| self.known().all(|it| it - bias <= entry.mask());
            let plain = fits(0).then_some((Op::ZExt, 0));
            let signed = self.known().all(is_short).then_some((Op::SExt, 0));
            let (op, bias) = plain.or(signed).or(fits(least).then_some((Op::ZExt, least)))?;
            Some(Layout::Table(entry, op, bias))
        };
        line.map(|(slope, offset)| Layout::Line(slope, offset))
            .or(packed.then_some(Layout::Packed(bits)))
            .or_else(|| ENTRIES.into_iter().find_map(table))
    }

    /// The bytes of its table.
    pub fn bytes(&self, layout: Layout) -> usize {
        let Layout::Table(entry, ..) = layout else { return 0 };
        self.values.len() * entry.bits() as usize / 8
    }

    pub fn build(&self, draft: &mut Draft, index: Typed, layout: Layout) -> Operand {
        let (width, mut scale) = (self.width, 1);
        let entries = || self.values.iter().map(|it| it.or(self.known().next()).unwrap_or(0));
        let (value, bias) = match layout {
            Layout::Line(slope, offset) => {
                let is_stride = self.base.is_some() && offset == 0 && slope < 1 << 7;
                scale = stride(Op::Mul, slope, width).filter(|_| is_stride).unwrap_or(1);
                let index = cast(draft, index, Op::ZExt, width);
                (with(draft, Op::Mul, index, slope / u128::from(scale)), offset)
            }
            Layout::Packed(bits) => {
                let all = entries().zip(0..).map(|(it, index)| it << (index * bits)).sum();
                let index = cast(draft, index, Op::ZExt, WORD);
                let amount = with(draft, Op::Shl, index, bits.ilog2().into());
                let low = draft.apply(
                    Op::LShr,
                    Flags::NONE,
                    &[Operand::Constant(all, WORD), amount.0],
                    WORD,
                );
                let low = cast(draft, (low, WORD), Op::ZExt, width);
                (with(draft, Op::And, low, Width::of(bits).mask() & width.mask()), 0)
            }
            Layout::Table(entry, op, bias) => {
                let entries = entries().map(|it| (it - bias) & entry.mask()).collect();
                let found = draft.build(Instruction::Lookup(entries, entry), &[index.0]);
                (cast(draft, (found, entry), op, width), bias)
            }
        };
        let value = with(draft, Op::Add, value, bias).0;
        let step = Instruction::Offset { stride: scale, bounds: StepFlags::default() };
        self.base.map_or(value, |base| draft.build(step, &[Operand::Old(base), value]))
    }
}

/// `op` with a `constant`, unless that changes nothing.
pub fn with(draft: &mut Draft, op: Op, (value, width): Typed, constant: u128) -> Typed {
    let neutral = match op {
        Op::Mul => 1,
        Op::And => width.mask(),
        _ => 0,
    };
    let operands = [value, Operand::Constant(constant, width)];
    (
        if constant == neutral { value } else { draft.apply(op, Flags::NONE, &operands, width) },
        width,
    )
}

fn cast(draft: &mut Draft, (value, from): Typed, extension: Op, to: Width) -> Typed {
    let op = if from < to { extension } else { Op::Trunc };
    (if from == to { value } else { draft.apply(op, Flags::NONE, &[value], to) }, to)
}
