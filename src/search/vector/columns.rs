//! The bits of lanes on the samples, poison aside. Lanes that agree on all of them form a class.

use crate::bv::{Signature, Width};
use crate::check::Sample;
use crate::expr::{Dag, Id, Kind, Node};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::array::from_fn;
use std::hash::BuildHasher;

pub const SAMPLES: usize = 32;

pub type Column = [u128; SAMPLES];

const ZEROS: Column = [0; SAMPLES];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Class(u32);

pub struct Columns<'a> {
    /// The first ones count, and too few are repeated.
    samples: &'a [Sample],
    /// By node, as far as it has been asked for.
    classes: Vec<Option<Class>>,
    /// By class: its bits, and the first node that had them.
    columns: Vec<(Column, Id)>,
    /// A collision costs no more than a wrong candidate.
    by_hash: FxHashMap<(Width, u64), Class>,
    /// How many nodes have been evaluated.
    pub work: u64,
}

impl<'a> Columns<'a> {
    pub fn new(samples: &'a [Sample]) -> Columns<'a> {
        let (classes, columns, by_hash) = Default::default();
        Columns { samples, classes, columns, by_hash, work: 0 }
    }

    pub fn class(&mut self, dag: &Dag, id: Id) -> Class {
        if let Some(&Some(class)) = self.classes.get(id.index()) {
            return class;
        }
        let column: Column = self.evaluate(dag, id);
        let next: Class = Class(self.columns.len() as u32);
        let key: (Width, u64) = (dag.width(id), FxBuildHasher.hash_one(column));
        let class: Class = *self.by_hash.entry(key).or_insert(next);
        if class == next {
            self.columns.push((column, id));
        }
        self.classes.resize(dag.nodes().len(), None);
        self.classes[id.index()] = Some(class);
        class
    }

    fn evaluate(&mut self, dag: &Dag, id: Id) -> Column {
        self.work += 1;
        let node: &Node = &dag[id];
        let mut operands: [Option<Class>; 3] = [None; 3];
        for (class, &operand) in operands.iter_mut().zip(node.operands()) {
            *class = Some(self.class(dag, operand));
        }
        let [a, b, c] = operands.map(|class| class.map_or(&ZEROS, |class| self.bits(class)));
        let signature: Signature = dag.signature(node);
        match node.kind {
            Kind::Const(value) => [value; SAMPLES],
            Kind::Apply(op, ..) if id.index() >= self.samples[0].bits.len() => {
                from_fn(|row| op.apply(signature, [a[row], b[row], c[row]]))
            }
            _ => from_fn(|row| self.samples[row % self.samples.len()].bits[id.index()]),
        }
    }

    pub fn bits(&self, class: Class) -> &Column {
        &self.columns[class.0 as usize].0
    }

    /// The first node of the class, which is most often its simplest.
    pub fn first(&self, class: Class) -> Id {
        self.columns[class.0 as usize].1
    }

    pub fn constant(&self, class: Class) -> Option<u128> {
        let bits: &Column = self.bits(class);
        bits.iter().all(|&value| value == bits[0]).then_some(bits[0])
    }
}
