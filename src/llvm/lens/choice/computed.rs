//! What a switch, some branches or a table yield, computed without them.

use super::arms::sole_users;
use super::paths::{LARGEST_REGION, Paths};
use super::region::{Region, dying_with_all, erase_unused, fork, forks, is_entered_forward};
use crate::bv::{Op, Width};
use crate::cut::{Cut, Role};
use crate::expr::Id;
use crate::llvm::ir::edges::Exit;
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Change, Flow, Lens, View};
use crate::llvm::read::uses::demanded;
use crate::llvm::read::{Site, Survey, seeing_unread_values};
use crate::llvm::write::Declined;
use crate::llvm::write::emit::{Emitted, emit};
use crate::llvm::write::reuse::Reused;
use crate::superopt::Rewrite;
use rustc_hash::FxHashMap;

/// A short replacement reads no more values than this.
const MOST_LEAVES: usize = 3;

/// The most blocks whose tests become one, and the most instructions in each.
const MOST_MERGED: usize = 8;
const LONGEST_MERGED: usize = 12;

/// A phi, a load from a table, or a few instructions on one of these.
pub struct Chosen {
    pub most_entries: usize,
}

/// A switch or a tree of branches that ends in one of two places.
pub struct Merged;

struct Computation {
    site: Site,
    /// What the rewrite saves, at once or when the pass tidies up.
    dying: Vec<Value>,
    /// A block, and where it goes afterwards: straight on, or by the replacement.
    route: Option<(Block, Vec<Exit>)>,
    /// Whether as many instructions are a gain, because a load or a branch is on its way out.
    wins_ties: bool,
}

impl Chosen {
    fn is_choice(&self, survey: &Survey, value: Value) -> bool {
        value.width().is_some()
            && !value.is_vector()
            && (value.table(self.most_entries).is_some() || decided_by(survey, value).is_some())
    }
}

/// The region before `phi`, if a switch or nothing but tests choose its value.
fn decided_by(survey: &Survey, phi: Value) -> Option<Region> {
    (phi.incoming().len() > 1).then_some(())?;
    is_entered_forward(survey, phi.block()).then_some(())?;
    let region: Region = Region::before(survey, phi.block(), LARGEST_REGION)?;
    (has_switch(&region) || is_idle(&region)).then_some(region)
}

fn has_switch(region: &Region) -> bool {
    region.0.iter().any(|block| block.successors().len() > 2)
}

fn is_idle(region: &Region) -> bool {
    region.top().branches() && region.inner().iter().all(|block| block.only_computes())
}

impl Lens for Chosen {
    fn name(&self) -> &'static str {
        "choice"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let all = survey.control.blocks.iter().rev().flat_map(|block| block.instructions());
        let choices = all.filter(|&value| self.is_choice(survey, value));
        choices.flat_map(|choice| sole_users(choice).into_iter().chain([choice])).collect()
    }

    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>> {
        (root.width().is_some() && !root.is_vector() && root.is_used()).then_some(())?;
        let own: Vec<Value> = dying_with_all(survey, [root]);
        let choice: Value = *own.iter().find(|&&value| self.is_choice(survey, value))?;
        let region: Option<Region> = decided_by(survey, choice);
        let (mut seeds, mut route): (Vec<Value>, _) = (own.clone(), None);
        if let Some(region) = &region
            && choice.block().phis().all(|phi| own.contains(&phi))
        {
            let join: Block = choice.block();
            let exits: Vec<(Block, Block)> = region.exits();
            if is_idle(region) && exits.iter().all(|exit| exit.1 == join) {
                seeds.extend(region.instructions());
                route =
                    Some((region.top(), vec![Exit { to: join, model: exits[0].0, case: None }]));
            } else {
                let is_passage = |block: &&Block| {
                    block.instructions().nth(1).is_none() && block.successors().eq([join])
                };
                seeds.extend(region.inner().iter().filter(is_passage).map(|it| it.terminator()));
            }
        }
        let dying: Vec<Value> = dying_with_all(survey, seeds);
        let at: Value = if root.is_phi() { survey.start_of(root.block())? } else { root };
        let opens = |value: Value| dying.contains(&value) || value.operation().is_some();
        let mut paths: Paths = Paths::new(survey, at, &opens);
        (paths.nodes.root, paths.most_entries) = (root, self.most_entries);
        let id: Id = paths.read(root);
        paths.nodes.ids.get(&choice).filter(|_| !paths.nodes.leaves.contains(&choice))?;
        let mut site: Site = paths.into_site(id, &dying)?;
        site.cut.context.demanded = demanded(root);
        let wins_ties: bool = region.is_none_or(|it| route.is_some() || is_idle(&it));
        Some(Box::new(Computation { site, dying, route, wins_ties }))
    }
}

impl Lens for Merged {
    fn name(&self) -> &'static str {
        "merge"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        forks(survey)
    }

    fn view(&self, survey: &Survey, root: Value) -> Option<Box<dyn View>> {
        let (block, _) = fork(root)?;
        let (region, exits) = with_two_exits(survey, block)?;
        let tests: usize = region.0.iter().map(|block| block.successors().len() - 1).sum();
        let dying: Vec<Value> = dying_with_all(survey, region.instructions());
        (tests > 1 && dying.len() > 1).then_some(())?;
        let mut paths: Paths = Paths::new(survey, root, &|value| !value.is_phi());
        let id: Id = paths.follow(&region, &mut |paths, _, to| {
            (!to.is_dead_end())
                .then(|| paths.dag().constant((to == exits[1].to).into(), Width::BOOL))
        })?;
        // A negation is free, as the exits can change places. It leaves the replacement room for one.
        let id: Id = paths.dag().apply(Op::Not, &[id]);
        // Tests of unrelated values cannot share any work.
        (paths.leaves_of(id).len() < tests.max(3)).then_some(())?;
        let is_defined: Id = paths.reaching(&region, |to| !to.is_dead_end())?;
        paths.add_fact(is_defined);
        paths.note_defined(block.subject()?);
        let site: Site = paths.into_site(id, &dying)?;
        let wins_ties: bool = false;
        Some(Box::new(Computation { site, dying, route: Some((block, exits)), wins_ties }))
    }
}

/// The largest region below `top` that only tests, and that leads to two places.
fn with_two_exits(survey: &Survey, top: Block) -> Option<(Region, Vec<Exit>)> {
    let mut region: Region = Region(vec![top]);
    let mut best: Option<(usize, Vec<Exit>)> = None;
    while region.0.len() <= MOST_MERGED {
        let edges: Vec<(Block, Block)> = region.exits();
        best = two_exits(survey, &region, &edges).map(|exits| (region.0.len(), exits)).or(best);
        let only_tests = |block: &Block| {
            !region.0.contains(block)
                && block.instructions().nth(LONGEST_MERGED).is_none()
                && survey.control.predecessors(*block).iter().all(|from| region.0.contains(from))
                && block.phis().next().is_none()
                && block.only_computes()
        };
        let Some(next) = edges.iter().map(|edge| edge.1).find(only_tests) else { break };
        region.0.push(next);
    }
    let (size, exits) = best?;
    region.0.truncate(size);
    Some((region, exits))
}

/// The two blocks that the `edges` lead to, if nothing there can tell by which, or needs a value
/// from inside the region.
fn two_exits(survey: &Survey, region: &Region, edges: &[(Block, Block)]) -> Option<Vec<Exit>> {
    let mut exits: Vec<Exit> = Vec::new();
    for &(from, to) in edges {
        match exits.iter().find(|exit| exit.to == to) {
            Some(exit) => to.phis().all(|phi| phi.arm(from) == phi.arm(exit.model)).then_some(())?,
            None if exits.len() == 2 => return None,
            None => exits.push(Exit { to, model: from, case: None }),
        }
    }
    let is_inside = |user: Value| {
        !user.is_phi() && region.inner().contains(&user.block()) || survey.position(user).is_none()
    };
    let is_closed = || region.instructions().all(|value| value.users().all(is_inside));
    (exits.len() == 2 && is_closed()).then_some(exits)
}

impl Paths<'_> {
    /// The site of the node `root`, if a replacement could have all that it is computed from.
    fn into_site(mut self, root: Id, dying: &[Value]) -> Option<Site> {
        let (survey, at) = (self.nodes.survey, self.nodes.at);
        let leaves: Vec<Value> = self.leaves_of(root);
        let is_at_hand = |value: &Value| survey.dominates(*value, at) && *value != self.nodes.root;
        if leaves.len() > MOST_LEAVES || !leaves.iter().all(is_at_hand) {
            return None;
        }
        self.add_conditions();
        let usable: FxHashMap<Id, Value> = self.usable(dying);
        // A choice may be plainly one value, and a root has to be an instruction of its own.
        let root: Id = match self.nodes.dag[root].op().is_some() && !usable.contains_key(&root) {
            true => root,
            false => self.nodes.with_constant(Op::Or, root, 0),
        };
        let cone: Vec<Id> = self.nodes.dag.cone([root]);
        let cut: Cut = self.cut(root, |id| match usable.get(&id) {
            Some(value) if dying.contains(value) && !self.nodes.leaves.contains(value) => {
                Role::Dying
            }
            Some(_) => Role::Alive,
            None if cone.binary_search(&id).is_ok() => Role::DyingElsewhere,
            None => Role::Ghost,
        });
        let (root, ids, leaves) = (self.nodes.root, self.nodes.ids, self.nodes.leaves);
        Some(Site { cut, root, at, ids, usable, leaves, is_guarded: false, is_packed: false })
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
        let Computation { site, dying, route, wins_ties } = self;
        let emitted: Emitted = emit(site, rewrite).ok_or(Declined::OutOfPlace)?;
        let kept: Vec<Value> = kept_alive(dying, &emitted.reused);
        // A phi that stays needs its edges.
        if route.is_some() && kept.iter().any(|value| value.is_phi()) {
            return Err(Declined::OutOfPlace);
        }
        let (root, result) = (site.root, emitted.result);
        let is_merge: bool = root.next().is_none();
        let negated: Option<Value> = result
            .operation()
            .filter(|it| it.op == Op::Not && is_merge && emitted.builder.built().contains(&result))
            .map(|it| it.operands[0]);
        let added: usize =
            emitted.builder.built().len() + usize::from(route.is_some() && negated.is_none());
        let saved: i64 = dying.len() as i64 - (kept.len() + added) as i64;
        if saved < i64::from(!wins_ties) {
            return Err(Declined::NoGainOnTarget);
        }
        let new: Vec<Value> = emitted.builder.finish();
        survey.note_placed(&new);
        Reused::below(site, &emitted.reused).adapt(survey, site, rewrite, &new, &emitted.freezes);
        if !is_merge {
            seeing_unread_values(root, false).into_iter().for_each(Value::hide_from_debugger);
            if new.contains(&result) {
                result.take_name_of(root);
            }
            root.replace_uses_with(result);
            erase_unused(survey, dying);
        }
        let Some((block, exits)) = route else {
            return Ok(Change { instructions_saved: saved, flow: Flow::Loosened });
        };
        match negated {
            Some(condition) => block.reroute(Some(condition), &[exits[1], exits[0]]),
            None => block.reroute(is_merge.then_some(result), exits),
        }
        Ok(Change { instructions_saved: saved, flow: Flow::Rewired })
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
