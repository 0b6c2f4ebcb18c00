//! A whole function: one walk through its blocks, and what it takes for them to be defined.

use super::ending::{COUNTER, Ending};
use super::modelled;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id, Operands};
use crate::llvm::ir::pointer::Addressing;
use crate::llvm::ir::{Analyses, Block, Function, IrError, Operation, Promise, Value};
use crate::llvm::read::Survey;
use crate::llvm::read::translate::{Translator, poison};
use crate::llvm::read::walk::{BlockWalk, choose, first_true};
use llvm_sys::LLVMOpcode;
use rustc_hash::FxHashSet;

/// Far more than any solver decides, and few enough that reading is instant.
const MOST_INSTRUCTIONS: usize = 5_000;

/// A pointer is an address, and above that a number that stands for what it may access.
const POINTER: Width = Width::MAX;
const ADDRESS: Width = Width::of(64);

pub struct Meaning {
    /// None of a function without one.
    pub result: Option<Id>,
    /// Its calls in order, and then its return.
    pub endings: Vec<Ending>,
    /// The function has undefined behaviour unless all of these are true and no division traps.
    pub requirements: Vec<Id>,
    pub divisions: Vec<Id>,
}

impl Meaning {
    /// The caller vouches that the inputs keep the `given` promises, which start with the result's.
    /// With none given, all promises and annotations are passed over.
    pub fn of(
        function: Function,
        analyses: Analyses,
        dag: &mut Dag,
        given: Option<&[Promise]>,
    ) -> Result<Meaning, IrError> {
        let (survey, end) = (Survey::new(analyses, function, None), function.entry().terminator());
        let mut nodes: Translator = Translator::new(&survey, end, end);
        nodes.dag = std::mem::take(dag);
        let reached: Id = nodes.dag.constant(1, Width::BOOL);
        let walk: BlockWalk = BlockWalk::new(&mut nodes);
        let (returns, endings, earlier_calls, requirements, divisions) = Default::default();
        let body = FunctionBody {
            walk,
            function,
            given,
            reached,
            returns,
            endings,
            earlier_calls,
            requirements,
            divisions,
        };
        let meaning: Meaning = body.run()?;
        *dag = nodes.dag;
        Ok(meaning)
    }
}

struct FunctionBody<'a, 'b> {
    walk: BlockWalk<'a, 'b>,
    function: Function,
    given: Option<&'a [Promise]>,
    /// The condition that the current block runs.
    reached: Id,
    returns: Vec<(Id, Option<Id>)>,
    endings: Vec<Ending>,
    /// How many calls have been made, once there may be any.
    earlier_calls: Option<Id>,
    requirements: Vec<Id>,
    divisions: Vec<Id>,
}

impl<'b> FunctionBody<'_, 'b> {
    fn run(mut self) -> Result<Meaning, IrError> {
        self.admit(modelled::unmodelled_on_function(self.function))?;
        let (promises, always): (Vec<Promise>, Id) = (self.function.promises(), self.reached);
        for (number, parameter) in self.function.parameters().into_iter().enumerate() {
            let width: Width = self.width(parameter)?;
            let input: Id = self.dag().input(number, width);
            let given = self.given.and_then(|all| all.get(number + 1).copied());
            let (mut own, given) = (promises[number + 1], given.unwrap_or_default());
            own.range = own.range.filter(|_| own.range != given.range);
            own.is_noundef &= !given.is_noundef || own.range.is_some();
            let id: Id = self.promised(input, own);
            self.walk.latest.insert(parameter, id);
        }
        let null: Id = self.dag().constant(0, POINTER);
        self.walk.latest.insert(self.function.null(0), null);
        for &block in self.blocks()? {
            let edges: Vec<Id> = self.walk.enter(block);
            self.reached = self.walk.any(&edges).unwrap_or(always);
            block.instructions().try_for_each(|instruction| self.instruction(instruction))?;
        }
        let returns: Vec<(Id, Option<Id>)> = std::mem::take(&mut self.returns);
        let conditions: Vec<Id> = returns.iter().map(|it| it.0).collect();
        self.reached = match self.walk.any(&conditions) {
            None if self.endings.is_empty() => return Err(self.refuse("it never returns")),
            _ if self.endings.is_empty() => always,
            returned => {
                self.admit(modelled::unmodelled_around_calls(self.function))?;
                returned.unwrap_or_else(|| self.dag().constant(0, Width::BOOL))
            }
        };
        let results = returns.into_iter().filter_map(|(condition, id)| Some((condition, id?)));
        let result: Option<Id> =
            first_true(self.dag(), results).map(|id| self.promised(id, promises[0]));
        self.endings.push(Ending {
            condition: self.reached,
            callee: None,
            values: Vec::from_iter(result),
        });
        for (parameter, promise) in self.function.parameters().iter().zip(&promises[1..]) {
            // LLVM does not say what a broken `returned` means, so it has to hold plainly.
            let is_in_doubt: bool =
                promise.is_returned && result != Some(self.walk.latest[parameter]);
            let what: &str = "the attribute returned, where the result is not just that argument,";
            self.admit(is_in_doubt.then(|| what.to_owned()))?;
        }
        Ok(Meaning {
            result,
            endings: self.endings,
            requirements: self.requirements,
            divisions: self.divisions,
        })
    }

    fn dag(&mut self) -> &mut Dag {
        &mut self.walk.nodes.dag
    }

    fn refuse(&self, cause: &str) -> IrError {
        IrError(format!("cannot read @{}: {cause}", self.function.name()))
    }

    fn admit(&self, unmodelled: Option<String>) -> Result<(), IrError> {
        let refusal = |what: String| Err(self.refuse(&format!("{what} is not modelled")));
        unmodelled.filter(|_| self.given.is_some()).map_or(Ok(()), refusal)
    }

    fn unsupported(&self, value: Value) -> IrError {
        self.refuse(&format!("'{}' is outside scalar integer code of up to 128 bits", value.text()))
    }

    fn width(&self, value: Value) -> Result<Width, IrError> {
        width_of(value).ok_or_else(|| self.unsupported(value))
    }

    /// Those that can be reached, each after all that lead to it.
    fn blocks(&self) -> Result<&'b [Block], IrError> {
        if self.function.instructions().nth(MOST_INSTRUCTIONS).is_some() {
            return Err(self.refuse(&format!("it has over {MOST_INSTRUCTIONS} instructions")));
        }
        let order: &[Block] = &self.walk.nodes.survey.control.blocks;
        let mut seen: FxHashSet<Block> = FxHashSet::default();
        let goes_back =
            |&it: &Block| seen.insert(it) && it.successors().any(|to| seen.contains(&to));
        if order.iter().any(goes_back) { Err(self.refuse("it has a loop")) } else { Ok(order) }
    }

    fn value(&mut self, value: Value) -> Result<Id, IrError> {
        self.walk.read(value).ok_or_else(|| self.unsupported(value))
    }

    fn instruction(&mut self, instruction: Value) -> Result<(), IrError> {
        self.admit(modelled::unmodelled_on_instruction(instruction))?;
        if let Some(operation) = instruction.operation() {
            let id: Id = self.operation(instruction, &operation)?;
            self.walk.latest.insert(instruction, id);
        } else if let Some(condition) =
            instruction.assumed().filter(|_| instruction.operands().len() == 2)
        {
            let condition: Id = self.value(condition)?;
            let condition: Id = self.promised(condition, self.promises(instruction, 1)?[1]);
            self.require(condition);
        } else if instruction.is_overflow_call() {
            let mut promises = instruction.promises().into_iter().flatten();
            let what = || format!("noundef or range in '{}'", instruction.text());
            self.admit(promises.any(|promise| promise != Promise::default()).then(what))?;
        } else if instruction.is_call() {
            self.call(instruction)?;
        } else if let Some((_, addressing)) = self.function.addressing(instruction) {
            let id: Id = self.on_pointers(instruction, addressing)?;
            self.walk.latest.insert(instruction, id);
        } else if !instruction.is_phi() {
            self.terminator(instruction)?;
        }
        Ok(())
    }

    /// What follows a call runs only if the input after the parameters says that this one returns.
    fn call(&mut self, call: Value) -> Result<(), IrError> {
        let callee: String = call.unknown_callee().ok_or_else(|| self.unsupported(call))?;
        self.admit(modelled::unmodelled_on_call(call))?;
        let mut values: Vec<Id> = Vec::new();
        let count: usize = call.operands().len() - 1;
        for (argument, &promise) in call.operands().zip(&self.promises(call, count)?[1..]) {
            let id: Id = self.value(argument)?;
            values.push(self.promised(id, promise));
        }
        let (number, reached): (usize, Id) = (self.function.parameters().len(), self.reached);
        let dag: &mut Dag = &mut self.walk.nodes.dag;
        let (last, no): (Id, Id) = (dag.input(number, COUNTER), dag.constant(0, Width::BOOL));
        let earlier: Id = self.earlier_calls.unwrap_or_else(|| dag.constant(0, COUNTER));
        let [is_last, returns] = [Op::Eq, Op::Ne].map(|op| dag.apply(op, &[earlier, last]));
        let made: Id = dag.apply_with(Op::ZExt, Flags::NONE, &[reached], COUNTER);
        self.earlier_calls = Some(dag.apply(Op::Add, &[earlier, made]));
        let condition: Id = choose(dag, reached, is_last, no);
        self.reached = choose(dag, reached, returns, no);
        self.endings.push(Ending { condition, callee: Some(callee), values });
        Ok(())
    }

    /// Pointers are only chosen among and compared, which comes to the same at any width.
    fn on_pointers(&mut self, instruction: Value, addressing: Addressing) -> Result<Id, IrError> {
        match addressing {
            Addressing::Select([test, then, otherwise]) => {
                let operands: [Id; 3] =
                    [self.value(test)?, self.value(then)?, self.value(otherwise)?];
                Ok(self.dag().apply(Op::Select, &operands))
            }
            Addressing::Compare(Operation {
                op: op @ (Op::Eq | Op::Ne | Op::Ult | Op::Ule),
                flags,
                operands,
            }) if flags.is_empty() => {
                let pointers: [Id; 2] = [self.value(operands[0])?, self.value(operands[1])?];
                let addresses =
                    pointers.map(|it| self.dag().apply_with(Op::Trunc, flags, &[it], ADDRESS));
                Ok(self.dag().apply(op, &addresses))
            }
            _ => Err(self.unsupported(instruction)),
        }
    }

    /// Those of the result and of the first `arity` operands. Any later one is a flag.
    fn promises(&self, instruction: Value, arity: usize) -> Result<Vec<Promise>, IrError> {
        let all: Vec<Promise> =
            instruction.promises().unwrap_or(vec![Promise::default(); 1 + arity]);
        let has_ranged_flag: bool = all[1 + arity..].iter().any(|flag| flag.range.is_some());
        self.admit(has_ranged_flag.then(|| format!("a range in '{}'", instruction.text())))?;
        Ok(all)
    }

    fn operation(&mut self, instruction: Value, operation: &Operation) -> Result<Id, IrError> {
        let &Operation { op, flags, .. } = operation;
        let promises: Vec<Promise> = self.promises(instruction, op.arity())?;
        let mut operands: Operands = Operands::new();
        for (&operand, &promise) in operation.operands.iter().zip(&promises[1..]) {
            let id: Id = self.value(operand)?;
            operands.push(self.promised(id, promise));
        }
        let width: Width = self.width(instruction)?;
        if op.may_trap() {
            let one: Id = self.dag().constant(1, width);
            operands[1] = self.if_reached(operands[1], one);
            // At one bit, 1 is -1, and only zero may be divided by that.
            if width == Width::BOOL {
                let zero: Id = self.dag().constant(0, width);
                operands[0] = self.if_reached(operands[0], zero);
            }
        }
        let mut id: Id = self.dag().apply_with(op, flags, &operands, width);
        // Two freezes of one value may differ, so they cannot share a node.
        while op == Op::Freeze && self.walk.latest.values().any(|&other| other == id) {
            operands[0] = self.dag().with_constant(Op::Or, operands[0], 0);
            id = self.dag().apply(op, &operands);
        }
        self.divisions.extend(op.may_trap().then_some(id));
        Ok(self.promised(id, promises[0]))
    }

    fn terminator(&mut self, instruction: Value) -> Result<(), IrError> {
        let no: Id = self.dag().constant(0, Width::BOOL);
        match instruction.opcode() {
            Some(LLVMOpcode::LLVMRet) => {
                let result: Option<Id> =
                    instruction.operands().next().map(|it| self.value(it)).transpose()?;
                self.returns.push((self.reached, result));
            }
            Some(LLVMOpcode::LLVMUnreachable) => self.require(no),
            Some(LLVMOpcode::LLVMBr | LLVMOpcode::LLVMSwitch) => {
                self.branch(instruction.block())?
            }
            _ => return Err(self.unsupported(instruction)),
        }
        Ok(())
    }

    fn branch(&mut self, block: Block) -> Result<(), IrError> {
        let subject: Option<Id> = block.subject().map(|it| self.value(it)).transpose()?;
        subject.into_iter().for_each(|subject| self.require_defined(subject));
        let refusal = |body: &Self| body.unsupported(block.terminator());
        for (next, test) in BlockWalk::exits(block).ok_or_else(|| refusal(self))? {
            let taken: Option<Id> = self.walk.condition(block, test.as_ref(), self.reached);
            let taken: Id = taken.ok_or_else(|| refusal(self))?;
            self.walk.take(block, next, taken).map_err(|phi| self.unsupported(phi))?;
        }
        Ok(())
    }

    fn if_reached(&mut self, then: Id, otherwise: Id) -> Id {
        choose(&mut self.walk.nodes.dag, self.reached, then, otherwise)
    }

    fn require(&mut self, condition: Id) {
        let yes: Id = self.dag().constant(1, Width::BOOL);
        let requirement: Id = self.if_reached(condition, yes);
        self.requirements.push(requirement);
    }

    /// Only poison and undef may differ from themselves.
    fn require_defined(&mut self, id: Id) {
        let is_defined: Id = self.dag().apply(Op::Eq, &[id, id]);
        self.require(is_defined);
    }

    fn promised(&mut self, mut id: Id, promise: Promise) -> Id {
        if self.given.is_none() {
            return id;
        }
        if let Some(is_inside) = in_range(self.dag(), id, promise) {
            let width: Width = self.dag().width(id);
            let poison: Id = poison(self.dag(), width);
            id = self.dag().apply(Op::Select, &[is_inside, id, poison]);
        }
        if promise.is_noundef {
            self.require_defined(id);
        }
        id
    }
}

pub fn width_of(value: Value) -> Option<Width> {
    if value.is_pointer() { Some(POINTER) } else { value.width().filter(|_| !value.is_vector()) }
}

/// The condition that `id` is in the promised range, if there is one.
pub fn in_range(dag: &mut Dag, id: Id, promise: Promise) -> Option<Id> {
    let (first, end) = promise.range?;
    Some(dag.in_range(id, first, end.wrapping_sub(first)))
}
