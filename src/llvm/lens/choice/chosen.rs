//! The value that a switch, some branches or a table choose, as a function of their key.

use super::anchor::Anchor;
use super::arm::Arm;
use super::computed::Purpose;
use super::forks::{dying_with_all, sole_users};
use super::paths::{LARGEST_REGION, Paths};
use crate::bv::Width;
use crate::expr::Id;
use crate::llvm::edit::Exit;
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Find, Lens};
use crate::llvm::read::Survey;
use crate::llvm::read::region::{Region, destinations, is_entered_forward};
use crate::llvm::read::selects::{MOST_CASES, Selects};

/// Fewer arms are no longer than the arithmetic that could stand for them.
const FEWEST_CASES: usize = 3;

/// A phi, a load from a table, or a few instructions on one of these.
pub struct Chosen {
    pub most_entries: usize,
}

/// Some of the arms of a switch, where the others do more than choose a value.
pub struct Cases;

impl Chosen {
    fn is_choice(&self, survey: &Survey, value: Value) -> bool {
        let is_anchored = || Anchor::of(survey.function, value, self.most_entries).is_some();
        (value.width().is_some() || is_anchored())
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

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let anchor: Option<Anchor> = Anchor::of(survey.function, root, self.most_entries);
        let is_scalar: bool = root.width().is_some() && !root.is_vector() || anchor.is_some();
        (is_scalar && root.is_used()).then_some(())?;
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
                // A join that is a dead end is no exit, and nothing is worth computing there.
                let &(model, _) = exits.first()?;
                route = Some((region.top(), Exit { to: join, model, case: None }));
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
        (paths.nodes.root, paths.most_entries, paths.anchor) = (root, self.most_entries, anchor);
        let undef: Vec<Block> =
            root.incoming().filter(|it| it.1.is_undef()).map(|it| it.0).collect();
        let id: Id = match &region {
            Some(region) if !undef.is_empty() => paths.phi_unless(root, region, &undef)?,
            _ if anchor.is_some() => paths.open(root).inspect(|&id| paths.nodes.bind(root, id))?,
            _ => paths.read(root),
        };
        paths.nodes.ids.get(&choice).filter(|_| !paths.nodes.leaves.contains(&choice))?;
        // As many instructions are a gain where a load or a branch is on its way out.
        let wins_ties: bool =
            region.is_none_or(|it| route.is_some() || has_switch(&it) && is_idle(&it));
        let room: usize = dying.len() - usize::from(route.is_some()) - usize::from(!wins_ties);
        let purpose: Purpose = Purpose::Value { route, covers_undef: !undef.is_empty() };
        Some(Find::cut(paths.computing(id, dying.clone(), room, purpose)?))
    }
}

impl Paths<'_> {
    /// The value of `phi`, given that control does not come from one of the `ignored` blocks.
    fn phi_unless(&mut self, phi: Value, region: &Region, ignored: &[Block]) -> Option<Id> {
        let counts = |from: Block, to: Block| to == phi.block() && !ignored.contains(&from);
        let id: Id = self.follow(region, &mut |paths, from, to| {
            Some(paths.read(phi.arm(from).filter(|_| counts(from, to))?))
        })?;
        let is_counted: Id = self.follow(region, &mut |paths, from, to| {
            Some(paths.dag().constant(counts(from, to).into(), Width::BOOL))
        })?;
        self.add_fact(is_counted);
        self.nodes.bind(phi, id);
        Some(id)
    }
}

impl Lens for Cases {
    fn name(&self) -> &'static str {
        "cases"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let is_wide = |block: &&Block| survey.control.predecessors(**block).len() >= FEWEST_CASES;
        survey.control.blocks.iter().filter(is_wide).flat_map(|block| block.phis()).collect()
    }

    fn find(&self, survey: &Survey, phi: Value) -> Option<Find> {
        (phi.is_phi() && phi.width().is_some() && !phi.is_vector()).then_some(())?;
        let (block, arms) = plain_arms(survey, phi)?;
        let skipped = arms[1..].iter().filter_map(|arm| arm.own).flat_map(Block::instructions);
        let dying: Vec<Value> = skipped.chain(arms[0].instructions()).collect();
        let mut paths: Paths = Paths::new(survey, block.terminator(), &|value| !value.is_phi());
        paths.nodes.root = phi;
        let (region, arm) = (Region(vec![block]), |to: Block| arms.iter().find(|arm| arm.to == to));
        let id: Id =
            paths.follow(&region, &mut |paths, _, to| Some(paths.read(phi.arm(arm(to)?.last)?)))?;
        let is_taken: Id = paths.reaching(&region, |to| arm(to).is_some())?;
        paths.add_fact(is_taken);
        paths.note_defined(block.subject()?);
        let room: usize = dying.len().checked_sub(1)?;
        Some(Find::cut(paths.computing(id, dying, room, Purpose::Arms(arms))?))
    }
}

/// A switch, and those of its arms that do nothing but give `phi` a value, if the phi has others
/// too. The arm without a block comes first.
fn plain_arms(survey: &Survey, phi: Value) -> Option<(Block, Vec<Arm>)> {
    let join: Block = phi.block();
    let edges: &[Block] = survey.control.predecessors(join);
    let is_switch = |block: &Block| (FEWEST_CASES..=MOST_CASES).contains(&block.successors().len());
    let before = |from: &Block| survey.control.predecessors(*from).first().copied();
    let block: Block = edges.iter().take(MOST_CASES).filter_map(before).find(is_switch)?;
    let mut arms: Vec<Arm> =
        destinations(block).into_iter().map(|to| Arm::new(survey, block, to)).collect();
    arms.retain(|arm| {
        let is_plain = |value: Value| value.operation().is_some_and(|it| !it.may_trap());
        let has_value = || phi.arm(arm.last).is_some_and(|value| !value.is_undef());
        arm.join == join && arm.instructions().all(is_plain) && has_value()
    });
    let model: Arm = *arms.iter().rfind(|arm| arm.own.is_some())?;
    let agrees = |arm: &Arm, phi: Value| phi.arm(arm.last) == phi.arm(model.last);
    arms.retain(|arm| join.phis().all(|other| other == phi || agrees(arm, other)));
    arms.sort_by_key(|arm| arm.own.is_some());
    let varies: bool = !arms.iter().all(|arm| agrees(arm, phi));
    (varies && (FEWEST_CASES..edges.len()).contains(&arms.len())).then_some((block, arms))
}
