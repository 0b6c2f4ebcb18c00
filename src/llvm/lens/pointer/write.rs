//! A rewrite of a cut with pointers, as instructions.

use super::lowered::{Guise, Lowered};
use super::provenance::Measure;
use super::ways::{Way, Ways};
use crate::bv::{Op, Width};
use crate::cut::Cut;
use crate::expr::{Flags, Id, Kind};
use crate::llvm::ir::pointer::{Addressing, StepFlags};
use crate::llvm::ir::{Builder, Operation, Value, overflow_arithmetic};
use crate::llvm::lens::view::{Change, Flow, View};
use crate::llvm::read::Survey;
use crate::llvm::write::emit::Emitted;
use crate::llvm::write::normal::normalize;
use crate::llvm::write::{Declined, Prepared};
use crate::superopt::Rewrite;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

impl View for Lowered {
    fn cut(&self) -> &Cut {
        &self.site.cut
    }

    fn leaf(&self, number: usize) -> Option<Value> {
        self.site.leaves.get(number).copied()
    }

    fn obvious(&self) -> Option<Rewrite> {
        self.needs_no_search.then(|| Rewrite::duplicate(self.cut()))
    }

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        // The proof may match a read of undef that is a base with one that is cast.
        let may_mix_reads: bool = self.guise() == Guise::Kin
            && self.measure == Measure::Address
            && self.at_hand.values().any(|it| it.cast.is_some());
        let pinned: Option<Rewrite> = may_mix_reads.then(|| rewrite.reading_once(self.cut()));
        let rewrite: &Rewrite = pinned.as_ref().unwrap_or(rewrite);
        let emitted: Emitted = PointerEmitter::emit(self, rewrite).ok_or(Declined::OutOfPlace)?;
        let doubtful: Vec<Value> = self.doubtful_steps(survey, &emitted.reused)?;
        let is_removable = |value: Value| survey.function.addressing(value).is_some();
        let prepared: Prepared = Prepared::new(&self.site, rewrite, emitted, is_removable)?;
        let burden = |values: &[Value]| {
            let counted =
                values.iter().filter(|&&it| survey.analyses.runs_as_often(it, self.site.root));
            let divides = |value: &&Value| value.operation().is_some_and(|it| it.op.may_trap());
            (counted.clone().count(), counted.filter(divides).count())
        };
        if burden(prepared.built()) >= burden(prepared.dead()) {
            return Err(Declined::NoGainOnTarget);
        }
        doubtful.into_iter().for_each(Value::drop_flags);
        let instructions_saved: i64 = prepared.instructions_saved();
        let flow: Flow = if prepared.commit(survey) { Flow::Loosened } else { Flow::Kept };
        Ok(Change { instructions_saved, flow })
    }
}

impl Lowered {
    /// To hide a product in a stride would only seem to save an instruction.
    pub fn if_cheaper_as_it_is(self) -> Option<Lowered> {
        let cut: &Cut = self.cut();
        let (_, cost) = Ways::new(&self, &cut.dag, false).cheapest(cut.root, self.guise())?;
        (cost < self.dying).then_some(Lowered { needs_no_search: true, ..self })
    }

    fn guise(&self) -> Guise {
        if self.site.root.is_pointer() { Guise::Kin } else { Guise::Integer }
    }

    /// The steps below `reused` that may be poison where neither their nodes nor the root are. They
    /// have to lose their promises. A mask or a constant of that kind cannot.
    fn doubtful_steps(&self, survey: &Survey, reused: &[Value]) -> Result<Vec<Value>, Declined> {
        let (mut pending, mut seen): (Vec<Value>, Vec<Value>) = (reused.to_vec(), Vec::new());
        let mut steps: Vec<Value> = Vec::new();
        while let Some(value) = pending.pop() {
            if self.strict.contains(&value)
                || self.site.leaves.contains(&value)
                || seen.contains(&value)
            {
                continue;
            }
            seen.push(value);
            match survey.function.addressing(value).map(|(_, addressing)| addressing) {
                Some(Addressing::Step { .. }) if value.is_instruction() => steps.push(value),
                Some(Addressing::Step { bounds, .. }) if bounds == StepFlags::default() => {}
                Some(Addressing::Step { .. } | Addressing::Mask { .. }) => {
                    return Err(Declined::OutOfPlace);
                }
                _ => {}
            }
            if self.site.ids.contains_key(&value) || value.is_overflow_call() {
                pending.extend(value.operands());
            }
        }
        Ok(steps)
    }
}

struct PointerEmitter<'a> {
    lowered: &'a Lowered,
    rewrite: &'a Rewrite,
    ways: Ways<'a>,
    builder: Builder,
    values: FxHashMap<(Id, Guise), Value>,
    reused: Vec<Value>,
    /// Each frozen leaf, and its `freeze`.
    freezes: Vec<(Value, Value)>,
}

impl PointerEmitter<'_> {
    /// Nothing if no instructions can stand for the rewrite.
    fn emit(lowered: &Lowered, rewrite: &Rewrite) -> Option<Emitted> {
        let mut emitter: PointerEmitter = PointerEmitter {
            lowered,
            rewrite,
            ways: Ways::new(lowered, &rewrite.dag, true),
            builder: Builder::new(lowered.site.at, lowered.site.root),
            values: FxHashMap::default(),
            reused: Vec::new(),
            freezes: Vec::new(),
        };
        rewrite.frozen.iter().try_for_each(|&id| emitter.freeze(id))?;
        let result: Value = emitter.value(rewrite.root, lowered.guise())?;
        let PointerEmitter { builder, reused, freezes, .. } = emitter;
        Some(Emitted { builder, result, reused, freezes })
    }

    fn freeze(&mut self, input: Id) -> Option<()> {
        let Kind::Input(number) = self.rewrite.dag[input].kind else { return None };
        let leaf: Value = self.lowered.leaf(number)?;
        self.lowered.at_hand.values().find(|it| it.value == leaf)?;
        let freeze = Operation { op: Op::Freeze, flags: Flags::NONE, operands: smallvec![leaf] };
        let frozen: Value = self.builder.operation(&freeze, self.rewrite.dag.width(input));
        self.freezes.push((leaf, frozen));
        Some(())
    }

    fn reuse(&mut self, value: Value) -> Value {
        self.reused.push(value);
        self.freezes.iter().find(|&&(leaf, _)| leaf == value).map_or(value, |&(_, frozen)| frozen)
    }

    fn value(&mut self, id: Id, guise: Guise) -> Option<Value> {
        if let Some(&value) = self.values.get(&(id, guise)) {
            return Some(value);
        }
        let (way, _) = self.ways.cheapest(id, guise)?;
        let needs = self.ways.needs(id, guise, way).into_iter();
        let operands: SmallVec<[Value; 3]> =
            needs.map(|(id, guise)| self.value(id, guise)).collect::<Option<_>>()?;
        let width: Width = self.rewrite.dag.width(id);
        let value: Value = match way {
            Way::Reuse(value) => self.reuse(value),
            Way::Constant(value) => self.builder.constant(value, width),
            Way::Cast { pointer, model } => {
                let pointer: Value = self.reuse(pointer);
                self.builder.address(pointer, model, width)
            }
            Way::Apply(_) => {
                let op: Op = self.rewrite.dag[id].op()?;
                self.operation(Operation { op, flags: self.flags(id), operands }, width)?
            }
            Way::Step { base, offset, stride, .. } => {
                let product: Option<Flags> = (stride > 1).then(|| self.flags(offset));
                let bounds: StepFlags = self.bounds(id, guise, base, product);
                self.builder.step(operands[0], operands[1], stride, bounds)
            }
            Way::StepBack { .. } => {
                let negation =
                    Operation { op: Op::Neg, flags: Flags::NONE, operands: smallvec![operands[1]] };
                let offset: Value = self.operation(negation, width)?;
                self.builder.step(operands[0], offset, 1, StepFlags::default())
            }
            Way::Mask { .. } => self.builder.mask(operands[0], operands[1]),
        };
        self.values.insert((id, guise), value);
        Some(value)
    }

    fn flags(&self, id: Id) -> Flags {
        if self.rewrite.stripped.contains(&id) { Flags::NONE } else { self.rewrite.dag[id].flags() }
    }

    /// Where a promise is broken the proof says nothing, and only poison may come of that.
    fn operation(&mut self, operation: Operation, width: Width) -> Option<Value> {
        if operation.may_trap() {
            return None;
        }
        let is_on_pointers: bool = operation.operands.iter().any(|operand| operand.is_pointer());
        let operation: Operation =
            if is_on_pointers { operation } else { normalize(operation, &self.builder) };
        let value: Value = self.builder.operation(&operation, width);
        Some(if overflow_arithmetic(operation.op).is_some() {
            self.builder.field(value, 1)
        } else {
            value
        })
    }

    /// What is proved of the step from `base` to `id`. `product` has the flags of the product that
    /// its stride stands for.
    fn bounds(&self, id: Id, guise: Guise, base: Id, product: Option<Flags>) -> StepFlags {
        // One step from the origin to the root keeps what all the steps between them promised.
        let is_root: bool = (id, guise) == (self.rewrite.root, Guise::Kin);
        let whole = self.lowered.origin.filter(|&(origin, _)| is_root && origin == base);
        let mut bounds: StepFlags = whole.map(|(_, bounds)| bounds).unwrap_or_default();
        let is_address: bool = guise == Guise::Address || self.lowered.measure == Measure::Address;
        bounds.nuw |= is_address && self.flags(id).contains(Flags::NUW);
        bounds & product.map_or(StepFlags::ALL, StepFlags::of_product)
    }
}
