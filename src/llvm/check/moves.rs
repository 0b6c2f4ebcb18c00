//! The judge of a move: any edit of a few shapes, from the search or from a server.

use super::instructions::{MALFORMED, NewInstructions, is_reached};
use super::values::{Place, Values};
use super::{Checked, Verdict, flow, places, require, stores, tables, tails};
use crate::cut::Claim;
use crate::llvm::edit::{Built, Edit, Instruction, Numbering, Operand, Step};
use crate::llvm::ir::{Block, Function, Value};
use crate::llvm::read::Survey;
use llvm_sys::LLVMOpcode;

const ONE_PHI: &str = "a phi becomes an expression of one new phi";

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
        self.rule(survey, edit)?;
        numbering.encode(edit).map(Checked).ok_or("an edit names what its function has")
    }

    /// The same for a move that is only being drafted.
    pub fn rule<'s>(&self, survey: impl FnOnce() -> &'s Survey, edit: &Edit) -> Verdict {
        require(edit.root.is_instruction() && !edit.root.is_vector(), MALFORMED)?;
        match *edit.steps {
            [Step::Merge(ref rows)] => tails::check(rows),
            [Step::Tune(ref name)] => {
                require(self.function.tunings().contains(&name.as_str()), "a given processor stays")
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
            [Step::Flatten(fork)] => flow::check_flattening(fork),
            [Step::Bypass { join, from, to }] => {
                self.prove([flow::check_rotation(survey(), join, from, to)?])
            }
            [Step::Copy(ref stores)] => stores::check_copy(survey(), stores),
            _ => self.check_built(survey(), edit),
        }
    }

    fn prove(&self, claims: impl IntoIterator<Item = Claim>) -> Verdict {
        require(claims.into_iter().all(self.proves), "a value changes only with a proof")
    }

    /// New instructions, and then what reads them.
    fn check_built(&self, survey: &Survey, edit: &Edit) -> Verdict {
        let mut new = NewInstructions::new(survey);
        for step in &edit.steps {
            let Step::Build { instruction, operands, before } = step.clone() else { break };
            new.add(Built { instruction, operands, before })?;
        }
        let claims = match edit.steps[new.values().built.len()..] {
            [ref settings @ .., Step::Reroute { block, subject, ref exits }] => {
                tables::check_switch(survey, &new, settings, (block, subject, exits))?;
                Vec::new()
            }
            [Step::Replace(value)] if new.looks_up() => {
                tables::check_table(&new, edit.root, value)?;
                Vec::new()
            }
            _ if new.looks_up() => return Err("a table is read by a key"),
            [Step::Store { ref stores, offset, alignment, value }] => {
                let value = (value, new.width(value).ok_or(MALFORMED)?);
                vec![stores::claim(&new.values(), stores, (offset, alignment), value)?]
            }
            ref uses => Self::claims_of_uses(survey, &new, edit, uses)?,
        };
        places::check(survey, edit, false)?;
        self.prove(claims)
    }

    /// That each of some `uses` gets a value that refines its old one.
    fn claims_of_uses(
        survey: &Survey,
        new: &NewInstructions,
        edit: &Edit,
        uses: &[Step],
    ) -> Verdict<Vec<Claim>> {
        let (values, mut claims) = (new.values(), Vec::new());
        let fits = |old, operand| new.fits(old, operand);
        for step in uses {
            let (old, new, place) = match *step {
                Step::Replace(new) if uses.len() == 1 => {
                    let root = edit.root;
                    let is_free =
                        |user: Value| user.indices_of(root).all(|it| user.takes_any_value(it));
                    require(root.users().all(is_free), "each user takes any value")?;
                    require(
                        root.is_pure() || root.is_phi(),
                        "only what has no effect is replaced",
                    )?;
                    let is_select = root.opcode() == Some(LLVMOpcode::LLVMSelect);
                    require(!is_select || !root.has_given_odds(), "given odds stay")?;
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
            require(is_reached(survey, place.at) && fits(old, new), MALFORMED)?;
            match place.at.is_phi() {
                true => claims.extend(claims_by_edge(&values, old, new)?),
                false => claims.extend(values.refines(old, new, place)?),
            }
        }
        Ok(claims)
    }
}

fn check_odds(step: &Step) -> Verdict {
    let Step::Odds { block, weights } = step else { return Err("a move has one of a few shapes") };
    let has_each = weights.len() == block.successors().len() && !weights.contains(&0);
    require(block.subject().is_some() && has_each, "each edge of a branch has a weight")?;
    require(!block.terminator().has_given_odds(), "given odds stay")
}

/// A `phi` becomes an expression of one new phi and of constants, if it does so on each edge.
fn claims_by_edge(values: &Values, phi: Value, new: Operand) -> Verdict<Vec<Claim>> {
    let is_phi = |it: &&Built| it.instruction == Instruction::Phi;
    let mut phis = values.built.iter().zip(0..).filter(|it| is_phi(&it.0));
    let only = phis.next().filter(|it| it.0.before == phi && phis.next().is_none());
    let number: usize = only.ok_or(ONE_PHI)?.1;
    // The arms are built before it and the expression after it, which reads no old value: that would
    // be of this iteration in one place, and of the last in another.
    let is_later = |it: &Operand| {
        matches!(*it, Operand::New(own) if own >= number) || it.old().is_none() && it.is_constant()
    };
    let (earlier, later) = (&values.built[..number], &values.built[number + 1..]);
    require(later.iter().flat_map(|it| &it.operands).chain([&new]).all(is_later), ONE_PHI)?;
    // What reads the old phi is to read the expression, and so has to come after all of it.
    let reads_phi = |it: &&Built| it.operands.contains(&Operand::Old(phi));
    let is_ahead = |it: &Built| later.iter().any(|own| own.before == it.before);
    require(!earlier.iter().filter(reads_phi).any(is_ahead), ONE_PHI)?;
    let claim = |(edge, (from, arm)): (usize, (Block, Value))| {
        let place = Place { at: from.terminator(), next: Some(phi.block()) };
        require(is_reached(values.survey, place.at), MALFORMED)?;
        Values { edge: Some(edge), ..*values }.refines(arm, new, place)
    };
    phi.incoming().enumerate().map(claim).filter_map(Result::transpose).collect()
}
