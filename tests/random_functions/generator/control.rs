//! Branches, switches and loops, and the phis after them.

use super::Generator;

impl Generator {
    /// An `if` or a `switch` with any code in its arms.
    pub fn branch(&mut self, depth: u32) {
        let bits = self.width();
        let arms: Vec<String> = if self.one_in(4) {
            let subject = self.variable(bits);
            self.switch(bits, &subject)
        } else {
            let condition = self.condition();
            self.fork(&condition)
        };
        self.join(bits, &arms, |this, _| {
            let most = this.random.u32(..3);
            this.statements(most, depth);
        });
    }

    /// Ends the block with a branch, and names its arms. It may test a second condition as well.
    pub fn fork(&mut self, condition: &str) -> Vec<String> {
        let condition: String =
            if self.one_in(8) { self.compound(condition) } else { condition.into() };
        let arms: Vec<String> = vec![self.fresh("arm"), self.fresh("arm")];
        self.line(format!("br i1 {condition}, label %{}, label %{}", arms[0], arms[1]));
        arms
    }

    fn compound(&mut self, condition: &str) -> String {
        let other: String = self.condition();
        match self.random.u32(..5) {
            0 => self.choose(&other, 1, condition, "false"),
            1 => self.choose(condition, 1, "true", &other),
            2 => self.apply("or", 1, condition, &other),
            _ => self.apply("and", 1, condition, &other),
        }
    }

    /// Ends the block with a switch of two or three cases, and names its arms, the default last.
    pub fn switch(&mut self, bits: u32, subject: &str) -> Vec<String> {
        let arms: Vec<String> = (0..3).map(|_| self.fresh("arm")).collect();
        let mut keys: Vec<String> = Vec::new();
        let mut cases = String::new();
        for turn in 0..self.random.usize(2..=3) {
            let key = self.constant(bits);
            if !keys.contains(&key) {
                cases += &format!("    i{bits} {key}, label %{}\n", arms[turn % 2]);
                keys.push(key);
            }
        }
        self.line(format!("switch i{bits} {subject}, label %{} [\n{cases}  ]", arms[2]));
        arms
    }

    /// Has `fill` write each arm, given its place, and merges their last values in a phi.
    pub fn join(&mut self, bits: u32, arms: &[String], fill: impl Fn(&mut Self, usize)) {
        let join = self.fresh("join");
        let (mut incoming, mut entrances): (Vec<String>, Vec<String>) = Default::default();
        for (place, arm) in arms.iter().enumerate() {
            self.enter(arm);
            let outer: usize = self.scope.len();
            fill(self, place);
            incoming.push(format!("[ {}, %{} ]", self.result(bits, outer), self.block));
            entrances.push(self.block.clone());
            self.line(format!("br label %{join}"));
        }
        self.enter(&join);
        let floats: Vec<String> = self.float_phis(&entrances);
        self.define(bits, format!("phi i{bits} {}", incoming.join(", ")));
        self.observe_floats(&floats);
    }

    /// Passes `subject` through a phi, whose range LLVM takes from the branches that lead here.
    pub fn through_phi(&mut self, bits: u32, subject: &str) -> String {
        let (other, condition) = (self.operand(bits), self.condition());
        let other: &str = if self.one_in(4) { &other } else { subject };
        let before: String = self.block.clone();
        let arms: Vec<String> = self.fork(&condition);
        self.enter(&arms[0]);
        if self.one_in(2) {
            self.observe(bits, subject);
        }
        self.line(format!("br label %{}", arms[1]));
        self.enter(&arms[1]);
        self.define(
            bits,
            format!("phi i{bits} [ {subject}, %{before} ], [ {other}, %{} ]", arms[0]),
        )
    }

    /// A loop of three turns that carries one value.
    pub fn repeat(&mut self) {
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
        let promises: String = self.loop_promises(3);
        self.line(format!("br i1 %{head}.more, label %{head}, label %{head}.exit{promises}"));
        self.enter(&format!("{head}.exit"));
    }
}
