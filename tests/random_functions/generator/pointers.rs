//! Steps, masks, comparisons and choices of pointers, with few bases and indices so that they meet.

use super::{Generator, literal};

const UNITS: [&str; 7] = ["i8", "i8", "i8", "i16", "i32", "[3 x i8]", "[12 x i8]"];
const PROMISES: [&str; 8] =
    ["", "", "", "inbounds ", "inbounds ", "inbounds nuw ", "nusw ", "nuw "];
/// The cast that does not expose its object, where LLVM has one.
const BARE_CAST: &str = if cfg!(feature = "llvm19") { "ptrtoint" } else { "ptrtoaddr" };

impl Generator {
    pub fn addresses(&mut self) {
        self.attributes = self.maybe("null_pointer_is_valid", 6);
        for _ in 0..self.pick(&[1, 1, 2, 2, 3]) {
            self.pointer_parameter();
        }
        let count: u32 = self.random.u32(2..=6);
        self.address_statements(count, true);
        self.observe_pointers(0);
    }

    pub fn pointer_parameter(&mut self) -> String {
        let alignment = format!("align {}", self.pick(&[2, 4, 8]));
        let promises =
            self.maybe("noundef", 2) + &self.maybe("nonnull", 8) + &self.maybe(&alignment, 5);
        let name: String = self.fresh("%p");
        self.parameters.push(format!("ptr {promises}{name}"));
        self.pointers.push((name.clone(), true));
        name
    }

    /// Ends the scope of the pointers after the first `outer`.
    fn observe_pointers(&mut self, outer: usize) {
        for (name, is_used) in self.pointers.split_off(outer) {
            if !is_used || self.one_in(10) {
                self.line(format!("call void @use.p0(ptr {name})"));
            }
        }
    }

    fn address_statements(&mut self, count: u32, may_branch: bool) {
        for _ in 0..count {
            match self.random.u32(..20) {
                0..=6 => self.step(),
                7 => self.mask(),
                8 | 9 => self.pointer_test(),
                10..=12 => self.pointer_select(),
                13 => self.distance(),
                14 => {
                    let pointer: String = self.pointer();
                    self.define(8, format!("load i8, ptr {pointer}"));
                }
                15 => {
                    let both: String = self.two_pointer_conditions();
                    self.observe(1, &both);
                }
                16 if may_branch => self.pointer_phi(),
                17 if may_branch => self.guarded_by_pointers(),
                18 => {
                    let test: String = self.pointer_condition();
                    self.line(format!("call void @llvm.assume(i1 {test})"));
                }
                _ => self.round(),
            }
        }
    }

    /// By preference the latest unused one.
    fn pointer(&mut self) -> String {
        let unused = self.pointers.iter().rposition(|(_, is_used)| !is_used);
        let any: usize = self.random.usize(..self.pointers.len());
        let place: usize = unused.filter(|_| !self.one_in(6)).unwrap_or(any);
        self.pointers[place].1 = true;
        self.pointers[place].0.clone()
    }

    fn pointer_or_null(&mut self) -> String {
        if self.one_in(5) { "null".to_owned() } else { self.pointer() }
    }

    fn define_pointer(&mut self, text: String) {
        let name: String = self.fresh("%p");
        self.line(format!("{name} = {text}"));
        self.pointers.push((name, false));
    }

    pub fn step_promises(&mut self) -> &'static str {
        self.pick(&PROMISES)
    }

    fn step(&mut self) {
        let base: String = self.pointer();
        self.step_from(&base);
    }

    fn step_from(&mut self, base: &str) {
        let (promises, unit) = (self.step_promises(), self.pick(&UNITS));
        let (own, bits) = (self.scope[0].bits, self.layout.pointer_bits);
        let index: String = match self.one_in(10) {
            true => format!("i{own} {}", self.variable(own)),
            false => format!("i{bits} {}", self.index()),
        };
        self.define_pointer(format!("getelementptr {promises}{unit}, ptr {base}, {index}"));
    }

    fn small(&mut self) -> String {
        self.pick(&[-8, -4, -1, 0, 1, 1, 2, 3, 4, 4, 8, 12]).to_string()
    }

    fn index(&mut self) -> String {
        let bits: u32 = self.layout.pointer_bits;
        let kind: u32 = self.random.u32(..10);
        if kind < 3 {
            return self.small();
        } else if kind == 3 {
            let (test, a, b) = (self.variable(1), self.small(), self.small());
            return self.choose(&test, bits, &a, &b);
        }
        let value: String = match self.scope.iter().any(|it| it.bits == bits) && !self.one_in(6) {
            true => self.variable(bits),
            false => self.resized(&self.scope[0].name.clone(), self.scope[0].bits, bits),
        };
        let (flags, constant) = (self.flags(&["nuw", "nsw"]), self.small());
        match kind {
            4 => self.apply(&format!("mul {flags}"), bits, &value, &constant),
            5 => self.apply(&format!("sub {flags}"), bits, &constant, &value),
            6 => {
                let operator: &str = self.pick(&["add", "shl nsw", "ashr exact", "lshr exact"]);
                self.apply(operator, bits, &value, "2")
            }
            7 if self.random.bool() => {
                let (operator, by) =
                    self.pick(&[("sdiv exact", "12"), ("udiv exact", "3"), ("lshr", "2")]);
                let quotient: String = self.apply(operator, bits, &value, by);
                if operator == "lshr" { self.apply("and", bits, &quotient, "15") } else { quotient }
            }
            _ => value,
        }
    }

    fn mask(&mut self) {
        let (base, bits) = (self.pointer(), self.layout.pointer_bits);
        let mask: String =
            if self.one_in(6) { self.index() } else { self.pick(&[-2, -4, -8]).to_string() };
        self.define_pointer(format!(
            "call ptr @llvm.ptrmask.p0.i{bits}(ptr {base}, i{bits} {mask})"
        ));
    }

    fn address(&mut self, pointer: &str) -> String {
        let cast: &str = self.pick(&[BARE_CAST, "ptrtoint", "ptrtoint"]);
        self.address_by(cast, pointer)
    }

    fn address_by(&mut self, cast: &str, pointer: &str) -> String {
        let bits: u32 = self.layout.pointer_bits;
        self.consumed(bits, format!("{cast} ptr {pointer} to i{bits}"))
    }

    /// An address that is made with both casts. Its high bits are those of a `ptrtoint`, so whoever
    /// gets it may reach the object.
    pub fn exposed_address(&mut self) {
        let (base, bits) = (self.pointer_parameter(), self.layout.pointer_bits);
        let mut casts: [&str; 2] = ["ptrtoint", BARE_CAST];
        self.random.shuffle(&mut casts);
        let mut addresses: [String; 2] = casts.map(|cast| {
            if self.one_in(4) {
                self.step_from(&base);
            }
            let pointer: String = self.pointer();
            self.address_by(cast, &pointer)
        });
        addresses.rotate_left(usize::from(casts[0] != "ptrtoint"));
        let [exposed, bare] = &addresses;
        if !self.one_in(3) {
            self.observe(bits, bare);
        }
        let (low, high): (&str, &str) = self.pick(&[("3", "-4"), ("7", "-8"), ("7", "-16")]);
        let (rounded, rest): (String, String) = match self.random.u32(..3) {
            0 => (self.apply("and", bits, exposed, high), self.apply("and", bits, bare, low)),
            1 => (exposed.clone(), self.apply("and", bits, bare, low)),
            _ => {
                let difference: String = self.apply("xor", bits, bare, exposed);
                (exposed.clone(), self.apply("and", bits, &difference, low))
            }
        };
        let operator: &str = self.pick(&["or", "or", "add", "sub", "xor"]);
        let address: String = self.apply(operator, bits, &rounded, &rest);
        self.line(format!("call void @reach.i{bits}(i{bits} {address})"));
    }

    /// Up or down to a multiple, or nearly so.
    fn round(&mut self) {
        let (base, bits) = (self.pointer(), self.layout.pointer_bits);
        let (address, unit): (String, u128) = (self.address(&base), self.pick(&[2, 4, 8]));
        let [low, high] =
            [unit - u128::from(!self.one_in(8)), unit.wrapping_neg()].map(|it| literal(it, bits));
        let steps: [(&str, &str); 3] = match self.random.u32(..3) {
            0 => [("and", &low), ("mul", "-1"), ("", "")],
            1 => [("mul", "-1"), ("and", &low), ("", "")],
            _ => [("add", &low), ("and", &high), ("sub", &address)],
        };
        let steps = steps.into_iter().filter(|(operator, _)| !operator.is_empty());
        let offset =
            steps.fold(address.clone(), |value, (it, by)| self.apply(it, bits, &value, by));
        let promises: &str = self.step_promises();
        self.define_pointer(format!("getelementptr {promises}i8, ptr {base}, i{bits} {offset}"));
    }

    fn distance(&mut self) {
        let bits: u32 = self.layout.pointer_bits;
        let [a, b] = [0; 2].map(|_| self.pointer()).map(|pointer| self.address(&pointer));
        let flags: String = self.flags(&["nuw", "nsw"]);
        self.define(bits, format!("sub {flags}i{bits} {a}, {b}"));
        if self.one_in(3) {
            let test: String = self.condition();
            self.observe(1, &test);
        }
    }

    fn pointer_condition(&mut self) -> String {
        let (a, b, predicate) = (self.pointer(), self.pointer_or_null(), self.predicate());
        if self.one_in(5) {
            let [a, b] = [a, b].map(|pointer| self.address(&pointer));
            return self.apply(&format!("icmp {predicate}"), self.layout.pointer_bits, &a, &b);
        }
        self.consumed(1, format!("icmp {predicate} ptr {a}, {b}"))
    }

    fn pointer_test(&mut self) {
        let test: String = self.pointer_condition();
        self.observe(1, &test);
    }

    fn two_pointer_conditions(&mut self) -> String {
        let [a, b] = [0; 2].map(|_| self.pointer_condition());
        match self.random.u32(..3) {
            0 => self.choose(&a, 1, &b, "false"),
            1 => self.choose(&a, 1, "true", &b),
            _ => self.apply("and", 1, &a, &b),
        }
    }

    fn pointer_select(&mut self) {
        let (a, b, predicate) = (self.pointer(), self.pointer_or_null(), self.predicate());
        let test: String = match self.random.u32(..4) {
            0 => self.variable(1),
            1 => self.pointer_condition(),
            _ => self.consumed(1, format!("icmp {predicate} ptr {a}, {b}")),
        };
        let (a, b) = if self.random.bool() { (a, b) } else { (b, a) };
        self.define_pointer(format!("select i1 {test}, ptr {a}, ptr {b}"));
    }

    fn pointer_phi(&mut self) {
        let test: String =
            if self.random.bool() { self.condition() } else { self.pointer_condition() };
        let (base, join) = (self.pointer(), self.fresh("join"));
        let mut incoming: Vec<String> = Vec::new();
        for arm in self.fork(&test) {
            self.enter(&arm);
            let (integers, pointers) = (self.scope.len(), self.pointers.len());
            if !self.one_in(4) {
                self.step_from(&base);
            }
            incoming.push(format!("[ {}, %{arm} ]", self.pointer()));
            self.scope.truncate(integers);
            self.observe_pointers(pointers);
            self.line(format!("br label %{join}"));
        }
        self.enter(&join);
        self.define_pointer(format!("phi ptr {}", incoming.join(", ")));
    }

    fn guarded_by_pointers(&mut self) {
        let test: String =
            if self.one_in(3) { self.two_pointer_conditions() } else { self.pointer_condition() };
        let arms: Vec<String> = self.fork(&test);
        self.join(self.scope[0].bits, &arms, |this, _| {
            let (outer, count) = (this.pointers.len(), this.random.u32(..2));
            this.address_statements(count, false);
            this.pointer_test();
            this.observe_pointers(outer);
        });
    }
}
