//! `range`, `noundef` and `returned`, the calls and loads that carry them, and `!llvm.loop`.

use super::{Generator, literal};

/// The odds against each promise. Broken ones end a run, so most code makes none.
pub const SOMETIMES: u32 = 7;
pub const RARELY: u32 = 24;

/// Each function has this many numbers for metadata nodes to itself.
const NODES: u64 = 64;

impl Generator {
    /// The end of each latch of one loop. Its unroll count tells it from all other loops.
    pub fn loop_promises(&mut self, odds: u32) -> String {
        if !self.one_in(odds) || self.nodes + 3 > NODES {
            return String::new();
        }
        let [id, count, progress] =
            [0, 1, 2].map(|n| self.seed % (1 << 24) * NODES + self.nodes + n);
        self.nodes += 3;
        let more: String =
            if self.random.bool() { format!(", !{progress}") } else { String::new() };
        self.globals += &format!(
            "!{id} = distinct !{{!{id}, !{count}{more}}}\n\
             !{count} = !{{!\"llvm.loop.unroll.count\", i32 {}}}\n\
             !{progress} = !{{!\"llvm.loop.mustprogress\"}}\n",
            self.nodes
        );
        format!(", !llvm.loop !{id}")
    }

    /// The bounds of a range: narrow, nearly full, or between any two constants.
    fn bounds(&mut self, bits: u32) -> Option<[String; 2]> {
        let (start, length) = (self.random.u128(..), self.random.u128(1..=3));
        let [low, high]: [String; 2] = match self.random.u32(..4) {
            0 => [start, start.wrapping_add(length)].map(|it| literal(it, bits)),
            1 => [start.wrapping_add(length), start].map(|it| literal(it, bits)),
            _ => [0; 2].map(|_| self.constant(bits)),
        };
        (bits > 1 && low != high).then_some([low, high])
    }

    pub fn range(&mut self, bits: u32, odds: u32) -> String {
        let bounds = self.bounds(bits).filter(|_| self.one_in(odds));
        bounds.map_or(String::new(), |[low, high]| format!("range(i{bits} {low}, {high}) "))
    }

    pub fn promises(&mut self, bits: u32, odds: u32) -> String {
        self.maybe("noundef", odds) + &self.range(bits, odds)
    }

    pub fn argument(&mut self, bits: u32, value: &str, odds: u32, may_return: bool) -> String {
        let returned = if may_return { self.maybe("returned", odds) } else { String::new() };
        format!("i{bits} {}{returned}{value}", self.promises(bits, odds))
    }

    /// A value that comes from `subject`, and that the pass knows only by what LLVM says of it.
    pub fn leaf(&mut self, bits: u32, subject: &str) -> String {
        if self.one_in(4) {
            return self.through_memory(bits, subject);
        }
        let callee: &str = self.random.choice(["id", "same", "mix"]).unwrap();
        let argument = self.argument(bits, subject, SOMETIMES, callee != "mix");
        let promises = self.promises(bits, 2);
        self.define(bits, format!("call {promises}i{bits} @{callee}.i{bits}({argument})"))
    }

    /// A call that returns `subject`, and promises a value of `length` from `start` on.
    pub fn confined(&mut self, bits: u32, subject: &str, start: u128, length: u128) -> String {
        let [low, high] = [start, start.wrapping_add(length)].map(|it| literal(it, bits));
        let noundef: &str = if self.one_in(4) { "" } else { "noundef " };
        let result = format!("{noundef}range(i{bits} {low}, {high}) i{bits}");
        let (callee, returned) = self.random.choice([("id", ""), ("same", "returned ")]).unwrap();
        self.define(bits, format!("call {result} @{callee}.i{bits}(i{bits} {returned}{subject})"))
    }

    fn through_memory(&mut self, bits: u32, subject: &str) -> String {
        let cell = self.fresh("%cell");
        self.allocas += &format!("  {cell} = alloca i{bits}\n");
        self.line(format!("store i{bits} {subject}, ptr {cell}"));
        let mut load = format!("load i{bits}, ptr {cell}");
        if let Some([low, high]) = self.bounds(bits).filter(|_| !self.one_in(3)) {
            load += &format!(", !range !{{i{bits} {low}, i{bits} {high}}}");
        }
        if self.one_in(2) {
            load += ", !noundef !{}";
        }
        self.define(bits, load)
    }
}
