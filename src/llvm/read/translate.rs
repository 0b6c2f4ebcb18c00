//! Values as nodes of a DAG.

use super::packed::Unpacked;
use super::selects::Selects;
use super::survey::Survey;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Fact, Id, Input, Operands};
use crate::llvm::ir::{Knowledge, Operation, Value};
use rustc_hash::FxHashMap;

/// A cut under construction.
pub struct Translator<'a> {
    pub survey: &'a Survey,
    pub root: Value,
    /// The replacement would be computed just before this instruction.
    pub at: Value,
    pub dag: Dag,
    /// Equal instructions have one node.
    pub ids: FxHashMap<Value, Id>,
    /// The keys of `ids`, in the order of their translation.
    pub values: Vec<Value>,
    /// By input number.
    pub leaves: Vec<Value>,
    pub inputs: Vec<Input>,
    pub facts: Vec<Fact>,
    /// Each value that was unpacked, with the nodes of its lanes.
    pub lanes: Vec<(Value, Vec<Id>)>,
}

impl<'a> Translator<'a> {
    pub fn new(survey: &'a Survey, root: Value, at: Value) -> Translator<'a> {
        let (dag, ids, values, leaves, inputs, facts, lanes) = Default::default();
        Translator { survey, root, at, dag, ids, values, leaves, inputs, facts, lanes }
    }

    /// The node of `value`, an integer. What `is_inner` refuses becomes a leaf.
    pub fn translate(&mut self, value: Value, is_inner: &impl Fn(Value) -> bool) -> Id {
        if let Some(&id) = self.ids.get(&value) {
            return id;
        }
        let width: Width = value.width().expect("the operands of an operation are integers");
        if let Some(constant) = value.constant() {
            return self.dag.constant(constant, width);
        }
        let survey: &Survey = self.survey;
        let inner: Option<Id> = match (is_inner(value), value.is_phi()) {
            (false, _) => None,
            (true, true) => survey.choice(value).and_then(|choice| {
                let mut reader = Within { translator: self, is_inner };
                reader.choose_arm(value, &choice.region, &mut Within::subject)
            }),
            (true, false) if value.moves_lanes() => self.unpack(value, is_inner),
            (true, false) => survey
                .operation(value, self.at)
                .and_then(|operation| self.operation(&operation, width, is_inner)),
        };
        let id: Id = inner.unwrap_or_else(|| self.leaf(value, width));
        self.bind(value, id);
        id
    }

    /// The pure operations at most `depth` below some `values`. Each held constant there becomes
    /// its node.
    pub fn bind_operations(&mut self, values: &[Value], depth: usize) -> Vec<Value> {
        let (mut inner, mut level) = (Vec::new(), values.to_vec());
        for _ in 0..=depth {
            for value in std::mem::take(&mut level) {
                let held = value.idly_cast().and_then(Value::constant).zip(value.width());
                if let Some((bits, width)) = held.filter(|_| !self.ids.contains_key(&value)) {
                    let id = self.dag.constant(bits, width);
                    self.bind(value, id);
                } else if let Some(operation) = value.operation().filter(|_| value.is_pure())
                    && value.overflow_call().is_none()
                    && !inner.contains(&value)
                {
                    inner.push(value);
                    level.extend(operation.operands);
                }
            }
        }
        inner
    }

    /// Makes `id` the node of a value that has none yet.
    pub fn bind(&mut self, value: Value, id: Id) {
        self.ids.insert(value, id);
        self.values.push(value);
    }

    fn operation(
        &mut self,
        operation: &Operation,
        width: Width,
        is_inner: &impl Fn(Value) -> bool,
    ) -> Option<Id> {
        let operands: Operands =
            operation.operands.iter().map(|&operand| self.translate(operand, is_inner)).collect();
        let known: usize = self.dag.nodes().len();
        let id: Id = self.dag.apply_with(operation.op, operation.flags, &operands, width);
        // Two freezes of one value may differ, so they cannot share a node.
        (operation.op != Op::Freeze || id.index() >= known).then_some(id)
    }

    fn unpack(&mut self, value: Value, is_inner: &impl Fn(Value) -> bool) -> Option<Id> {
        let (Unpacked { dag, scalars, .. }, root) = Unpacked::of(value)?;
        let scalars: Vec<Id> = scalars.into_iter().map(|it| self.translate(it, is_inner)).collect();
        let root: Id = self.dag.substitute(&dag, root, &scalars);
        self.lanes.push((value, self.dag.cone_above([root], |id| scalars.contains(&id))));
        Some(root)
    }

    fn leaf(&mut self, value: Value, width: Width) -> Id {
        let id: Id = self.dag.input(self.inputs.len(), width);
        let Knowledge { set, may_be_poison, may_be_undef, .. } = self.survey.knowledge(value);
        self.inputs.push(Input { width, may_be_poison, may_be_undef });
        self.leaves.push(value);
        let ((least, most), (lowest, highest)) = (set.unsigned(), set.signed());
        let (first, span): (u128, u128) = match highest.abs_diff(lowest) {
            span if span < most - least => (width.wrap(lowest), span),
            _ => (least, most - least),
        };
        if span != width.mask() {
            let in_range: Id = self.dag.in_range(id, first, span + 1);
            self.facts.push(Fact::TrueOrPoison(in_range));
        }
        // The range implies the bits in which its ends agree, from the top.
        let last: u128 = first.wrapping_add(span) & width.mask();
        let open: u128 = u128::MAX.checked_shr((first ^ last).leading_zeros()).unwrap_or(0);
        let (known, bits) = set.known_bits();
        if known & open != 0 {
            let masked: Id = self.dag.with_constant(Op::And, id, known & open);
            let has_bits: Id = self.dag.with_constant(Op::Eq, masked, bits & open);
            self.facts.push(Fact::TrueOrPoison(has_bits));
        }
        id
    }
}

/// A translator, with the values that it reads through.
struct Within<'a, 'b, IsInner> {
    translator: &'a mut Translator<'b>,
    is_inner: &'a IsInner,
}

impl<IsInner: Fn(Value) -> bool> Selects for Within<'_, '_, IsInner> {
    fn dag(&mut self) -> &mut Dag {
        &mut self.translator.dag
    }

    fn subject(&mut self, subject: Value) -> Id {
        self.translator.translate(subject, self.is_inner)
    }
}

/// A shift by all ones is past the width.
pub fn poison(dag: &mut Dag, width: Width) -> Id {
    let ones: Id = dag.constant(width.mask(), width);
    dag.apply(Op::Shl, &[ones, ones])
}
