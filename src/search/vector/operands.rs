//! The constant operand that an intrinsic needs, read off the samples.

use super::columns::{Column, SAMPLES};
use super::intrinsics::Values;
use crate::bv::{Op, Width};
use crate::cut::{Intrinsic, Meaning};

/// The lanes of a constant.
pub type Numbers = Vec<u128>;

/// Constants with which `it` may turn the operand that is `given` into the `wanted` lanes.
pub fn guesses(it: Intrinsic, given: &Values, wanted: &Values) -> Vec<Numbers> {
    let pairs = || given.iter().zip(wanted).map(|(a, b)| a.as_ref().zip(b.as_ref()));
    let first = || pairs().next().flatten();
    let last = it.operands[usize::from(it.operands.len() > 1)];
    let splat = |value: u128| vec![value & last.width.mask(); last.count()];
    let guess: Option<Numbers> = match it.meaning {
        Meaning::Product { .. }
        | Meaning::Half { .. }
        | Meaning::Distance { .. }
        | Meaning::SignedShift { .. }
        | Meaning::Sign => {
            let lane =
                |pair: Option<(&Column, &Column)>| pair.map_or(Some(0), |(a, b)| partner(it, a, b));
            pairs().map(lane).collect()
        }
        Meaning::Dot { signs, .. } if it.operands.len() == 2 => {
            let lane = |(pair, wanted): (&[Option<Column>], &Option<Column>)| match (pair, wanted) {
                ([Some(a), Some(b)], Some(wanted)) => weights([a, b], wanted, signs[0], last.width),
                _ => Some([0; 2]),
            };
            given.chunks(2).zip(wanted).map(lane).collect::<Option<Vec<_>>>().map(|it| it.concat())
        }
        Meaning::ByteShuffle | Meaning::Table | Meaning::Permute => table(it, given, wanted),
        Meaning::Deposit => first().map(|(_, wanted)| splat(wanted.iter().fold(0, |a, b| a | b))),
        Meaning::Extract => first().and_then(|(a, b)| extracted_bits(a, b, last.width)).map(splat),
        Meaning::LongCarryless => first().and_then(|(a, b)| carryless_factor(a, b)).map(splat),
        _ => return [0, 1, u128::MAX].map(splat).into(),
    };
    Vec::from_iter(guess)
}

fn number(bits: u128, sign: Op, width: Width) -> i128 {
    if sign == Op::SExt { width.signed(bits) } else { bits as i128 }
}

/// The second operand in one lane of an intrinsic that treats all lanes alike. The largest value
/// that is given tells it, but for the rounding.
fn partner(it: Intrinsic, given: &Column, wanted: &Column) -> Option<u128> {
    let width: Width = it.operands[0].width;
    let largest = |sign: Op| {
        let row = |row: usize| {
            (number(given[row], sign, width), number(wanted[row], sign, it.result.width))
        };
        (0..SAMPLES).map(row).max_by_key(|(given, _)| given.abs())
    };
    let near = |value: i128| [0, 1, -1, 2, -2, 3].map(|error| value + error).to_vec();
    let values: Vec<i128> = match it.meaning {
        Meaning::Product { sign, shift, .. } => {
            near(largest(sign).and_then(|(a, result)| (result << shift).checked_div(a))?)
        }
        Meaning::Half { op: Op::Add, sign, .. } => {
            near(largest(sign).map(|(a, result)| 2 * result - a)?)
        }
        Meaning::Half { sign, .. } => near(largest(sign).map(|(a, result)| a - 2 * result)?),
        Meaning::Distance { .. } => {
            largest(Op::ZExt).map(|(a, result)| vec![a - result, a + result])?
        }
        Meaning::SignedShift { .. } => (-i128::from(width.bits())..width.bits().into()).collect(),
        _ => near(0),
    };
    let mut bits: Vec<u128> = Vec::new();
    let fits = |&value: &u128| {
        given.iter().zip(wanted).all(|(&given, &wanted)| {
            bits.splice(.., [given, value]);
            it.formulas()[0].evaluate(&mut bits) == wanted
        })
    };
    values.into_iter().map(|value| width.wrap(value)).find(fits)
}

/// By Cramer's rule, on the first two samples in which the sum has not saturated.
fn weights(given: [&Column; 2], wanted: &Column, sign: Op, width: Width) -> Option<[u128; 2]> {
    let wide: Width = Width::of(2 * width.bits());
    let rows =
        (0..SAMPLES).filter(|&row| ![wide.sign_bit(), wide.signed_max()].contains(&wanted[row]));
    let mut rows =
        rows.map(|row| (given.map(|it| number(it[row], sign, width)), wide.signed(wanted[row])));
    let ([a, b], first) = rows.find(|(given, _)| *given != [0; 2])?;
    let ([c, d], second) = rows.find(|([c, d], _)| a * d != b * c)?;
    let determinant: i128 = a * d - b * c;
    let weights: [i128; 2] = [first * d - b * second, a * second - first * c];
    weights
        .iter()
        .all(|it| it % determinant == 0)
        .then(|| weights.map(|it| width.wrap(it / determinant)))
}

/// An entry that no sample reads is zero. The blocks of a byte shuffle get the same table.
fn table(it: Intrinsic, indices: &Values, wanted: &Values) -> Option<Numbers> {
    let size: usize = if it.meaning == Meaning::Permute { indices.len() } else { 16 };
    let is_read = |index: u128| match it.meaning {
        Meaning::ByteShuffle => index < 128,
        Meaning::Table => index < 16,
        _ => true,
    };
    let mut entries: Vec<Option<u128>> = vec![None; size];
    for (indices, wanted) in
        indices.iter().zip(wanted).filter_map(|(a, b)| a.as_ref().zip(b.as_ref()))
    {
        for (&index, &value) in indices.iter().zip(wanted).filter(|(index, _)| is_read(**index)) {
            (*entries[index as usize % size].get_or_insert(value) == value).then_some(())?;
        }
    }
    Some(entries.iter().cycle().take(it.operands[0].count()).map(|it| it.unwrap_or(0)).collect())
}

/// The bits that are, from the lowest on, those that are wanted.
fn extracted_bits(given: &Column, wanted: &Column, width: Width) -> Option<u128> {
    let mut places = 0..width.bits();
    let source = |mask: u128, bit: u32| {
        let is_same =
            |place: &u32| given.iter().zip(wanted).all(|(a, b)| (a >> place ^ b >> bit) & 1 == 0);
        Some(mask | 1 << places.find(is_same)?)
    };
    (0..=wanted.iter().max()?.checked_ilog2()?).try_fold(0, source)
}

/// By long division from the lowest bit, which works for any odd value.
fn carryless_factor(given: &Column, wanted: &Column) -> Option<u128> {
    let (&odd, &product) = given.iter().zip(wanted).find(|(given, _)| *given & 1 == 1)?;
    let step = |(factor, rest): (u128, u128), bit: u32| match rest >> bit & 1 {
        1 => (factor | 1 << bit, rest ^ odd << bit),
        _ => (factor, rest),
    };
    Some((0..64).fold((0, product), step).0)
}
