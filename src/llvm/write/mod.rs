//! From a proved [`Rewrite`] to changed IR.

pub mod emit;
pub mod normal;
pub mod reuse;

use super::ir::Value;
use super::read::{Site, Survey, dying_with, seeing_unread_values};
use crate::expr::{Dag, Goal, Id, Node, Weight};
use crate::prove::repeated_undef_inputs;
use crate::superopt::Rewrite;
use emit::Emitted;
use reuse::Reused;
use std::cmp::Ordering::{Equal, Greater, Less};

/// Where LLVM's costs see no difference, it takes a gain like that of a shift over a product. For
/// less, the change would only disturb the patterns that the code generator looks for.
const CLEAR_GAIN: Weight = Weight(4);

/// Why a proved rewrite is not applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declined {
    /// The IR would be no cheaper.
    NoGainOnTarget,
    /// It needs a value, or a division, where the program does not have it.
    OutOfPlace,
}

/// A replacement that stands in the function, unused. Dropping it leaves the function as it was.
pub struct Prepared<'a> {
    site: &'a Site,
    rewrite: &'a Rewrite,
    emitted: Emitted,
    reused: Reused,
    /// Users first.
    dead: Vec<Value>,
}

/// Builds the replacement, and checks what the superoptimizer cannot know.
pub fn prepare<'a>(
    survey: &Survey,
    site: &'a Site,
    rewrite: &'a Rewrite,
) -> Result<Prepared<'a>, Declined> {
    // Where its guard fails, the root is still computed, and the proof says nothing.
    if site.is_guarded && adds_division(site, rewrite) || unties_lanes(survey, site, rewrite) {
        return Err(Declined::OutOfPlace);
    }
    let emitted: Emitted = emit::emit(site, rewrite).ok_or(Declined::OutOfPlace)?;
    let prepared: Prepared = Prepared::new(site, rewrite, emitted, |_| false)?;
    match survey.is_priced || pays_off(survey, site, rewrite, prepared.built(), prepared.dead()) {
        true => Ok(prepared),
        false => Err(Declined::NoGainOnTarget),
    }
}

fn adds_division(site: &Site, rewrite: &Rewrite) -> bool {
    let may_trap = |node: &Node| {
        let is_safe = |divisor: u128| divisor != 0 && divisor != node.width.mask();
        node.op().is_some_and(|op| op.may_trap())
            && !rewrite.dag[node.operands()[1]].constant().is_some_and(is_safe)
    };
    let new: Vec<Id> = rewrite.dag.cone_above([rewrite.root], |id| site.usable.contains_key(&id));
    new.into_iter().any(|id| may_trap(&rewrite.dag[id]))
}

/// Where the replacement reads undef twice, the proof picks one of those reads for each lane.
fn unties_lanes(survey: &Survey, site: &Site, rewrite: &Rewrite) -> bool {
    if !site.root.is_vector() {
        return false;
    }
    let (dag, target): (Dag, Id) = rewrite.target(&site.cut);
    let repeated: Vec<Id> = repeated_undef_inputs(&dag, target, &site.cut.context);
    site.leaves
        .iter()
        .any(|leaf| repeated.contains(&site.ids[leaf]) && survey.may_have_tied_lanes(*leaf))
}

/// The superoptimizer has found the replacement strictly cheaper. It must be so in the IR too.
fn pays_off(
    survey: &Survey,
    site: &Site,
    rewrite: &Rewrite,
    new: &[Value],
    dead: &[Value],
) -> bool {
    let price = |values: &[Value], least: u64| -> Option<u64> {
        let counted = values.iter().filter(|&&v| survey.analyses.runs_as_often(v, site.root));
        counted.map(|&v| Some(v.generic_cost(survey.goal == Goal::Size)?.max(least))).sum()
    };
    let compare =
        |least: u64| Some(price(new, least)?.cmp(&price(dead, least).unwrap_or(u64::MAX)));
    let count = |values: &[Value]| values.iter().filter(|value| !value.is_freeze()).count();
    match (compare(0), (count(new), new.len()).cmp(&(count(dead), dead.len()))) {
        (None | Some(Greater), _) => false,
        // Instructions that LLVM calls free still must not pile up.
        (_, Greater) => !site.is_packed && compare(1) == Some(Less),
        (Some(Equal), Equal) => site.cut.weight() - rewrite.weight(&site.cut) >= CLEAR_GAIN,
        _ => true,
    }
}

impl<'a> Prepared<'a> {
    /// What dies with the root are operations on integers, phis, and what else `is_removable`.
    pub fn new(
        site: &'a Site,
        rewrite: &'a Rewrite,
        emitted: Emitted,
        is_removable: impl Fn(Value) -> bool,
    ) -> Result<Prepared<'a>, Declined> {
        let reused: Reused = Reused::below(site, &emitted.reused);
        if !rewrite.frozen.is_empty() && reused.has_phi() {
            return Err(Declined::OutOfPlace);
        }
        let computes = |value: Value| value.operation().is_some() || value.is_overflow_call();
        let dead: Vec<Value> = dying_with(site.root, |value| {
            value != emitted.result
                && (computes(value) || value.is_phi() || value.moves_lanes() || is_removable(value))
        });
        Ok(Prepared { site, rewrite, emitted, reused, dead })
    }

    pub fn built(&self) -> &[Value] {
        self.emitted.builder.built()
    }

    pub fn dead(&self) -> &[Value] {
        &self.dead
    }

    pub fn instructions_saved(&self) -> i64 {
        self.dead.len() as i64 - self.emitted.builder.built().len() as i64
    }

    /// Replaces the root and erases what died. Every site of the function is stale afterwards.
    ///
    /// Returns whether a branch became constant or a block empty.
    pub fn commit(self, survey: &mut Survey) -> bool {
        let Prepared { site, rewrite, emitted, reused, dead } = self;
        let (root, result) = (site.root, emitted.result);
        let new: Vec<Value> = emitted.builder.finish();
        survey.note_placed(&new);
        reused.adapt(survey, site, rewrite, &new, &emitted.freezes);
        survey.note_rewrite(&dead);
        // A debugger must not show bits that the replacement gets wrong.
        seeing_unread_values(root, site.is_guarded).into_iter().for_each(Value::hide_from_debugger);
        if new.contains(&result) {
            result.take_name_of(root);
        }
        let mut affects_control: bool =
            result.is_constant() && root.users().any(|user| user.block().subject() == Some(root));
        root.replace_uses_with(result);
        for &value in &dead {
            let block = value.block();
            value.erase();
            let is_empty: bool = block.instructions().nth(1).is_none();
            affects_control |= is_empty && block.successors().len() == 1;
        }
        affects_control
    }
}
