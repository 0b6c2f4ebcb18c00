//! Neighbouring loads or stores as one, and a store of only the bytes that change.

use super::class::{COPIED, JOINED_CONSTANTS, JOINED_LOADS, JOINED_STORES, NARROW_STORE};
use super::forms::{Forms, cut_of};
use super::scene::grouped;
use super::{Moves, Scene};
use crate::bv::Op;
use crate::check::Samples;
use crate::cut::{Cut, Role};
use crate::expr::Id;
use crate::llvm::check::Stores;
use crate::llvm::edit::{Draft, Instruction, Operand, Operands, Step, emit_with};
use crate::llvm::ir::Value;
use crate::llvm::read::memory::{Row, address_of, bytes_of, fed_by_loads, width_of};
use crate::llvm::read::translate::Translator;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The bytes of an access that takes the place of others, the widest first.
const SIZES: [i64; 5] = [16, 8, 4, 2, 1];

/// Enough to tell which bytes a store changes.
const SAMPLES: usize = 32;

pub fn propose(scene: &Scene, forms: &Forms, moves: &mut Moves) {
    for block in &scene.survey.control.blocks {
        let stores: Vec<Value> = block.instructions().filter(|it| it.may_write()).collect();
        for run in runs(scene, &stores) {
            join_stores(scene, &run, forms, moves);
        }
        stores.iter().for_each(|&it| _ = narrow(scene, it, forms, moves));
    }
    scene.instructions.iter().for_each(|&root| _ = join_loads(scene, root, forms, moves));
}

/// The sets of several `accesses` that fill one of the sizes, each in the order of the program.
fn runs(scene: &Scene, accesses: &[Value]) -> Vec<Vec<Value>> {
    let placed = |&it: &Value| {
        let address = address_of(it)?;
        Some(((address.base, address.indices.clone()), (address.signed_offset(), it)))
    };
    let mut all: Vec<Vec<Value>> = Vec::new();
    for (_, mut group) in grouped(accesses.iter().filter_map(placed)) {
        group.sort_by_key(|it| it.0);
        for first in (0..group.len()).filter(|&it| it == 0 || group[it - 1].0 < group[it].0) {
            for size in SIZES {
                let end = group[first].0 + i128::from(size);
                let inside = group[first..].iter().take_while(|it| it.0 < end);
                let mut run: Vec<Value> =
                    inside.map(|it| it.1).take(2 * SIZES[0] as usize).collect();
                run.sort_by_key(|&it| scene.survey.position(it));
                let fills =
                    |row: Row| row.covers(row.hull()) && row.hull().count() == size as usize;
                all.extend(
                    (run.len() > 1 && Row::of(run.clone()).is_some_and(fills)).then_some(run),
                );
            }
        }
    }
    all
}

/// A new load of some `bytes` of the old `parts`.
struct Slice {
    parts: Row,
    bytes: Range<i64>,
}

impl Slice {
    /// The widest that the `loads` make up, without overlap.
    fn joining(scene: &Scene, loads: &[Value]) -> Vec<Slice> {
        let (mut runs, mut slices) = (runs(scene, loads), Vec::<Slice>::new());
        runs.sort_by_key(|it| std::cmp::Reverse(it.len()));
        let is_tiled =
            |it: &Row| it.accesses().map(bytes_of).sum::<i64>() == it.hull().count() as i64;
        for parts in runs.into_iter().filter_map(Row::of).filter(is_tiled) {
            if !slices.iter().any(|it| parts.accesses().any(|load| it.has(load))) {
                slices.push(Slice { bytes: parts.hull(), parts });
            }
        }
        slices
    }

    fn has(&self, load: Value) -> bool {
        self.parts.accesses().any(|it| it == load)
    }

    fn node(&self, translator: &mut Translator) -> Option<Id> {
        let nodes: Vec<Id> =
            self.parts.accesses().map(|it| translator.translate(it, &|_| false)).collect();
        self.parts.node(&mut translator.dag, &nodes, self.bytes.clone())
    }

    fn build(&self, draft: &mut Draft, is_frozen: bool) -> Option<Operand> {
        let (offset, width) = (self.bytes.start, width_of(self.bytes.end - self.bytes.start)?);
        let load = Instruction::Load {
            offset,
            width,
            alignment: self.parts.alignment_at(offset),
            is_frozen,
        };
        let parts: Operands = self.parts.accesses().map(Operand::Old).collect();
        Some(draft.build_before(self.parts.accesses().next_back()?.next()?, load, &parts))
    }
}

/// A value to compute before `at`, with some new loads in place of the old ones.
struct Problem {
    cut: Cut,
    at: Value,
    usable: FxHashMap<Id, Operand>,
    slices: Vec<(Id, Slice)>,
}

impl Problem {
    /// The `gone` values are not to be used.
    fn new(
        mut translator: Translator,
        root: Id,
        slices: Vec<Slice>,
        gone: &[Value],
    ) -> Option<Problem> {
        let slices = slices.into_iter().map(|it| Some((it.node(&mut translator)?, it)));
        let slices: Vec<(Id, Slice)> = slices.collect::<Option<_>>()?;
        let (at, dag) = (translator.at, &mut translator.dag);
        // Bytes that are compared in order are a number in the other byte order. Halves may be swapped too.
        let mut swappable: Vec<Id> = slices.iter().map(|it| it.0).collect();
        swappable.retain(|&it| dag.width(it).bits().is_multiple_of(16));
        let swapped = |id: Id| {
            let (width, bytes) = (dag.width(id), dag.apply(Op::BSwap, &[id]));
            let half = dag.constant((width.bits() / 2).into(), width);
            [bytes, dag.apply(Op::FShl, &[id, id, half])]
        };
        let swaps: Vec<Id> = swappable.into_iter().flat_map(swapped).collect();
        let root = dag.with_constant(Op::Or, root, 0);
        let role = |value: Value| match () {
            () if slices.iter().any(|it| it.1.has(value)) => Role::Ghost,
            () if gone.contains(&value) => Role::DyingElsewhere,
            () => Role::Alive,
        };
        let (mut cut, usable) = cut_of(translator, root, role);
        for id in cut
            .dag
            .cone_above([root], |id| id != root && cut.role(id) != Role::Ghost)
            .into_iter()
            .filter(|&it| it != root)
        {
            if cut.dag[id].op().is_some() {
                cut.roles[id.index()] = Role::DyingElsewhere;
            }
        }
        slices
            .iter()
            .map(|it| it.0)
            .chain(swaps)
            .for_each(|id| cut.roles[id.index()] = Role::Alive);
        Some(Problem { cut, at, usable, slices })
    }

    /// Offers each form to `add`, and with frozen bytes if that refuses it.
    fn solve(
        &self,
        forms: &Forms,
        mut add: impl FnMut(u32, &dyn Fn() -> Option<(Draft, Operand)>) -> bool,
    ) {
        for (form, number) in forms.of(self.cut.clone()).iter().zip(0..) {
            let cone = form.dag.cone_above([form.root], |id| self.usable.contains_key(&id));
            let draft = |is_frozen: bool| {
                let (mut draft, mut values) = (Draft::new(self.at, self.at), self.usable.clone());
                for (id, slice) in self.slices.iter().filter(|it| cone.contains(&it.0)) {
                    values.insert(*id, slice.build(&mut draft, is_frozen)?);
                }
                draft.move_to(self.at);
                let value = emit_with(&mut draft, form, values)?;
                draft.drop_new_flags();
                Some((draft, value))
            };
            _ = add(number, &|| draft(false))
                || !self.slices.is_empty() && add(number, &|| draft(true));
        }
    }
}

/// The loads that only these `operations` read.
fn loads_below(operations: &[Value]) -> Vec<Value> {
    let is_own = |it: &Value| it.is_simple_load() && it.users().all(|it| operations.contains(&it));
    let loads = operations.iter().flat_map(|it| it.operands()).filter(is_own);
    grouped(loads.map(|it| (it, ()))).into_iter().map(|it| it.0).collect()
}

fn join_loads(scene: &Scene, root: Value, forms: &Forms, moves: &mut Moves) -> Option<()> {
    let inner = fed_by_loads(root);
    let slices = Some(Slice::joining(scene, &loads_below(&inner))).filter(|it| !it.is_empty())?;
    let saved: usize = slices.iter().map(|it| it.parts.0.len() - 1).sum();
    let mut translator = Translator::new(scene.survey, root, root);
    let own = translator.translate(root, &|it| inner.contains(&it));
    Problem::new(translator, own, slices, &inner)?.solve(forms, |number, draft| {
        moves.add_if_allowed(scene, JOINED_LOADS, saved as f32, number, || {
            draft().map(|(draft, value)| draft.then(Step::Replace(value)))
        })
    });
    Some(())
}

fn store(row: &Row, offset: i64, value: Operand) -> Step {
    Step::Store {
        stores: row.accesses().collect(),
        offset,
        alignment: row.alignment_at(offset),
        value,
    }
}

/// The values that only compute what the `stores` write.
fn gone_with(stores: &Stores, inner: &[Value]) -> Vec<Value> {
    inner.iter().filter(|it| it.only_user().is_some()).chain(&stores.doomed).copied().collect()
}

fn join_stores(scene: &Scene, run: &[Value], forms: &Forms, moves: &mut Moves) -> Option<()> {
    let stores = Stores::of(scene.survey, run).ok()?;
    let (row, at, saved) = (&stores.row, stores.last(), (run.len() - 1) as f32);
    let (bytes, variant) = (row.hull(), 8 * run.len() as u32);
    let is_copy =
        run.iter().all(|it| it.data().is_simple_load() && it.data().only_user().is_some());
    // Only a trial shows that a target needs no call for it.
    let is_abstract =
        || scene.survey.function.triple().is_empty() && bytes.end - bytes.start < SIZES[0];
    let is_short = scene.survey.is_priced || is_abstract();
    let copy = || Some(Draft::of(at, [Step::Copy(run.to_vec())]));
    if is_copy && is_short && moves.add_if_allowed(scene, COPIED, saved, variant, copy) {
        return Some(());
    }
    let mut translator = Translator::new(scene.survey, at, at);
    let (nodes, inner) = stores.translate(&mut translator, &[])?;
    let root = row.node(&mut translator.dag, &nodes, bytes.clone())?;
    if let Some(bits) = translator.dag[root].constant() {
        let step = store(row, bytes.start, Operand::Constant(bits, translator.dag.width(root)));
        moves.add_if_allowed(scene, JOINED_CONSTANTS, saved, variant, || {
            Some(Draft::of(at, [step]))
        });
        return Some(());
    }
    let slices = Slice::joining(scene, &loads_below(&[&inner, run].concat()));
    Problem::new(translator, root, slices, &gone_with(&stores, &inner))?.solve(
        forms,
        |number, draft| {
            moves.add_if_allowed(scene, JOINED_STORES, saved, variant + 1 + number, || {
                draft().map(|(draft, value)| draft.then(store(row, bytes.start, value)))
            })
        },
    );
    Some(())
}

/// A store that leaves some of its bytes as they were.
fn narrow(scene: &Scene, at: Value, forms: &Forms, moves: &mut Moves) -> Option<()> {
    (at.is_plain_access() && bytes_of(at) > 1 && at.data().operation().is_some()).then_some(())?;
    let stores = Stores::of(scene.survey, &[at]).ok()?;
    let (row, load) = (&stores.row, stores.earlier_contents(scene.survey)?);
    let read = || {
        let mut translator = Translator::new(scene.survey, at, at);
        let (nodes, inner) = stores.translate(&mut translator, &[])?;
        let old = *translator.ids.get(&load)?;
        Some((translator, nodes[0], old, inner))
    };
    let (mut translator, new, old, _) = read()?;
    let change = translator.dag.apply(Op::Xor, &[new, old]);
    let cut = cut_of(translator, change, |_| Role::Alive).0;
    let mut samples = Samples::new(&cut);
    samples.grow(SAMPLES);
    let changed = samples.list().iter().fold(0, |all, it| all | it.bits[change.index()]);
    let place = |bit: u32| {
        if at.is_big_endian() { bytes_of(at) - 1 - i64::from(bit / 8) } else { i64::from(bit / 8) }
    };
    let ends = [changed.checked_ilog2()?, changed.trailing_zeros()].map(place);
    let size = SIZES
        .into_iter()
        .rev()
        .find(|size| ends[0] / size == ends[1] / size)
        .filter(|&it| it < bytes_of(at))?;
    let bytes = ends[0] / size * size..(ends[0] / size + 1) * size;
    let (mut translator, new, _, inner) = read()?;
    let root = row.node(&mut translator.dag, &[new], bytes.clone())?;
    let slice = Slice { parts: Row::of([load])?, bytes: bytes.clone() };
    Problem::new(translator, root, vec![slice], &gone_with(&stores, &inner))?.solve(
        forms,
        |number, draft| {
            moves.add_if_allowed(scene, NARROW_STORE, 1.0, number, || {
                draft().map(|(draft, value)| draft.then(store(row, bytes.start, value)))
            })
        },
    );
    Some(())
}
