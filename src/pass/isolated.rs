//! A find of a lens in a function of its own. Only the IR can show what such a rewrite does: its
//! cut is a model, or a mere claim that the edit is right.

use super::editor::{Editor, Proposal};
use crate::bv::{Op, Width};
use crate::check::{Budget, Checker, Evidence, Outcome, Pricing};
use crate::cut::{Candidate, Canonical};
use crate::expr::{Goal, Weight};
use crate::llvm::edit::Numbering;
use crate::llvm::ir::{Function, Module, OwnAnalyses, Value};
use crate::llvm::lens::{Find, lenses};
use crate::llvm::write::Patch;
use crate::superopt::{Effort, PassOptions, Request, Superoptimizer};
use llvm_sys::LLVMOpcode;
use std::ops::Range;

/// A module of one function, and the root in that.
pub struct Isolated {
    bitcode: Vec<u8>,
    root: usize,
    pub instructions: usize,
    /// The instructions and edges of the program, and then the calls that stand for the rest of it.
    pub size: (usize, usize),
    /// Of a function that never returns, a checker can say nothing.
    pub returns: bool,
}

impl Isolated {
    /// The instruction with the number `root` in a `function` of a module.
    pub fn new(bitcode: &[u8], function: &str, root: usize) -> Option<Isolated> {
        let mut module: Module = Module::of_one_function(bitcode, function)?;
        module.forget_processor();
        Isolated::cut(&module, root, 0..0)
    }

    /// Without those of the instructions with these numbers that can go.
    pub fn without(&self, chosen: Range<usize>) -> Option<Isolated> {
        Isolated::cut(&self.module()?, self.root, chosen)
    }

    fn module(&self) -> Option<Module> {
        Module::parse(&self.bitcode, "<rule>").inspect_err(|error| log::debug!("{error}")).ok()
    }

    fn cut(module: &Module, root: usize, chosen: Range<usize>) -> Option<Isolated> {
        let old: Vec<Value> = module.instructions();
        let root: Value = module.cut_out(*old.get(root)?, old.get(chosen)?)?;
        let new: Vec<Value> = module.instructions();
        let stand_ins: usize = new.iter().filter(|value| value.is_stand_in()).count();
        Some(Isolated {
            bitcode: module.to_bitcode(),
            root: new.iter().position(|&value| value == root)?,
            instructions: new.len(),
            returns: new.iter().any(|it| it.opcode() == Some(LLVMOpcode::LLVMRet)),
            size: (
                new.len() - stand_ins + new.iter().map(|&it| edges(it)).sum::<usize>(),
                stand_ins,
            ),
        })
    }
}

/// Does at a root what the pass does with one lens.
pub struct Rewriter {
    editor: Editor,
    request: Request,
    superoptimizer: Superoptimizer,
}

impl Rewriter {
    pub fn new(lens: &str, effort: Effort) -> Option<Rewriter> {
        let lens = lenses(effort).into_iter().find(|it| it.name() == lens)?;
        Some(Rewriter {
            editor: Editor {
                effort,
                lenses: [lens].into(),
                goal: Goal::Speed,
                is_priced: false,
                has_rules: true,
            },
            request: Request { effort, pricing: Pricing::Weights, has_rules: true },
            superoptimizer: Superoptimizer::new(&PassOptions { effort, ..PassOptions::default() }),
        })
    }

    /// Has it search with another `effort` than that of its lens.
    pub fn search_at(&mut self, effort: Effort) {
        self.request.effort = effort;
        self.superoptimizer =
            Superoptimizer::new(&PassOptions { effort, ..PassOptions::default() });
    }

    /// `@src`, and as `@tgt` what a proved rewrite makes of it, if the cut's weight `suits`.
    pub fn pair(&mut self, source: &Isolated, suits: impl FnMut(Weight) -> bool) -> Option<Module> {
        let module: Module = source.module()?;
        self.patch(module.instructions()[source.root].make_pair(), None, suits)?;
        module.fault().is_none().then_some(module)
    }

    /// Rewrites `root`. The rewrite of its canonical cut may be `known` from an earlier search.
    pub(super) fn patch(
        &mut self,
        root: Value,
        known: Option<&Candidate>,
        mut suits: impl FnMut(Weight) -> bool,
    ) -> Option<Patch> {
        let target: Function = root.block().function();
        let analyses = OwnAnalyses::default();
        let survey = self.editor.survey(&analyses, target);
        let evidence =
            match survey.position(root).and_then(|_| self.editor.lenses[0].find(&survey, root))? {
                Find::Cut(view) => {
                    let cut = Some(view.cut()).filter(|cut| suits(cut.weight()))?;
                    let search = || rewritten(self.superoptimizer.solve([cut]).pop()?.1);
                    let recall = || {
                        let (known, form) = (known?.clone(), Canonical::of(cut));
                        let checks: Budget = self.request.effort.plan().checks;
                        Some(Checker::new(&form.cut, &checks).recall(known)?.restored(&form, cut))
                    };
                    Evidence::Rewrite(cut.clone(), view.obvious().or_else(recall).or_else(search)?)
                }
                Find::Claim(it) => Evidence::Claim(rewritten(
                    self.superoptimizer.prove(&it.claim, &self.request).outcome,
                )?),
            };
        let root = Numbering::of(target).name(root)?;
        let proposal = Proposal { lens: 0, root, evidence, promise: 0.0, saving: None };
        let (patch, _) = self.editor.patch(target, &[&proposal], |_, _, _| ());
        (!patch.edits.is_empty()).then_some(patch)
    }
}

fn rewritten<R>(outcome: Outcome<R>) -> Option<R> {
    if let Outcome::Rewritten(it) = outcome { Some(it) } else { None }
}

/// One instruction of a pair.
pub struct Listed {
    /// Whether it is an operation on integers.
    pub computes: bool,
    /// Whether it leads to another block.
    pub branches: bool,
    pub text: String,
    /// Its operator or opcode.
    pub kind: String,
    pub weight: Weight,
    /// The widest of its integers. An address counts as one of 64 bits.
    pub width: Option<Width>,
}

impl Module {
    pub(super) fn named(&self, name: &str) -> Option<Function> {
        self.functions().into_iter().find(|function| function.name() == name)
    }

    /// The instructions of the function with this `name`, of any kind.
    pub fn listed(&self, name: &str) -> Vec<Listed> {
        self.named(name).into_iter().flat_map(Function::instructions).map(listed).collect()
    }
}

fn edges(value: Value) -> usize {
    if value.next().is_none() { value.block().successors().len() } else { 0 }
}

/// What is no integer operation weighs an `add`, and a switch one for each case.
fn listed(value: Value) -> Listed {
    let op: Option<Op> = value.operation().map(|operation| operation.op);
    let width = |value: Value| if value.is_pointer() { Width::new(64) } else { value.width() };
    let integers = value.operands().filter(|it| !value.is_call() || it.width().is_some());
    let by_constant: bool = value.operands().next_back().is_some_and(|it| it.constant().is_some());
    let one: Weight = Goal::Speed.weight_of_op(op.unwrap_or(Op::Add), Width::BOOL, by_constant);
    Listed {
        computes: op.is_some(),
        branches: edges(value) > 0,
        text: value.text(),
        kind: op.map_or_else(|| format!("{:?}", value.opcode()), |op| op.name().to_owned()),
        weight: Weight(one.0 * edges(value).saturating_sub(1).max(1) as u32),
        width: integers.chain([value]).filter_map(width).max(),
    }
}
