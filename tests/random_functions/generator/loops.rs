//! Loops that count and check their index, and short ones that compute something of the bits.

use super::Generator;

/// What one turn makes of the values that a loop carries, and whether to go on.
type Turn<'a> = &'a dyn Fn(&mut Generator, &[String]) -> (Vec<String>, String);

impl Generator {
    /// A loop that tests at its end. Returns the values before and after its last turn.
    pub fn cycle(&mut self, bits: u32, starts: &[String], turn: Turn) -> [Vec<String>; 2] {
        let (outside, head) = (self.block.clone(), self.fresh("loop"));
        self.line(format!("br label %{head}"));
        self.enter(&head);
        let phi = |(place, start): (usize, &String)| {
            self.consumed(bits, format!("phi i{bits} [ {start}, %{outside} ], [ {head}.{place}? ]"))
        };
        let phis: Vec<String> = starts.iter().enumerate().map(phi).collect();
        let (next, goes_on) = turn(self, &phis);
        for (place, value) in next.iter().enumerate() {
            let edge = format!("{value}, %{}", self.block);
            self.text = self.text.replace(&format!("{head}.{place}?"), &edge);
        }
        let promises: String = self.loop_promises(3);
        self.line(format!("br i1 {goes_on}, label %{head}, label %{head}.exit{promises}"));
        self.enter(&format!("{head}.exit"));
        [phis, next]
    }

    /// Runs `body` always, or only if `a` and `b` pass a comparison.
    fn perhaps_if(
        &mut self,
        comparison: &str,
        bits: u32,
        [a, b]: [&str; 2],
        body: impl Fn(&mut Self),
    ) {
        if self.one_in(3) {
            return body(self);
        }
        let test: String = self.apply(comparison, bits, a, b);
        let arms: Vec<String> = self.fork(&test);
        self.join(bits, &arms, |this, place| _ = (place == 0).then(|| body(this)));
    }

    /// An index, a twin that may stay equal to it or in step with it, and a check of either.
    pub fn counted_loop(&mut self) {
        let bits: u32 = self.scope[0].bits;
        self.attributes = self.maybe("mustprogress", 3);
        let limit: String = if self.one_in(4) { self.constant(bits) } else { self.variable(bits) };
        let is_falling: bool = self.one_in(4);
        let low: String = if self.one_in(4) {
            self.variable(bits)
        } else {
            self.pick(&["0", "0", "1"]).to_owned()
        };
        let (start, end) = if is_falling { (&limit, &low) } else { (&low, &limit) };
        let (operator, steps, orders): (&str, [&str; 4], [&str; 4]) = match is_falling {
            true => (
                self.pick(&["add", "add", "lshr"]),
                ["-1", "-1", "-2", "1"],
                ["ugt", "sgt", "ne", "uge"],
            ),
            false => ("add", ["1", "1", "1", "2"], ["ult", "ult", "ne", "slt"]),
        };
        let step: &str = if operator == "lshr" {
            "1"
        } else {
            self.pick(&steps[..3 + usize::from(!is_falling)])
        };
        let comparison = format!("icmp {}", self.pick(&orders));
        let twin: String = if self.one_in(4) { self.operand(bits) } else { start.clone() };
        let turn = |this: &mut Self, phis: &[String]| {
            this.check_index(bits, phis, &limit);
            let advance = |(place, phi): (usize, &String)| {
                let flags: String =
                    if operator == "add" { this.flags(&["nuw", "nsw"]) } else { String::new() };
                let step: &str = if place == 1 && this.one_in(4) { "3" } else { step };
                this.apply(&format!("{operator} {flags}"), bits, phi, step)
            };
            let next: Vec<String> = phis.iter().enumerate().map(advance).collect();
            let tested: &str = if this.one_in(6) { &phis[0] } else { &next[0] };
            let goes_on: String = this.apply(&comparison, bits, tested, end);
            (next, goes_on)
        };
        self.perhaps_if(&comparison, bits, [start, end], |this| {
            let [before, after] = this.cycle(bits, &[start.clone(), twin.clone()], &turn);
            let last: String = this.pick(&[before, after].concat());
            let (other, predicate) = (this.pick(&[end, &last]), this.predicate());
            let value: String = this.apply(&format!("icmp {predicate}"), bits, &last, other);
            this.observe(1, &value);
            this.observe(bits, &last);
        });
    }

    fn check_index(&mut self, bits: u32, phis: &[String], limit: &str) {
        let mut index: String = self.pick(phis);
        if self.one_in(3) {
            let operator: &str = self.pick(&["add", "sub", "lshr", "and", "shl"]);
            index = self.apply(operator, bits, &index, "1");
        }
        let bound: String = match self.random.u32(..8) {
            0 | 1 => self.operand(bits),
            2 => self.leaf(bits, limit),
            _ => limit.to_owned(),
        };
        if self.one_in(6) {
            let other: String = self.pick(phis);
            let order: String = self.apply("icmp ule", bits, &other, &bound);
            self.line(format!("call void @llvm.assume(i1 {order})"));
        }
        let predicate: &str = if self.one_in(3) { self.predicate() } else { "ult" };
        let test: String = self.apply(&format!("icmp {predicate}"), bits, &index, &bound);
        if self.random.bool() {
            return self.observe(1, &test);
        }
        let arms: Vec<String> = self.fork(&test);
        self.enter(&arms[1]);
        self.observe(bits, &index);
        self.line("unreachable".to_owned());
        self.enter(&arms[0]);
    }

    /// Counts bits or digits, or scans for one. A wrong operator may keep it from ever ending.
    pub fn short_loop(&mut self) {
        let bits: u32 = self.scope[0].bits;
        self.attributes = self.maybe("mustprogress", 3);
        let (value, first) = (self.variable(bits), self.pick(&["0", "0", "1"]).to_owned());
        let turn = |this: &mut Self, phis: &[String]| {
            let [rest, total] = phis else { unreachable!() };
            let shifts = [
                ("lshr", "1"),
                ("lshr", "1"),
                ("lshr", "2"),
                ("shl", "1"),
                ("ashr", "1"),
                ("udiv", "3"),
            ];
            let (operator, amount) = this.pick(&shifts);
            let next: String = match this.one_in(4) {
                true => {
                    let lower: String = this.apply("add", bits, rest, "-1");
                    this.apply("and", bits, rest, &lower)
                }
                false => this.apply(operator, bits, rest, amount),
            };
            let term: String = match this.random.u32(..6) {
                0 | 1 => this.apply("and", bits, rest, "1"),
                2 => {
                    let is_odd: String = this.consumed(1, format!("trunc i{bits} {rest} to i1"));
                    this.choose(&is_odd, bits, "1", "0")
                }
                _ => "1".to_owned(),
            };
            let join: &str = this.pick(&["add", "add", "add nuw", "add nsw", "xor", "shl"]);
            let sum: String = this.apply(join, bits, total, &term);
            if this.one_in(12) {
                this.observe(bits, &sum);
            }
            let goes_on: String = match this.random.u32(..7) {
                0 => this.apply("icmp ugt", bits, rest, "3"),
                1 => this.apply("icmp sgt", bits, &next, "-1"),
                2 => {
                    let low: String = this.apply("and", bits, &next, "1");
                    this.apply("icmp eq", bits, &low, "0")
                }
                _ => this.apply("icmp ne", bits, &next, "0"),
            };
            (vec![next, sum], goes_on)
        };
        self.perhaps_if("icmp ne", bits, [&value, "0"], |this| {
            let start: String = match this.one_in(5) {
                true => {
                    let lower: String = this.apply("add", bits, &value, "-1");
                    this.apply("and", bits, &lower, &value)
                }
                false => value.clone(),
            };
            let [before, after] = this.cycle(bits, &[start, first.clone()], &turn);
            let result: &String =
                this.pick(&[&after[1], &after[1], &after[1], &before[1], &before[0]]);
            // The result leaves the loop as it is, or through a phi.
            let latch: String = this.block.replace(".exit", "");
            match this.random.u32(..3) {
                0 => _ = this.define(bits, format!("phi i{bits} [ {result}, %{latch} ]")),
                _ => this.observe(bits, result),
            }
        });
    }
}
