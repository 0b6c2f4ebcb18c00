//! Instructions on vectors as terms, and as scalars again where the vectors were built of scalars.

use crate::cut::{Action, Layout, TermId, VectorTerms};
use crate::expr::{Dag, Id, Input, Kind};
use crate::llvm::ir::Value;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most instructions that are read for one scalar. It bounds the time and the recursion.
const MOST_UNPACKED: usize = 256;

/// An expression as terms. The root's is the last.
pub struct Packed {
    pub terms: VectorTerms,
    pub root: TermId,
    /// Operands first. Equal instructions have one term.
    pub values: Vec<(Value, TermId)>,
}

struct Packer<F> {
    terms: VectorTerms,
    values: Vec<(Value, TermId)>,
    ids: FxHashMap<Value, TermId>,
    is_inner: F,
}

impl Packed {
    /// What `is_inner` refuses becomes a leaf of which nothing is known. It is asked once for each
    /// instruction. `None` if `root` has no layout.
    pub fn of(root: Value, is_inner: impl FnMut(Value) -> bool) -> Option<Packed> {
        let (terms, (values, ids)) = (VectorTerms::new(root.is_big_endian()), Default::default());
        let mut reader = Packer { terms, values, ids, is_inner };
        let root: TermId = root.layout().map(|_| reader.read(root))?;
        Some(Packed { terms: reader.terms, root, values: reader.values })
    }

    /// Each leaf, with the number of its first input.
    pub fn leaves(&self) -> impl Iterator<Item = (Value, usize)> {
        self.values.iter().filter_map(|&(value, id)| match self.terms[id].action {
            Action::Leaf(first) => Some((value, first)),
            _ => None,
        })
    }
}

impl<F: FnMut(Value) -> bool> Packer<F> {
    fn read(&mut self, value: Value) -> TermId {
        if let Some(&id) = self.ids.get(&value) {
            return id;
        }
        let layout: Layout = value.layout().expect("the operands of an action have layouts");
        let id: TermId = if let Some(constant) = value.constant_lanes() {
            self.terms.add(layout, constant, &[])
        } else if let Some((action, operands)) = value.action().filter(|_| (self.is_inner)(value)) {
            let operands: SmallVec<[TermId; 3]> =
                operands.iter().map(|&it| self.read(it)).collect();
            self.terms.add(layout, action, &operands)
        } else {
            self.terms.leaf(Input::arbitrary(layout.width), layout.lanes)
        };
        self.ids.insert(value, id);
        self.values.push((value, id));
        id
    }
}

/// What a scalar that comes out of a vector computes from the scalars that went in.
#[derive(Default)]
pub struct Unpacked {
    pub dag: Dag,
    /// By input number.
    pub scalars: Vec<Value>,
}

impl Unpacked {
    /// The expression and its root. `None` if a lane that `value` reads has any other origin.
    pub fn of(value: Value) -> Option<(Unpacked, Id)> {
        if value.is_vector() || !value.moves_lanes() {
            return None;
        }
        let mut count: usize = 0;
        let packed: Packed = Packed::of(value, |inner| {
            count += 1;
            (inner == value || inner.is_vector())
                && inner.target_intrinsic().is_none()
                && count <= MOST_UNPACKED
        })?;
        let Packed { terms, root, .. } = &packed;
        let scalars: FxHashMap<usize, Value> = packed
            .leaves()
            .filter(|it| !it.0.is_vector())
            .map(|(leaf, first)| (first, leaf))
            .collect();
        let root: Id = Some(terms.lanes(*root)[0]).filter(|&id| !terms.is_poison(id))?;
        terms.dag[root].op()?;
        let mut unpacked: Unpacked = Unpacked::default();
        let mut arguments: Vec<Id> = vec![root; terms.inputs.len()];
        for node in terms.dag.cone([root]).into_iter().map(|id| &terms.dag[id]) {
            if let Kind::Input(number) = node.kind {
                arguments[number] = unpacked.dag.input(unpacked.scalars.len(), node.width);
                unpacked.scalars.push(*scalars.get(&number)?);
            }
        }
        let root: Id = unpacked.dag.substitute(&terms.dag, root, &arguments);
        Some((unpacked, root))
    }
}
