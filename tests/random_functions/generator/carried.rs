//! Loops with a join in their body, whose branch tests a value against that of the round before.

use super::Generator;

impl Generator {
    /// Some edge into the join often decides the test. What the test reads is still needed by the
    /// next round, and an arm may be a loop of its own.
    pub fn carried_into_test(&mut self) {
        let bits: u32 = self.scope[0].bits;
        let (outside, head, start) = (self.block.clone(), self.fresh("loop"), self.operand(bits));
        let (promises, input) = (self.loop_promises(2), self.variable(bits));
        self.line(format!("br label %{head}"));
        self.enter(&head);
        let turn: String = self.consumed(2, format!("phi i2 [ 0, %{outside} ]{head}.turn?"));
        let before: String =
            self.consumed(bits, format!("phi i{bits} [ {start}, %{outside} ]{head}.value?"));
        let outer: usize = self.scope.len();
        let next: String = self.apply("add", 2, &turn, "1");
        let is_over: String = self.apply("icmp eq", 2, &turn, "-1");
        self.line(format!("br i1 {is_over}, label %{head}.exit, label %{head}.body"));
        self.enter(&format!("{head}.body"));
        let step: String = self.resized(&turn, 2, bits);
        let key: String = self.apply("add", bits, &input, &step);
        let (joined, limit) = self.two_arms(bits, &key);
        let (test, carried) = self.test_against(bits, &joined, &before, &limit);

        let mut latches: Vec<String> = Vec::new();
        let side: String = format!("{head}.side");
        let ways: [&str; 2] = self.pick(&[["", ".exit"], ["", ".side"], [".side", ".exit"]]);
        let [a, b]: [&str; 2] = if self.random.bool() { ways } else { [ways[1], ways[0]] };
        let own: &str = if ways.contains(&"") { &promises } else { "" };
        self.line(format!("br i1 {test}, label %{head}{a}, label %{head}{b}{own}"));
        latches.extend(ways.contains(&"").then(|| self.block.clone()));
        if ways.contains(&".side") {
            self.enter(&side);
            let seen: &str = self.pick(&["1", "1", "1", &joined, &before]);
            self.observe(bits, seen);
            self.line(format!("br label %{head}{promises}"));
            latches.push(side);
        }
        for (phi, value) in [("turn", next), ("value", carried)] {
            let edges: String = latches.iter().map(|it| format!(", [ {value}, %{it} ]")).collect();
            self.text = self.text.replace(&format!("{head}.{phi}?"), &edges);
        }
        self.scope.truncate(outer);
        self.enter(&format!("{head}.exit"));
        self.observe(2, &turn);
        // As the result, the carried value would never die with the test.
        self.scope.truncate(if self.random.u32(..4) == 0 { outer } else { outer - 2 });
    }

    /// A phi of a small value and of any value, and a constant that the former is often below.
    fn two_arms(&mut self, bits: u32, key: &str) -> (String, String) {
        let limit: String = self.random.u32(1..1 << (bits.min(4) - 1)).to_string();
        let test: String = self.apply("icmp ult", bits, key, &limit);
        let (join, outer) = (self.fresh("join"), self.scope.len());
        let (mut incoming, mut entrances): (Vec<String>, Vec<String>) = Default::default();
        for (place, arm) in self.fork(&test).iter().enumerate() {
            self.enter(arm);
            let value: String = match (place, self.random.u32(..4)) {
                (0, 0 | 1) => "0".to_owned(),
                (0, 2) => key.to_owned(),
                (_, 3) => self.constant(bits),
                _ => self.consumed(bits, format!("call i{bits} @mix.i{bits}(i{bits} {key})")),
            };
            match self.random.u32(..3) {
                0 => self.inner_loop(),
                1 => self.observe(bits, key),
                _ => {}
            }
            self.scope.truncate(outer);
            incoming.push(format!("[ {value}, %{} ]", self.block));
            entrances.push(self.block.clone());
            self.line(format!("br label %{join}"));
        }
        self.enter(&join);
        let floats: Vec<String> = self.float_phis(&entrances);
        let phi: String = self.consumed(bits, format!("phi i{bits} {}", incoming.join(", ")));
        self.observe_floats(&floats);
        (phi, limit)
    }

    fn inner_loop(&mut self) {
        self.cycle(2, &["0".to_owned()], &|this, phis| {
            this.observe(2, &phis[0]);
            let next: String = this.apply("add", 2, &phis[0], "1");
            let goes_on: String = this.apply("icmp ne", 2, &next, "-2");
            (vec![next], goes_on)
        });
    }

    /// The test, and what the next round gets in place of `before`.
    fn test_against(
        &mut self,
        bits: u32,
        joined: &str,
        before: &str,
        limit: &str,
    ) -> (String, String) {
        let mut values: Vec<String> = vec![joined.to_owned()];
        for _ in 0..self.pick(&[0, 1, 1, 1, 2]) {
            let operator: &str = self.pick(&["mul", "mul nsw", "and", "and", "lshr", "add"]);
            let (input, last) = (self.scope[0].name.clone(), values[values.len() - 1].clone());
            let other: &str = self.pick(&[&input, &input, "3", "1", before]);
            values.push(self.apply(operator, bits, &last, other));
        }
        let bound: String = match self.random.u32(..4) {
            0 => limit.to_owned(),
            1 => self.apply("or", bits, before, limit),
            _ => before.to_owned(),
        };
        let predicate: &str = if self.one_in(4) { self.predicate() } else { "ugt" };
        let last: String = values[values.len() - 1].clone();
        let test: String = self.apply(&format!("icmp {predicate}"), bits, &last, &bound);
        let carried: String = match self.random.u32(..8) {
            0 => self.choose(&test, bits, &last, before),
            1 => self.resized(&test, 1, bits),
            2 => self.apply("xor", bits, &last, before),
            3 => self.pick(&values),
            _ => last,
        };
        (test, carried)
    }
}
