//! Small functions with few variables and telling constants, so that many can be simplified.

use fastrand::Rng;

/// At narrow widths, a wrong rewrite is wrong on an input that gets tried.
const NARROW: [u32; 8] = [2, 3, 3, 3, 4, 4, 4, 5];
const WIDE: [u32; 8] = [6, 7, 8, 13, 16, 32, 64, 128];

const BINARY: [(&str, &[&str]); 11] = [
    ("add", &["nuw", "nsw"]),
    ("sub", &["nuw", "nsw"]),
    ("and", &[]),
    ("or", &["disjoint"]),
    ("xor", &[]),
    ("mul", &["nuw", "nsw"]),
    ("shl", &["nuw", "nsw"]),
    ("lshr", &["exact"]),
    ("ashr", &["exact"]),
    ("udiv", &["exact"]),
    ("sdiv", &["exact"]),
];
const PREDICATES: [&str; 12] =
    ["eq", "ne", "eq", "ne", "ult", "ule", "ugt", "uge", "slt", "sle", "sgt", "sge"];
const INTRINSICS: [&str; 18] = [
    "smin",
    "smax",
    "umin",
    "umax",
    "uadd.sat",
    "sadd.sat",
    "usub.sat",
    "ssub.sat",
    "ushl.sat",
    "sshl.sat",
    "abs",
    "ctlz",
    "cttz",
    "ctpop",
    "bitreverse",
    "bswap",
    "fshl",
    "fshr",
];

/// `@use` stands for a call that observes a value, and may not return.
pub fn declarations() -> String {
    let mut widths = [&[1], &NARROW[..], &WIDE].concat();
    widths.dedup();
    widths.iter().map(|bits| format!("declare void @use.i{bits}(i{bits})\n")).collect()
}

struct Variable {
    name: String,
    bits: u32,
    is_used: bool,
}

struct Generator {
    random: Rng,
    widths: [u32; 2],
    /// The values that dominate the next instruction.
    scope: Vec<Variable>,
    block: String,
    names: usize,
    text: String,
}

pub fn function(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let lists = [0; 2].map(|_| if random.u32(..12) == 0 { WIDE } else { NARROW });
    let widths = lists.map(|list| random.choice(list).unwrap());
    let (scope, block, text) = (Vec::new(), "entry".to_owned(), String::new());
    let mut generator = Generator { random, widths, scope, block, names: 0, text };
    let count = generator.random.usize(1..=if widths[0] <= 3 { 3 } else { 2 });
    let parameters: Vec<String> = (0..count).map(|_| generator.parameter()).collect();
    generator.statements(5, 2);
    let bits = generator.scope.last().unwrap().bits;
    let result = generator.result(bits, count);
    let attribute = generator.maybe("noundef", 6);
    let (parameters, body) = (parameters.join(", "), generator.text);
    format!(
        "define {attribute}i{bits} @f{seed}({parameters}) {{\nentry:\n{body}  ret i{bits} {result}\n}}\n"
    )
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

    fn parameter(&mut self) -> String {
        let bits = self.widths[usize::from(!self.scope.is_empty() && self.one_in(5))];
        let [low, high] = [0; 2].map(|_| self.constant(bits));
        let range = self.maybe(&format!("range(i{bits} {low}, {high})"), 6);
        let range = if low == high { "" } else { &range };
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
        let signed = (value << (128 - bits)) as i128 >> (128 - bits);
        if bits == 1 { (signed != 0).to_string() } else { signed.to_string() }
    }

    /// A value in scope, by preference the latest unused one.
    fn variable(&mut self, bits: u32) -> String {
        let fitting: Vec<usize> =
            (0..self.scope.len()).filter(|&n| self.scope[n].bits == bits).collect();
        let unused = fitting.iter().copied().rfind(|&n| !self.scope[n].is_used);
        match unused.filter(|_| !self.one_in(5)).or_else(|| self.random.choice(fitting)) {
            Some(place) => {
                self.scope[place].is_used = true;
                self.scope[place].name.clone()
            }
            None if bits == 1 => self.condition(),
            None => self.constant(bits),
        }
    }

    fn operand(&mut self, bits: u32) -> String {
        if self.one_in(3) { self.constant(bits) } else { self.variable(bits) }
    }

    /// The width of a recent value that is no truth value.
    fn width(&mut self) -> u32 {
        let latest = self.scope.iter().rfind(|variable| variable.bits > 1).unwrap().bits;
        if self.one_in(5) { self.scope[0].bits } else { latest }
    }

    fn condition(&mut self) -> String {
        let bits = self.width();
        let (flag, predicate) =
            (self.maybe("samesign", 8), self.random.choice(PREDICATES).unwrap());
        let flag = if cfg!(feature = "llvm19") { "" } else { &flag };
        let (a, b) = (self.variable(bits), self.operand(bits));
        self.define(1, format!("icmp {flag}{predicate} i{bits} {a}, {b}"));
        self.scope.last_mut().map(|last| (last.is_used = true, last.name.clone()).1).unwrap()
    }

    /// The last value. Those after the first `outer` that nothing uses are observed.
    fn result(&mut self, bits: u32, outer: usize) -> String {
        let result = self.operand_or_last(bits);
        for Variable { name, bits, is_used } in self.scope.split_off(outer) {
            if !is_used && name != result {
                self.line(format!("call void @use.i{bits}(i{bits} {name})"));
            }
        }
        result
    }

    fn operand_or_last(&mut self, bits: u32) -> String {
        let last = self.scope.last().filter(|last| last.bits == bits && !last.is_used);
        last.map(|last| last.name.clone()).unwrap_or_else(|| self.operand(bits))
    }

    fn statements(&mut self, most: u32, depth: u32) {
        for _ in 0..self.random.u32(most.div_ceil(2)..=most) {
            match self.random.u32(..48) {
                0..=2 if depth > 0 => self.branch(depth - 1),
                3 if depth > 1 => self.repeat(),
                4 | 5 => {
                    let condition = self.condition();
                    self.line(format!("call void @llvm.assume(i1 {condition})"));
                }
                6 | 7 => {
                    let Variable { name, bits, .. } = self.random.choice(&self.scope).unwrap();
                    self.line(format!("call void @use.i{bits}(i{bits} {name})"));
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
                _ => self.binary(),
            }
        }
    }

    fn binary(&mut self) {
        let bits = if self.scope.last().unwrap().bits == 1 { 1 } else { self.width() };
        let kinds = if bits == 1 || self.one_in(2) { 5 } else { BINARY.len() };
        let (name, allowed) = BINARY[self.random.usize(..kinds)];
        let (name, flags) = match name.strip_suffix("div").filter(|_| self.one_in(2)) {
            Some(sign) => (format!("{sign}rem"), String::new()),
            None => (name.to_owned(), self.flags(allowed)),
        };
        let a = self.variable(bits);
        let b = match bits {
            1 => self.condition(),
            _ if name.contains("sh") && !self.one_in(3) => self.random.u32(1..bits).to_string(),
            _ => self.operand(bits),
        };
        let (a, b) = if self.one_in(8) { (b, a) } else { (a, b) };
        self.define(bits, format!("{name} {flags}i{bits} {a}, {b}"));
    }

    fn select(&mut self) {
        let bits = if self.one_in(4) { 1 } else { self.width() };
        let test = if self.one_in(2) { self.condition() } else { self.variable(1) };
        let (a, b) = (self.operand(bits), self.operand(bits));
        self.define(bits, format!("select i1 {test}, i{bits} {a}, i{bits} {b}"));
    }

    fn cast(&mut self) {
        let from = self.scope.last().unwrap().bits;
        let to = self.widths.into_iter().find(|&bits| bits != from).unwrap_or(1);
        let cast = match (to < from, self.random.bool()) {
            (true, _) => format!("trunc {}", self.flags(&["nuw", "nsw"])),
            (_, true) => format!("zext {}", self.flags(&["nneg"])),
            _ => "sext ".to_owned(),
        };
        let a = self.variable(from);
        self.define(to, format!("{cast}i{from} {a} to i{to}"));
    }

    fn intrinsic(&mut self) {
        let bits = self.width();
        let name = self
            .random
            .choice(INTRINSICS)
            .filter(|&name| name != "bswap" || bits.is_multiple_of(16));
        let name = name.unwrap_or("ctpop");
        let a = self.variable(bits);
        let rest = match name {
            "ctpop" | "bitreverse" | "bswap" => String::new(),
            "abs" | "ctlz" | "cttz" => format!(", i1 {}", self.random.bool()),
            "fshl" | "fshr" => {
                format!(", i{bits} {}, i{bits} {}", self.operand(bits), self.operand(bits))
            }
            _ => format!(", i{bits} {}", self.operand(bits)),
        };
        self.define(bits, format!("call i{bits} @llvm.{name}.i{bits}(i{bits} {a}{rest})"));
    }

    fn compare_or_overflow(&mut self) {
        let (bits, sign) = (self.width(), self.random.choice(["u", "s"]).unwrap());
        let operands = format!("i{bits} {}, i{bits} {}", self.variable(bits), self.operand(bits));
        let op = self.random.choice(["cmp", "add", "sub", "mul"]).unwrap();
        if op == "cmp" {
            self.define(bits, format!("call i{bits} @llvm.{sign}cmp.i{bits}.i{bits}({operands})"));
            return;
        }
        let (pair, shape) = (self.fresh("%pair"), format!("{{ i{bits}, i1 }}"));
        self.line(format!(
            "{pair} = call {shape} @llvm.{sign}{op}.with.overflow.i{bits}({operands})"
        ));
        self.define(bits, format!("extractvalue {shape} {pair}, 0"));
        self.define(1, format!("extractvalue {shape} {pair}, 1"));
    }

    /// An `if` or a `switch`, and the phi after it.
    fn branch(&mut self, depth: u32) {
        let bits = self.width();
        let is_switch = self.one_in(4);
        let arms: Vec<String> = (0..2 + u32::from(is_switch)).map(|_| self.fresh("arm")).collect();
        let join = self.fresh("join");
        let terminator = if is_switch {
            let (a, b, subject) =
                (self.random.i32(-2..0), self.random.i32(0..2), self.variable(bits));
            let cases =
                format!("    i{bits} {a}, label %{}\n    i{bits} {b}, label %{}", arms[1], arms[2]);
            format!("switch i{bits} {subject}, label %{} [\n{cases}\n  ]", arms[0])
        } else {
            format!("br i1 {}, label %{}, label %{}", self.condition(), arms[0], arms[1])
        };
        self.line(terminator);
        let mut incoming: Vec<String> = Vec::new();
        for arm in &arms {
            self.enter(arm);
            let (outer, most) = (self.scope.len(), self.random.u32(..3));
            self.statements(most, depth);
            incoming.push(format!("[ {}, %{} ]", self.result(bits, outer), self.block));
            self.line(format!("br label %{join}"));
        }
        self.enter(&join);
        self.define(bits, format!("phi i{bits} {}", incoming.join(", ")));
    }

    /// A loop of three turns that carries one value.
    fn repeat(&mut self) {
        let (bits, outside, head) = (self.width(), self.block.clone(), self.fresh("loop"));
        let start = self.operand(bits);
        self.line(format!("br label %{head}"));
        self.enter(&head);
        self.line(format!(
            "%{head}.turn = phi i2 [ 0, %{outside} ], [ %{head}.next, %{head}.end ]"
        ));
        self.define(bits, format!("phi i{bits} [ {start}, %{outside} ], [ CARRIED, %{head}.end ]"));
        let outer = self.scope.len();
        self.statements(3, 1);
        let carried = self.result(bits, outer);
        self.text = self.text.replace("CARRIED", &carried);
        self.line(format!("br label %{head}.end"));
        self.enter(&format!("{head}.end"));
        self.line(format!("%{head}.next = add i2 %{head}.turn, 1"));
        self.line(format!("%{head}.more = icmp ne i2 %{head}.turn, -2"));
        self.line(format!("br i1 %{head}.more, label %{head}, label %{head}.exit"));
        self.enter(&format!("{head}.exit"));
    }
}
