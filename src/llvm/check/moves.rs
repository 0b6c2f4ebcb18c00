//! The judge of a move: any edit of a few shapes, from the search or from a server.

use super::values::{Place, Values};
use super::{Checked, Verdict, memory, places, require, tails};
use crate::bv::{Op, Signature, Width};
use crate::cut::Claim;
use crate::expr::Flags;
use crate::llvm::edit::{Built, Edit, Instruction, Numbering, Operand, Step};
use crate::llvm::ir::operation::{OPCODES, PREDICATES};
use crate::llvm::ir::pointer::StepFlags;
use crate::llvm::ir::{Block, Function, Value};
use crate::llvm::read::Survey;

/// A new expression has no more instructions, so that reading it as a tree stays cheap.
const DEEPEST: usize = 6;

const MALFORMED: &str = "an instruction has the operands that it takes";

/// Rules on the moves of one function.
pub struct MoveChecker<'a> {
    function: Function,
    /// Says whether a claim has a proof.
    proves: &'a dyn Fn(Claim) -> bool,
}

impl<'a> MoveChecker<'a> {
    /// None for a function in which nothing may move.
    pub fn new(function: Function, proves: &'a dyn Fn(Claim) -> bool) -> Option<MoveChecker<'a>> {
        let is_free = !function.is_delicate() && !function.has_fixed_flow();
        is_free.then_some(MoveChecker { function, proves })
    }

    /// The `survey` is of the function as it is now, and is only asked for where it is needed.
    pub fn check<'s>(
        &self,
        survey: impl FnOnce() -> &'s Survey,
        numbering: &Numbering,
        edit: &Edit,
    ) -> Verdict<Checked> {
        require(edit.root.is_instruction() && !edit.root.is_vector(), MALFORMED)?;
        match *edit.steps {
            [Step::Merge(ref rows)] => tails::check(rows),
            [Step::Tune(ref name)] => {
                require(self.function.is_untuned(), "a given processor stays")?;
                require(
                    self.function.tunings().contains(&name.as_str()),
                    "the target has the tuning",
                )
            }
            [Step::Commute(it)] => require(it.commutes(), "the operator commutes"),
            [Step::Weaken { instruction, .. }] => require(instruction.is_pure(), MALFORMED),
            [Step::Arrange { block, after }] => {
                require(block != self.function.entry() && block != after, "the entry comes first")
            }
            [Step::Odds { .. }, ..] => edit.steps.iter().try_for_each(check_odds),
            [Step::Move { instruction, before }] => {
                let survey = survey();
                require(is_reached(survey, instruction) && is_reached(survey, before), MALFORMED)?;
                places::check(survey, edit, false)
            }
            _ => self.check_values(survey(), edit),
        }?;
        numbering.encode(edit).map(Checked).ok_or("an edit names what its function has")
    }

    /// New instructions, and then the uses that read them or other equal values.
    fn check_values(&self, survey: &Survey, edit: &Edit) -> Verdict {
        let mut built = Vec::new();
        let mut types: Vec<Type> = Vec::new();
        for step in &edit.steps {
            let Step::Build { instruction, operands, before } = step.clone() else { break };
            require(is_reached(survey, before), MALFORMED)?;
            let new = Built { instruction, operands, before };
            types.push(type_of_new(&Values { survey, built: &built, edge: None }, &types, &new)?);
            built.push(new);
        }
        let values = Values { survey, built: &built, edge: None };
        let mut claims = Vec::new();
        for step in &edit.steps[built.len()..] {
            let (old, new, place) = match *step {
                Step::Replace(new) if edit.steps.len() == built.len() + 1 => {
                    let root = edit.root;
                    let uses =
                        root.users().flat_map(|it| it.indices_of(root).map(move |at| (it, at)));
                    let is_free = { uses }.all(|(user, index)| user.takes_any_value(index));
                    require(
                        is_free && (root.is_pure() || root.is_phi()),
                        "each user takes any value",
                    )?;
                    (root, new, Place { at: root, next: None })
                }
                Step::SetOperand { user, index, value } => {
                    require(is_reached(survey, user), MALFORMED)?;
                    require(user.takes_any_value(index), "each user takes any value")?;
                    let next = user.is_phi().then(|| user.block());
                    (user.operand(index), value, Place { at: user.place_of_use(index), next })
                }
                _ => return Err("a move has one of a few shapes"),
            };
            require(is_reached(survey, place.at), MALFORMED)?;
            require(
                type_of(&types, new)?.is(Type::of(old)) && new != Operand::Old(old),
                MALFORMED,
            )?;
            require(
                new.old().is_none_or(|it| !it.is_instruction() || is_reached(survey, it)),
                MALFORMED,
            )?;
            match place.at.is_phi() {
                true => claims.extend(claims_by_edge(&values, old, new)?),
                false => claims.extend(values.refines(old, new, place)?),
            }
        }
        places::check(survey, edit, false)?;
        require(claims.into_iter().all(self.proves), "a value changes only with a proof")
    }
}

fn is_reached(survey: &Survey, instruction: Value) -> bool {
    survey.position(instruction).is_some()
}

fn check_odds(step: &Step) -> Verdict {
    let Step::Odds { block, weights } = step else { return Err("a move has one of a few shapes") };
    let has_each = weights.len() == block.successors().len() && !weights.contains(&0);
    require(block.subject().is_some() && has_each, "each edge of a branch has a weight")?;
    require(!block.has_given_odds(), "given odds stay")
}

/// A `phi` becomes an expression of one new phi and of constants, if it does so on each edge.
fn claims_by_edge(values: &Values, phi: Value, new: Operand) -> Verdict<Vec<Claim>> {
    fn reads_only_phis(built: &[Built], block: Block, operand: Operand) -> bool {
        let Operand::New(number) = operand else { return operand.old().is_none() };
        let Built { instruction, operands, before } = &built[number];
        match instruction {
            Instruction::Phi => before.block() == block,
            _ => operands.iter().all(|&it| reads_only_phis(built, block, it)),
        }
    }
    let is_phi = |it: &&Built| it.instruction == Instruction::Phi;
    let is_single = values.built.iter().filter(is_phi).map(|it| it.before).eq([phi]);
    let reads_phi = |operand: Operand| depth(values.built, operand, |it| is_phi(&it)) > 0;
    let mut arms = values.built.iter().filter(is_phi).flat_map(|it| &it.operands);
    // An old value would be that of this iteration in one place, and of the last in another.
    let is_apart =
        reads_only_phis(values.built, phi.block(), new) && !arms.any(|&it| reads_phi(it));
    require(is_single && is_apart, "a phi becomes an expression of one new phi")?;
    let claim = |(edge, (from, arm)): (usize, (Block, Value))| {
        let place = Place { at: from.terminator(), next: Some(phi.block()) };
        require(is_reached(values.survey, place.at), MALFORMED)?;
        Values { edge: Some(edge), ..*values }.refines(arm, new, place)
    };
    phi.incoming().enumerate().map(claim).filter_map(Result::transpose).collect()
}

/// The most new instructions that `count`, on any way from `operand` down to the old ones.
fn depth(built: &[Built], operand: Operand, counts: impl Fn(&Built) -> bool) -> usize {
    let of = |depths: &[usize], it: Operand| if let Operand::New(at) = it { depths[at] } else { 0 };
    let mut depths = Vec::new();
    for new in built {
        let below = new.operands.iter().map(|&it| of(&depths, it)).max().unwrap_or(0);
        depths.push(below + usize::from(counts(new)));
    }
    of(&depths, operand)
}

#[derive(Clone, Copy)]
enum Type {
    Integer(Width),
    /// That of this value.
    Other(Value),
}

impl Type {
    fn of(value: Value) -> Type {
        value.width().filter(|_| !value.is_vector()).map_or(Type::Other(value), Type::Integer)
    }

    fn is(self, other: Type) -> bool {
        match (self, other) {
            (Type::Integer(one), Type::Integer(other)) => one == other,
            (Type::Other(one), Type::Other(other)) => one.has_type_of(other),
            _ => false,
        }
    }
}

fn type_of(types: &[Type], operand: Operand) -> Verdict<Type> {
    match operand {
        Operand::Old(value) => Some(Type::of(value)),
        Operand::New(number) => types.get(number).copied(),
        Operand::Constant(bits, width) => (bits <= width.mask()).then_some(Type::Integer(width)),
    }
    .ok_or(MALFORMED)
}

/// That of a `new` instruction that is well formed, and that makes no promise of its own.
fn type_of_new(values: &Values, types: &[Type], new: &Built) -> Verdict<Type> {
    let Built { instruction, operands, before } = new;
    let own: Vec<Type> = operands.iter().map(|&it| type_of(types, it)).collect::<Verdict<_>>()?;
    let is_reached = |it: Value| !it.is_instruction() || is_reached(values.survey, it);
    let is_shallow = |&it: &Operand| depth(values.built, it, |_| true) < DEEPEST;
    require(
        operands.iter().all(|it| it.old().is_none_or(is_reached) && is_shallow(it)),
        MALFORMED,
    )?;
    let result = match (instruction, &**operands, &*own) {
        (&Instruction::Apply(op, Flags::NONE, result), _, &[.., Type::Integer(operand)]) => {
            let signature = Signature { operand, result };
            let fits =
                |(at, it): (usize, &Type)| it.is(Type::Integer(op.operand_width(signature, at)));
            let is_typed = own.len() == op.arity() && own.iter().enumerate().all(fits);
            let is_plain =
                OPCODES.iter().any(|it| it.0 == op) || PREDICATES.iter().any(|it| it.0 == op);
            (is_plain && op != Op::Freeze && op.accepts(signature) && is_typed)
                .then_some(Type::Integer(result))
        }
        (&Instruction::Offset { stride, bounds }, _, &[Type::Other(base), Type::Integer(_)]) => {
            let is_plain = (1..1 << 15).contains(&stride) && bounds == StepFlags::default();
            (is_plain && base.is_pointer() && base.can_be_held()).then_some(own[0])
        }
        (Instruction::Hold, [held], _) => {
            held.old().is_none_or(Value::can_be_held).then_some(own[0])
        }
        (Instruction::Phi, _, &[first @ Type::Integer(_), ..]) => {
            let same_way =
                |(from, _): (Block, Value)| before.incoming().position(|it| it.0 == from);
            let agrees =
                |(at, arm): (Option<usize>, &Operand)| at.map(|it| &operands[it]) == Some(arm);
            let is_whole = before.incoming().len() == operands.len();
            let is_typed = own.iter().all(|it| it.is(first));
            (is_whole && is_typed && before.incoming().map(same_way).zip(operands).all(agrees))
                .then_some(first)
        }
        (Instruction::Repeat, &[Operand::Old(model), ref rest @ ..], _)
            if model.is_instruction() =>
        {
            let keeps = |(index, (old, &new)): (usize, (Value, &Operand))| {
                new == Operand::Old(old) || model.takes_any_value(index) && values.is_same(old, new)
            };
            let is_whole = model.operands().count() == rest.len();
            let is_same = is_whole && model.operands().zip(rest).enumerate().all(keeps);
            require(is_same, "a repetition has the operands of its model")?;
            require(values.survey.dominates(model, *before), "a repetition follows its model")?;
            let is_unchanged =
                model.is_simple_load() && memory::is_unchanged_until(values.survey, model, *before);
            require(model.is_pure() || is_unchanged, "only what yields the same is repeated")?;
            model.can_be_held().then_some(own[0])
        }
        _ => None,
    };
    result.ok_or(MALFORMED)
}
