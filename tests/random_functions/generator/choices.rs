//! Switches, trees of branches and tables whose results follow a rule, or do but for one.

use super::{Generator, WIDEST_UNDEF, literal};

impl Generator {
    pub fn function_of_key(&mut self) {
        let bits: u32 = self.scope[0].bits;
        let key: String = self.key(bits);
        let first: u128 = self.pick(&[0, 0, 0, 1, 3, u128::MAX]);
        let count: u128 = self.random.u128(2..=8);
        let results: Vec<u128> = self.results(count);
        let cases: Vec<(u128, u128)> =
            (0..count).map(|n| first.wrapping_add(n)).zip(results.clone()).collect();
        match self.random.u32(..8) {
            0..=2 if self.layout.pointer_bits >= 32 => self.table(bits, &key, &results),
            3 => self.tree(bits, &key, &cases),
            4 => self.two_ways(bits, &key, &cases),
            _ => self.switch_to_phi(bits, &key, &cases),
        }
    }

    fn key(&mut self, bits: u32) -> String {
        let (value, constant) = (self.variable(bits), self.constant(bits));
        match self.random.u32(..10) {
            0 => self.apply("and", bits, &value, "3"),
            1 => self.apply("and", bits, &value, "7"),
            2 => {
                let operator: &str = self.pick(&["add", "add nuw", "xor", "mul", "or"]);
                self.apply(operator, bits, &value, &constant)
            }
            3 => {
                let test: String = self.apply("icmp ult", bits, &value, "5");
                self.choose(&test, bits, &value, &constant)
            }
            _ => value,
        }
    }

    fn results(&mut self, count: u128) -> Vec<u128> {
        let (a, b): (u128, u128) = (self.random.u128(1..5), self.pick(&[0, 0, 1, 5]));
        let (rule, noise): (u32, u128) = (self.random.u32(..9), self.random.u128(..));
        let result = |n: u128| match rule {
            0..=2 => n * a + b,
            3 => n ^ a,
            4 => 1 << n,
            5 => n.min(a),
            6 => n % 2 * a,
            7 => noise >> n & 1,
            _ => noise >> (4 * n) & 15,
        };
        let mut results: Vec<u128> = (0..count).map(result).collect();
        if self.one_in(4) {
            results[self.random.usize(..count as usize)] ^= 1 << self.random.u32(..3);
        }
        results
    }

    fn table(&mut self, bits: u32, key: &str, results: &[u128]) {
        let (name, index_bits) = (format!("@table{}", self.seed), self.layout.pointer_bits);
        let (rows, entry_bits): (String, u32) =
            (format!("@rows{}", self.seed), self.pick(&[8, 8, 16, 32]));
        let has_pointers: bool = self.one_in(4);
        let ty: String = if has_pointers { "ptr".to_owned() } else { format!("i{entry_bits}") };
        let mut entry = |&result: &u128| match has_pointers {
            _ if self.one_in(30) => format!("{ty} poison"),
            true => format!("ptr getelementptr (i8, ptr {rows}, i{index_bits} {})", 4 * result),
            false => format!("{ty} {}", literal(result, entry_bits)),
        };
        let entries: String = results.iter().map(&mut entry).collect::<Vec<String>>().join(", ");
        let count: usize = results.len();
        self.globals += &format!(
            "{rows} = external global [64 x i8]\n\
             {name} = private constant [{count} x {ty}] [{entries}]\n"
        );
        let look_up = |this: &mut Self| {
            let own_bits: u32 = if this.one_in(4) { bits } else { index_bits };
            let (index, promises) = (this.resized(key, bits, own_bits), this.step_promises());
            let base: String = match this.one_in(5) {
                true => format!("getelementptr ({ty}, ptr {name}, i{index_bits} 1)"),
                false => name.clone(),
            };
            let (slot, value) = (this.fresh("%slot"), this.fresh("%entry"));
            this.line(format!(
                "{slot} = getelementptr {promises}{ty}, ptr {base}, i{own_bits} {index}"
            ));
            if has_pointers {
                this.line(format!("{value} = load ptr, ptr {slot}"));
                this.line(format!("call void @use.p0(ptr {value})"));
            } else {
                this.define(entry_bits, format!("load {ty}, ptr {slot}"));
            }
        };
        if self.one_in(3) {
            let is_inside: String =
                self.apply("icmp ult", bits, key, &literal(count as u128, bits));
            let arms: Vec<String> = self.fork(&is_inside);
            self.join(entry_bits, &arms, |this, place| _ = (place == 0).then(|| look_up(this)));
        } else {
            look_up(self);
        }
    }

    /// Ends the block with a switch that leads each case to its arm.
    fn cases(
        &mut self,
        bits: u32,
        key: &str,
        cases: &[(u128, u128)],
        arms: &[String],
        default: &str,
    ) {
        let line = |(case, arm): (&(u128, u128), &String)| {
            format!("    i{bits} {}, label %{arm}\n", literal(case.0, bits))
        };
        let lines: String = cases.iter().zip(arms).map(line).collect();
        self.line(format!("switch i{bits} {key}, label %{default} [\n{lines}  ]"));
    }

    fn switch_to_phi(&mut self, bits: u32, key: &str, cases: &[(u128, u128)]) {
        let arms: Vec<String> = cases.iter().map(|_| self.fresh("arm")).collect();
        let (default, join) = (self.fresh("default"), self.fresh("join"));
        let base: Option<String> = self.one_in(4).then(|| self.pointer_parameter());
        let addend: Option<String> = self.one_in(4).then(|| self.variable(bits));
        let (promises, outer) = (self.step_promises(), self.scope.len());
        self.cases(bits, key, cases, &arms, &default);
        let has_undef: bool = base.is_none() && addend.is_none() && self.one_in(4);
        let (key_bits, bits) = (bits, if has_undef { WIDEST_UNDEF } else { bits });
        let mut incoming: Vec<String> = Vec::new();
        for (&(_, result), arm) in cases.iter().zip(&arms) {
            self.enter(arm);
            let value: String = match (&base, &addend) {
                (Some(base), _) => {
                    let promises: &str = if self.one_in(10) { "" } else { promises };
                    self.line(format!(
                        "%{arm}.at = getelementptr {promises}i8, ptr {base}, i16 {result}"
                    ));
                    format!("%{arm}.at")
                }
                (_, Some(addend)) => {
                    let operator = format!("add {}", self.flags(&["nsw"]));
                    self.apply(&operator, bits, addend, &literal(result, bits))
                }
                _ if self.one_in(20) => self.operand(bits),
                _ => literal(result, bits),
            };
            if self.one_in(25) {
                self.observe(key_bits, key);
            }
            self.scope.truncate(outer);
            incoming.push(format!("[ {value}, %{arm} ]"));
            self.line(format!("br label %{join}"));
        }
        self.enter(&default);
        if !has_undef && self.one_in(3) {
            self.line("unreachable".to_owned());
        } else {
            let other: String = match &base {
                Some(base) => base.clone(),
                None if has_undef => "undef".to_owned(),
                // No expression stands for a call, so only the other cases can become one.
                None if self.random.bool() => self.leaf(bits, key),
                None => self.operand(bits),
            };
            incoming.push(format!("[ {other}, %{default} ]"));
            self.scope.truncate(outer);
            self.line(format!("br label %{join}"));
        }
        self.enter(&join);
        if base.is_some() {
            self.line(format!("%{join}.at = phi ptr {}", incoming.join(", ")));
            self.line(format!("call void @use.p0(ptr %{join}.at)"));
        } else {
            self.define(bits, format!("phi i{bits} {}", incoming.join(", ")));
        }
    }

    fn tree(&mut self, bits: u32, key: &str, cases: &[(u128, u128)]) {
        let (low, high) = cases.split_at(cases.len().min(4) / 2);
        if low.is_empty() {
            self.define(bits, format!("or i{bits} {}, 0", literal(high[0].1, bits)));
            return;
        }
        let operator = format!("icmp {}", self.pick(&["ult", "ult", "slt", "ne"]));
        let test: String = self.apply(&operator, bits, key, &literal(high[0].0, bits));
        let arms: Vec<String> = self.fork(&test);
        self.join(bits, &arms, |this, place| this.tree(bits, key, [low, high][place]));
    }

    /// A switch with two places to go, and perhaps a third that is never reached.
    fn two_ways(&mut self, bits: u32, key: &str, cases: &[(u128, u128)]) {
        let (arms, never) = ([self.fresh("arm"), self.fresh("arm")], self.fresh("never"));
        let targets: Vec<String> = cases.iter().map(|it| arms[it.1 as usize % 2].clone()).collect();
        let default: &str = if self.one_in(3) { &never } else { &arms[0] };
        self.cases(bits, key, cases, &targets, default);
        self.enter(&never);
        self.line("unreachable".to_owned());
        self.join(bits, &arms, |this, place| this.observe(bits, &place.to_string()));
    }

    /// A branch around arithmetic for an operand that is 0 or 1. The general arm may yield the same
    /// there, in each of the phis, unless a flag or a division is in the way.
    pub fn special_case(&mut self) {
        let bits: u32 = self.scope[0].bits;
        let (x, n, special) = (self.variable(bits), self.variable(bits), self.pick(&["0", "1"]));
        let test: String = self.apply("icmp eq", bits, &n, special);
        let (arms, join, outer) = (self.fork(&test), self.fresh("join"), self.scope.len());
        let identities: &[&str] = match special {
            "0" => &["add nsw", "sub nuw", "shl nuw", "lshr exact", "or disjoint", "xor", "urem"],
            _ => &["mul", "mul nsw", "udiv", "udiv exact", "sdiv", "and"],
        };
        let operators: Vec<&str> =
            (0..self.pick(&[1, 2, 2])).map(|_| self.pick(identities)).collect();
        let is_repeated: bool = self.one_in(4);
        let values: [Vec<String>; 2] = [0, 1].map(|place| {
            self.enter(&arms[place]);
            let mut value = |operator: &&str| match place == 1 || is_repeated {
                true if self.one_in(3) => {
                    // These undo each other, and the flag may be broken on the way.
                    let moved: String = self.apply("add nuw", bits, &x, "1");
                    let own: String = self.apply(operator, bits, &moved, &n);
                    self.apply("add", bits, &own, "-1")
                }
                true => self.apply(operator, bits, &x, &n),
                false => x.clone(),
            };
            let values: Vec<String> = operators.iter().map(&mut value).collect();
            self.line(format!("br label %{join}"));
            values
        });
        self.scope.truncate(outer);
        self.enter(&join);
        for (a, b) in values[0].iter().zip(&values[1]) {
            self.define(bits, format!("phi i{bits} [ {a}, %{} ], [ {b}, %{} ]", arms[0], arms[1]));
        }
    }

    /// Blocks in a row that test the same few values, jump ahead, and may end in `unreachable`.
    pub fn related_branches(&mut self) {
        let bits: u32 = self.scope[0].bits;
        let count: usize = self.random.usize(3..=6);
        let blocks: Vec<String> = (0..count).map(|_| self.fresh("step")).collect();
        let mut entrances: Vec<Vec<String>> = vec![Vec::new(); count];
        let mut shared: Vec<String> = vec![self.condition()];
        let dominating: usize = self.scope.len();
        for place in 0..count {
            let ahead: usize = self.random.usize(place..count);
            let test: String = if self.one_in(3) { self.pick(&shared) } else { self.condition() };
            shared.truncate(1);
            let (next, other) = (&blocks[place], &blocks[ahead]);
            entrances[place].push(self.block.clone());
            if ahead > place {
                entrances[ahead].push(self.block.clone());
                let (a, b) = if self.random.bool() { (next, other) } else { (other, next) };
                self.line(format!("br i1 {test}, label %{a}, label %{b}"));
            } else if self.one_in(3) {
                self.line(format!("br i1 {test}, label %{next}, label %{next}.never"));
                self.enter(&format!("{next}.never"));
                self.line("unreachable".to_owned());
            } else {
                self.line(format!("br label %{next}"));
            }
            self.scope.truncate(dominating);
            self.enter(next);
            let floats: Vec<String> = self.float_phis(&entrances[place]);
            if entrances[place].len() > 1 && !self.one_in(3) {
                let bits: u32 = self.pick(&[1, bits]);
                shared.extend(self.merge(bits, &entrances[place], &shared[0]));
            }
            self.observe_floats(&floats);
            if self.one_in(3) {
                self.observe(bits, &(place % 2).to_string());
            }
        }
    }

    /// A phi, and an instruction on it. Returns it if it is a truth value.
    fn merge(&mut self, bits: u32, entrances: &[String], test: &str) -> Option<String> {
        let mut arm = |from: &String| {
            let value: String = match bits {
                1 => self.pick(&["true", "false", "undef", test]).to_owned(),
                _ => self.operand(bits),
            };
            format!("[ {value}, %{from} ]")
        };
        let incoming: String = entrances.iter().map(&mut arm).collect::<Vec<String>>().join(", ");
        let phi: String = self.consumed(bits, format!("phi i{bits} {incoming}"));
        if self.random.bool() {
            let other: String = if bits == 1 { test.to_owned() } else { self.operand(bits) };
            let operator: &str = self.pick(&["and", "or", "xor", "add"]);
            let value: String = self.apply(operator, bits, &phi, &other);
            self.observe(bits, &value);
        }
        (bits == 1).then_some(phi)
    }
}
