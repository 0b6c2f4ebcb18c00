//! What each intrinsic computes, as lanes of the ordinary operators.
//!
//! A lane is poison if a lane that it is computed from is, whatever the values. So no meaning
//! shifts past the width, and only those that [choose](Meaning::choices) hide an operand in a select.

use super::word::Word;
use crate::bv::{Op, Width};
use crate::cut::{Lanes, Layout, VectorTerms};
use std::cell::RefCell;
use std::ops::Range;

/// No x86 instruction here moves lanes from one block of so many bits to another, but `vpermd`.
const BLOCK: u32 = 128;

/// Where a shift has its amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    /// In each lane, or in one scalar.
    Own,
    /// In the low 64 bits of a vector.
    Low,
}

/// An `Op` that is called `sign` is `SExt` for signed operands, and `ZExt` for unsigned ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// LLVM has it as an operator too.
    Plain(Op),
    /// Half of a sum or a difference.
    Half {
        op: Op,
        sign: Op,
        rounds: bool,
    },
    Distance {
        sign: Op,
    },
    /// The bits of the whole product from `shift` on.
    Product {
        sign: Op,
        shift: u32,
        rounds: bool,
        saturates: bool,
    },
    /// Twice the signed product, saturated.
    DoubledProduct,
    /// Neighbours joined: those of the first operand, then those of the second.
    Pairs(Op),
    /// The products of neighbours joined, and added to a first operand if there are three.
    Dot {
        signs: [Op; 2],
        join: Op,
    },
    /// The sum of neighbours, in wider lanes.
    Sum {
        sign: Op,
    },
    SumOfDistances,
    /// Eight of those, over a window that slides.
    SlidingDistances,
    /// The lanes of both operands, each saturated from signed.
    Pack {
        to: Op,
    },
    /// Shifted right by an immediate if there is one, and saturated or truncated.
    Narrow {
        sign: Op,
        rounds: bool,
        to: Option<Op>,
    },
    /// The rounded high half of a sum or a difference.
    HighHalf(Op),
    /// The first operand, times the sign of the second.
    Sign,
    /// `op` of the value and its negation, which saturates. Without `op`, the negation.
    Negation(Option<Op>),
    /// How many bits below the sign are like it.
    LeadingSigns,
    /// An amount past the width shifts everything out.
    Shift(Op, Amount),
    /// Left by the low byte of the second operand, or right if that is negative.
    SignedShift {
        sign: Op,
        left: Op,
        rounds: bool,
    },
    /// The second operand shifted, with the first in the bits that this leaves empty.
    ShiftInto(Op),
    /// The byte at an index within the block, or zero for a negative index.
    ByteShuffle,
    /// The byte at an index into all other operands, or zero past their end.
    Table,
    /// The lane at an index, modulo their number.
    Permute,
    /// The second operand where the third is negative, and else the first.
    Blend,
    SignMask,
    /// Whether `a & b`, and whether `~a & b`, are zero as these say.
    Test([Option<bool>; 2]),
    /// The least lane, its place, and zeros.
    Least,
    Deposit,
    Extract,
    /// Lane by lane.
    Carryless,
    /// Of 64 bits, which an immediate may choose, to 128.
    LongCarryless,
}

impl Meaning {
    /// The places of the operands of which each lane takes one, and ignores the others' poison.
    pub fn choices(self, operands: usize) -> Range<usize> {
        match self {
            Meaning::ByteShuffle | Meaning::Table | Meaning::Permute | Meaning::Blend => {
                0..operands - 1
            }
            _ => 0..0,
        }
    }

    /// Whether its last operand is an index or an amount. Where that is undef, LLVM lets the lane be
    /// undef or poison, which the instruction could not yield.
    pub fn is_steered(self) -> bool {
        use Meaning::*;
        matches!(self, ByteShuffle | Table | Permute | Shift(..) | SignedShift { .. })
    }

    /// Whether it takes as long as a product.
    pub fn is_slow(self) -> bool {
        use Meaning::*;
        matches!(self, Product { .. } | DoubledProduct | Dot { .. } | Pairs(_) | Least)
            || matches!(self, SumOfDistances | SlidingDistances | Deposit | Extract)
            || matches!(self, Carryless | LongCarryless)
    }

    /// The lanes of its `result`, if those of its operands are these.
    pub fn lower(self, terms: &mut VectorTerms, operands: &[Lanes], result: Layout) -> Lanes {
        let shared: RefCell<VectorTerms> = RefCell::new(std::mem::take(terms));
        let words = |lanes: &Lanes| lanes.iter().map(|&id| Word { terms: &shared, id }).collect();
        let operands: Vec<Vec<Word>> = operands.iter().map(words).collect();
        let lanes: Lanes =
            (0..result.count()).map(|it| self.lane(&operands, it, result).id).collect();
        *terms = shared.into_inner();
        lanes
    }

    fn lane<'a>(self, operands: &[Vec<Word<'a>>], lane: usize, result: Layout) -> Word<'a> {
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        // The same lane of an operand, or its one scalar.
        let own = |place: usize| operands[place][lane % operands[place].len()];
        let (a, b): (Word, Word) = (own(0), own(operands.len().min(2) - 1));
        let (from, to): (u32, u32) = (a.bits(), result.width.bits());
        // The neighbours in an operand that make up this lane.
        let group = |place: usize| {
            let size: usize = operands[place].len() / result.count();
            operands[place][lane * size..][..size].iter().copied()
        };
        let per_block: usize = (BLOCK.min(result.bits()) / to) as usize;
        let (block, place): (usize, usize) = (lane / per_block, lane % per_block);
        // The block of the first operand, and then that of the second.
        let side_by_side = |place: usize| {
            let size: usize = first.len() * per_block / result.count();
            operands[place / size][block * size + place % size]
        };
        match self {
            Meaning::Plain(op) if op.arity() == 1 => a.unary(op),
            Meaning::Plain(op) => a.binary(op, b),
            Meaning::Half { op, sign, rounds } => {
                let exact: Word = a.resize(sign, from + 1).binary(op, b.resize(sign, from + 1));
                high_part(exact, 1, rounds).to(to)
            }
            Meaning::Distance { sign } => distance(a, b, sign),
            Meaning::Product { sign, shift, rounds, saturates } => {
                let exact: Word = a.resize(sign, 2 * from) * b.resize(sign, 2 * from);
                match saturates {
                    true => saturate(round(exact, shift, rounds).with(Op::AShr, shift), sign, sign),
                    false => high_part(exact, shift, rounds).to(to),
                }
            }
            Meaning::DoubledProduct => {
                let exact: Word = a.resize(Op::SExt, to) * b.resize(Op::SExt, to);
                exact.binary(Op::SAddSat, exact)
            }
            Meaning::Pairs(op) => side_by_side(2 * place).binary(op, side_by_side(2 * place + 1)),
            Meaning::Dot { signs, join } => {
                let left: usize = operands.len() - 2;
                let pairs = group(left).zip(group(left + 1));
                let products = pairs.map(|(a, b)| a.resize(signs[0], to) * b.resize(signs[1], to));
                fold(join, (left == 1).then_some(a).into_iter().chain(products))
            }
            Meaning::Sum { sign } => fold(Op::Add, group(0).map(|it| it.resize(sign, to))),
            Meaning::SumOfDistances => sum_of_distances(group(0).zip(group(1))).to(to),
            Meaning::SlidingDistances => {
                let control: Word = last[0] >> (3 * block as u32);
                let pair = |byte: usize| {
                    let start: usize = 16 * block + byte;
                    let sliding: [Word; 2] = [0, 4].map(|it| first[start + place + it]);
                    let fixed: [Word; 4] = [0, 4, 8, 12].map(|it| operands[1][start + it]);
                    (pick(&sliding, control >> 2), pick(&fixed, control))
                };
                sum_of_distances((0..4).map(pair))
            }
            Meaning::Pack { to } => saturate(side_by_side(place), Op::SExt, to),
            Meaning::Narrow { sign, rounds, to: saturation } => {
                let shifted: Word = match operands {
                    [_] => a,
                    _ if rounds => shift_and_round(a, sign, b),
                    _ => shift(right_shift(sign), a, b),
                };
                saturation.map_or_else(|| shifted.to(to), |it| saturate(shifted, sign, it))
            }
            Meaning::HighHalf(op) => high_part(a.binary(op, b), to, true).to(to),
            Meaning::Sign => {
                let negative: Word = b.with(Op::AShr, from - 1);
                ((a ^ negative) - negative) & b.with(Op::Ne, 0u8).spread(from)
            }
            Meaning::Negation(op) => {
                let negated: Word = a.zero().binary(Op::SSubSat, a);
                op.map_or(negated, |op| a.binary(op, negated))
            }
            Meaning::LeadingSigns => {
                (a ^ a.with(Op::AShr, from - 1)).unary(Op::Ctlz).with(Op::Sub, 1u8)
            }
            Meaning::Shift(op, Amount::Own) => shift(op, a, b),
            Meaning::Shift(op, Amount::Low) => shift(op, a, join(&last[..64 / from as usize], 64)),
            Meaning::SignedShift { sign, left, rounds } => {
                let (amount, back): (Word, Word) = (b.to(8), b.to(8).unary(Op::Neg));
                let right: Word = match rounds {
                    true => shift_and_round(a, sign, back),
                    false => shift(right_shift(sign), a, back),
                };
                amount.bit(7).select(right, shift(left, a, amount))
            }
            Meaning::ShiftInto(op) => {
                let filled: Word = shift(op, a.number(u128::MAX), last[0]);
                a & filled.unary(Op::Not) | shift(op, b, last[0])
            }
            Meaning::ByteShuffle => b.bit(7).select(a.zero(), pick(&first[16 * block..][..16], b)),
            Meaning::Table => {
                let table: Vec<Word> = operands[..operands.len() - 1].concat();
                last[lane]
                    .with(Op::Ult, table.len() as u8)
                    .select(pick(&table, last[lane]), a.zero())
            }
            Meaning::Permute => pick(first, b),
            Meaning::Blend => last[lane].bit(from - 1).select(b, a),
            Meaning::SignMask => join(&Vec::from_iter(group(0).map(|it| it.bit(from - 1))), to),
            Meaning::Test(outcomes) => {
                let test = |(outcome, flip): (Option<bool>, u128)| {
                    let both = group(0).zip(group(1)).map(|(a, b)| a.with(Op::Xor, flip) & b);
                    outcome.map(|it| fold(Op::Or, both).with(if it { Op::Eq } else { Op::Ne }, 0u8))
                };
                fold(Op::And, outcomes.into_iter().zip([0, u128::MAX]).filter_map(test)).to(to)
            }
            Meaning::Least => {
                let keys =
                    first.iter().zip(0u8..).map(|(it, at)| (it.to(32) << 16).with(Op::Or, at));
                let least: Word = fold(Op::UMin, keys);
                let parts: [Word; 2] = [least >> 16, least];
                parts.get(lane).map_or(a.zero(), |it| it.to(to))
            }
            Meaning::Deposit | Meaning::Extract => {
                let moved = |place: u32| {
                    let below: Word = b.with(Op::And, (1u128 << place) - 1).unary(Op::CtPop);
                    let chosen: Word = (b >> place).with(Op::And, 1u8);
                    match self {
                        Meaning::Deposit => (a.binary(Op::LShr, below) & chosen) << place,
                        _ => ((a >> place) & chosen).binary(Op::Shl, below),
                    }
                };
                fold(Op::Or, (0..from).map(moved))
            }
            Meaning::Carryless => carryless_product(a.to(to), b),
            Meaning::LongCarryless => {
                let [a, b]: [Word; 2] = match operands {
                    [x, y, control] => [pick(x, control[0]), pick(y, control[0] >> 4)],
                    _ => [a, b],
                };
                (carryless_product(a.to(BLOCK), b) >> (lane as u32 * to)).to(to)
            }
        }
    }
}

fn fold<'a>(op: Op, words: impl Iterator<Item = Word<'a>>) -> Word<'a> {
    words.reduce(|a, b| a.binary(op, b)).expect("a vector has a lane")
}

/// The first part is the lowest.
fn join<'a>(parts: &[Word<'a>], bits: u32) -> Word<'a> {
    fold(Op::Or, parts.iter().zip(0..).map(|(part, place)| part.to(bits) << (place * part.bits())))
}

/// The word at the low bits of `index`. Their number is a power of two.
fn pick<'a>(words: &[Word<'a>], index: Word<'a>) -> Word<'a> {
    match words.split_at(words.len() / 2) {
        ([], only) => only[0],
        (low, high) => index.bit(low.len().ilog2()).select(pick(high, index), pick(low, index)),
    }
}

fn round(word: Word, shift: u32, rounds: bool) -> Word {
    if rounds { word.with(Op::Add, 1u128 << (shift - 1)) } else { word }
}

fn high_part(word: Word, shift: u32, rounds: bool) -> Word {
    round(word, shift, rounds) >> shift
}

/// The nearest value of half the width.
fn saturate(word: Word, from: Op, to: Op) -> Word {
    let half: Width = Width::of(word.bits() / 2);
    let clamped: Word = match (from, to) {
        (Op::ZExt, _) => word.with(Op::UMin, half.mask()),
        (_, Op::ZExt) => word.with(Op::SMax, 0u8).with(Op::SMin, half.mask()),
        _ => word.with(Op::SMax, !half.signed_max()).with(Op::SMin, half.signed_max()),
    };
    clamped.to(half.bits())
}

fn distance<'a>(a: Word<'a>, b: Word<'a>, sign: Op) -> Word<'a> {
    let [max, min] = if sign == Op::SExt { [Op::SMax, Op::SMin] } else { [Op::UMax, Op::UMin] };
    a.binary(max, b) - a.binary(min, b)
}

fn sum_of_distances<'a>(bytes: impl Iterator<Item = (Word<'a>, Word<'a>)>) -> Word<'a> {
    fold(Op::Add, bytes.map(|(a, b)| distance(a, b, Op::ZExt).to(16)))
}

fn right_shift(sign: Op) -> Op {
    if sign == Op::SExt { Op::AShr } else { Op::LShr }
}

/// By any unsigned `amount`: as far as LLVM's shift goes, and then by one more bit.
fn shift<'a>(op: Op, word: Word<'a>, amount: Word<'a>) -> Word<'a> {
    let most: u32 = word.bits() - 1;
    let near: Word = word.binary(op, amount.with(Op::UMin, most).to(word.bits()));
    near.binary(op, amount.number(most).binary(Op::Ult, amount).to(word.bits()))
}

/// Right by an `amount` of at least one, plus the last bit that is shifted out.
fn shift_and_round<'a>(word: Word<'a>, sign: Op, amount: Word<'a>) -> Word<'a> {
    let almost: Word = shift(right_shift(sign), word, amount.with(Op::Sub, 1u8));
    almost.with(right_shift(sign), 1u8) + almost.with(Op::And, 1u8)
}

/// In the width of `a`.
fn carryless_product<'a>(a: Word<'a>, b: Word<'a>) -> Word<'a> {
    fold(Op::Xor, (0..b.bits()).map(|place| (a << place) & b.bit(place).spread(a.bits())))
}
