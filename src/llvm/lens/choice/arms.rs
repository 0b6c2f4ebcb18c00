//! An instruction on a phi that, on each edge, equals a value that is at hand there: it is a phi.

use super::forks::{dying_with_all, is_small_join, sole_users};
use super::hypothesis::ATTEMPTS;
use super::paths::{LARGEST_REGION, Paths};
use crate::check::Samples;
use crate::cut::{Cut, Role};
use crate::expr::Id;
use crate::llvm::edit::{Draft, Instruction, Operand, Step};
use crate::llvm::ir::{Block, Value};
use crate::llvm::lens::{Find, Lens, Plan};
use crate::llvm::read::Survey;
use crate::llvm::read::region::Region;
use crate::llvm::read::selects::Selects;

pub struct Arms;

impl Lens for Arms {
    fn name(&self) -> &'static str {
        "arms"
    }

    fn roots(&self, survey: &Survey) -> Vec<Value> {
        let joins = survey.control.blocks.iter().filter(|&&block| is_small_join(survey, block));
        let phis = joins.flat_map(|block| block.phis());
        phis.flat_map(|phi| sole_users(phi).into_iter().filter(move |it| it.block() == phi.block()))
            .collect()
    }

    fn find(&self, survey: &Survey, root: Value) -> Option<Find> {
        let join: Block = root.block();
        root.operation()
            .filter(|_| !root.is_vector() && root.is_used() && is_small_join(survey, join))?;
        let dying: Vec<Value> = dying_with_all(survey, [root]);
        let phi: Value = *dying.iter().find(|value| value.is_phi() && value.block() == join)?;
        let region: Region = Region::before(survey, join, LARGEST_REGION)?;
        let opens = |value: Value| !value.is_phi() || value.block() == join;
        let mut paths: Paths = Paths::new(survey, root, &opens);
        let old: Id = paths.read(root);
        let edges: &[Block] = survey.control.predecessors(join);
        let edge: Id = paths.edge_number(&region, join)?;
        paths.add_conditions();
        let arms: Vec<(Block, Value)> = guess(&paths, root, edge, edges)?;
        let new: Id = paths.follow(&region, &mut |paths, from, to| {
            Some(paths.read(arms.iter().find(|arm| arm.0 == from && to == join)?.1))
        })?;
        let hypothesis = paths.refining(vec![(old, new)])?;
        // An edge from a block that cannot be reached may bring anything.
        let arm = |(from, _): (Block, Value)| {
            Operand::Old(arms.iter().find(|it| it.0 == from).map_or(root.with_bits(0), |it| it.1))
        };
        let mut draft = Draft::new(root, phi);
        let twin = draft.build(Instruction::Phi, &phi.incoming().map(arm).collect::<Vec<_>>());
        draft.push(Step::Replace(twin));
        draft.push(Step::Tidy);
        let stays = |value: &&Value| arms.iter().any(|arm| arm.1 == **value);
        let saved = (dying.len() - dying.iter().filter(stays).count()) as i64 - 1;
        Some(
            hypothesis
                .allowing("an instruction on a phi => a phi of its results", Plan { draft, saved }),
        )
    }
}

/// For each of the `edges`, a value that `root` has on all samples that take it. The node `edge`
/// is its number.
fn guess(paths: &Paths, root: Value, edge: Id, edges: &[Block]) -> Option<Vec<(Block, Value)>> {
    let (nodes, old) = (&paths.nodes, paths.nodes.ids[&root]);
    nodes.dag[old].op()?;
    let is_at_hand = |value: Value, from: Block| {
        value.width() == root.width()
            && !value.is_constant()
            && nodes.survey.dominates(value, from.terminator())
    };
    let cut: Cut = paths.cut(old, |_| Role::Ghost);
    // By edge: what has matched so far, the simplest first.
    let mut matches: Vec<Option<Vec<Value>>> = vec![None; edges.len()];
    let mismatch: Option<usize> = Samples::new(&cut).first_failure(2 * ATTEMPTS, |sample| {
        let (number, bits) = (sample.bits[edge.index()] as usize, sample.bits[old.index()]);
        let values: &mut Vec<Value> = matches[number].get_or_insert_with(|| {
            let at_hand = nodes.values.iter().copied().filter(|&it| is_at_hand(it, edges[number]));
            [root.with_bits(bits)].into_iter().chain(at_hand).collect()
        });
        values.retain(|it| {
            it.constant().unwrap_or_else(|| sample.bits[nodes.ids[it].index()]) == bits
        });
        !values.is_empty()
    });
    mismatch.is_none().then_some(())?;
    edges.iter().zip(matches).map(|(&from, values)| Some((from, values?[0]))).collect()
}
