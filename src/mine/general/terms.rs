//! Expressions over a rule's symbolic constants and widths. A compiler folds them while it matches.

use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id, Kind, Node, Value};
use crate::mine::scale::{self, Scale};
use serde::{Deserialize, Serialize};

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
}

impl Terms {
    /// The leaves that every rule with these widths has.
    pub fn new(nominal: &Scale) -> Terms {
        let mut terms: Terms = Terms::default();
        for &width in &nominal.0 {
            let bits = nominal.0.iter().filter(|&&other| other <= width).map(|&it| Leaf::Bits(it));
            for leaf in bits.chain([Leaf::SignedMin, Leaf::SignedMax]) {
                terms.add_leaf(leaf, width);
            }
        }
        terms
    }

    fn add_leaf(&mut self, leaf: Leaf, width: Width) -> Id {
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

    /// By node: the values of a `cone`. All others are poison.
    pub fn evaluate(&self, cone: &[Id], case: &Case) -> Vec<Value> {
        let mut values: Vec<Value> =
            vec![Value::Poison; cone.last().map_or(0, |id| id.index() + 1)];
        for &id in cone {
            let node: &Node = &self.dag[id];
            values[id.index()] = match &node.kind {
                Kind::Input(number) => Value::Bits(self.leaves[*number].0.value(node.width, case)),
                Kind::Const(value) => {
                    Value::Bits(case.scale.real(node.width).wrap(node.width.signed(*value)))
                }
                Kind::Apply(op, _, ids) => {
                    let operands: [Value; 3] =
                        std::array::from_fn(|place| values[ids[place.min(ids.len() - 1)].index()]);
                    let signature = case.scale.signature(&self.dag, node);
                    Value::apply(*op, Flags::NONE, signature, &operands[..ids.len()])
                }
            };
        }
        values
    }

    pub fn value(&self, term: Id, case: &Case) -> Option<u128> {
        self.evaluate(&self.dag.cone([term]), case)[term.index()].bits()
    }

    /// Whether each of the `conditions` is defined and true.
    pub fn satisfy(&self, conditions: &[Id], case: &Case) -> bool {
        conditions.iter().all(|&condition| self.value(condition, case) == Some(1))
    }

    /// The number of operators in `terms`.
    pub fn size(&self, terms: &[Id]) -> u32 {
        self.dag.instructions(&self.dag.cone(terms.iter().copied()))
    }

    /// Copies `term` from `other`, which has the same leaves.
    pub fn import(&mut self, other: &Terms, term: Id) -> Id {
        self.dag.import_with(&other.dag, term, |dag, _, node| dag.intern(node))
    }
}
