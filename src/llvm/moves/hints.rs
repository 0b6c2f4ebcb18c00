//! Hints to the back end, which steer its layout, its spills and its schedule.

use super::class::*;
use super::{Moves, Scene};
use crate::llvm::edit::{Draft, Step};
use crate::llvm::ir::Block;
use rustc_hash::FxHashMap;

/// So many branches in a row get new odds together.
const REGION: usize = 6;

/// A block that others lead to as well counts as so many instructions.
const JOIN: f32 = 4.0;

/// The weight of a block's likeliest edge.
const LIKELIEST: f32 = 100.0;

/// The weight of the edge from one block to another.
type Policy<'a> = &'a dyn Fn(Block, Block) -> f32;

pub fn for_function(scene: &Scene, moves: &mut Moves) {
    let (function, thousands) = (scene.survey.function, scene.code.tally.bytes as f32 / 1000.0);
    for (&name, rank) in function.tunings().iter().zip(0..) {
        let draft = || Draft::of(function.entry().terminator(), [Step::Tune(name.to_owned())]);
        moves.add_scaled(
            if rank == 0 { FIRST_TUNING } else { OTHER_TUNING },
            thousands,
            rank,
            draft,
        );
    }
    let (forks, mass) = (forks(scene), masses(scene));
    let leaves_loop = |from: Block, to: Block| {
        !scene.survey.analyses.runs_as_often(to.terminator(), from.terminator())
    };
    let exits: Vec<Block> =
        forks.iter().copied().filter(|&it| it.successors().any(|to| leaves_loop(it, to))).collect();
    // The allocator of registers weighs each block by its frequency, where each byte should count alike.
    let policies: [(Class, &[Block], Policy); 6] = [
        (FLAT_ODDS, &forks, &mass),
        (EVEN_ODDS, &forks, &|_, _| 1.0),
        (EVEN_LOOPS, &exits, &|_, _| 1.0),
        (OTHER_ODDS, &forks, &|from, to| mass(from, to).sqrt()),
        (OTHER_ODDS, &forks, &|from, to| if from.next() == Some(to) { 1.3 } else { 1.0 }),
        (OTHER_ODDS, &exits, &|from, to| if leaves_loop(from, to) { 3.0 } else { 1.0 }),
    ];
    for ((class, blocks, policy), number) in
        policies.into_iter().zip(0..).filter(|it| !it.0.1.is_empty())
    {
        moves.add_scaled(class, thousands, number, || weigh(blocks, policy));
    }
}

pub fn for_branches(scene: &Scene, moves: &mut Moves) {
    let (forks, mass) = (forks(scene), masses(scene));
    for region in forks.chunks(REGION).filter(|it| it.len() > 1 && forks.len() > REGION) {
        moves.add(ODDS_OF_REGION, 6, || weigh(region, &mass));
        moves.add(ODDS_OF_REGION, 7, || weigh(region, &|_, _| 1.0));
    }
    forks.iter().for_each(|&block| turn(scene, block, moves));
}

/// The branches whose odds are open to a hint.
fn forks(scene: &Scene) -> Vec<Block> {
    let is_open =
        |block: &&Block| block.subject().is_some() && !block.terminator().has_given_odds();
    scene.survey.control.blocks.iter().filter(is_open).copied().collect()
}

/// For an edge, the instructions that can only be reached through it.
fn masses<'a>(scene: &'a Scene) -> impl Fn(Block, Block) -> f32 + 'a {
    let mut masses: FxHashMap<Block, f32> = FxHashMap::default();
    for &block in scene.survey.control.blocks.iter().rev() {
        let own = masses.entry(block).or_default();
        *own += block.instructions().count() as f32;
        let own = *own;
        scene.survey.analyses.dominator(block).inspect(|&it| *masses.entry(it).or_default() += own);
    }
    move |_, to| if scene.survey.control.predecessors(to).len() == 1 { masses[&to] } else { JOIN }
}

fn weigh(blocks: &[Block], policy: Policy) -> Draft {
    let step = |&block: &Block| {
        let all: Vec<f32> = block.successors().map(|to| policy(block, to)).collect();
        let most = all.iter().copied().fold(0.0, f32::max);
        let weights = all.iter().map(|it| (it / most * LIKELIEST).max(1.0) as u8).collect();
        Step::Odds { block, weights }
    };
    Draft::of(blocks[0].terminator(), blocks.iter().map(step))
}

/// Makes one way of a branch likely, so that it follows in the layout.
fn turn(scene: &Scene, block: Block, moves: &mut Moves) {
    let [one, other] = *block.successors().collect::<Vec<Block>>() else { return };
    let jumps = |it: Block| scene.share(it.terminator()).jumps > 0;
    let is_far = scene.bytes(block.terminator()) > 2.0 * scene.unit;
    for (likely, unlikely, side) in [(one, other, 8), (other, one, 10)] {
        let follows = scene.place(likely) == scene.place(block) + 1;
        let is_own = scene.survey.control.predecessors(likely).len() == 1;
        let class = match () {
            () if !follows && (jumps(block) || is_own && jumps(unlikely)) => TURN_AT_JUMP,
            () if !follows && is_own && is_far => TURN_AT_FAR_BRANCH,
            () => TURN,
        };
        for (class, strength, variant) in [(class, 2.0, side), (TURN, 30.0, side + 1)] {
            moves.add(class, variant, || {
                weigh(&[block], &|_, to| if to == likely { strength } else { 1.0 })
            });
        }
    }
}
