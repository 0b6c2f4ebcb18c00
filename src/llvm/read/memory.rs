//! Accesses from one base as slices of one value.

use super::address::Address;
use super::translate::Translator;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id, Input};
use crate::llvm::ir::{Function, Value};
use std::ops::Range;

/// No row is longer, so that it cannot wrap round the smallest address space.
pub const LONGEST_ROW: i64 = 64;

const MOST_OPERATIONS: usize = 40;

/// Plain accesses, each with its bytes from the address of the first.
pub struct Row(pub Vec<(Value, Range<i64>)>);

/// That of a plain access, from the farthest base.
pub fn address_of(access: Value) -> Option<Address> {
    let function: Function = access.is_plain_access().then(|| access.block().function())?;
    Address::of(function, access.pointer())?.ancestry(function).last()
}

pub fn bytes_of(access: Value) -> i64 {
    access.access().map_or(0, |it| it.bytes as i64)
}

/// That of an integer of so many `bytes`.
pub fn width_of(bytes: i64) -> Option<Width> {
    Width::new(u32::try_from(bytes).ok()?.checked_mul(8)?)
}

/// The operations that die with `root`, and that root: far more than an ordinary claim reads, since
/// a wide load stands for many.
pub fn fed_by_loads(root: Value) -> Vec<Value> {
    let is_plain = |it: Value| {
        it.is_pure() && it.operation().is_some() && it.overflow_call().is_none() && !it.is_vector()
    };
    let (mut all, mut next) = (Vec::from_iter(is_plain(root).then_some(root)), 0);
    while let Some(&user) = all.get(next).filter(|_| all.len() < MOST_OPERATIONS) {
        all.extend(user.operands().filter(|&it| it.only_user().is_some() && is_plain(it)));
        next += 1;
    }
    all
}

impl Row {
    /// None unless they are plain, and near each other.
    pub fn of(accesses: impl IntoIterator<Item = Value>) -> Option<Row> {
        let (mut first, mut parts) = (None, Vec::new());
        for access in accesses {
            let address = address_of(access)?;
            let start = first.get_or_insert_with(|| address.clone()).distance_to(&address)?;
            let start = i64::try_from(start).ok().filter(|it| it.abs() <= LONGEST_ROW)?;
            parts.push((access, start..start + bytes_of(access)));
        }
        first.map(|_| Row(parts)).filter(|it| it.hull().end - it.hull().start <= LONGEST_ROW)
    }

    pub fn accesses(&self) -> impl DoubleEndedIterator<Item = Value> + Clone {
        self.0.iter().map(|it| it.0)
    }

    pub fn hull(&self) -> Range<i64> {
        let parts = || self.0.iter().map(|it| &it.1);
        parts().map(|it| it.start).min().unwrap_or(0)..parts().map(|it| it.end).max().unwrap_or(0)
    }

    pub fn covers(&self, mut bytes: Range<i64>) -> bool {
        bytes.all(|byte| self.0.iter().any(|it| it.1.contains(&byte)))
    }

    /// What follows for the address at `offset`, once all of them have run.
    pub fn alignment_at(&self, offset: i64) -> u32 {
        let of = |(access, bytes): &(Value, Range<i64>)| {
            1 << access.alignment().ilog2().min((offset - bytes.start).trailing_zeros())
        };
        self.0.iter().map(of).max().unwrap_or(1)
    }

    /// The integer in some `bytes` that it covers, given the node of each access. A later access
    /// hides an earlier one.
    pub fn node(&self, dag: &mut Dag, nodes: &[Id], bytes: Range<i64>) -> Option<Id> {
        let width = width_of(bytes.end - bytes.start)?;
        let owner = |byte: i64| Some((byte, self.0.iter().rposition(|it| it.1.contains(&byte))?));
        let owners: Vec<(i64, usize)> = bytes.clone().map(owner).collect::<Option<_>>()?;
        // The bits below a `run` of bytes in an integer that has `all`.
        let shift = |run: &Range<i64>, all: &Range<i64>| match self.0[0].0.is_big_endian() {
            true => 8 * (all.end - run.end) as u32,
            false => 8 * (run.start - all.start) as u32,
        };
        let mut pieces: Vec<Id> = Vec::new();
        for run in owners.chunk_by(|a, b| a.1 == b.1) {
            let (run, owner) = (run[0].0..run[0].0 + run.len() as i64, run[0].1);
            let low = shifted(dag, Op::LShr, nodes[owner], shift(&run, &self.0[owner].1));
            let slice = resized(dag, low, width_of(run.end - run.start)?);
            let wide = resized(dag, slice, width);
            pieces.push(shifted(dag, Op::Shl, wide, shift(&run, &bytes)));
        }
        pieces.into_iter().reduce(|a, b| folded(dag, Op::Or, &[a, b], width))
    }
}

fn shifted(dag: &mut Dag, op: Op, id: Id, bits: u32) -> Id {
    let width = dag.width(id);
    let amount = (bits > 0).then(|| dag.constant(bits.into(), width));
    amount.map_or(id, |amount| folded(dag, op, &[id, amount], width))
}

fn resized(dag: &mut Dag, id: Id, width: Width) -> Id {
    let op = if dag.width(id) < width { Op::ZExt } else { Op::Trunc };
    if dag.width(id) == width { id } else { folded(dag, op, &[id], width) }
}

fn folded(dag: &mut Dag, op: Op, operands: &[Id], width: Width) -> Id {
    let constants: Option<Vec<u128>> = operands.iter().map(|&it| dag[it].constant()).collect();
    match (op, constants.as_deref()) {
        (Op::LShr, Some(&[a, b])) => dag.constant(a >> b, width),
        (Op::Shl, Some(&[a, b])) => dag.constant(a << b, width),
        (Op::Or, Some(&[a, b])) => dag.constant(a | b, width),
        (_, Some(&[a])) => dag.constant(a, width),
        _ => dag.apply_with(op, Flags::NONE, operands, width),
    }
}

impl Translator<'_> {
    /// Reads each integer load among some `instructions` in a row by what memory held or got before.
    /// Two aligned accesses of one size are the same or apart, and an input says which.
    pub fn bind_loads(&mut self, instructions: &[Value], inner: &[Value]) {
        // Each access since the last unknown write, with what it has left in memory.
        let mut earlier: Vec<(Value, Option<Id>)> = Vec::new();
        let mut sameness: Vec<([Value; 2], Id)> = Vec::new();
        for &access in instructions {
            if !access.is_simple_access() {
                earlier.retain(|_| !access.may_write());
                continue;
            }
            let data = access.integer_data().filter(|_| !access.promises_value());
            let node = data.map(|data| match access.is_simple_load() {
                true => self.read(access, &earlier, &mut sameness),
                false => self.translate(data, &|it| inner.contains(&it)),
            });
            earlier.push((access, node));
        }
    }

    fn read(
        &mut self,
        load: Value,
        earlier: &[(Value, Option<Id>)],
        sameness: &mut Vec<([Value; 2], Id)>,
    ) -> Id {
        let unknown = self.translate(load, &|_| false);
        let is_same = |a: Value, b: Value| Row::of([a, b]).is_some_and(|it| it.0[1].1.start == 0);
        let is_aligned = |it: Value| i64::from(it.alignment()) >= bytes_of(it);
        let mut node = unknown;
        for &(other, held) in
            earlier.iter().filter(|it| !self.survey.analyses.are_apart(it.0, load))
        {
            node = match held.filter(|_| bytes_of(other) == bytes_of(load)) {
                Some(held) if is_same(other, load) => held,
                Some(held) if is_aligned(other) && is_aligned(load) => {
                    let is_asked = |&&([a, b], _): &&([Value; 2], Id)| {
                        is_same(a, load) && is_same(b, other)
                            || is_same(b, load) && is_same(a, other)
                    };
                    let same = sameness.iter().find(is_asked).map(|it| it.1).unwrap_or_else(|| {
                        self.inputs.push(Input::well_defined(Width::BOOL));
                        self.leaves.push(load);
                        self.dag.input(self.inputs.len() - 1, Width::BOOL)
                    });
                    sameness.push(([load, other], same));
                    self.dag.apply(Op::Select, &[same, held, node])
                }
                _ if other.may_write() => unknown,
                _ => node,
            };
        }
        self.ids.insert(load, node);
        node
    }
}
