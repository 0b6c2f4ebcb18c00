//! Single integer instructions, with their flags.

use super::Generator;
use super::promises::{RARELY, SOMETIMES};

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

impl Generator {
    pub fn predicate(&mut self) -> &'static str {
        self.random.choice(PREDICATES).unwrap()
    }

    pub fn condition(&mut self) -> String {
        let bits = self.width();
        let (flag, predicate) = (self.maybe("samesign", 8), self.predicate());
        let flag = if cfg!(feature = "llvm19") { "" } else { &flag };
        let (a, b) = (self.variable(bits), self.operand(bits));
        self.consumed(1, format!("icmp {flag}{predicate} i{bits} {a}, {b}"))
    }

    pub fn binary(&mut self) {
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

    pub fn select(&mut self) {
        let bits = if self.one_in(4) { 1 } else { self.width() };
        let test = if self.one_in(2) { self.condition() } else { self.variable(1) };
        let (a, b) = (self.operand(bits), self.operand(bits));
        self.define(bits, format!("select i1 {test}, i{bits} {a}, i{bits} {b}"));
    }

    pub fn cast(&mut self) {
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

    pub fn intrinsic(&mut self) {
        let bits = self.width();
        let name = self
            .random
            .choice(INTRINSICS)
            .filter(|&name| name != "bswap" || bits.is_multiple_of(16));
        let name = name.unwrap_or("ctpop");
        let first = self.variable(bits);
        let mut arguments: Vec<String> = vec![self.argument(bits, &first, RARELY, true)];
        let more: usize = match name {
            "ctpop" | "bitreverse" | "bswap" | "abs" | "ctlz" | "cttz" => 0,
            "fshl" | "fshr" => 2,
            _ => 1,
        };
        for _ in 0..more {
            let operand = self.operand(bits);
            arguments.push(self.argument(bits, &operand, RARELY, false));
        }
        if matches!(name, "abs" | "ctlz" | "cttz") {
            arguments.push(format!("i1 {}", self.random.bool()));
        }
        let (promises, arguments) = (self.promises(bits, SOMETIMES), arguments.join(", "));
        self.define(bits, format!("call {promises}i{bits} @llvm.{name}.i{bits}({arguments})"));
    }

    pub fn compare_or_overflow(&mut self) {
        let (bits, sign) = (self.width(), self.random.choice(["u", "s"]).unwrap());
        let operands = format!("i{bits} {}, i{bits} {}", self.variable(bits), self.operand(bits));
        let op = self.random.choice(["cmp", "add", "sub", "mul"]).unwrap();
        if op == "cmp" {
            let result = format!("{}i{bits}", self.promises(bits, SOMETIMES));
            self.define(bits, format!("call {result} @llvm.{sign}cmp.i{bits}.i{bits}({operands})"));
            return;
        }
        let (pair, shape) = (self.fresh("%pair"), format!("{{ i{bits}, i1 }}"));
        self.line(format!(
            "{pair} = call {shape} @llvm.{sign}{op}.with.overflow.i{bits}({operands})"
        ));
        self.define(bits, format!("extractvalue {shape} {pair}, 0"));
        self.define(1, format!("extractvalue {shape} {pair}, 1"));
    }
}
