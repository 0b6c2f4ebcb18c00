//! A rewrite of a cut with pointers, as instructions.

use super::lowered::{Guise, Lowered};
use super::provenance::Measure;
use super::ways::{Way, Ways};
use crate::bv::{Op, Width};
use crate::check::Rewrite;
use crate::cut::Cut;
use crate::expr::{Flags, Id, Kind};
use crate::llvm::edit::{Draft, Emitted, Instruction, Operand, Operands};
use crate::llvm::ir::Value;
use crate::llvm::ir::pointer::{Addressing, StepFlags};
use crate::llvm::lens::{Declined, Plan, View};
use crate::llvm::read::Survey;
use llvm_sys::LLVMOpcode::LLVMPtrToInt;
use rustc_hash::FxHashMap;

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

    fn plan(&self, survey: &Survey, rewrite: &Rewrite) -> Result<Plan, Declined> {
        // The proof may match a read of undef that is a base with one that is cast.
        let may_mix_reads: bool = self.guise() == Guise::Kin
            && self.measure == Measure::Address
            && self.at_hand.values().any(|it| it.cast.is_some());
        let pinned: Option<Rewrite> = may_mix_reads.then(|| rewrite.reading_once(self.cut()));
        let rewrite: &Rewrite = pinned.as_ref().unwrap_or(rewrite);
        let mut emitted = PointerEmitter::emit(self, rewrite).ok_or(Declined::OutOfPlace)?;
        for step in self.doubtful_steps(survey, &emitted.reused())? {
            emitted.draft.weaken(step, true);
        }
        emitted.adapt_reused(survey, &self.site, rewrite).ok_or(Declined::OutOfPlace)?;
        let (dead, new) = (emitted.dead(survey, &self.site), emitted.draft.built());
        let saved = dead.len() as i64 - new.len() as i64;
        let old = dead.iter().filter(|&&it| survey.analyses.runs_as_often(it, self.site.root));
        let old_divisions =
            old.clone().filter(|it| it.operation().is_some_and(|it| it.op.may_trap()));
        let new_divisions = new.iter().filter(|it| it.op().is_some_and(Op::may_trap));
        if (new.len(), new_divisions.count()) >= (old.count(), old_divisions.count()) {
            return Err(Declined::NoGain);
        }
        emitted.replace_root(&self.site);
        Ok(Plan { draft: emitted.draft, saved })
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
    /// It adds nothing that may trap: where a promise is broken the proof says nothing, and only
    /// poison may come of that.
    draft: Draft,
    values: FxHashMap<(Id, Guise), Operand>,
    /// Each frozen leaf, and its `freeze`.
    freezes: Vec<(Value, Operand)>,
}

impl PointerEmitter<'_> {
    /// Nothing if no instructions can stand for the rewrite.
    fn emit(lowered: &Lowered, rewrite: &Rewrite) -> Option<Emitted> {
        let mut emitter = PointerEmitter {
            lowered,
            rewrite,
            ways: Ways::new(lowered, &rewrite.dag, true),
            draft: Draft::new(lowered.site.root, lowered.site.at),
            values: FxHashMap::default(),
            freezes: Vec::new(),
        };
        rewrite.frozen.iter().try_for_each(|&id| emitter.freeze(id))?;
        let result = emitter.value(rewrite.root, lowered.guise())?;
        Some(Emitted { draft: emitter.draft, result, freezes: emitter.freezes })
    }

    fn freeze(&mut self, input: Id) -> Option<()> {
        let Kind::Input(number) = self.rewrite.dag[input].kind else { return None };
        let leaf: Value = self.lowered.leaf(number)?;
        self.lowered.at_hand.values().find(|it| it.value == leaf)?;
        self.freezes.push((leaf, self.draft.freeze(leaf, self.rewrite.dag.width(input))));
        Some(())
    }

    fn reuse(&self, value: Value) -> Operand {
        self.freezes.iter().find(|it| it.0 == value).map_or(Operand::Old(value), |it| it.1)
    }

    fn value(&mut self, id: Id, guise: Guise) -> Option<Operand> {
        if let Some(&value) = self.values.get(&(id, guise)) {
            return Some(value);
        }
        let (way, _) = self.ways.cheapest(id, guise)?;
        let needs = self.ways.needs(id, guise, way).into_iter();
        let operands: Operands =
            needs.map(|(id, guise)| self.value(id, guise)).collect::<Option<_>>()?;
        let (dag, flags) = (&self.rewrite.dag, self.flags(id));
        let width: Width = dag.width(id);
        let value = match way {
            Way::Reuse(value) => self.reuse(value),
            Way::Constant(value) => Operand::Constant(value, width),
            Way::Cast { pointer, model } => {
                let exposes = model.opcode() == Some(LLVMPtrToInt);
                self.draft.build(Instruction::Address { exposes, width }, &[self.reuse(pointer)])
            }
            Way::Apply(_) => self.draft.apply(dag[id].op()?, flags, &operands, width),
            Way::Step { base, offset, stride, .. } => {
                let product: Option<Flags> = (stride > 1).then(|| self.flags(offset));
                let bounds: StepFlags = self.bounds(id, guise, base, product);
                self.draft.build(Instruction::Offset { stride, bounds }, &operands)
            }
            Way::StepBack { .. } => {
                let back = self.draft.apply(Op::Neg, Flags::NONE, &operands[1..], width);
                let step = Instruction::Offset { stride: 1, bounds: StepFlags::default() };
                self.draft.build(step, &[operands[0], back])
            }
            Way::Mask { .. } => self.draft.build(Instruction::Mask, &operands),
        };
        self.values.insert((id, guise), value);
        Some(value)
    }

    fn flags(&self, id: Id) -> Flags {
        if self.rewrite.stripped.contains(&id) { Flags::NONE } else { self.rewrite.dag[id].flags() }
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
