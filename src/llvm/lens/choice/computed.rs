//! What control flow or a table yields, as a cut for the synthesizer, and the way back.

use super::anchor::Anchor;
use super::arm::Arm;
use super::dead_edge::diversion;
use super::paths::Paths;
use crate::bv::Op;
use crate::check::Rewrite;
use crate::cut::{Cut, Role};
use crate::expr::Id;
use crate::llvm::edit::{Built, Emitted, Exit, Instruction, Operand, Step, emit};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Declined, Plan, View};
use crate::llvm::read::uses::demanded;
use crate::llvm::read::{Site, Survey};
use rustc_hash::FxHashMap;

/// A short replacement reads no more values than this.
const MOST_LEAVES: usize = 3;

/// What the replacement is for.
pub enum Purpose {
    /// It stands for the root.
    Value {
        /// A block that can then go straight to the join.
        route: Option<(Block, Exit)>,
        /// The proof says nothing of the edges on which the root is undef.
        covers_undef: bool,
    },
    /// The root's block branches on it, to these two.
    Condition(Vec<Exit>),
    /// The root is a phi, and gets it on the first of these arms, which stands for them all.
    Arms(Vec<Arm>),
}

pub struct Computation {
    site: Site,
    /// What the rewrite saves, at once or when the pass tidies up.
    dying: Vec<Value>,
    /// The most instructions that the replacement may add or keep.
    room: usize,
    purpose: Purpose,
    anchor: Option<Anchor>,
}

impl Paths<'_> {
    /// The view of the node `root`, if a replacement could have all that it is computed from.
    pub fn computing(
        mut self,
        root: Id,
        dying: Vec<Value>,
        room: usize,
        purpose: Purpose,
    ) -> Option<Computation> {
        let (survey, at) = (self.nodes.survey, self.nodes.at);
        let leaves: Vec<Value> = self.leaves_of(root);
        let is_at_hand = |value: &Value| survey.dominates(*value, at) && *value != self.nodes.root;
        (leaves.len() <= MOST_LEAVES && leaves.iter().all(is_at_hand)).then_some(())?;
        self.add_conditions();
        let usable: FxHashMap<Id, Value> = self.usable(&dying);
        // A choice may be plainly one value, and a root has to be an instruction of its own.
        let root: Id = match self.nodes.dag[root].op().is_some() && !usable.contains_key(&root) {
            true => root,
            false => self.nodes.dag.with_constant(Op::Or, root, 0),
        };
        let dies = |value: &Value| dying.contains(value) && !self.nodes.leaves.contains(value);
        // The selects are no measure of what the IR costs. Only enough of them die to leave the room.
        let mut selects: Vec<Id> = self.nodes.dag.cone_above([root], |id| usable.contains_key(&id));
        selects.retain(|&id| self.nodes.dag[id].op().is_some());
        let selects: &[Id] = &selects[selects.len().saturating_sub(room + 1)..];
        let mut cut: Cut = self.cut(root, |id| match usable.get(&id) {
            Some(value) if dies(value) => Role::Dying,
            Some(_) => Role::Alive,
            None if selects.contains(&id) => Role::DyingElsewhere,
            None => Role::Ghost,
        });
        let (root, ids, leaves) = (self.nodes.root, self.nodes.ids, self.nodes.leaves);
        if let Purpose::Value { .. } = purpose {
            cut.context.demanded &= demanded(root);
        }
        let site = Site { cut, root, at, ids, usable, leaves, is_guarded: false, is_packed: false };
        Some(Computation { site, dying, room, purpose, anchor: self.anchor })
    }

    /// The values that a replacement can read. None is computed through a table or a phi, where no
    /// `freeze` and no change of flags would reach.
    fn usable(&self, dying: &[Value]) -> FxHashMap<Id, Value> {
        let nodes = &self.nodes;
        let (mut plain, mut usable): (Vec<Value>, FxHashMap<Id, Value>) = Default::default();
        for &value in nodes.values.iter().filter(|&&value| value != nodes.root) {
            let is_plain =
                |operand: &Value| operand.constant().is_some() || plain.contains(operand);
            if nodes.survey.dominates(value, nodes.at)
                && (nodes.leaves.contains(&value)
                    || value.operation().is_some_and(|it| it.operands.iter().all(is_plain)))
            {
                plain.push(value);
                let known: &mut Value = usable.entry(nodes.ids[&value]).or_insert(value);
                *known = if dying.contains(known) { value } else { *known };
            }
        }
        usable
    }
}

impl View for Computation {
    fn cut(&self) -> &Cut {
        &self.site.cut
    }

    fn leaf(&self, number: usize) -> Option<Value> {
        self.site.leaves.get(number).copied()
    }

    fn plan(&self, survey: &Survey, rewrite: &Rewrite) -> Result<Plan, Declined> {
        let Computation { site, dying, room, purpose, anchor } = self;
        let mut emitted: Emitted = emit(site, rewrite).ok_or(Declined::OutOfPlace)?;
        anchor.iter().for_each(|anchor| anchor.attach(&mut emitted));
        let kept: Vec<Value> = kept_alive(dying, &emitted.reused());
        let is_in_place = self.make_harmless(survey, &mut emitted, &kept);
        emitted
            .adapt_reused(survey, site, rewrite)
            .filter(|()| is_in_place)
            .ok_or(Declined::OutOfPlace)?;
        let Emitted { draft, result, .. } = &mut emitted;
        let mut needed: usize = kept.len() + draft.built().len();
        let mut saved = dying.len() as i64 - needed as i64;
        match purpose {
            Purpose::Condition(exits) => {
                let is_negation =
                    |it: &&Built| it.op() == Some(Op::Xor) && it.operands[1].constant() == Some(1);
                let (subject, exits) = match draft.maker(*result).filter(is_negation) {
                    Some(negation) => (negation.operands[0], vec![exits[1], exits[0]]),
                    None => {
                        (needed, saved) = (needed + 1, saved - 1);
                        (*result, exits.clone())
                    }
                };
                draft.push(Step::Reroute {
                    block: site.root.block(),
                    subject: Some(subject),
                    exits,
                });
            }
            Purpose::Arms(arms) => {
                let edges =
                    site.root.incoming().enumerate().filter(|(_, edge)| edge.0 == arms[0].last);
                edges.for_each(|(index, _)| {
                    draft.push(Step::SetOperand { user: site.root, index, value: *result })
                });
                let others: Vec<Block> = arms[1..].iter().map(|arm| arm.to).collect();
                draft.push(diversion(site.at.block(), &others, arms[0].to));
            }
            Purpose::Value { route, .. } => {
                emitted.replace_root(site);
                saved -= i64::from(route.is_some());
                match *route {
                    Some((block, exit)) => emitted.draft.jump(block, exit),
                    None => emitted.draft.push(Step::Tidy),
                }
            }
        }
        (needed <= *room).then_some(Plan { draft: emitted.draft, saved }).ok_or(Declined::NoGain)
    }
}

impl Computation {
    /// Whether the replacement can be kept from doing harm on the ways that its proof left out.
    fn make_harmless(&self, survey: &Survey, emitted: &mut Emitted, kept: &[Value]) -> bool {
        match self.purpose {
            // A phi that stays needs its edges.
            Purpose::Value { route: Some(_), .. } if kept.iter().any(|value| value.is_phi()) => {
                false
            }
            // Any value refines undef, but poison does not.
            Purpose::Value { covers_undef: true, .. } => {
                emitted.draft.may_trap = false;
                emitted.draft.drop_new_flags();
                let is_sound =
                    |it: &Operand| it.old().is_none_or(|it| !survey.analyzed(it).may_be_poison);
                let keeps_sound = |it: &Built| match it.instruction {
                    Instruction::Apply(Op::Freeze, ..) => true,
                    Instruction::Apply(op, _, width) if op.limits_shift() => {
                        let amount = it.operands[1].constant();
                        is_sound(&it.operands[0])
                            && amount.is_some_and(|it| it < width.bits().into())
                    }
                    _ => it.operands.iter().all(is_sound),
                };
                is_sound(&emitted.result) && emitted.draft.built().iter().all(keeps_sound)
            }
            Purpose::Arms(_) => {
                emitted.draft.may_trap = false;
                true
            }
            _ => true,
        }
    }
}

/// Which of the `dying` instructions stay for the sake of the `reused` values.
fn kept_alive(dying: &[Value], reused: &[Value]) -> Vec<Value> {
    let (mut kept, mut pending): (Vec<Value>, Vec<Value>) = (Vec::new(), reused.to_vec());
    while let Some(value) = pending.pop() {
        if dying.contains(&value) && !kept.contains(&value) {
            kept.push(value);
            pending.extend(value.operands());
        }
    }
    kept
}
