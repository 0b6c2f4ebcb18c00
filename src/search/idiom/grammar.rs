//! Grammars whose constants come from the widths alone.

use crate::bv::Op::{self, *};
use crate::bv::{Signature, Width};
use crate::expr::Cost;
use crate::synth::{Body, Grammar, Nonterminal};

const UNARY: &[Op] = &[Trunc, ZExt, SExt, Not, Neg, Abs, BSwap, BitReverse, CtPop, Ctlz, Cttz];

const BINARY: &[Op] = &[
    And,
    Or,
    Xor,
    Add,
    Sub,
    Shl,
    LShr,
    AShr,
    Eq,
    Ne,
    Ult,
    Slt,
    UMin,
    UMax,
    SMin,
    SMax,
    Mul,
    UAddSat,
    USubSat,
    SAddSat,
    SSubSat,
    UCmp,
    SCmp,
    UMulOverflow,
    SMulOverflow,
];

/// Those whose constant is solved for if they come last, on the right and on the left.
const SOLVED: [&[Op]; 2] = [&[And, Xor, Add, LShr, Mul, Eq, Ne, Ult], &[Sub, Ult]];

/// The largest group of bits that a digit stands for.
const DIGIT: i128 = 8;

/// An operator, the place of its constant operand, and the choices for that.
type ConstantStep = (Op, usize, Vec<i128>);

/// Any operator, on words of these widths.
pub fn of_words(variables: &[Width], result: Width) -> Grammar {
    let steps = |width: Width| -> Vec<ConstantStep> {
        let bits: i128 = width.bits().into();
        vec![
            (Add, 1, vec![-1, 1]),
            (And, 1, vec![1]),
            (Or, 1, vec![1]),
            (Shl, 1, vec![1]),
            (LShr, 1, vec![1, bits - 1]),
            (AShr, 1, vec![bits - 1]),
            (Sub, 0, vec![bits]),
            (Shl, 0, vec![1, -1]),
            (LShr, 0, vec![-1]),
            (Eq, 1, vec![0]),
        ]
    };
    grammar(variables, result, [UNARY, BINARY], steps)
}

/// Chains of operators with small constants, on a count of the bits in a word of this `width`.
pub fn of_count(width: Width, result: Width) -> Grammar {
    let bits: i128 = width.bits().into();
    let steps = |own: Width| -> Vec<ConstantStep> {
        vec![
            (Xor, 1, vec![1, bits - 1]),
            (Add, 1, (-1..=DIGIT).collect()),
            (Sub, 0, (bits - 2..bits + DIGIT).collect()),
            (And, 1, vec![1, bits - 1]),
            (LShr, 1, (1..=DIGIT.ilog2().into()).collect()),
            (UDiv, 1, (3..DIGIT).collect()),
            (UMin, 1, vec![bits - 1]),
            (UMax, 1, vec![1]),
            (Shl, 0, vec![1, 2, -1, -2]),
            (LShr, 0, vec![-1, own.signed_max() as i128, own.signed(own.sign_bit())]),
        ]
    };
    grammar(&[width], result, [&[Trunc, ZExt, SExt, Not, Neg], &[]], steps)
}

fn grammar(
    variables: &[Width],
    result: Width,
    ops: [&[Op]; 2],
    steps: impl Fn(Width) -> Vec<ConstantStep>,
) -> Grammar {
    let mut grammar: Grammar = Grammar::default();
    grammar.add_nonterminal(result);
    let mut widths: Vec<Width> = [variables, &[result, Width::BOOL]].concat();
    widths.sort_unstable();
    widths.dedup();
    let words: Vec<Nonterminal> = widths.iter().map(|&it| grammar.add_nonterminal(it)).collect();
    for (&word, &width) in words.iter().zip(&widths) {
        for number in (0..variables.len()).filter(|&number| variables[number] == width) {
            grammar.add_rule(word, Body::Variable(number), &[], Cost::FREE);
        }
        if width == result {
            grammar.add_rule(Grammar::START, Body::Alias, &[word], Cost::FREE);
        }
        for &op in ops.concat().iter().filter(|op| width > Width::BOOL || matches!(op, ZExt | SExt))
        {
            apply(&mut grammar, &words, op, &[word; 2][..op.arity()]);
        }
        if width == Width::BOOL {
            continue;
        }
        for (op, place, values) in steps(width) {
            let literals = values.into_iter().map(|value| Body::Literal(width.wrap(value)));
            let operands: [Nonterminal; 2] = with_constant(&mut grammar, word, place, literals);
            apply(&mut grammar, &words, op, &operands);
        }
        for (place, ops) in [1, 0].into_iter().zip(SOLVED) {
            let operands = with_constant(&mut grammar, word, place, [Body::AnyConstant]);
            ops.iter().for_each(|&op| apply(&mut grammar, &[Grammar::START], op, &operands));
        }
    }
    grammar
}

/// `word`, and at `place` any of the `constants`.
fn with_constant(
    grammar: &mut Grammar,
    word: Nonterminal,
    place: usize,
    constants: impl IntoIterator<Item = Body>,
) -> [Nonterminal; 2] {
    let mut operands: [Nonterminal; 2] = [word; 2];
    operands[place] = grammar.add_nonterminal(grammar.width(word));
    for body in constants {
        grammar.add_rule(operands[place], body, &[], Cost::FREE);
    }
    operands
}

/// Adds the rule to each of the `heads` whose width `op` can yield.
fn apply(grammar: &mut Grammar, heads: &[Nonterminal], op: Op, operands: &[Nonterminal]) {
    for &head in heads {
        if op
            .accepts(Signature { operand: grammar.width(operands[0]), result: grammar.width(head) })
        {
            grammar.add_rule(head, Body::Apply(op), operands, Cost(1));
        }
    }
}
