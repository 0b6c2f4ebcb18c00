//! Scalar expressions that the SLP vectorizer has packed into vectors, read as scalars again.

use crate::bv::{Op, Width};
use crate::expr::{Dag, Id, Operands};
use crate::llvm::ir::{Operation, Place, Value};
use rustc_hash::FxHashMap;

/// The most lanes that are visited for one value. It bounds the time and the recursion.
const MOST_LANES: usize = 1_024;

/// What a reduction or an `extractelement` computes from the scalars that its vector was built of.
#[derive(Default)]
pub struct Unpacked {
    pub dag: Dag,
    /// By input number.
    pub scalars: Vec<Value>,
    ids: FxHashMap<Place, Id>,
    visits: usize,
}

impl Unpacked {
    /// The expression and its root. `None` if a lane that `value` reads has any other origin.
    pub fn of(value: Value) -> Option<(Unpacked, Id)> {
        let mut unpacked: Unpacked = Unpacked::default();
        let root: Id = match value.reduction() {
            Some(op) => unpacked.reduce(op, value.operand(0))?,
            None => unpacked.read(value.extracted()?)?,
        };
        unpacked.dag[root].op().map(|_| (unpacked, root))
    }

    fn reduce(&mut self, op: Op, vector: Value) -> Option<Id> {
        let lanes = (0..vector.lanes()?).map(|lane| self.read(Place::Lane(vector, lane)));
        let terms: Vec<Id> = lanes.collect::<Option<_>>()?;
        terms.into_iter().reduce(|a, b| self.dag.apply(op, &[a, b]))
    }

    fn read(&mut self, place: Place) -> Option<Id> {
        if let Some(&id) = self.ids.get(&place) {
            return Some(id);
        }
        let id: Id = match place {
            Place::Scalar(value) => self.scalar(value, value.width()?),
            Place::Lane(vector, lane) => self.lane(vector, lane)?,
        };
        self.ids.insert(place, id);
        Some(id)
    }

    fn scalar(&mut self, value: Value, width: Width) -> Id {
        if let Some(constant) = value.constant() {
            return self.dag.constant(constant, width);
        }
        self.scalars.push(value);
        self.dag.input(self.scalars.len() - 1, width)
    }

    fn lane(&mut self, vector: Value, lane: u32) -> Option<Id> {
        self.visits += 1;
        if self.visits > MOST_LANES {
            return None;
        }
        let Some(Operation { op, flags, operands }) = vector.operation() else {
            return self.read(vector.origin_of(lane)?);
        };
        // A lane is no value that could be reused, and neither of these may be computed anew.
        if op == Op::Freeze || op.may_trap() {
            return None;
        }
        let read = |&operand: &Value| self.read(Place::Lane(operand, lane));
        let operands: Operands = operands.iter().map(read).collect::<Option<_>>()?;
        Some(self.dag.apply_with(op, flags, &operands, vector.width()?))
    }
}
