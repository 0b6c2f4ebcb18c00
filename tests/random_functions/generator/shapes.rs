//! Switches that only pick values, tables with room to spare, and loops that are tested at the top.

use super::{Generator, literal};

impl Generator {
    /// Its keys are close or scattered, and may wrap. An arm may do more, and the default may never be taken.
    pub fn switch_of_values(&mut self) {
        let (bits, result) = (self.pick(&[3, 4, 8, 8, 32]), self.pick(&[1, 8, 16, 32]));
        let (key, first, step) = (
            self.value_of(bits),
            self.pick(&[0, 0, 1, 5, u128::MAX - 2]),
            self.pick(&[1, 1, 1, 2, 3]),
        );
        let mut keys: Vec<String> = (0..self.random.u128(3..=8))
            .map(|it| literal(first.wrapping_add(it * step), bits))
            .collect();
        keys.sort();
        keys.dedup();
        let arms: Vec<String> = (0..=keys.len()).map(|_| self.fresh("case")).collect();
        let cases = keys
            .iter()
            .zip(&arms[1..])
            .map(|(key, arm)| format!("    i{bits} {key}, label %{arm}\n"));
        let (join, base) = (self.fresh("join"), self.base().name);
        self.line(format!(
            "switch i{bits} {key}, label %{} [\n{}  ]",
            arms[0],
            cases.collect::<String>()
        ));
        let (has_default, is_small, has_pointers) =
            (!self.one_in(3), self.one_in(2), self.one_in(3));
        let (mut values, mut pointers) = (Vec::new(), Vec::new());
        for arm in &arms {
            self.enter(arm);
            if *arm == arms[0] && !has_default {
                self.line("unreachable".to_owned());
                continue;
            }
            let value: String = match self.random.u32(..24) {
                0 => "poison".to_owned(),
                1 if bits == result => key.clone(),
                _ if is_small => literal(self.random.u128(..4), result),
                _ => self.constant(result),
            };
            let (pointer, promises, offset) =
                (self.fresh("%p"), self.step_promises(), 4 * self.random.u32(..6));
            if has_pointers {
                self.line(format!(
                    "{pointer} = getelementptr {promises}i8, ptr {base}, i{} {offset}",
                    self.layout.pointer_bits
                ));
            }
            if self.one_in(12) {
                self.observe(result, "0");
            }
            values.push(format!("[ {value}, %{arm} ]"));
            pointers.push(format!("[ {pointer}, %{arm} ]"));
            self.line(format!("br label %{join}"));
        }
        self.enter(&join);
        self.define(result, format!("phi i{result} {}", values.join(", ")));
        if has_pointers {
            self.line(format!("%{join}.p = phi ptr {}", pointers.join(", ")));
            self.line(format!("call void @use.p0(ptr %{join}.p)"));
        }
    }

    /// Its entries are small, of either sign, or all near one large value.
    pub fn wide_table(&mut self) {
        let (bits, name) =
            (self.layout.pointer_bits, format!("{}.{}", self.fresh("@wide"), self.seed));
        let (bias, span) =
            (self.pick(&[0, 0, u128::MAX - 50, 70_000]), self.pick(&[2, 100, 257, 40_000]));
        let entries: Vec<String> = (0..16)
            .map(|_| format!("i32 {}", literal(bias.wrapping_add(self.random.u128(..span)), 32)))
            .collect();
        self.globals += &format!(
            "{name} = private unnamed_addr constant [16 x i32] [{}]\n",
            entries.join(", ")
        );
        let (key, slot) = (self.value_of(bits), self.fresh("%slot"));
        let index: String = self.apply("and", bits, &key, "15");
        self.line(format!("{slot} = getelementptr inbounds i32, ptr {name}, i{bits} {index}"));
        self.define(32, format!("load i32, ptr {slot}"));
    }

    /// Its first test is decided by constants, by a guard, or not at all.
    pub fn loop_tested_at_top(&mut self) {
        let (bits, head) = (self.pick(&[3, 8, 32]), self.fresh("loop"));
        let value: String = self.value_of(bits);
        let limit: String = match self.one_in(2) {
            true => self.random.u32(..4).to_string(),
            false => self.apply("and", bits, &value, "3"),
        };
        let (start, predicate) =
            (self.value_of(bits), self.pick(&["icmp ne", "icmp ne", "icmp ult", "icmp ule"]));
        let (guard, outside) = (self.apply(predicate, bits, "0", &limit), self.block.clone());
        let guard: &str = if self.one_in(3) { "true" } else { &guard };
        self.line(format!("br i1 {guard}, label %{head}, label %{head}.exit"));
        self.enter(&head);
        let outer: usize = self.scope.len();
        let turn: String = self.consumed(
            bits,
            format!("phi i{bits} [ 0, %{outside} ], [ %{head}.next, %{head}.body ]"),
        );
        let sum: String = self.consumed(
            bits,
            format!("phi i{bits} [ {start}, %{outside} ], [ %{head}.sum, %{head}.body ]"),
        );
        if self.one_in(8) {
            self.observe(bits, &turn);
        }
        let predicate: &str = self.pick(&["icmp ne", "icmp ult"]);
        let more: String = self.apply(predicate, bits, &turn, &limit);
        self.line(format!("br i1 {more}, label %{head}.body, label %{head}.exit"));
        self.enter(&format!("{head}.body"));
        self.observe(bits, &sum);
        self.line(format!("%{head}.sum = xor i{bits} {sum}, {turn}"));
        self.line(format!("%{head}.next = add i{bits} {turn}, 1"));
        let promises: String = self.loop_promises(3);
        self.line(format!("br label %{head}{promises}"));
        self.scope.truncate(outer);
        self.enter(&format!("{head}.exit"));
        self.define(bits, format!("phi i{bits} [ 1, %{outside} ], [ {sum}, %{head} ]"));
    }

    /// Each arm computes the same, at times with other flags.
    pub fn like_heads(&mut self) {
        let bits: u32 = self.width();
        let [key, a, b]: [String; 3] = [0; 3].map(|_| self.variable(bits));
        let (arms, operator) = (self.switch(bits, &key), self.pick(&["add", "mul", "shl"]));
        self.join(bits, &arms, |this, place| {
            let flags: String = this.maybe("nuw", 4);
            let value: String = this.apply(&format!("{operator} {flags}"), bits, &a, &b);
            (0..=place).for_each(|_| this.observe(bits, &value));
        });
    }

    /// A branch whose arms compute a little, and may divide or load.
    pub fn short_arms(&mut self) {
        let (bits, condition) = (self.width(), self.condition());
        let arms: Vec<String> = self.fork(&condition);
        self.join(bits, &arms, |this, _| match this.random.u32(..6) {
            0 => this.accesses(1),
            1..=3 => this.binary(),
            _ => {}
        });
    }
}
