//! A rule with its blanks and widths filled in.

use super::rule::{Assertion, Blank, MOST_WIDTHS, UserRule};
use crate::bv::{Op, Signature, Width};
use crate::cut::Cut;
use crate::expr::{Context, Dag, Fact, Id, Input, Kind, Node, Operands};

/// One way in which a rule fits a cut: what its parts are there, as far as is known.
#[derive(Clone)]
pub struct Match<'a> {
    pub rule: &'a UserRule,
    /// That of the rule in its book.
    pub place: usize,
    /// The instructions of the source.
    pub length: usize,
    pub(super) target: Id,
    pub(super) cut: &'a Cut,
    /// By node of the rule: whether it has no variable.
    pub(super) is_fixed: &'a [bool],
    /// By node of the rule.
    pub(super) nodes: Vec<Option<Id>>,
    /// By rank.
    pub(super) widths: [Option<Width>; MOST_WIDTHS],
}

impl Match<'_> {
    /// The real width for one of the rule's. If the cut does not say, it is one with a proof.
    fn real(&self, width: Width) -> Option<Width> {
        let Some(rank) = self.rule.rank(width) else { return Some(width) };
        self.widths[rank].or_else(|| Some(self.scale()?[rank]))
    }

    /// The widths at which the rule was proved that agree with those of the cut.
    fn scale(&self) -> Option<&[Width]> {
        let agrees = |(width, known): (&Width, Option<Width>)| known.is_none_or(|it| it == *width);
        self.rule.scales.iter().map(Vec::as_slice).find(|it| it.iter().zip(self.widths).all(agrees))
    }

    /// The values of the nodes that have no variable, where their symbols are known and their
    /// operators defined.
    pub(super) fn constants(&self) -> Vec<Option<u128>> {
        let mut values: Vec<Option<u128>> = Vec::with_capacity(self.nodes.len());
        for id in self.rule.dag().ids() {
            values.push(self.is_fixed[id.index()].then(|| self.constant(id, &values)).flatten());
        }
        values
    }

    fn constant(&self, id: Id, values: &[Option<u128>]) -> Option<u128> {
        let node: &Node = &self.rule.dag()[id];
        let width: Width = self.real(node.width)?;
        match &node.kind {
            Kind::Const(value) => Some(width.wrap(node.width.signed(*value))),
            Kind::Input(number) => match self.rule.blanks[*number] {
                Blank::Variable | Blank::Symbol => self.cut.dag[self.nodes[id.index()]?].constant(),
                Blank::Bits(other) => Some(u128::from(self.real(other)?.bits()) & width.mask()),
                Blank::SignedMin => Some(width.sign_bit()),
                Blank::SignedMax => Some(width.signed_max()),
            },
            Kind::Apply(op, _, operands) => {
                let operand: Width = self.real(self.rule.dag().signature(node).operand)?;
                let signature: Signature = Signature { operand, result: width };
                let [a, b, c] = [0, 1, 2].map(|it| values[operands[it % operands.len()].index()]);
                let operands: [u128; 3] = [a?, b?, c?];
                (op.accepts(signature) && op.is_defined(signature, operands))
                    .then(|| op.apply(signature, operands))
            }
        }
    }

    /// Whether each variable and symbol under `root` is known.
    pub(super) fn covers(&self, root: Id) -> bool {
        self.rule.dag().cone([root]).into_iter().all(|id| {
            self.nodes[id.index()].is_some()
                || !matches!(self.rule.blank(id), Some(Blank::Variable | Blank::Symbol))
        })
    }

    /// Copies `root` into `dag`, down to the nodes that `known` has. `add` makes each other one.
    fn copy(
        &self,
        dag: &mut Dag,
        root: Id,
        known: &[Option<Id>],
        add: impl Fn(&mut Dag, Node) -> Id,
    ) -> Option<Id> {
        let (constants, mut copies): (Vec<Option<u128>>, Vec<Option<Id>>) =
            (self.constants(), known.to_vec());
        for id in self.rule.dag().cone_above([root], |id| known[id.index()].is_some()) {
            let width: Width = self.real(self.rule.dag().width(id))?;
            copies[id.index()] = Some(match &self.rule.dag()[id].kind {
                _ if self.is_fixed[id.index()] => dag.constant(constants[id.index()]?, width),
                Kind::Apply(op, flags, operands) => {
                    let operands: Option<Operands> =
                        operands.iter().map(|it| copies[it.index()]).collect();
                    let node: Node = Node { width, kind: Kind::Apply(*op, *flags, operands?) };
                    dag.admits(&node).then(|| add(dag, node))?
                }
                _ => return None,
            });
        }
        copies[root.index()]
    }

    /// Adds the replacement to `dag`, which extends the cut's, unless it has no meaning here. It
    /// reuses what the cut already computes.
    pub fn build(&self, dag: &mut Dag) -> Option<Id> {
        let cut: &Cut = self.cut;
        self.copy(dag, self.target, &self.nodes, |dag, node| {
            let is_same =
                |&id: &Id| id != cut.root && cut.is_reusable(id) && are_alike(&dag[id], &node);
            match cut.dag.ids().find(is_same) {
                Some(id) => id,
                // The checker adds the freezes that this place needs.
                None if node.op() == Some(Op::Freeze) => node.operands()[0],
                None => dag.intern(node),
            }
        })
    }

    /// What the rule says of these constants and widths, if it speaks of them.
    pub fn assertion(&self) -> Option<Assertion> {
        let Assertion { dag: general, source, target, context } = &self.rule.assertion;
        let is_claimed: bool = self.rule.scales.is_empty() || self.scale().is_some();
        if !is_claimed || !self.rule.precondition.iter().all(|&id| self.covers(id)) {
            return None;
        }
        let resized = |input: &Input| Some(Input { width: self.real(input.width)?, ..*input });
        let inputs: Vec<Input> = context.inputs.iter().map(resized).collect::<Option<_>>()?;
        let mut dag: Dag = Dag::default();
        let variable =
            |node: &Node| Some(dag.input(node.input()?, inputs.get(node.input()?)?.width));
        let variables: Vec<Option<Id>> = general.nodes().iter().map(variable).collect();
        let mut copy = |root: Id| self.copy(&mut dag, root, &variables, Dag::intern);
        let (source, target): (Id, Id) = (copy(*source)?, copy(*target)?);
        let facts = context.facts.iter().map(|it| Some(it.with_condition(copy(it.condition())?)));
        let facts: Vec<Fact> = facts.collect::<Option<_>>()?;
        let context: Context = Context { facts, ..Context::plain(inputs, dag.width(source)) };
        Some(Assertion { dag, source, target, context })
    }
}

/// Whether they are equal but for flags and the order of operands.
fn are_alike(old: &Node, new: &Node) -> bool {
    let is_swapped = || old.operands().iter().eq(new.operands().iter().rev());
    old.op() == new.op()
        && old.width == new.width
        && (old.operands() == new.operands() || new.op().is_some_and(Op::commutes) && is_swapped())
}
