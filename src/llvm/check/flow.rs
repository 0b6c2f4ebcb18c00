//! The laws of moves that change edges: a branch as selects, and a loop that is tested at its end.

use super::instructions::is_reached;
use super::{Verdict, edges, require};
use crate::bv::Width;
use crate::cut::Claim;
use crate::llvm::ir::{Block, Value};
use crate::llvm::read::Survey;
use crate::llvm::read::diamond::Diamond;
use crate::llvm::read::translate::Translator;

/// The claim of a rotation reaches so many operations below the test and below each phi's first value.
const DEPTH: usize = 3;

pub fn check_flattening(fork: Block) -> Verdict {
    let diamond = Diamond::at(fork).ok_or("both ways of the branch meet at once")?;
    require(!fork.terminator().has_given_odds(), "given odds stay")?;
    let mut instructions = diamond.arms().flat_map(Block::body);
    require(instructions.all(Value::may_run_anyway), "only what cannot trap moves")
}

/// A loop is entered at its `body`, and not at its `header`. The claim is that it always went there.
pub fn check_rotation(survey: &Survey, header: Block, from: Block, body: Block) -> Verdict<Claim> {
    const SHAPE: &str = "a rotated loop has one entrance, before and after";
    require(is_reached(survey, from.terminator()) && survey.heads_loop(header), SHAPE)?;
    let mut entrances = survey.control.predecessors(header).iter().copied();
    let is_only = entrances.all(|it| survey.analyses.block_dominates(header, it) != (it == from));
    require(is_only && body != header && body.predecessors().eq([header]), SHAPE)?;
    require(!header.terminator().has_loop_promises(), "no loop gets another's promises")?;
    require(!header.terminator().has_given_odds(), "given odds stay")?;
    edges::may_skip(survey, header, from, body)?;
    let test = header.subject().filter(|_| !header.switches()).ok_or(SHAPE)?;
    let mut translator = Translator::new(survey, from.terminator(), from.terminator());
    let is_integer = |it: &Value| it.width().is_some() && !it.is_vector();
    let firsts = |phi: Value| Some((phi, phi.arm(from)?));
    let firsts: Vec<(Value, Value)> = header.phis().filter(is_integer).filter_map(firsts).collect();
    let sides: Vec<Value> = firsts.iter().map(|it| it.1).chain([test]).collect();
    let inner = translator.bind_operations(&sides, DEPTH);
    for (phi, first) in firsts {
        let node = translator.translate(first, &|it| inner.contains(&it));
        translator.bind(phi, node);
    }
    let source = translator.translate(test, &|it| inner.contains(&it));
    translator.add_conditions_on(from, header);
    let outcome = header.successors().next() == Some(body);
    let target = translator.dag.constant(outcome.into(), Width::BOOL);
    let Translator { dag, inputs, facts, .. } = translator;
    Ok(Claim { dag, inputs, facts, pairs: vec![(source, target)] })
}
