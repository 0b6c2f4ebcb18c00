//! A flat, hash-consed store of expressions. Operands come before their users.

use super::{ByNode, Flags};
use crate::bv::{Op, Shape, Signature, Width};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Index;

/// The place of a node in its [`Dag`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Operands = SmallVec<[Id; 3]>;

#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Kind {
    /// The input with this number.
    Input(usize),
    Const(u128),
    Apply(Op, Flags, Operands),
}

/// A derived one would copy the operands one by one, in several times the time.
impl Clone for Kind {
    #[inline]
    fn clone(&self) -> Kind {
        match *self {
            Kind::Input(number) => Kind::Input(number),
            Kind::Const(value) => Kind::Const(value),
            Kind::Apply(op, flags, ref operands) => Kind::Apply(op, flags, copy(operands)),
        }
    }
}

#[inline]
fn copy(operands: &[Id]) -> Operands {
    match *operands {
        [a] => Operands::from_buf_and_len([a; 3], 1),
        [a, b] => Operands::from_buf_and_len([a, b, b], 2),
        _ => Operands::from_slice(operands),
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Node {
    pub width: Width,
    pub kind: Kind,
}

impl Node {
    pub fn operands(&self) -> &[Id] {
        match &self.kind {
            Kind::Apply(_, _, operands) => operands,
            Kind::Input(_) | Kind::Const(_) => &[],
        }
    }

    pub fn op(&self) -> Option<Op> {
        if let Kind::Apply(op, ..) = self.kind { Some(op) } else { None }
    }

    pub fn flags(&self) -> Flags {
        if let Kind::Apply(_, flags, _) = self.kind { flags } else { Flags::NONE }
    }

    pub fn constant(&self) -> Option<u128> {
        if let Kind::Const(value) = self.kind { Some(value) } else { None }
    }

    /// Its number, if it is an input.
    pub fn input(&self) -> Option<usize> {
        if let Kind::Input(number) = self.kind { Some(number) } else { None }
    }

    /// A hash that leaves out the flags, which seldom tell nodes apart.
    #[inline]
    fn fingerprint(&self) -> u64 {
        let content: u128 = match &self.kind {
            Kind::Input(number) => !(*number as u128).rotate_right(32),
            Kind::Const(value) => *value,
            Kind::Apply(op, _, operands) => {
                operands.iter().fold(*op as u128 + 1, |all, id| all << 32 | u128::from(id.0))
            }
        };
        FxBuildHasher.hash_one((content, self.width))
    }

    /// The same node on other operands.
    #[inline]
    pub fn map_operands(&self, mut map: impl FnMut(Id) -> Id) -> Node {
        let mut node: Node = self.clone();
        if let Kind::Apply(_, _, operands) = &mut node.kind {
            operands.iter_mut().for_each(|operand| *operand = map(*operand));
        }
        node
    }

    /// The same node with other flags.
    pub fn with_flags(&self, flags: Flags) -> Node {
        let mut node: Node = self.clone();
        if let Kind::Apply(_, old, _) = &mut node.kind {
            *old = flags;
        }
        node
    }
}

/// Well-typed expressions in which equal nodes are one node. It never simplifies.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "Vec<Node>", into = "Vec<Node>")]
pub struct Dag {
    nodes: Vec<Node>,
    /// By the fingerprint of the node.
    ids: HashTable<Id>,
}

impl Dag {
    pub fn with_capacity(nodes: usize) -> Dag {
        Dag { nodes: Vec::with_capacity(nodes), ids: HashTable::with_capacity(nodes) }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Every id, operands first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.nodes.len() as u32).map(Id)
    }

    pub fn width(&self, id: Id) -> Width {
        self[id].width
    }

    /// The widths at which `node`'s operator is applied.
    pub fn signature(&self, node: &Node) -> Signature {
        let operand: Width = node.operands().last().map_or(node.width, |&last| self.width(last));
        Signature { operand, result: node.width }
    }

    /// Whether `node` is well typed and its operands are here.
    pub fn admits(&self, node: &Node) -> bool {
        match &node.kind {
            Kind::Input(_) => true,
            Kind::Const(value) => *value <= node.width.mask(),
            Kind::Apply(op, flags, operands) => {
                if operands.iter().any(|operand| operand.index() >= self.nodes.len()) {
                    return false;
                }
                let signature: Signature = self.signature(node);
                let expected = (0..op.arity()).map(|place| op.operand_width(signature, place));
                op.accepts(signature)
                    && Flags::allowed_on(*op).contains(*flags)
                    && operands.iter().map(|&operand| self.width(operand)).eq(expected)
            }
        }
    }

    /// The id of `node`, which is added if it is new. Panics if it is ill typed.
    pub fn intern(&mut self, node: Node) -> Id {
        let hash: u64 = node.fingerprint();
        if let Some(&id) = self.ids.find(hash, |id| self.nodes[id.index()] == node) {
            return id;
        }
        assert!(self.admits(&node), "ill-typed node {node:?}");
        let id: Id = Id(self.nodes.len() as u32);
        self.ids.insert_unique(hash, id, |id| self.nodes[id.index()].fingerprint());
        self.nodes.push(node);
        id
    }

    pub fn input(&mut self, number: usize, width: Width) -> Id {
        self.intern(Node { width, kind: Kind::Input(number) })
    }

    /// The first inputs, with these widths.
    pub fn inputs(&mut self, widths: impl IntoIterator<Item = Width>) -> Vec<Id> {
        widths.into_iter().enumerate().map(|(number, width)| self.input(number, width)).collect()
    }

    /// The low bits of `value`, as a constant.
    pub fn constant(&mut self, value: u128, width: Width) -> Id {
        self.intern(Node { width, kind: Kind::Const(value & width.mask()) })
    }

    /// Applies `op` to `operand` and a constant of its width.
    pub fn with_constant(&mut self, op: Op, operand: Id, constant: u128) -> Id {
        let constant: Id = self.constant(constant, self.width(operand));
        self.apply(op, &[operand, constant])
    }

    /// Applies an operator whose operands determine the width of its result.
    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        let width: Width = match op.shape() {
            Shape::Test => Width::BOOL,
            _ => self.width(operands[operands.len() - 1]),
        };
        self.apply_with(op, Flags::NONE, operands, width)
    }

    pub fn apply_with(&mut self, op: Op, flags: Flags, operands: &[Id], width: Width) -> Id {
        self.intern(Node { width, kind: Kind::Apply(op, flags, copy(operands)) })
    }

    /// The nodes that `roots` depend on and the roots themselves, operands first.
    pub fn cone(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        self.cone_above(roots, |_| false)
    }

    /// Like [`Dag::cone`], but it neither lists nor passes through a node on the boundary.
    /// It asks about each node once, users first.
    pub fn cone_above(
        &self,
        roots: impl IntoIterator<Item = Id>,
        mut is_boundary: impl FnMut(Id) -> bool,
    ) -> Vec<Id> {
        let mut is_reached: Vec<bool> = vec![false; self.nodes.len()];
        let mut reach = |id: Id| usize::from(!std::mem::replace(&mut is_reached[id.index()], true));
        let (mut pending, mut end): (usize, usize) = (0, 0);
        for root in roots {
            (pending, end) = (pending + reach(root), end.max(root.index() + 1));
        }
        let mut cone: Vec<Id> = Vec::with_capacity(end.min(200));
        // Users come after their operands, so one sweep downwards meets them all.
        while pending > 0 {
            end = is_reached[..end].iter().rposition(|&it| it).expect("a node is pending");
            pending -= 1;
            if !is_boundary(Id(end as u32)) {
                cone.push(Id(end as u32));
                for operand in self.nodes[end].operands() {
                    pending +=
                        usize::from(!std::mem::replace(&mut is_reached[operand.index()], true));
                }
            }
        }
        cone.reverse();
        cone
    }

    /// Copies `root` from `source`. `build` gets each node there by its old id, already on its
    /// new operands, and says which node stands for it here.
    pub fn import_with(
        &mut self,
        source: &Dag,
        root: Id,
        mut build: impl FnMut(&mut Dag, Id, Node) -> Id,
    ) -> Id {
        let mut copies: ByNode<Id> = ByNode::default();
        for id in source.cone([root]) {
            let node: Node = source[id].map_operands(|operand| copies[operand]);
            copies.insert(id, build(self, id, node));
        }
        copies[root]
    }

    /// `root` in a DAG of its own, whose first nodes are inputs that stand for `leaves`.
    pub fn excerpt(&self, root: Id, leaves: &[Id]) -> (Dag, Id) {
        let mut copies: ByNode<Id> = ByNode::default();
        let inner: Vec<Id> = self.cone_above([root], |id| leaves.contains(&id));
        let mut dag: Dag = Dag::with_capacity(leaves.len() + inner.len());
        for (number, &leaf) in leaves.iter().enumerate() {
            copies.insert(leaf, dag.input(number, self.width(leaf)));
        }
        for id in inner {
            copies.insert(id, dag.intern(self[id].map_operands(|operand| copies[operand])));
        }
        (dag, copies[root])
    }

    /// Copies `root` from `source`, with `arguments` in place of its inputs.
    pub fn substitute(&mut self, source: &Dag, root: Id, arguments: &[Id]) -> Id {
        self.import_with(source, root, |dag, _, node| match node.kind {
            Kind::Input(number) => arguments[number],
            _ => dag.intern(node),
        })
    }
}

impl PartialEq for Dag {
    fn eq(&self, other: &Dag) -> bool {
        self.nodes == other.nodes
    }
}

impl Eq for Dag {}

impl Hash for Dag {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.nodes.hash(hasher);
    }
}

impl Index<Id> for Dag {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }
}

impl TryFrom<Vec<Node>> for Dag {
    type Error = String;

    fn try_from(nodes: Vec<Node>) -> Result<Dag, String> {
        let mut dag: Dag = Dag::default();
        for (place, node) in nodes.into_iter().enumerate() {
            if !dag.admits(&node) || dag.intern(node).index() != place {
                return Err(format!("node {place} is ill typed or repeated"));
            }
        }
        Ok(dag)
    }
}

impl From<Dag> for Vec<Node> {
    fn from(dag: Dag) -> Vec<Node> {
        dag.nodes
    }
}
