//! What one instruction without effects makes of whole values: pointers, vectors and pairs.

use crate::intrinsics;
use crate::meaning::{self, Operation, UndefinedBehaviour};
use crate::memory::Memory;
use crate::parser::{Instruction, Rules};
use crate::types::{Lane, Type, Word};
use smallvec::SmallVec;

/// For an instruction without a result, or a field of a pair, the type of its first operand.
pub fn result_type(it: &Instruction) -> Type {
    match it.name.as_str() {
        "zext" | "sext" | "trunc" | "bitcast" | "ptrtoint" | "ptrtoaddr" | "select" => {
            it.types[it.types.len() - 1]
        }
        "eq" | "ne" | "ult" | "ule" | "ugt" | "uge" | "slt" | "sle" | "sgt" | "sge" => {
            Type { bits: 1, is_pointer: false, ..it.types[0] }
        }
        "getelementptr" => it.types[1],
        "extractelement" => Type::integer(it.types[0].bits),
        "shufflevector" => Type { lanes: it.picks.len() as u32, ..it.types[0] },
        _ => it.types[0],
    }
}

pub fn apply(
    it: &Instruction,
    words: &[Word],
    memory: &Memory,
    rules: Rules,
) -> Result<Word, UndefinedBehaviour> {
    let (from, to): (Type, Type) = (it.operands[0].ty, result_type(it));
    let lane = |place: usize, number: u32| words[place].lane(it.operands[place].ty, number);
    let index = |place: usize| lane(place, 0).filter(|&number| number < from.lanes.into());
    let of_lanes = |lanes: &dyn Fn(u32) -> Lane| Word::of_lanes(to.bits, (0..to.lanes).map(lanes));
    let word: Option<Word> = match it.name.as_str() {
        "select" if from.lanes == 1 => lane(0, 0).map(|test| words[2 - test as usize]),
        "getelementptr" => {
            let types = it.operands.iter().map(|operand| operand.ty);
            let all: SmallVec<[(Word, Type); 3]> = words.iter().copied().zip(types).collect();
            memory.step(&it.flags, it.types[0], words[0], &all[1..], rules.is_null_valid)
        }
        "ptrmask" => {
            lane(0, 0).zip(lane(1, 0)).map(|(a, mask)| Word { bits: a & mask, ..words[0] })
        }
        "ptrtoint" | "ptrtoaddr" => Some(of_lanes(&|_| lane(0, 0))),
        "extractelement" => index(1).map(|number| of_lanes(&|_| lane(0, number as u32))),
        "insertelement" => {
            index(2).map(|at| of_lanes(&|number| lane(usize::from(at == number.into()), number)))
        }
        "shufflevector" => Some(of_lanes(&|number| {
            let pick = it.picks[number as usize]? as u32;
            lane((pick / from.lanes) as usize, pick % from.lanes)
        })),
        // A pointer keeps its object.
        "bitcast" if from == to => Some(words[0]),
        "bitcast" => Some(bitcast(words[0], from, to, memory.layout.is_big_endian)),
        "extractvalue" if words[1].bits == 0 => Some(Word { tag: 0, ..words[0] }),
        "extractvalue" => {
            let flag = |number: u32| lane(0, number).map(|_| (words[0].tag >> number).into());
            Some(Word::of_lanes(1, (0..from.lanes).map(flag)))
        }
        name if name.starts_with("vector.reduce.") => {
            let name: &str = &name["vector.reduce.".len()..];
            let operation = Operation { name, flags: &[], bits: to.bits, to: to.bits, field: 0 };
            let join = |a: Lane, b: Lane| meaning::apply(&operation, &[a, b]).ok()?;
            Some(Word::of_lanes(to.bits, words[0].lanes(from).reduce(join)))
        }
        name if name.starts_with("target.") => Some(intrinsics::apply(it, words)),
        name if name.ends_with("overflow") => {
            let flags: Word = lane_by_lane(it, words, Type { bits: 1, ..to }, 1)?;
            Some(Word { tag: flags.bits as u32, ..lane_by_lane(it, words, to, 0)? })
        }
        _ => Some(lane_by_lane(it, words, to, 0)?),
    };
    Ok(word.unwrap_or(Word::poisoned(to)))
}

fn lane_by_lane(
    it: &Instruction,
    words: &[Word],
    to: Type,
    field: usize,
) -> Result<Word, UndefinedBehaviour> {
    let bits: u32 = it.operands[0].ty.bits;
    let operation = Operation { name: &it.name, flags: &it.flags, bits, to: to.bits, field };
    let mut lanes: SmallVec<[Lane; 8]> = SmallVec::new();
    for number in 0..to.lanes {
        let operands = words.iter().zip(&it.operands).map(|(word, it)| word.lane(it.ty, number));
        lanes.push(meaning::apply(&operation, &operands.collect::<SmallVec<[Lane; 3]>>())?);
    }
    Ok(Word::of_lanes(to.bits, lanes))
}

/// On a big-endian target, lane 0 is in the high bits of the integer that a vector becomes.
fn bitcast(word: Word, from: Type, to: Type, is_big_endian: bool) -> Word {
    let ordered = |word: Word, ty: Type| match is_big_endian {
        true => Word::of_lanes(ty.bits, word.lanes(ty).rev()),
        false => Word::of_lanes(ty.bits, word.lanes(ty)),
    };
    ordered(ordered(word, from), to)
}
