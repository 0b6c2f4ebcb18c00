//! A loop without effects that ends within about the bit width, as the function that it computes.
//!
//! If it has not ended by then, its result is an input that no replacement can read. So the proof
//! of any rewrite also shows that it ends.

mod passes;
mod span;

use super::header::repeatable;
use crate::bv::Width;
use crate::check::Rewrite;
use crate::cut::{Cut, Role};
use crate::expr::{self, Context, Dag, Evaluation, Goal, Id, Input};
use crate::llvm::edit::{Emitted, Exit, Step, emit};
use crate::llvm::ir::Value;
use crate::llvm::lens::{Declined, Find, Lens, Plan, View};
use crate::llvm::read::translate::Translator;
use crate::llvm::read::walk::first_true;
use crate::llvm::read::{Site, Survey};
use passes::{Endings, Passes};
use rustc_hash::FxHashSet;
use span::Span;
use std::iter::successors;

/// A function of more words than this is no idiom.
const MOST_LEAVES: usize = 2;
/// Values before the span that come from one word, by at most so many steps, count as that word.
const STEPS_BEFORE: usize = 3;
const MOST_OPERANDS: usize = 8;

const WIDEST: Width = Width::of(64);

/// For speed, a span is worth so many instructions more than it has: it repeats, and mispredicts.
const BRANCHING: usize = 2;

/// No search finds a longer replacement.
const MOST_WORTH: usize = 12;

pub struct Unrolled;

impl Lens for Unrolled {
    fn name(&self) -> &'static str {
        "unrolled"
    }

    /// The first instruction of each block that may follow a span. The later one has the larger.
    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let joins = survey.control.blocks.iter().rev();
        let joins = joins.filter(|&&join| Span::before(survey, join).is_some());
        joins.filter_map(|join| join.instructions().next()).collect()
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let span: Span =
            root.previous().is_none().then(|| Span::before(survey, root.block()))??;
        let site: Site = read(survey, &span)?;
        may_end(&site.cut).then(|| Find::cut(Whole { span, site }))
    }
}

fn read(survey: &Survey, span: &Span) -> Option<Site> {
    let before: Value = span.entrance.terminator();
    let mut nodes: Translator = Translator::new(survey, before, before);
    read_operands(&mut nodes, span)?;
    let widths = span.instructions().chain(nodes.leaves.iter().copied()).filter_map(Value::width);
    let widest: Width = widths.max().filter(|&width| width <= WIDEST)?;
    let Endings { mut ways, is_open } = Passes::make(span, &mut nodes, widest.bits() + 1)?;
    nodes.add_conditions();
    let Translator { mut dag, ids, leaves, mut inputs, facts, .. } = nodes;
    let width: Width = span.result.width()?;
    let unknown: Id = dag.input(inputs.len(), width);
    inputs.push(Input::well_defined(width));
    // The condition of the last way is never read.
    ways.extend(is_open.then_some((unknown, unknown)));
    let root: Id = first_true(&mut dag, ways.into_iter())?;
    dag[root].op()?;
    let bonus: usize = if survey.goal == Goal::Speed { BRANCHING } else { 0 };
    let worth: usize = MOST_WORTH.min(span.instructions().count() + bonus);
    let roles: Vec<Role> = roles(&dag, root, unknown, worth);
    let context: Context = Context { inputs, facts, demanded: width.mask() };
    Some(Site {
        cut: Cut::new(dag, root, roles, context, survey.goal),
        root: span.result,
        at: span.join.instructions().find(|value| !value.is_phi())?,
        usable: leaves.iter().map(|leaf| (ids[leaf], *leaf)).collect(),
        ids,
        leaves,
        is_guarded: false,
        is_packed: false,
    })
}

/// LLVM often peels the first step off a loop, which then reads both `x` and, say, `x >> 1`.
fn read_operands(nodes: &mut Translator, span: &Span) -> Option<()> {
    let mut seen: FxHashSet<Value> = FxHashSet::default();
    let mut operands: Vec<Value> = span.operands();
    operands.retain(|&operand| seen.insert(operand));
    (operands.len() <= MOST_OPERANDS).then_some(())?;
    let source = |value: &Value| {
        let mut variables =
            repeatable(*value)?.operands.into_iter().filter(|it| it.constant().is_none());
        variables.next().filter(|_| variables.next().is_none())
    };
    let chain =
        |&operand: &Value| successors(Some(operand), source).take(STEPS_BEFORE + 1).collect();
    let chains: Vec<Vec<Value>> = operands.iter().map(chain).collect();
    let mut inner: FxHashSet<Value> = FxHashSet::default();
    for (place, chain) in chains.iter().enumerate() {
        for other in chains.iter().take(place).chain(chains.iter().skip(place + 1)) {
            inner.extend(&chain[..chain.iter().position(|it| other.contains(it)).unwrap_or(0)]);
        }
    }
    for &operand in &operands {
        inner.extend(derivation(operand, &operands, STEPS_BEFORE).into_iter().flatten());
    }
    for operand in operands {
        nodes.translate(operand, &|value| inner.contains(&value));
    }
    // A phi may also name what an unreachable block computes.
    let are_ready: bool = nodes.leaves.iter().all(|&leaf| nodes.survey.dominates(leaf, nodes.at));
    (are_ready && (1..=MOST_LEAVES).contains(&nodes.leaves.len())).then_some(())
}

/// The instructions that compute `value` from others of the `known`, if so few `steps` do.
fn derivation(value: Value, known: &[Value], steps: usize) -> Option<Vec<Value>> {
    let mut instructions: Vec<Value> = vec![value];
    for operand in repeatable(value)?.operands {
        if operand.constant().is_none() && !known.contains(&operand) {
            instructions.extend(derivation(operand, known, steps.checked_sub(1)?)?);
        }
    }
    Some(instructions)
}

/// The last nodes count as saved, as many as the span is `worth`.
fn roles(dag: &Dag, root: Id, unknown: Id, worth: usize) -> Vec<Role> {
    let role =
        |id: Id| if dag[id].op().is_none() && id != unknown { Role::Alive } else { Role::Ghost };
    let mut roles: Vec<Role> = dag.ids().map(role).collect();
    for id in dag.cone([root]).into_iter().rev().filter(|&id| dag[id].op().is_some()).take(worth) {
        roles[id.index()] = Role::DyingElsewhere;
    }
    roles[root.index()] = Role::Dying;
    roles
}

/// Whether the last input, the result of a loop that goes on, is unread on some telling inputs.
fn may_end(Cut { dag, root, context, .. }: &Cut) -> bool {
    let mut values: Evaluation = Evaluation::default();
    [u128::MAX, u128::MAX / 3, 0x5eed].into_iter().all(|pattern| {
        let [one, other] = [0, 1].map(|unknown: u128| {
            let known = context.inputs[..context.inputs.len() - 1].iter();
            let inputs = known.map(|input| pattern & input.width.mask()).chain([unknown]);
            values.run(dag, &inputs.map(expr::Evaluated::Bits).collect::<Vec<_>>());
            context.admits(&values).then(|| values[*root])
        });
        one == other
    })
}

struct Whole {
    span: Span,
    site: Site,
}

impl View for Whole {
    fn cut(&self) -> &Cut {
        &self.site.cut
    }

    fn leaf(&self, number: usize) -> Option<Value> {
        self.site.leaves.get(number).copied()
    }

    fn plan(&self, _: &Survey, rewrite: &Rewrite) -> Result<Plan, Declined> {
        let Span { ref blocks, join, entrance, result: old, .. } = self.span;
        let Emitted { mut draft, result: value, .. } =
            emit(&self.site, rewrite).ok_or(Declined::OutOfPlace)?;
        // The first block may still run once, and then has the values of the first iteration.
        draft.hide(self.span.instructions());
        if old.block() == join {
            draft.push(Step::Replace(value));
        } else {
            for user in old.users().filter(|it| !blocks.contains(&it.block())) {
                let places = user.operands().enumerate().filter(|&(_, operand)| operand == old);
                places.for_each(|(index, _)| draft.push(Step::SetOperand { user, index, value }));
            }
        }
        draft.jump(entrance, Exit { to: join, model: entrance, case: None });
        let gone = self.span.instructions().chain(join.phis()).count();
        Ok(Plan { saved: gone as i64 - draft.built().len() as i64, draft })
    }
}
