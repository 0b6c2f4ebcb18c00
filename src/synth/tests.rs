use super::analysis::Analyzer;
use super::sketch::{Part, Sketch};
use super::*;
use crate::bv::{Op, Signature, Simd, Width};
use crate::domain::Abstract;
use crate::expr::{Cost, Dag};

const S: Nonterminal = Grammar::START;
const ARITHMETIC: [Op; 8] = [Op::Not, Op::Neg, Op::Add, Op::Sub, Op::Mul, Op::And, Op::Or, Op::Xor];

/// One nonterminal, with every rule at cost 1.
fn grammar(bits: u32, variables: usize, leaves: &[Body], ops: &[Op]) -> Grammar {
    let mut grammar = Grammar::default();
    grammar.add_nonterminal(Width::of(bits));
    for leaf in (0..variables).map(Body::Variable).chain(leaves.iter().cloned()) {
        grammar.add_rule(S, leaf, &[], Cost(1));
    }
    for &op in ops {
        grammar.add_rule(S, Body::Apply(op), &vec![S; op.arity()], Cost(1));
    }
    grammar
}

fn examples(grammar: &Grammar, count: usize, function: impl Fn(&[u128]) -> u128) -> Vec<Example> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mask = grammar.width(S).mask();
    let example = |_| {
        let inputs: Vec<u128> = (0..grammar.variables()).map(|_| rng.u128(..) & mask).collect();
        Example { output: function(&inputs) & mask, inputs, demanded: mask }
    };
    (0..count).map(example).collect()
}

fn bounded() -> Settings {
    Settings { max_work: 200_000_000, ..Settings::default() }
}

/// The outcome, whose program is checked on every example.
fn solve(grammar: &Grammar, examples: &[Example], settings: &Settings) -> Result<Program, Stop> {
    let program =
        synthesize(grammar, examples.to_vec(), &mut |_| Verdict::Accept, settings).outcome?;
    assert!(examples.iter().all(|example| program.fits(grammar, example)));
    Ok(program)
}

fn show(grammar: &Grammar, program: &Program) -> String {
    let mut dag = Dag::default();
    let variables = dag.inputs(vec![grammar.width(S); grammar.variables()]);
    let root = program.build(grammar, &mut dag, &variables);
    dag.show(root)
}

/// The precondition of the first hole in section 2 of the paper, where `f(1011) = 0011`.
fn overview_precondition(prefix: &str) -> Option<String> {
    let grammar = grammar(4, 1, &[Body::Literal(1)], &[Op::Xor, Op::Mul, Op::SmtUDiv, Op::SmtAShr]);
    let names = ["x", "1", "^", "*", "/", ">>"];
    let rule = |name| grammar.rules().zip(names).find(|(_, other)| *other == name);
    let part = |name| rule(name).map_or(Part::Hole(S), |((id, _), _)| Part::GrammarRule(id));
    let sketch = Sketch { parts: prefix.split(' ').map(part).collect(), cost: Cost::FREE };
    let (analyzer, slots) = Analyzer::of_sketch(&grammar, &sketch);
    let mut state = analyzer.start();
    for (_, &slot) in prefix.split(' ').zip(&slots).filter(|(name, _)| *name == "x") {
        state[slot] = Abstract::constant(0b1011, Width::of(4));
    }
    analyzer
        .analyze(&mut state, &Example { inputs: vec![0b1011], output: 0b0011, demanded: 15 })?;
    let (known, value) = state[slots[sketch.holes().next()?.0]].known_bits();
    let digit =
        |bit: u32| if known >> bit & 1 == 0 { '?' } else { ['0', '1'][value as usize >> bit & 1] };
    Some((0..4).rev().map(digit).collect())
}

#[test]
fn the_overview_example_gives_the_papers_preconditions() {
    assert_eq!(overview_precondition(">> ^ S x 1").unwrap(), "110?");
    assert_eq!(overview_precondition(">> / S x 1"), None);
    assert_eq!(overview_precondition("* x S").unwrap(), "1001");
    // The paper has ???? here; an odd product also needs odd factors.
    assert_eq!(overview_precondition("* S S").unwrap(), "???1");
}

#[test]
fn a_constant_is_solved_for_at_every_width() {
    for bits in [13, 32, 47, 64, 128] {
        let grammar = grammar(bits, 1, &[Body::AnyConstant], &ARITHMETIC);
        let examples = examples(&grammar, 20, |x| {
            x[0].wrapping_mul(1001).wrapping_sub(x[0].wrapping_mul(375))
        });
        let text = show(&grammar, &solve(&grammar, &examples, &bounded()).unwrap());
        assert!(text == "x0 * 626" || text == "626 * x0", "{text}");
    }
}

#[test]
fn every_mode_finds_the_same_size() {
    let grammar = grammar(32, 2, &[Body::Literal(1)], &[Op::Add, Op::And, Op::Xor, Op::SmtLShr]);
    let examples = examples(&grammar, 20, |x| (x[0] & x[1]) + (x[0] >> 1));
    let mut modes = vec![
        Settings { top_down_only: true, ..bounded() },
        Settings { sketch_height: 2, ..bounded() },
        Settings { guided: false, ..bounded() },
        Settings { threads: 2, ..bounded() },
    ];
    modes
        .extend([Pruning::Forward, Pruning::None].map(|pruning| Settings { pruning, ..bounded() }));
    modes.extend(Simd::available().into_iter().map(|(_, simd)| Settings { simd, ..bounded() }));
    for settings in modes {
        let cost = solve(&grammar, &examples, &settings).map(|program| program.cost(&grammar));
        assert_eq!(cost, Ok(Cost(7)), "{settings:?}");
    }
}

#[test]
fn partial_matches_lead_to_a_program_far_beyond_the_pool() {
    let grammar = grammar(64, 5, &[], &ARITHMETIC);
    let target = |x: &[u128]| {
        ((x[0] * x[1]) ^ x[2])
            | ((x[3] + x[4]) & ((x[0] * x[3]) ^ x[1]))
            | ((x[2] * x[4]) & (x[0] + x[1]))
    };
    let examples = examples(&grammar, 20, target);
    let settings = Settings { max_work: 20_000_000, ..bounded() };
    for threads in [1, 2] {
        assert!(solve(&grammar, &examples, &Settings { threads, ..settings.clone() }).is_ok());
    }
    let unguided = Settings { guided: false, ..settings };
    assert_eq!(solve(&grammar, &examples, &unguided), Err(Stop::OutOfWork));
}

#[test]
fn counterexamples_correct_a_lucky_fit() {
    let grammar = grammar(8, 2, &[], &ARITHMETIC);
    let example =
        |x: u128, y: u128| Example { inputs: vec![x, y], output: (x * y + x) & 255, demanded: 255 };
    let mut oracle = |program: &Program| {
        let mut all = (0..1 << 16).map(|n| example(n & 255, n >> 8));
        all.find(|example| !program.fits(&grammar, example))
            .map_or(Verdict::Accept, Verdict::Counterexample)
    };
    let report = synthesize(&grammar, Vec::new(), &mut oracle, &bounded());
    assert_eq!(report.outcome.unwrap().cost(&grammar), Cost(5));
    assert!(report.stats.counterexamples > 0);
}

#[test]
fn a_shift_that_is_poison_on_an_example_is_no_answer() {
    let shift = |x: &[u128]| Op::SmtShl.apply(Signature::uniform(Width::of(4)), [x[0], x[1], 0]);
    let settings = Settings { max_cost: Cost(3), ..bounded() };
    let [total, partial] = [Op::SmtShl, Op::Shl].map(|op| grammar(4, 2, &[], &[op]));
    assert!(solve(&total, &examples(&total, 40, shift), &settings).is_ok());
    assert_eq!(solve(&partial, &examples(&partial, 40, shift), &settings), Err(Stop::NothingFound));
}

/// Every function of three inputs is either found or rightly called infeasible.
#[test]
fn infeasible_means_that_no_circuit_exists() {
    let rows = |table: u128| -> Vec<Example> {
        let row = |n: u128| Example {
            inputs: vec![n & 1, n >> 1 & 1, n >> 2],
            output: table >> n & 1,
            demanded: 1,
        };
        (0..8).map(row).collect()
    };
    // 18 monotone functions are not constant, 16 are affine, and a multiplexer with `not` gives all.
    for (ops, feasible) in
        [([Op::And, Op::Or], 18), ([Op::Eq, Op::Not], 16), ([Op::Select, Op::Not], 256)]
    {
        let grammar = grammar(1, 3, &[], &ops);
        let stop = |table| solve(&grammar, &rows(table), &bounded()).err();
        assert_eq!(
            (0..256).filter_map(stop).collect::<Vec<_>>(),
            vec![Stop::Infeasible; 256 - feasible]
        );
    }
}

/// The lookups lose no program that plain enumeration finds, under any demanded bits.
#[test]
fn every_operator_is_inverted_completely() {
    let mut rng = fastrand::Rng::with_seed(7);
    for &op in
        Op::ALL.iter().filter(|op| op.arity() == 2 && op.accepts(Signature::uniform(Width::of(32))))
    {
        let leaves: Vec<Body> = (1..31).map(Body::Literal).collect();
        let grammar = grammar(32, 3, &leaves, &[op, Op::Xor]);
        let rules: Vec<RuleId> = grammar.rules().map(|(id, _)| id).collect();
        for demanded in [u32::MAX, 0x00ff_ffff, rng.u32(..)].map(u128::from) {
            let leaf = |number: usize| Program::new(rules[number], Vec::new());
            let mixed = Program::new(rules[34], vec![leaf(0), leaf(1)]);
            let second = leaf(if op.is_partial() { rng.usize(4..33) } else { 2 });
            let target = Program::new(rules[33], vec![mixed, second]);
            let mut examples = examples(&grammar, 16, |x| target.evaluate(&grammar, x).unwrap());
            examples.iter_mut().for_each(|example| example.demanded = demanded);
            let settings = Settings { max_cost: Cost(5), guided: false, ..bounded() };
            assert!(solve(&grammar, &examples, &settings).is_ok(), "{op:?} under {demanded:x}");
        }
    }
}

#[test]
fn each_limit_ends_the_search_with_its_reason() {
    let grammar = grammar(64, 3, &[], &ARITHMETIC);
    let examples = examples(&grammar, 20, |x| x[0] >> 7);
    let stop = |settings: Settings| solve(&grammar, &examples, &settings).unwrap_err();
    assert_eq!(stop(Settings { max_work: 50_000, ..bounded() }), Stop::OutOfWork);
    assert_eq!(stop(Settings { max_memory: 1 << 20, ..bounded() }), Stop::OutOfMemory);
    assert_eq!(stop(Settings { max_cost: Cost(5), ..bounded() }), Stop::NothingFound);
    let deadline = Some(std::time::Instant::now());
    assert_eq!(stop(Settings { deadline, ..bounded() }), Stop::OutOfTime);
}

#[test]
fn an_endless_grammar_whose_sketches_are_bottom_is_infeasible() {
    // Every program is even: S is 2 * A or S + S, where A is any arithmetic.
    let mut grammar = grammar(64, 0, &[], &[Op::Add]);
    let [any, two] = [(); 2].map(|()| grammar.add_nonterminal(Width::of(64)));
    grammar.add_rule(S, Body::Apply(Op::Mul), &[two, any], Cost(1));
    grammar.add_rule(two, Body::Literal(2), &[], Cost(1));
    for number in 0..2 {
        grammar.add_rule(any, Body::Variable(number), &[], Cost(1));
    }
    for op in ARITHMETIC {
        grammar.add_rule(any, Body::Apply(op), &vec![any; op.arity()], Cost(1));
    }
    let settings = Settings { max_work: 5_000_000, ..bounded() };
    let outcome = |f: fn(&[u128]) -> u128| solve(&grammar, &examples(&grammar, 20, f), &settings);
    assert_eq!(outcome(|x| x[0] + x[1]), Err(Stop::Infeasible));
    assert_eq!(outcome(|x| x[0] >> 8 << 1), Err(Stop::OutOfWork));
}
