//! Applying a rule to every choice of components, a batch at a time.

use super::components::{Batch, Components};
use crate::bv::kernels::{BATCH, Kernels, RowSet};
use crate::bv::memory::Buffer;
use crate::bv::{Lane, Op, Signature};
use crate::expr::{Cost, Dag, Id, Kind};
use crate::synth::problem::{Body, Grammar, GrammarRule, Interruptible};
use smallvec::SmallVec;
use std::ops::Range;

/// For each operand of a rule, a range of components of one cost.
pub type Ranges = SmallVec<[Range<usize>; 3]>;

/// The blocks whose operands cost `cost` in all, without the mirror images of a symmetric rule.
pub fn blocks<L: Lane>(
    rule: &GrammarRule,
    components: &[Components<L>],
    cost: Cost,
) -> Vec<Ranges> {
    let mut partial: Vec<(Ranges, Cost)> = vec![(Ranges::new(), cost)];
    for (place, operand) in rule.operands.iter().enumerate() {
        let is_last: bool = place + 1 == rule.operands.len();
        for (block, left) in std::mem::take(&mut partial) {
            let least: u32 = if is_last { left.0 } else { 0 };
            let most: u32 = if rule.is_symmetric() && !is_last { left.0 / 2 } else { left.0 };
            for cost in (least..=most).map(Cost) {
                let level: Range<usize> = components[operand.index()].level(cost);
                if !level.is_empty() {
                    partial.push((block.iter().cloned().chain([level]).collect(), left - cost));
                }
            }
        }
    }
    partial.into_iter().map(|(block, _)| block).collect()
}

/// About how many programs `blocks` hold.
pub fn count(rule: &GrammarRule, blocks: &[Ranges]) -> u64 {
    let size = |block: &Ranges| {
        let size: u64 =
            block.iter().fold(1, |size: u64, range| size.saturating_mul(range.len() as u64));
        if rule.is_symmetric() && block[0] == block[1] { size.div_ceil(2) } else { size }
    };
    blocks.iter().map(size).fold(0, u64::saturating_add)
}

/// The work of evaluating `rule` once, against that of a lookup.
pub fn price(rule: &GrammarRule) -> u64 {
    use Op::*;
    // These have no vector instruction.
    let of_op = |op: Op| match op {
        UDiv | SDiv | URem | SRem | SmtUDiv | SmtSDiv | SmtURem | SmtSRem | SmtSMod => 4,
        UMulOverflow | SMulOverflow => 2,
        _ => 1,
    };
    if rule.is_operation() { rule.ops().map(of_op).sum() } else { 1 }
}

/// Evaluates rules, and owns the buffers for it.
pub struct Product<'a, L> {
    grammar: &'a Grammar,
    kernels: Kernels<L>,
    tiles: Vec<Buffer<L>>,
    /// By node of a macro; an operator has just the first.
    values: Vec<Buffer<L>>,
}

impl<'a, L: Lane> Product<'a, L> {
    pub fn new(grammar: &'a Grammar, kernels: &Kernels<L>) -> Self {
        Product {
            grammar,
            kernels: kernels.clone(),
            tiles: Vec::new(),
            values: vec![Buffer::default()],
        }
    }

    /// Hands `visit` all programs of `rule` over `block`. `store` holds the operands, and `visit`
    /// may add to it. It says whether to go on, and the result is whether it always did.
    pub fn run<R: AsRef<[Components<L>]>>(
        &mut self,
        rule: &GrammarRule,
        block: &Ranges,
        store: &mut R,
        mut visit: impl FnMut(&mut R, Batch<'_, L>) -> Interruptible<bool>,
    ) -> Interruptible<bool> {
        let Some(varying) = (0..block.len()).max_by_key(|&place| block[place].len()) else {
            return Ok(true);
        };
        let is_triangle: bool = rule.is_symmetric() && block[0] == block[1];
        let mut numbers: SmallVec<[usize; 3]> = block.iter().map(|range| range.start).collect();
        let mut tiles: Vec<Buffer<L>> = std::mem::take(&mut self.tiles);
        tiles.resize(tiles.len().max(block.len()), Buffer::default());
        let fixed = || (0..block.len()).filter(|&place| place != varying);
        loop {
            let start: usize = if is_triangle { numbers[0] } else { block[varying].start };
            let end: usize = block[varying].end;
            for place in fixed() {
                let row: &[L] = store.as_ref()[rule.operands[place].index()].row(numbers[place]);
                tiles[place].tile(row, BATCH.min(end - start));
            }
            for first in (start..end).step_by(BATCH) {
                numbers[varying] = first;
                let source: &Components<L> = &store.as_ref()[rule.operands[varying].index()];
                let rows: &[L] = source.rows(first..end.min(first + BATCH));
                let operand = |place: usize| {
                    if place == varying { rows } else { &tiles[place][..rows.len()] }
                };
                let (rows, defined) = self.evaluate(rule, operand);
                if !visit(store, Batch { rows, defined, first: &numbers, varying })? {
                    return Ok(false);
                }
            }
            // Count on like an odometer.
            let Some(next) = fixed().find(|&place| numbers[place] + 1 < block[place].end) else {
                break;
            };
            numbers[next] += 1;
            fixed()
                .take_while(|&place| place < next)
                .for_each(|place| numbers[place] = block[place].start);
        }
        self.tiles = tiles;
        Ok(true)
    }

    /// The results of `rule` on a batch for each operand, and the rows where it is defined.
    pub fn evaluate<'r>(
        &mut self,
        rule: &GrammarRule,
        operand: impl Fn(usize) -> &'r [L],
    ) -> (&[L], RowSet) {
        let lanes: usize = operand(0).len();
        match &rule.body {
            Body::Macro(body, root) => self.evaluate_macro(body, *root, &operand),
            Body::Apply(op) => {
                let signature: Signature = self.grammar.signature(rule);
                let defined: RowSet =
                    apply(&self.kernels, *op, signature, operand, &mut self.values[0]);
                (&self.values[0][..lanes], defined)
            }
            _ => {
                self.values[0].tile(operand(0), 1);
                (&self.values[0][..lanes], RowSet::first(lanes / self.kernels.stride()))
            }
        }
    }

    fn evaluate_macro<'r>(
        &mut self,
        body: &Dag,
        root: Id,
        input: &dyn Fn(usize) -> &'r [L],
    ) -> (&[L], RowSet) {
        let lanes: usize = input(0).len();
        let mut defined: RowSet = RowSet::first(lanes / self.kernels.stride());
        self.values.resize(self.values.len().max(root.index() + 1), Buffer::default());
        for (place, node) in body.nodes()[..=root.index()].iter().enumerate() {
            let (earlier, rest) = self.values.split_at_mut(place);
            match &node.kind {
                Kind::Input(number) => rest[0].tile(input(*number), 1),
                Kind::Const(value) => rest[0].tile(&[L::narrow(*value)], lanes),
                Kind::Apply(op, _, operands) => {
                    let operand = |place: usize| &earlier[operands[place].index()][..lanes];
                    let signature: Signature = body.signature(node);
                    defined =
                        defined.and(apply(&self.kernels, *op, signature, operand, &mut rest[0]));
                }
            }
        }
        (&self.values[root.index()][..lanes], defined)
    }
}

/// Applies `op` into the front of `results`, and returns the rows where it is defined.
fn apply<'r, L: Lane>(
    kernels: &Kernels<L>,
    op: Op,
    signature: Signature,
    operand: impl Fn(usize) -> &'r [L],
    results: &mut Buffer<L>,
) -> RowSet {
    let operands: [&[L]; 3] =
        [operand(0), operand(usize::from(op.arity() > 1)), operand(op.arity() - 1)];
    let results: &mut [L] = results.prefix(operands[0].len());
    let defined: RowSet = kernels.defined(op, signature, operands);
    if !defined.is_empty() {
        kernels.apply(op, signature, operands, results);
    }
    defined
}
