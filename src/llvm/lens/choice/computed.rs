//! What control flow or a table yields, as a cut for the synthesizer, and the way back.

use super::anchor::Anchor;
use super::arm::Arm;
use super::dead_edge::divert;
use super::paths::Paths;
use super::region::erase_unused;
use crate::bv::Op;
use crate::cut::{Cut, Role};
use crate::expr::Id;
use crate::llvm::ir::edges::Exit;
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Change, Flow, View};
use crate::llvm::read::uses::demanded;
use crate::llvm::read::{Site, Survey, seeing_unread_values};
use crate::llvm::write::Declined;
use crate::llvm::write::emit::{Emitted, emit};
use crate::llvm::write::reuse::Reused;
use crate::superopt::Rewrite;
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

    fn write(&self, survey: &mut Survey, rewrite: &Rewrite) -> Result<Change, Declined> {
        let Computation { site, dying, room, purpose, anchor } = self;
        let mut emitted: Emitted = emit(site, rewrite).ok_or(Declined::OutOfPlace)?;
        anchor.iter().for_each(|anchor| anchor.attach(&mut emitted));
        let kept: Vec<Value> = kept_alive(dying, &emitted.reused);
        if !self.is_in_place(survey, &emitted, &kept) {
            return Err(Declined::OutOfPlace);
        }
        let (root, result, built) = (site.root, emitted.result, emitted.builder.built());
        let negated: Option<Value> = match (purpose, result.operation()) {
            (Purpose::Condition(_), Some(it)) if it.op == Op::Not && built.contains(&result) => {
                Some(it.operands[0])
            }
            _ => None,
        };
        let has_branch: bool = matches!(purpose, Purpose::Condition(_)) && negated.is_none();
        let needed: usize = kept.len() + built.len() + usize::from(has_branch);
        if needed > *room {
            return Err(Declined::NoGainOnTarget);
        }
        let new: Vec<Value> = emitted.builder.finish();
        survey.note_placed(&new);
        Reused::below(site, &emitted.reused).adapt(survey, site, rewrite, &new, &emitted.freezes);
        let mut change: Change =
            Change { instructions_saved: (dying.len() - needed) as i64, flow: Flow::Rewired };
        match (purpose, negated) {
            (Purpose::Condition(exits), Some(it)) => {
                root.block().reroute(Some(it), &[exits[1], exits[0]])
            }
            (Purpose::Condition(exits), None) => root.block().reroute(Some(result), exits),
            (Purpose::Arms(arms), _) => {
                let edges = root.incoming().enumerate().filter(|(_, edge)| edge.0 == arms[0].last);
                edges.for_each(|(place, _)| root.set_operand(place, result));
                let others: Vec<Block> = arms[1..].iter().map(|arm| arm.to).collect();
                divert(survey, site.at.block(), &others, arms[0].to);
            }
            (Purpose::Value { route, .. }, _) => {
                seeing_unread_values(root, false).into_iter().for_each(Value::hide_from_debugger);
                if new.contains(&result) {
                    result.take_name_of(root);
                }
                root.replace_uses_with(result);
                erase_unused(survey, dying);
                match route {
                    Some((block, exit)) => {
                        block.reroute(None, &[*exit]);
                        change.instructions_saved -= 1;
                    }
                    None => change.flow = Flow::Loosened,
                }
            }
        }
        Ok(change)
    }
}

impl Computation {
    /// Whether the replacement also does no harm on the ways that its proof left out.
    fn is_in_place(&self, survey: &Survey, emitted: &Emitted, kept: &[Value]) -> bool {
        let built: &[Value] = emitted.builder.built();
        let may_trap =
            || built.iter().filter_map(|value| value.operation()).any(|it| it.may_trap());
        match self.purpose {
            // A phi that stays needs its edges.
            Purpose::Value { route: Some(_), .. } if kept.iter().any(|value| value.is_phi()) => {
                false
            }
            // Any value refines undef, but poison does not.
            Purpose::Value { covers_undef: true, .. } => {
                built.iter().for_each(|value| value.drop_flags());
                !may_trap() && !survey.function.knowledge(emitted.result).may_be_poison
            }
            Purpose::Arms(_) => !may_trap(),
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
