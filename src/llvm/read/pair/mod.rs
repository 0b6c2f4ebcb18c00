//! Whole functions without loops or memory, as expressions that mean exactly the same.

mod ending;
mod meaning;
mod modelled;

use crate::bv::{Op, Width};
use crate::expr::{Context, Dag, Fact, Goal, Id, Input, Weight};
use crate::llvm::ir::{Function, IrError, Module, Promise, Value};
use ending::COUNTER;
use meaning::Meaning;

pub use ending::Ending;

/// Whether `@tgt` may stand for `@src`, in the terms of `prove::refines`.
pub struct Question {
    pub dag: Dag,
    pub source: Id,
    pub target: Id,
    pub context: Context,
    /// By input number: the parameter of `@src`, with its type.
    pub parameters: Vec<String>,
    /// Of both functions.
    pub endings: [Vec<Ending>; 2],
    /// Whether `source` and `target` are the results, and no call is made.
    pub is_pure: bool,
    /// Pointers that differ here may be the same to LLVM, so a counterexample need not be one.
    pub has_pointers: bool,
}

impl Module {
    /// What follows `src` and `tgt` in the names of each pair: nothing, `2` or `_name`, say. It is
    /// an error if there is no pair, or half of one.
    pub fn pair_suffixes(&self) -> Result<Vec<String>, IrError> {
        let mut suffixes: Vec<String> = Vec::new();
        for name in self.functions().into_iter().map(Function::name) {
            if let Some(suffix) = name.strip_prefix("src") {
                self.function(&format!("tgt{suffix}"))?;
                suffixes.push(suffix.to_owned());
            } else if let Some(suffix) = name.strip_prefix("tgt") {
                self.function(&format!("src{suffix}"))?;
            }
        }
        if suffixes.is_empty() {
            self.function("src")?;
        }
        Ok(suffixes)
    }

    /// That of the pair with this `suffix`. An error says what in it is not modelled.
    pub fn question(&self, suffix: &str) -> Result<Question, IrError> {
        let old: Function = self.function(&format!("src{suffix}"))?;
        let new: Function = self.function(&format!("tgt{suffix}"))?;
        let mut dag: Dag = Dag::default();
        let promises: Vec<Promise> = old.promises();
        let [source, target] = self.with_plain_analyses(|analyses| {
            [old, new].map(|function| Meaning::of(function, analyses, &mut dag, Some(&promises)))
        });
        let (source, target): (Meaning, Meaning) = (source?, target?);
        let widths: Vec<Width> =
            old.parameters().into_iter().filter_map(meaning::width_of).collect();
        if !old.has_type_of(new) {
            return Err(IrError(format!("@src{suffix} and @tgt{suffix} have different types")));
        }
        for (one, other) in [(old, new), (new, old)] {
            if let Some(lone) = modelled::lone_in_signature(one, other) {
                let name: String = one.name();
                return Err(IrError(format!("the signatures differ: only @{name} has {lone}")));
            }
        }

        if modelled::makes_null_fatal(old, new) {
            return Err(IrError(format!("only @tgt{suffix} has noundef on a nonnull result")));
        }

        let has_calls: bool = source.endings.len() + target.endings.len() > 2;
        if has_calls && new.has_attribute("mustprogress") && !old.has_attribute("mustprogress") {
            return Err(IrError(format!("only @tgt{suffix} has the attribute mustprogress")));
        }

        let results = source.result.zip(target.result).filter(|_| !has_calls).map(<[Id; 2]>::from);
        let [before, now]: [Id; 2] = results.unwrap_or_else(|| {
            let part: Id = dag.input(widths.len() + 1, COUNTER);
            ending::observed(&mut dag, [&source.endings, &target.endings], part)
        });
        let mut context: Context = Context::plain(Vec::new(), dag.width(before));
        for number in 0..old.parameters().len() {
            let (width, promise) = (widths[number], promises[number + 1]);
            let kind = if promise.is_noundef { Input::well_defined } else { Input::arbitrary };
            let input: Id = dag.input(number, width);
            context.inputs.push(kind(width));
            let is_inside: Option<Id> = meaning::in_range(&mut dag, input, promise);
            context.facts.extend(is_inside.map(Fact::TrueOrPoison));
        }
        if results.is_none() {
            context.inputs.extend([Input::well_defined(COUNTER); 2]);
        }
        context.facts.extend(source.requirements.iter().copied().map(Fact::True));
        // What the source requires as well is a fact. The rest traps unless it is true.
        let yes: Id = dag.constant(1, Width::BOOL);
        let own = target.requirements.iter().filter(|id| !source.requirements.contains(id));
        let mut effects: Vec<Id> = own.map(|&id| dag.apply(Op::UDiv, &[yes, id])).collect();
        effects.extend(target.divisions.iter().filter(|id| !source.divisions.contains(id)));
        Ok(Question {
            source: after(&mut dag, &source.divisions, before),
            target: after(&mut dag, &effects, now),
            parameters: old.parameters().into_iter().map(Value::text).collect(),
            endings: [source.endings, target.endings],
            is_pure: results.is_some(),
            has_pointers: [old, new].into_iter().any(has_pointers),
            dag,
            context,
        })
    }

    /// The cost of what the function returns, without what only its assumptions need.
    pub fn weight_of(&self, name: &str) -> Result<Weight, IrError> {
        let (mut dag, function): (Dag, Function) = (Dag::default(), self.function(name)?);
        let result: Option<Id> =
            self.with_plain_analyses(|it| Meaning::of(function, it, &mut dag, None))?.result;
        Ok(dag.cone(result).into_iter().map(|id| Goal::Speed.weight_of(&dag, id)).sum())
    }

    fn function(&self, name: &str) -> Result<Function, IrError> {
        let found = self.functions().into_iter().find(|function| function.name() == name);
        found.ok_or_else(|| IrError(format!("there is no function @{name} with a body")))
    }
}

fn has_pointers(function: Function) -> bool {
    let arguments = |it: Value| it.operands().take(it.operands().len() - usize::from(it.is_call()));
    let used = function.instructions().flat_map(arguments);
    used.chain(function.parameters()).any(Value::is_pointer)
}

/// `result`, or a trap if one of the `effects` is: a trap passes through an arm that is not taken.
fn after(dag: &mut Dag, effects: &[Id], result: Id) -> Id {
    let yes: Id = dag.constant(1, Width::BOOL);
    let (cone, other): (Vec<Id>, Id) = (dag.cone([result]), dag.constant(0, dag.width(result)));
    effects.iter().filter(|id| !cone.contains(id)).fold(result, |result, &effect| {
        let bit: Id = dag.with_constant(Op::Ne, effect, 0);
        let is_done: Id = dag.apply(Op::Select, &[yes, yes, bit]);
        dag.apply(Op::Select, &[is_done, result, other])
    })
}
