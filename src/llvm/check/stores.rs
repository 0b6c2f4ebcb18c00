//! The laws of stores that become one: no other byte is written, and no access between them can tell.

use super::memory::{bytes_at, is_unchanged_until, is_within};
use super::values::Values;
use super::{Verdict, require};
use crate::bv::Width;
use crate::cut::Claim;
use crate::expr::{Context, Id};
use crate::llvm::edit::{Built, Instruction, Operand};
use crate::llvm::ir::Value;
use crate::llvm::read::Survey;
use crate::llvm::read::memory::Row;
use crate::llvm::read::translate::Translator;
use crate::prove::repeated_undef_inputs;
use std::iter::successors;
use std::ops::Range;

/// The accesses that become one lie within so many instructions.
pub const FARTHEST: usize = 48;

/// A claim reaches so many operations below a stored value.
const DEPTH: usize = 6;

/// A back end may turn any `memmove` into a call of that or of `memcpy`.
const NO_MEMMOVE: [&str; 3] = ["no-builtins", "no-builtin-memmove", "no-builtin-memcpy"];

const IN_A_ROW: &str = "stores from one base become one within their block";
const UNSEEN: &str = "no access can tell that a store comes later";

/// Some stores that are to be one at the place of the last.
pub struct Stores {
    pub row: Row,
    /// The instructions up to the last of them.
    window: Vec<Value>,
    /// The loads that may see one of them, and all that is computed from those.
    pub doomed: Vec<Value>,
}

impl Stores {
    pub fn of(survey: &Survey, stores: &[Value]) -> Verdict<Stores> {
        let row = Row::of(stores.iter().copied()).ok_or(IN_A_ROW)?;
        let mut window: Vec<Value> =
            successors(stores.last().copied(), |it| it.previous()).take(FARTHEST).collect();
        window.reverse();
        let own = window.iter().filter(|it| stores.contains(it) && !it.is_simple_load());
        require(own.eq(stores), IN_A_ROW)?;
        let (mut passed, mut doomed): (&[Value], Vec<Value>) = (&[], Vec::new());
        for &it in window.iter().skip_while(|&&it| it != stores[0]) {
            let is_seen = || !passed.iter().all(|&store| survey.analyses.are_apart(store, it));
            if stores.contains(&it) {
                require(!doomed.contains(&it.pointer()), UNSEEN)?;
                passed = &stores[..passed.len() + 1];
            } else if it.operands().any(|it| doomed.contains(&it))
                || !it.only_computes() && !it.is_simple_access()
                || it.is_simple_access() && is_seen()
            {
                require(it.only_computes(), UNSEEN)?;
                doomed.push(it);
            }
        }
        let dies = |it: &Value| {
            it.is_used() && it.users().all(|it| doomed.contains(&it) || stores.contains(&it))
        };
        require(doomed.iter().all(dies), UNSEEN)?;
        Ok(Stores { row, window, doomed })
    }

    pub fn last(&self) -> Value {
        self.window[self.window.len() - 1]
    }

    /// The node that each writes, with the operations that are read through.
    pub fn translate(
        &self,
        translator: &mut Translator,
        more: &[Value],
    ) -> Option<(Vec<Id>, Vec<Value>)> {
        let data: Vec<Value> =
            self.row.accesses().map(Value::integer_data).collect::<Option<_>>()?;
        let inner = translator.bind_operations(&[&data, more].concat(), DEPTH);
        if !self.doomed.is_empty() {
            translator.bind_loads(&self.window, &inner);
        }
        let nodes = data.iter().map(|&it| translator.translate(it, &|it| inner.contains(&it)));
        Some((nodes.collect(), inner))
    }

    /// A load of just the bytes of a single store, which they still hold there.
    pub fn earlier_contents(&self, survey: &Survey) -> Option<Value> {
        let [(store, ref bytes)] = *self.row.0 else { return None };
        let is_same = |it: Value| Row::of([store, it]).is_some_and(|row| row.0[1].1 == *bytes);
        let mut loads = self.window.iter().rev().copied().filter(|it| it.is_simple_load());
        loads
            .find(|&it| is_same(it))
            .filter(|&it| it.width().is_some() && is_unchanged_until(survey, it, store))
    }
}

/// That memory ends up the same if one store of `new`, an integer of some `width`, takes their place.
pub fn claim(
    values: &Values,
    stores: &[Value],
    (offset, alignment): (i64, u32),
    (new, width): (Operand, Width),
) -> Verdict<Claim> {
    let stores = Stores::of(values.survey, stores)?;
    let bytes = bytes_at(offset, width).filter(|it| is_within(&stores.row, it, alignment));
    let bytes = bytes.ok_or("a new store writes only bytes that the program wrote")?;
    let reads: Vec<Value> = values
        .built
        .iter()
        .flat_map(|it| &it.operands)
        .chain([&new])
        .filter_map(|it| it.old())
        .collect();
    require(!reads.iter().any(|it| stores.doomed.contains(it)), UNSEEN)?;
    let is_unsure = |it: &Built| match it.instruction {
        // It may count on a store that goes.
        Instruction::Reload { .. } => true,
        // In the claim, loads that may be one would share their freeze.
        Instruction::Load { is_frozen, .. } => is_frozen && !stores.doomed.is_empty(),
        _ => false,
    };
    require(!values.built.iter().any(is_unsure), UNSEEN)?;
    by_byte(values, &stores, bytes, new).ok_or("each byte gets a value that refines the old one")
}

fn by_byte(values: &Values, stores: &Stores, bytes: Range<i64>, new: Operand) -> Option<Claim> {
    let (row, at) = (&stores.row, stores.last());
    let mut translator = Translator::new(values.survey, at, at);
    let (old, inner) = stores.translate(&mut translator, &values.integers_read(new)?)?;
    let new = values.node(&mut translator, new, &inner)?;
    // What the new store leaves out keeps its earlier contents.
    let (mut after, mut nodes) = (Row(vec![(at, bytes.clone())]), vec![new]);
    if row.hull() != bytes {
        let earlier = stores.earlier_contents(values.survey)?;
        after.0.insert(0, (at, row.hull()));
        nodes.insert(0, translator.translate(earlier, &|_| false));
    }
    let Translator { mut dag, inputs, facts, .. } = translator;
    // Each byte has a proof of its own, and those could choose different reads of undef.
    let context = Context::plain(inputs, dag.width(new));
    repeated_undef_inputs(&dag, new, &context).is_empty().then_some(())?;
    let mut pair = |byte: i64| {
        let bytes = byte..byte + 1;
        row.node(&mut dag, &old, bytes.clone()).zip(after.node(&mut dag, &nodes, bytes))
    };
    let mut pairs: Vec<(Id, Id)> = row.hull().map(&mut pair).collect::<Option<_>>()?;
    pairs.retain(|(old, new)| old != new);
    Some(Claim { dag, inputs: context.inputs, facts, pairs })
}

/// That `stores` of loaded values are one `memmove` at the place of the last.
pub fn check_copy(survey: &Survey, stores: &[Value]) -> Verdict {
    const COPY: &str = "a copy moves one run of bytes";
    let Stores { row: to, window, doomed } = Stores::of(survey, stores)?;
    require(doomed.is_empty(), UNSEEN)?;
    let from = Row::of(to.accesses().map(Value::data)).ok_or(COPY)?;
    let is_banned = NO_MEMMOVE.iter().any(|it| survey.function.has_text_attribute(it));
    let is_generic = |row: &Row| row.accesses().all(|it| it.pointer().pointer_space() == Some(0));
    require(!is_banned && is_generic(&to) && is_generic(&from), "no memmove where there is none")?;
    let is_parallel = from.0.iter().zip(&to.0).all(|(from, to)| from.1 == to.1);
    require(is_parallel && to.covers(to.hull()), COPY)?;
    let is_unchanged = |load: Value| {
        let mut later = window.iter().skip_while(|&&it| it != load).filter(|it| it.may_write());
        load.is_simple_load()
            && window.contains(&load)
            && later.all(|&it| stores.contains(&it) || survey.analyses.are_apart(load, it))
    };
    require(from.accesses().all(is_unchanged), UNSEEN)
}
