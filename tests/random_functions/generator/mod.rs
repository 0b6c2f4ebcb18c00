//! Small functions with few variables and telling constants, so that many can be simplified.

mod control;
mod operations;
mod promises;
mod traps;

use fastrand::Rng;
use promises::{RARELY, SOMETIMES};

/// At narrow widths, a wrong rewrite is wrong on an input that gets tried.
const NARROW: [u32; 8] = [2, 3, 3, 3, 4, 4, 4, 5];
/// Below these, a bounded value is one of two or three, and folds before its bound matters.
const ROOMY: [u32; 8] = [4, 5, 5, 5, 6, 6, 7, 8];
const WIDE: [u32; 8] = [6, 7, 8, 13, 16, 32, 64, 128];

/// Above this width the interpreter cannot list the values of `undef`.
const WIDEST_UNDEF: u32 = 4;

/// `@use`, `@same` and `@id` observe a value and may not return. The last two return it, which
/// only `@id` declares. `@mix` is a pure function that LLVM knows nothing about.
pub fn declarations() -> String {
    let mut widths = [&[1], &NARROW[..], &WIDE].concat();
    widths.dedup();
    let of_width = |bits: &u32| {
        format!(
            "declare void @use.i{bits}(i{bits})\n\
             declare i{bits} @same.i{bits}(i{bits})\n\
             declare i{bits} @id.i{bits}(i{bits} returned)\n\
             declare i{bits} @mix.i{bits}(i{bits}) memory(none) nounwind willreturn\n"
        )
    };
    widths.iter().map(of_width).collect()
}

enum Theme {
    Anything,
    DoubtfulArm,
    BoundedBySelect,
}

struct Variable {
    name: String,
    bits: u32,
    is_used: bool,
}

struct Generator {
    random: Rng,
    widths: [u32; 2],
    /// One operand in this many is any value in scope, and so may get a further user.
    sharing: u32,
    /// The values that dominate the next instruction.
    scope: Vec<Variable>,
    block: String,
    names: usize,
    allocas: String,
    text: String,
}

pub fn function(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let (theme, usual): (Theme, [u32; 8]) = match random.u32(..4) {
        0 => (Theme::DoubtfulArm, NARROW),
        1 => (Theme::BoundedBySelect, ROOMY),
        _ => (Theme::Anything, NARROW),
    };
    let lists = [0; 2].map(|_| if random.u32(..12) == 0 { WIDE } else { usual });
    let widths = lists.map(|list| random.choice(list).unwrap());
    let mut generator = Generator {
        sharing: random.choice([2, 5, 5]).unwrap(),
        random,
        widths,
        scope: Vec::new(),
        block: "entry".to_owned(),
        names: 0,
        allocas: String::new(),
        text: String::new(),
    };
    let count = generator.random.usize(1..=if widths[0] <= 3 { 3 } else { 2 });
    let mut parameters: Vec<String> = (0..count).map(|_| generator.parameter()).collect();
    match theme {
        Theme::Anything => generator.statements(5, 2),
        Theme::DoubtfulArm => generator.around(Generator::doubtful_arm),
        Theme::BoundedBySelect => generator.around(Generator::bounded_by_select),
    }
    let bits = generator.scope.last().unwrap().bits;
    let result = generator.result(bits, count);
    if bits == widths[0] && generator.one_in(40) {
        parameters[0] = parameters[0].replace('%', "returned %");
    }
    let (promises, goal) =
        (generator.promises(bits, SOMETIMES), generator.maybe("minsize optsize", 8));
    let (parameters, body) = (parameters.join(", "), generator.allocas + &generator.text);
    format!(
        "define {promises}i{bits} @f{seed}({parameters}) {goal}{{\n\
         entry:\n{body}  ret i{bits} {result}\n}}\n"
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
