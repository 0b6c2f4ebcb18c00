//! Expressions over a rule's symbolic constants and widths. A compiler folds them while it matches.

use super::unit::{self, Unit};
use crate::bv::{Lane, Op, Signature, Width};
use crate::expr::{Dag, Id, Kind, Node};
use crate::mine::scale::{self, Scale};
use crate::rules::Blank;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// This many cases are evaluated together, one for each bit of a `u32`.
const BATCH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Leaf {
    /// The symbolic constant with this number.
    Symbol(usize),
    /// The number of bits of this nominal width.
    Bits(Width),
    SignedMin,
    SignedMax,
}

/// One choice of a rule's widths and symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    pub scale: Scale,
    pub symbols: Vec<u128>,
}

impl Leaf {
    /// Its value as a constant of this nominal width.
    pub fn value(self, nominal: Width, case: &Case) -> u128 {
        match self {
            Leaf::Symbol(number) => case.symbols[number],
            Leaf::Bits(width) => case.scale.real(width).bits().into(),
            Leaf::SignedMin => case.scale.real(nominal).sign_bit(),
            Leaf::SignedMax => case.scale.real(nominal).signed_max(),
        }
    }

    pub fn blank(self) -> Blank {
        match self {
            Leaf::Symbol(_) => Blank::Symbol,
            Leaf::Bits(width) => Blank::Bits(width),
            Leaf::SignedMin => Blank::SignedMin,
            Leaf::SignedMax => Blank::SignedMax,
        }
    }

    pub fn name(self) -> String {
        match self {
            Leaf::Symbol(number) => format!("C{}", number + 1),
            Leaf::Bits(width) => scale::name(width).to_owned(),
            Leaf::SignedMin => "SMIN".to_owned(),
            Leaf::SignedMax => "SMAX".to_owned(),
        }
    }
}

/// A DAG at nominal widths. A literal is the same signed number at every scale.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Terms {
    pub dag: Dag,
    /// By input number.
    pub leaves: Vec<(Leaf, Id)>,
    /// Of the leaves that have one. Only the search needs them.
    #[serde(skip)]
    pub units: FxHashMap<Id, Unit>,
}

impl Terms {
    /// The leaves that every rule with these widths has.
    pub fn new(nominal: &Scale) -> Terms {
        let mut terms: Terms = Terms::default();
        for &width in &nominal.0 {
            let bits = nominal.0.iter().filter(|&&other| other <= width).map(|&it| Leaf::Bits(it));
            for leaf in bits.chain([Leaf::SignedMin, Leaf::SignedMax]) {
                let id: Id = terms.add_leaf(leaf, width);
                let unit: Unit = if let Leaf::Bits(_) = leaf { Unit::Count } else { Unit::Word };
                terms.units.insert(id, unit);
            }
        }
        terms
    }

    pub fn add_leaf(&mut self, leaf: Leaf, width: Width) -> Id {
        let id: Id = self.dag.input(self.leaves.len(), width);
        self.leaves.push((leaf, id));
        id
    }

    pub fn add_symbol(&mut self, width: Width) -> Id {
        self.add_leaf(Leaf::Symbol(self.symbols().count()), width)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Id> {
        self.leaves.iter().filter(|(leaf, _)| matches!(leaf, Leaf::Symbol(_))).map(|&(_, id)| id)
    }

    /// By symbol: its width at `scale`.
    pub fn symbol_widths(&self, scale: &Scale) -> Vec<Width> {
        self.symbols().map(|id| scale.real(self.dag.width(id))).collect()
    }

    /// The leaves of this width.
    pub fn leaves_of(&self, width: Width) -> Vec<(Leaf, Id)> {
        self.leaves.iter().copied().filter(|&(_, id)| self.dag.width(id) == width).collect()
    }

    /// A term without symbols that has a meaning at every scale and is `value` at this one: 0, 1,
    /// -1, an extreme, a width or the last bit's place, or the range of a narrower type.
    pub fn landmark(&mut self, value: u128, width: Width, scale: &Scale) -> Option<Id> {
        let mut marks: Vec<Id> = [0, 1, u128::MAX].map(|it| self.dag.constant(it, width)).into();
        let one: Id = marks[1];
        for (leaf, id) in self.leaves_of(width) {
            match leaf {
                Leaf::Symbol(_) => {}
                Leaf::SignedMin | Leaf::SignedMax => marks.push(id),
                Leaf::Bits(other) if other == width => {
                    marks.extend([id, self.dag.apply(Op::Sub, &[id, one])]);
                }
                Leaf::Bits(_) => {
                    let range: Id = self.dag.apply(Op::Shl, &[one, id]);
                    marks.extend([id, range, self.dag.apply(Op::Sub, &[range, one])]);
                }
            }
        }
        let case: Case = Case { scale: scale.clone(), symbols: Vec::new() };
        marks.into_iter().find(|&mark| self.value(mark, &case) == Some(value))
    }

    /// Calls `visit` with the numbers of a term and of a case, and its value there if it has one.
    pub fn evaluate(&self, ids: &[Id], cases: &[Case], mut visit: impl FnMut(usize, usize, u128)) {
        let cone: Vec<Id> = self.dag.cone(ids.iter().copied());
        let mut start: usize = 0;
        for batch in cases.chunk_by(|a, b| a.scale == b.scale).flat_map(|all| all.chunks(BATCH)) {
            let mut visit = |term: usize, case: usize, value| visit(term, start + case, value);
            match batch[0].scale.0.last().map_or(1, |widest| widest.bits()) {
                ..=32 => self.evaluate_batch::<u32>(&cone, ids, batch, &mut visit),
                _ => self.evaluate_batch::<u128>(&cone, ids, batch, &mut visit),
            }
            start += batch.len();
        }
    }

    fn evaluate_batch<L: Lane>(
        &self,
        cone: &[Id],
        terms: &[Id],
        cases: &[Case],
        visit: &mut impl FnMut(usize, usize, u128),
    ) {
        // By node, and then by case.
        let nodes: usize = cone.last().map_or(0, |id| id.index() + 1);
        let mut values: Vec<L> = vec![L::zero(); nodes * cases.len()];
        let mut undefined: Vec<u32> = vec![0; nodes];
        let (scale, start) = (&cases[0].scale, |id: Id| id.index() * cases.len());
        for &id in cone {
            let node: &Node = &self.dag[id];
            let signature: Signature = scale.signature(&self.dag, node);
            let operands =
                [0, 1, 2].map(|place| node.operands().get(place).map_or(0, |&it| start(it)));
            let mut lacking: u32 =
                node.operands().iter().fold(0, |all, it| all | undefined[it.index()]);
            for (lane, case) in cases.iter().enumerate() {
                values[start(id) + lane] = match node.kind {
                    Kind::Input(number) => L::narrow(self.leaves[number].0.value(node.width, case)),
                    Kind::Const(value) => {
                        L::narrow(signature.result.wrap(node.width.signed(value)))
                    }
                    Kind::Apply(op, ..) => {
                        let operands: [L; 3] = operands.map(|start| values[start + lane]);
                        lacking |= u32::from(!op.is_defined(signature, operands)) << lane;
                        op.apply(signature, operands)
                    }
                };
            }
            undefined[id.index()] = lacking;
        }
        for (number, &term) in terms.iter().enumerate() {
            for lane in (0..cases.len()).filter(|lane| undefined[term.index()] >> lane & 1 == 0) {
                visit(number, lane, values[start(term) + lane].widen());
            }
        }
    }

    /// By term.
    pub fn values(&self, terms: &[Id], case: &Case) -> Vec<Option<u128>> {
        let mut values: Vec<Option<u128>> = vec![None; terms.len()];
        self.evaluate(terms, std::slice::from_ref(case), |term, _, value| {
            values[term] = Some(value)
        });
        values
    }

    pub fn value(&self, term: Id, case: &Case) -> Option<u128> {
        self.values(&[term], case)[0]
    }

    /// By case: whether each of the `conditions` is defined and true.
    pub fn admit(&self, conditions: &[Id], cases: &[Case]) -> Vec<bool> {
        let mut met: Vec<usize> = vec![0; cases.len()];
        self.evaluate(conditions, cases, |_, case, truth| met[case] += truth as usize);
        met.into_iter().map(|count| count == conditions.len()).collect()
    }

    pub fn satisfy(&self, conditions: &[Id], case: &Case) -> bool {
        self.admit(conditions, std::slice::from_ref(case))[0]
    }

    /// By node: whether it keeps counts of bits and words apart.
    pub fn sensible(&self) -> Vec<bool> {
        unit::agreement(&self.dag, &self.units)
    }

    /// The number of operators in `terms`.
    pub fn size(&self, terms: &[Id]) -> u32 {
        self.dag.instructions(&self.dag.cone(terms.iter().copied()))
    }
}
