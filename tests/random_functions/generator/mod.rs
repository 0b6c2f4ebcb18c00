//! Small functions with few variables and telling constants, so that many can be simplified.

mod accesses;
mod carried;
mod choices;
mod control;
mod floats;
mod idioms;
mod loops;
mod moves;
mod neighbours;
mod operations;
mod pointers;
mod promises;
mod shapes;
mod simd;
mod tails;
mod traps;
mod vectors;

use crate::memory::Layout;
use accesses::Base;
use fastrand::Rng;
use promises::{RARELY, SOMETIMES};
use std::collections::BTreeSet;

/// At narrow widths, a wrong rewrite is wrong on an input that gets tried.
const NARROW: [u32; 8] = [2, 3, 3, 3, 4, 4, 4, 5];
/// Below these, a bounded value is one of two or three, and folds before its bound matters.
const ROOMY: [u32; 8] = [4, 5, 5, 5, 6, 6, 7, 8];
const WIDE: [u32; 8] = [6, 7, 8, 13, 16, 32, 64, 128];

/// Above this width the interpreter cannot list the values of `undef`.
const WIDEST_UNDEF: u32 = 4;

/// Those that `functions` call. `@use`, `@same` and `@id` observe a value and may not return. The
/// last two return it, which only `@id` declares. `@mix` is pure, and LLVM knows nothing else of it.
/// `@reach` observes an integer, and may turn it back into a pointer.
pub fn declarations(functions: &str) -> String {
    let callees = functions.split('@').filter_map(|rest| rest.split_once('(')?.0.split_once('.'));
    let declaration = |(name, suffix): (&str, &str)| {
        let ty: String = match suffix.strip_prefix('v').and_then(|it| it.split_once('i')) {
            Some((lanes, bits)) => format!("<{lanes} x i{bits}>"),
            None => suffix.replace("p0", "ptr").replace("f32", "float"),
        };
        Some(match name {
            "use" | "reach" => format!("declare void @{name}.{suffix}({ty})\n"),
            "same" => format!("declare {ty} @same.{suffix}({ty})\n"),
            "id" => format!("declare {ty} @id.{suffix}({ty} returned)\n"),
            "mix" => format!("declare {ty} @mix.{suffix}({ty}) memory(none) nounwind willreturn\n"),
            _ => return None,
        })
    };
    callees.filter_map(declaration).collect::<BTreeSet<String>>().into_iter().collect()
}

/// What a function is about, and the widths that suit it.
pub type Theme = (fn(&mut Generator), [u32; 8]);

pub const ON_INTEGERS: [Theme; 4] = [
    (|it| it.around(Generator::doubtful_arm), NARROW),
    (|it| it.around(Generator::bounded_by_select), ROOMY),
    (|it| it.statements(5, 2), NARROW),
    (|it| it.statements(5, 2), NARROW),
];

pub const BEYOND_INTEGERS: [Theme; 14] = [
    (Generator::exposed_address, NARROW),
    (Generator::addresses, NARROW),
    (Generator::addresses, NARROW),
    (|it| it.around(Generator::function_of_key), ROOMY),
    (|it| it.around(Generator::function_of_key), ROOMY),
    (|it| it.around(Generator::special_case), NARROW),
    (Generator::related_branches, NARROW),
    (Generator::carried_into_test, NARROW),
    (Generator::counted_loop, ROOMY),
    (Generator::short_loop, ROOMY),
    (Generator::idiom, [4, 4, 8, 8, 8, 8, 16, 32]),
    (Generator::lanes, NARROW),
    (Generator::lanes, NARROW),
    (Generator::overflowing_lanes, NARROW),
];

pub const FOR_X86: [Theme; 1] = [(Generator::for_x86, NARROW)];

pub const FOR_NEON: [Theme; 1] = [(Generator::for_neon, NARROW)];

pub const FOR_MOVES: [Theme; 1] = [(Generator::work_for_moves, [3, 4, 4, 8, 16, 32, 32, 32])];

pub const FOR_STRUCTURE: [Theme; 1] = [(Generator::work_on_structure, [3, 4, 4, 8, 8, 16, 32, 32])];

struct Variable {
    name: String,
    bits: u32,
    is_used: bool,
}

pub struct Generator {
    random: Rng,
    widths: [u32; 2],
    /// One operand in this many is any value in scope, and so may get a further user.
    sharing: u32,
    /// The values that dominate the next instruction.
    scope: Vec<Variable>,
    block: String,
    names: usize,
    seed: u64,
    layout: Layout,
    parameters: Vec<String>,
    attributes: String,
    /// The pointers that dominate the next instruction, and whether each is used.
    pointers: Vec<(String, bool)>,
    /// Those that loads and stores start from. They dominate all code.
    bases: Vec<Base>,
    /// How many more constants of an idiom are right before one is wrong.
    until_mistake: Option<u32>,
    /// How many metadata nodes are among the globals.
    nodes: u64,
    globals: String,
    allocas: String,
    text: String,
}

pub fn function(seed: u64, layout: Layout, themes: &[Theme]) -> String {
    let mut random = Rng::with_seed(seed);
    let (theme, usual): Theme = themes[random.u32(..themes.len() as u32) as usize];
    let lists = [0; 2].map(|_| if random.u32(..12) == 0 { WIDE } else { usual });
    let widths = lists.map(|list| random.choice(list).unwrap());
    let mut generator = Generator {
        sharing: random.choice([2, 5, 5]).unwrap(),
        random,
        widths,
        scope: Vec::new(),
        block: "entry".to_owned(),
        names: 0,
        seed,
        layout,
        parameters: Vec::new(),
        attributes: String::new(),
        pointers: Vec::new(),
        bases: Vec::new(),
        until_mistake: None,
        nodes: 0,
        globals: String::new(),
        allocas: String::new(),
        text: String::new(),
    };
    let count = generator.random.usize(1..=if widths[0] <= 3 { 3 } else { 2 });
    generator.parameters = (0..count).map(|_| generator.parameter()).collect();
    theme(&mut generator);
    let bits = generator.scope.last().unwrap().bits;
    let result = generator.result(bits, count);
    if bits == widths[0] && generator.one_in(40) {
        generator.parameters[0] = generator.parameters[0].replace('%', "returned %");
    }
    let (promises, goal) =
        (generator.promises(bits, SOMETIMES), generator.maybe("minsize optsize", 8));
    let Generator { parameters, attributes, globals, allocas, text, .. } = generator;
    let parameters: String = parameters.join(", ");
    format!(
        "{globals}define {promises}i{bits} @f{seed}({parameters}) {attributes}{goal}{{\n\
         entry:\n{allocas}{text}  ret i{bits} {result}\n}}\n"
    )
}

/// The low `bits` of `value`, as LLVM prints them.
fn literal(value: u128, bits: u32) -> String {
    let signed = (value << (128 - bits)) as i128 >> (128 - bits);
    if bits == 1 { (signed != 0).to_string() } else { signed.to_string() }
}

impl Generator {
    fn one_in(&mut self, odds: u32) -> bool {
        self.random.u32(..odds) == 0
    }

    fn maybe(&mut self, word: &str, odds: u32) -> String {
        if self.one_in(odds) { format!("{word} ") } else { String::new() }
    }

    fn flags(&mut self, allowed: &[&str]) -> String {
        allowed.iter().map(|flag| self.maybe(flag, 4)).collect()
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn line(&mut self, text: String) {
        self.text += &format!("  {text}\n");
    }

    fn enter(&mut self, block: &str) {
        self.text += &format!("{block}:\n");
        self.block = block.to_owned();
    }

    fn declare(&mut self, bits: u32) -> String {
        let name = self.fresh("%v");
        self.scope.push(Variable { name: name.clone(), bits, is_used: false });
        name
    }

    fn define(&mut self, bits: u32, text: String) -> String {
        let name = self.declare(bits);
        self.line(format!("{name} = {text}"));
        name
    }

    /// Defines a value that the caller is about to use.
    fn consumed(&mut self, bits: u32, text: String) -> String {
        let name = self.define(bits, text);
        self.mark_used(&name);
        name
    }

    /// A binary instruction, or a comparison, that the caller is about to use.
    fn apply(&mut self, operator: &str, bits: u32, a: &str, b: &str) -> String {
        let result: u32 = if operator.starts_with("icmp") { 1 } else { bits };
        [a, b].into_iter().for_each(|operand| self.mark_used(operand));
        self.consumed(result, format!("{operator} i{bits} {a}, {b}"))
    }

    fn choose(&mut self, test: &str, bits: u32, a: &str, b: &str) -> String {
        self.consumed(bits, format!("select i1 {test}, i{bits} {a}, i{bits} {b}"))
    }

    /// `value` at another width.
    fn resized(&mut self, value: &str, from: u32, to: u32) -> String {
        let cast: &str = if to < from { "trunc" } else { self.pick(&["zext", "zext", "sext"]) };
        match from == to {
            true => value.to_owned(),
            false => self.consumed(to, format!("{cast} i{from} {value} to i{to}")),
        }
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    fn mark_used(&mut self, name: &str) {
        self.scope.iter_mut().filter(|it| it.name == name).for_each(|it| it.is_used = true);
    }

    fn observe(&mut self, bits: u32, value: &str) {
        let argument = self.argument(bits, value, RARELY, false);
        self.line(format!("call void @use.i{bits}({argument})"));
    }

    fn parameter(&mut self) -> String {
        let bits = self.widths[usize::from(!self.scope.is_empty() && self.one_in(5))];
        let range = self.range(bits, 6);
        format!("i{bits} {}{range}{}", self.maybe("noundef", 3), self.declare(bits))
    }

    fn constant(&mut self, bits: u32) -> String {
        let power = 1u128 << self.random.u32(..bits);
        let value = match self.random.u32(..10) {
            0 => 0,
            1 => 1,
            2 => u128::MAX,
            3 | 4 => self.random.u128(..u128::from(bits)),
            5 => power,
            6 => power - 1,
            7 => power.wrapping_neg(),
            _ => self.random.u128(..),
        };
        literal(value, bits)
    }

    /// A value in scope, by preference the latest unused one.
    fn variable(&mut self, bits: u32) -> String {
        let fitting: Vec<usize> =
            (0..self.scope.len()).filter(|&n| self.scope[n].bits == bits).collect();
        let unused = fitting.iter().copied().rfind(|&n| !self.scope[n].is_used);
        match unused.filter(|_| !self.one_in(self.sharing)).or_else(|| self.random.choice(fitting))
        {
            Some(place) => {
                self.scope[place].is_used = true;
                self.scope[place].name.clone()
            }
            None if bits == 1 => self.condition(),
            None => self.constant(bits),
        }
    }

    fn operand(&mut self, bits: u32) -> String {
        match self.random.u32(..120) {
            0 | 1 if bits <= WIDEST_UNDEF => "undef".to_owned(),
            2 => "poison".to_owned(),
            0..40 => self.constant(bits),
            _ => self.variable(bits),
        }
    }

    /// The width of a recent value that is no truth value.
    fn width(&mut self) -> u32 {
        let latest = self.scope.iter().rfind(|variable| variable.bits > 1).unwrap().bits;
        if self.one_in(5) { self.scope[0].bits } else { latest }
    }

    /// The last value. Those after the first `outer` that nothing uses are observed.
    fn result(&mut self, bits: u32, outer: usize) -> String {
        let result = self.operand_or_last(bits);
        for Variable { name, bits, is_used } in self.scope.split_off(outer) {
            if !is_used && name != result {
                self.observe(bits, &name);
            }
        }
        result
    }

    fn operand_or_last(&mut self, bits: u32) -> String {
        let last = self.scope.last().filter(|last| last.bits == bits && !last.is_used);
        last.map(|last| last.name.clone()).unwrap_or_else(|| self.operand(bits))
    }

    /// A trap, with little else to bury it.
    fn around(&mut self, trap: fn(&mut Self)) {
        let [before, after] = [0; 2].map(|_| self.random.u32(..4).saturating_sub(1));
        self.statements(before, 1);
        trap(self);
        self.statements(after, 1);
    }

    fn statements(&mut self, most: u32, depth: u32) {
        for _ in 0..self.random.u32(most.div_ceil(2)..=most) {
            match self.random.u32(..54) {
                0..=2 if depth > 0 => self.branch(depth - 1),
                3 if depth > 1 => self.repeat(),
                4 | 5 => {
                    let condition = self.condition();
                    self.line(format!("call void @llvm.assume(i1 {condition})"));
                }
                6 | 7 => {
                    let chosen: &Variable = self.random.choice(&self.scope).unwrap();
                    self.observe(chosen.bits, &chosen.name.clone());
                }
                8..=10 => _ = self.condition(),
                11..=15 => self.select(),
                16..=19 => self.cast(),
                20..=24 => self.intrinsic(),
                25 => self.compare_or_overflow(),
                26 => {
                    let bits = self.scope.last().unwrap().bits;
                    let a = self.variable(bits);
                    self.define(bits, format!("freeze i{bits} {a}"));
                }
                27..=30 => {
                    let bits = self.width();
                    let subject = self.variable(bits);
                    self.leaf(bits, &subject);
                }
                31 if depth > 0 => self.doubtful_arm(),
                32 if depth > 0 => self.bounded_by_select(),
                _ => self.binary(),
            }
        }
    }
}
