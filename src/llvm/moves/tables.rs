//! The ways of a switch that only pick values as one that looks them up, and tables with narrower entries.

use super::class::{NARROW_TABLE, SWITCH_AS_TABLE};
use super::keyed::{Column, Layout, with};
use super::scene::grouped;
use super::{Moves, Scene};
use crate::bv::Op;
use crate::llvm::edit::{Draft, Exit, Operand, Step};
use crate::llvm::ir::edges::LARGEST_TABLE;
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::keyed::{MOST_KEYS, Point, Switch, is_passage};
use crate::llvm::read::memory::bytes_of;
use crate::llvm::read::region::destinations;

const FEWEST_CASES: usize = 3;

/// A compact table has at most so many entries for each case.
const SPREAD: u128 = 4;

/// So many idle entries are shorter than a subtraction.
const IDLE_ENTRIES: u128 = 3;

/// About the short instructions of one look-up, and of the test and the way of one case.
const LOOKUP: f32 = 5.0;
const CASE: f32 = 2.5;

pub fn propose(scene: &Scene, moves: &mut Moves) {
    for switch in scene.survey.control.blocks.iter().copied().filter_map(Switch::of) {
        let is_own = |it: &Block| {
            *it != switch.default
                && is_passage(*it)
                && scene.survey.control.predecessors(*it).len() == 1
        };
        let passages = destinations(switch.block).into_iter().filter(is_own);
        for (join, passages) in grouped(passages.filter_map(|it| Some((it.leads_to()?, it)))) {
            Ways { scene, switch: &switch, join, carrier: passages[0] }.propose(moves);
        }
    }
    scene.instructions.iter().for_each(|&load| _ = narrow(scene, load, moves));
}

/// Those from a switch into one `join`, and the one that is to stand for them all.
struct Ways<'a> {
    scene: &'a Scene<'a>,
    switch: &'a Switch,
    join: Block,
    carrier: Block,
}

/// So many keys from the first on.
type Window = (u128, u128);

impl Ways<'_> {
    fn propose(&self, moves: &mut Moves) {
        let is_open = |key: &u128| self.switch.place_of(*key).is_dead_end() || self.fits(*key);
        let all = self.switch.possible_keys(self.scene.survey).filter(|it| it.iter().all(is_open));
        let windows = [self.densest(), all.map(|it| (it[0], it.len() as u128))];
        for (window, number) in windows.into_iter().zip(0..) {
            window.into_iter().for_each(|it| _ = self.tabulate(it, number, moves));
        }
    }

    fn arm(&self, phi: Value, key: u128) -> Option<Value> {
        phi.arm(self.switch.way_into(self.join, self.switch.place_of(key))?)
    }

    fn point(&self, value: Value, key: u128) -> Option<Point> {
        Point::of(self.scene.survey.function, value, self.switch.key, key)
    }

    /// Whether the way of this `key` gives each phi what the carrier could.
    fn fits(&self, key: u128) -> bool {
        let fits = |phi: Value| {
            let (arm, own) = (self.arm(phi, key)?, phi.arm(self.carrier)?);
            let are_alike = match (self.point(arm, key), self.point(own, key)) {
                (Some(Point::Address(base, _)), Some(Point::Address(same, _))) => base == same,
                (point, own) => own.is_some() && (point.is_some() || arm.is_undef()),
            };
            Some(arm == own || are_alike || arm.is_poison())
        };
        self.join.phis().all(|phi| fits(phi) == Some(true))
            && self.switch.way_into(self.join, self.switch.place_of(key)).is_some()
    }

    /// The one with the most cases, among them the carrier's.
    fn densest(&self) -> Option<Window> {
        let Switch { cases, width, .. } = self.switch;
        let mut keys: Vec<u128> = cases.keys().copied().filter(|&it| self.fits(it)).collect();
        let count = |keys: &[u128]| {
            (keys[keys.len() - 1].wrapping_sub(keys[0]) & width.mask()).saturating_add(1)
        };
        // The widest gap comes last.
        let gap = |at: &usize| {
            keys[*at].wrapping_sub(keys[(at + keys.len() - 1) % keys.len()]) & width.mask()
        };
        let first = (0..keys.len()).max_by_key(gap)?;
        keys.rotate_left(first);
        let is_dense = |it: &&[u128]| count(it) <= MOST_KEYS.min(SPREAD * it.len() as u128);
        let is_whole =
            |it: &&[u128]| cases.iter().all(|(key, &to)| to != self.carrier || it.contains(key));
        let lengths = (FEWEST_CASES..=keys.len().min(MOST_KEYS as usize)).rev();
        let run = lengths.flat_map(|it| keys.windows(it)).filter(is_dense).find(is_whole)?;
        Some((run[0], count(run)))
    }

    fn tabulate(&self, (first, count): Window, variant: u32, moves: &mut Moves) -> Option<()> {
        let Switch { block, key, width, ref cases, default } = *self.switch;
        let keys = (0..count).map(|it| first.wrapping_add(it) & width.mask());
        let keys: Vec<u128> = keys.filter(|&it| self.fits(it)).collect();
        let origin = if first <= IDLE_ENTRIES { 0 } else { first };
        let varies =
            |phi: &Value| keys.iter().any(|&it| self.arm(*phi, it) != phi.arm(self.carrier));
        let column = |phi: Value| Some((phi, self.column(phi, &keys, origin)?));
        let columns: Vec<(Value, Column)> =
            self.join.phis().filter(varies).filter_map(column).collect();
        let mut now = cases.clone();
        now.extend(keys.iter().map(|&it| (it, self.carrier)));
        let is_total = now.values().all(|&it| it == self.carrier || it.is_dead_end())
            && (default.is_dead_end()
                || self
                    .switch
                    .possible_keys(self.scene.survey)
                    .is_some_and(|it| it.iter().all(|it| now.contains_key(it))));
        let exit = |to: Block, case: Option<u128>| Exit { to, model: block, case };
        let exits: Vec<Exit> = match is_total {
            true => vec![exit(self.carrier, None)],
            false => [exit(default, None)]
                .into_iter()
                .chain(now.iter().map(|(&case, &to)| exit(to, Some(case))))
                .collect(),
        };
        let old = grouped(keys.iter().filter_map(|it| Some((*cases.get(it)?, ())))).len();
        let mut tried: Vec<Vec<Layout>> = Vec::new();
        for (may_pack, number) in [true, false].into_iter().zip(0..) {
            let layouts: Vec<Layout> =
                columns.iter().map(|it| it.1.layout(may_pack)).collect::<Option<_>>()?;
            (!layouts.is_empty() && !tried.contains(&layouts)).then_some(())?;
            let data: usize =
                columns.iter().zip(&layouts).map(|(it, &layout)| it.1.bytes(layout)).sum();
            let code = CASE * old as f32 - LOOKUP * columns.len() as f32;
            let gain = (code * self.scene.unit - data as f32).max(0.2);
            moves.add_if_allowed(self.scene, SWITCH_AS_TABLE, gain, 2 * variant + number, || {
                let mut draft = Draft::new(block.terminator(), self.carrier.terminator());
                let index = with(
                    &mut draft,
                    Op::Add,
                    (Operand::Old(key), width),
                    origin.wrapping_neg() & width.mask(),
                );
                for ((phi, column), &layout) in columns.iter().zip(&layouts) {
                    let value = column.build(&mut draft, index, layout);
                    let index = phi.incoming().position(|it| it.0 == self.carrier)?;
                    draft.push(Step::SetOperand { user: *phi, index, value });
                }
                let subject = (!is_total).then_some(Operand::Old(key));
                draft.push(Step::Reroute { block, subject, exits: exits.clone() });
                Some(draft)
            });
            tried.push(layouts);
        }
        Some(())
    }

    fn column(&self, phi: Value, keys: &[u128], origin: u128) -> Option<Column> {
        let index = |key: u128| (key.wrapping_sub(origin) & self.switch.width.mask()) as usize;
        let width =
            phi.width().or_else(|| Some(self.scene.survey.function.address_space(phi)?.width))?;
        let last = keys.iter().map(|&it| index(it)).max()?;
        let mut column = Column { values: vec![None; last + 1], width, base: None };
        for &key in keys {
            let arm = self.arm(phi, key).filter(|it| !it.is_poison() && !it.is_undef());
            column.values[index(key)] =
                arm.and_then(|it| self.point(it, key)).map(|point| match point {
                    Point::Integer(bits, _) => bits,
                    Point::Address(base, offset) => {
                        column.base = Some(base);
                        width.wrap(offset)
                    }
                });
        }
        Some(column)
    }
}

/// A table counts among the function's data only if no other function reads it.
fn narrow(scene: &Scene, load: Value, moves: &mut Moves) -> Option<()> {
    let width = load.width().filter(|_| scene.code.tally.data > 0 && !load.is_vector())?;
    let table = load.table(LARGEST_TABLE).filter(|it| it.first == 0)?;
    let values = table.entries.iter().map(|it| it.constant().map(Some)).collect::<Option<_>>()?;
    let (column, bytes) =
        (Column { values, width, base: None }, table.entries.len() * bytes_of(load) as usize);
    let mut layouts = vec![column.layout(true)?, column.layout(false)?];
    layouts.dedup();
    for (layout, number) in
        layouts.into_iter().zip(0..).filter(|_| bytes <= scene.code.tally.data as usize)
    {
        let gain = bytes.saturating_sub(column.bytes(layout)) as f32;
        moves.add_if_allowed(scene, NARROW_TABLE, gain, number, || {
            let mut draft = Draft::new(load, load);
            let value =
                column.build(&mut draft, (Operand::Old(table.index), table.index.width()?), layout);
            draft.push(Step::Replace(value));
            Some(draft)
        });
    }
    Some(())
}
