//! Other ways to compute a value, as long as the original or longer. Only a trial can tell which
//! of them a back end compiles best.

use super::grammar::{Constants, Language, Layer, Variable};
use super::literals::Literals;
use crate::bv::Op::{self, *};
use crate::check::{Sample, Samples};
use crate::cut::{Candidate, Cut, Role};
use crate::expr::{Cost, Id};
use crate::synth::{self, Example, Program, Settings, Verdict};

const EXAMPLES: usize = 32;
const SAMPLES: usize = 96;

/// For each search, and for the rare one of three instructions.
const WORK: u64 = 6_000;
const LONG_WORK: u64 = 60_000;
const MOST_FORMS: usize = 3;
const LITERALS: usize = 3;

const LAST: [Op; 17] =
    [Add, Sub, And, Or, Xor, Shl, LShr, AShr, ZExt, SExt, Trunc, Eq, Ne, Ult, Ule, Slt, Sle];

const ON_PARTS: [Op; 3] = [Shl, LShr, And];

/// A remainder or a choice may be the lesser of a value and of a step from it, or such a step's bits.
const AFTER_STEPS: [Op; 6] = [UMin, UMax, SMin, SMax, And, Shl];
const STEPS: [Op; 3] = [Add, Sub, Xor];

/// Some forms of up to three instructions that fit all samples. None is proved.
pub fn equal_forms(cut: &Cut) -> Vec<Candidate> {
    let mut samples = Samples::new(cut);
    samples.grow(EXAMPLES);
    let dying = cut.dying();
    let mut used: Vec<Op> = dying.iter().filter_map(|&id| cut.dag[id].op()).collect();
    used.extend([Shl, LShr]);
    used.sort_unstable();
    used.dedup();
    let (mut literals, mut parts) = (Literals::default(), Literals::default());
    let has_parts = parts.add_parts(cut, &dying);
    literals.add_written(cut, &dying);
    let is_same = |id: &Id| {
        let differs = |it: &Sample| it.bits[id.index()] != it.bits[cut.root.index()];
        cut.is_free(*id)
            && cut.dag.width(*id) == cut.dag.width(cut.root)
            && !samples.list().iter().any(differs)
    };
    let same = cut.dag.ids().filter(is_same).take(1);
    let mut forms: Vec<Candidate> = same.map(|id| Candidate::plain(cut.dag.clone(), id)).collect();
    let may_wrap = matches!(cut.dag[cut.root].op(), Some(URem | SRem | Select));
    // A long constant may cost more than further instructions on its short parts.
    let searches = [
        Some((&LAST[..], &[][..], 1, &literals)),
        Some((&LAST, &used, 2, &literals)),
        has_parts.then_some((&LAST, &ON_PARTS, 2, &parts)),
        has_parts.then_some((&LAST, &ON_PARTS, 3, &parts)),
        may_wrap.then_some((&AFTER_STEPS, &STEPS, 2, &literals)),
    ];
    for (last, inner, instructions, literals) in searches.into_iter().flatten() {
        // What dies with the root would hide each other way to compute it.
        let is_usable = |id: &Id| match cut.role(*id) {
            Role::Alive => cut.dag[*id].constant().is_none(),
            role => role == Role::Dying && (instructions == 1 || inner == STEPS) && *id != cut.root,
        };
        let variable = |id: Id| Variable { id, width: cut.dag.width(id), cost: Cost::FREE };
        let variables: Vec<Variable> = cut.dag.ids().filter(is_usable).map(variable).collect();
        let joins = instructions < 3;
        let language = Language {
            variables: &variables,
            result: cut.dag.width(cut.root),
            last: Layer { ops: last, constants: Constants::Unknown, joins },
            inner: Layer { ops: inner, constants: Constants::Literal, joins },
            literals,
            literal_count: LITERALS,
        };
        if !variables.is_empty() && !samples.list().is_empty() {
            search(cut, &language, instructions, &mut samples, &mut forms);
        }
    }
    forms
}

fn search(
    cut: &Cut,
    language: &Language,
    instructions: u32,
    samples: &mut Samples,
    forms: &mut Vec<Candidate>,
) {
    let (grammar, most) = (language.grammar(), forms.len() + MOST_FORMS);
    let ids: Vec<Id> = language.variables.iter().map(|it| it.id).collect();
    let example = |sample: &Sample| Example {
        inputs: ids.iter().map(|id| sample.bits[id.index()]).collect(),
        output: sample.bits[cut.root.index()],
        demanded: cut.context.demanded,
    };
    let examples = samples.list().iter().take(EXAMPLES).map(example).collect();
    let mut oracle = |program: &Program| {
        let mut dag = cut.dag.clone();
        let root = program.build(&grammar, &mut dag, &ids);
        let fits = |sample: &Sample| {
            let mut bits = sample.bits.clone();
            dag.ids().skip(bits.len()).for_each(|id| bits.push(dag.bits_of(id, &bits)));
            bits[root.index()] == bits[cut.root.index()]
        };
        if let Some(place) = samples.first_failure(SAMPLES, fits) {
            return Verdict::Counterexample(example(&samples.list()[place]));
        }
        let form = Candidate::plain(dag, root);
        // With an idle operation, a form is a shorter one in disguise.
        let is_idle =
            |&id: &Id| form.dag[id].operands().iter().any(|it| is_neutral(&form, id, *it));
        let is_new = !form.is_respelling(cut)
            && !forms.contains(&form)
            && !form.needed(cut).iter().any(is_idle);
        forms.extend(is_new.then_some(form));
        if forms.len() < most { Verdict::Reject } else { Verdict::Abandon }
    };
    let settings = Settings {
        max_cost: Cost(instructions),
        max_work: if instructions < 3 { WORK } else { LONG_WORK },
        constant_height: 1,
        guided: false,
        ..Settings::default()
    };
    synth::synthesize(&grammar, examples, &mut oracle, &settings);
}

/// Whether the `operand` of a node leaves its other one as it is.
fn is_neutral(form: &Candidate, id: Id, operand: Id) -> bool {
    let (node, constant) = (&form.dag[id], form.dag[operand].constant());
    match node.op() {
        Some(And) => constant == Some(node.width.mask()) || node.operands() == [operand; 2],
        Some(Or) => constant == Some(0) || node.operands() == [operand; 2],
        Some(Add | Xor | Shl | LShr | AShr) => constant == Some(0),
        _ => false,
    }
}
