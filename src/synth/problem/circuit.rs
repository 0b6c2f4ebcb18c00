//! The Boolean domain: a circuit on 64 examples is a bitwise program on one word.
//!
//! Known bits are then the paper's Boolean domain, on 64 examples at a time.

use super::{Body, Example, Grammar, GrammarRule};
use crate::bv::{Op, Signature, Width};
use crate::expr::{Dag, Id, Kind};

const WORD: Width = Width::of(64);

/// The bitwise twin of a Boolean `grammar`, rule for rule; `None` if it is not one.
pub fn pack_grammar(grammar: &Grammar) -> Option<Grammar> {
    if grammar.widest() != Width::BOOL {
        return None;
    }
    let mut packed: Grammar = Grammar::default();
    grammar.nonterminals().for_each(|_| _ = packed.add_nonterminal(WORD));
    for (_, rule) in grammar.rules() {
        packed.add_rule(rule.head, pack_body(rule)?, &rule.operands, rule.cost);
    }
    Some(packed)
}

fn pack_body(rule: &GrammarRule) -> Option<Body> {
    let mut dag: Dag = Dag::default();
    let inputs: Vec<Id> = dag.inputs(rule.operands.iter().map(|_| WORD));
    let root: Id = match &rule.body {
        Body::Variable(_) | Body::Alias | Body::Apply(Op::Not | Op::And | Op::Or | Op::Xor) => {
            return Some(rule.body.clone());
        }
        Body::Literal(bit) => return Some(Body::Literal(bit * WORD.mask())),
        Body::Apply(op) if rule.is_total() => bitwise(&mut dag, *op, &inputs),
        Body::Macro(body, root) if rule.is_total() => {
            dag.import_with(body, *root, |dag, _, node| match &node.kind {
                Kind::Input(number) => inputs[*number],
                Kind::Const(bit) => dag.constant(bit * WORD.mask(), WORD),
                Kind::Apply(op, _, operands) => bitwise(dag, *op, operands),
            })
        }
        // The bits of an unknown constant would have to be all equal.
        _ => return None,
    };
    Some(Body::Macro(dag, root))
}

/// `op` on each bit, as the exclusive or of conjunctions of its operands.
fn bitwise(dag: &mut Dag, op: Op, operands: &[Id]) -> Id {
    let on_row =
        |row: u32| op.apply(Signature::uniform(Width::BOOL), [row & 1, row >> 1 & 1, row >> 2]);
    // A conjunction is a term when an odd number of the rows within it are true.
    let is_term =
        |set: &u32| (0..=*set).filter(|row| row & !set == 0).map(on_row).sum::<u32>() % 2 == 1;
    let mut terms: Vec<Id> = Vec::new();
    for set in (0..1 << operands.len()).filter(is_term) {
        let factors =
            (0..).zip(operands).filter(|(place, _)| set >> place & 1 == 1).map(|(_, &id)| id);
        let product: Option<Id> = factors.reduce(|a, b| dag.apply(Op::And, &[a, b]));
        terms.push(product.unwrap_or_else(|| dag.constant(WORD.mask(), WORD)));
    }
    let sum: Option<Id> = terms.into_iter().reduce(|a, b| dag.apply(Op::Xor, &[a, b]));
    sum.unwrap_or_else(|| dag.constant(0, WORD))
}

/// Up to 64 `rows` as one example; fewer are repeated.
pub fn pack_rows(rows: &[Example]) -> Example {
    let word = |bit: &dyn Fn(&Example) -> u128| {
        let places = rows.iter().cycle().zip(0..WORD.bits());
        places.map(|(row, place)| (bit(row) & 1) << place).sum::<u128>()
    };
    Example {
        inputs: (0..rows[0].inputs.len()).map(|number| word(&|row| row.inputs[number])).collect(),
        output: word(&|row| row.output),
        demanded: word(&|row| row.demanded),
    }
}

/// Packs the rows in a random order, so that every word varies every input.
pub fn pack_examples(mut rows: Vec<Example>) -> Vec<Example> {
    fastrand::Rng::with_seed(0).shuffle(&mut rows);
    rows.chunks(WORD.bits() as usize).map(pack_rows).collect()
}
