//! Shapes in which what LLVM knows of a value is true only on some paths, or only without undef.

use super::{Generator, literal};

impl Generator {
    /// A choice with one arm that seldom or never runs. There a value with known low bits lies in
    /// a narrow window, and the two facts may contradict each other.
    pub fn doubtful_arm(&mut self) {
        let bits = self.width();
        let period: u128 = 1 << self.random.choice([1, 2, 2, 2, 3]).unwrap().min(bits - 1);
        let residue: u128 = self.random.u128(..period);
        let subject = self.congruent(bits, residue, period);
        // Mostly the gap between two values that the subject can have.
        let start: u128 = match self.one_in(4) {
            true => self.random.u128(..),
            false => self.random.u128(..).wrapping_mul(period).wrapping_add(residue + 1),
        };
        let length: u128 = if self.one_in(4) { self.random.u128(1..=period) } else { period - 1 };
        let doubtful = |this: &mut Self, may_branch: bool| {
            let value: String = match this.random.u32(..5) {
                0 | 1 if may_branch => this.through_phi(bits, &subject),
                2 => this.leaf(bits, &subject),
                _ => this.confined(bits, &subject, start, length),
            };
            if this.one_in(2) {
                this.observe(bits, &value);
            }
            value
        };
        let arms: Vec<String> = match self.random.u32(..8) {
            0 => {
                let test = self.in_window(bits, &subject, start, length);
                let (other, value) = (self.operand(bits), doubtful(self, false));
                self.mark_used(&value);
                self.define(bits, format!("select i1 {test}, i{bits} {value}, i{bits} {other}"));
                return;
            }
            1 | 2 => self.switch(bits, &subject),
            3 | 4 => {
                let test = self.condition();
                self.fork(&test)
            }
            _ => {
                let test = self.in_window(bits, &subject, start, length);
                self.fork(&test)
            }
        };
        self.join(bits, &arms, |this, place| {
            if place == 0 {
                doubtful(this, true);
            }
            let most = u32::from(this.one_in(if place == 0 { 4 } else { 2 }));
            this.statements(most, 0);
        });
    }

    /// A value that leaves `residue` when divided by `period`, a power of two.
    fn congruent(&mut self, bits: u32, residue: u128, period: u128) -> String {
        let value = self.variable(bits);
        let multiple: String = match self.random.bool() {
            true => format!("shl i{bits} {value}, {}", period.ilog2()),
            false => format!("and i{bits} {value}, {}", literal(period.wrapping_neg(), bits)),
        };
        let multiple = self.consumed(bits, multiple);
        match residue {
            0 => multiple,
            _ => self.consumed(bits, format!("or i{bits} {multiple}, {residue}")),
        }
    }

    fn in_window(&mut self, bits: u32, subject: &str, start: u128, length: u128) -> String {
        let [back, length] = [start.wrapping_neg(), length].map(|it| literal(it, bits));
        let offset = self.consumed(bits, format!("add i{bits} {subject}, {back}"));
        self.consumed(1, format!("icmp ult i{bits} {offset}, {length}"))
    }

    /// A select that bounds a value unless that is undef, then steps that stay alive, then an
    /// instruction that the bound would make needless.
    pub fn bounded_by_select(&mut self) {
        let bits = self.width();
        let mut value: String = self.select_pattern(bits);
        for _ in 0..self.random.choice([0, 1, 2, 2, 2, 3]).unwrap() {
            let operator: &str = self.random.choice(["add", "add", "add", "xor", "or"]).unwrap();
            let operand: u32 = if bits > 3 { self.random.u32(1..=2) } else { 1 };
            value = self.consumed(bits, format!("{operator} i{bits} {value}, {operand}"));
            self.observe(bits, &value);
        }
        let place: u32 = if self.one_in(5) { self.random.u32(1..bits) } else { bits - 1 };
        let [power, mask] = [1 << place, (1 << place) - 1].map(|it| literal(it, bits));
        match self.random.u32(..8) {
            0 => self.define(1, format!("icmp ult i{bits} {value}, {power}")),
            1 => self.define(bits, format!("lshr i{bits} {value}, {place}")),
            2 => self.define(bits, format!("urem i{bits} {value}, {power}")),
            3 => self.define(bits, format!("or i{bits} {value}, {power}")),
            _ => self.define(bits, format!("and i{bits} {value}, {mask}")),
        };
    }

    /// A minimum, a maximum or an absolute value, as a comparison and a select.
    fn select_pattern(&mut self, bits: u32) -> String {
        let value = self.variable(bits);
        let quarter: u128 = 1 << (bits - 2);
        let small = literal(self.random.u128(quarter / 2 + 1..=quarter), bits);
        let (predicate, bound, other): (&str, String, String) = match self.random.u32(..8) {
            0 => {
                ("sgt", "-1".to_owned(), self.consumed(bits, format!("sub nsw i{bits} 0, {value}")))
            }
            1 | 2 => {
                let bound = self.operand(bits);
                (self.random.choice(["ult", "ugt", "slt", "sgt"]).unwrap(), bound.clone(), bound)
            }
            3 => ("sgt", small.clone(), small),
            _ => ("ult", small.clone(), small),
        };
        let test = self.consumed(1, format!("icmp {predicate} i{bits} {value}, {bound}"));
        if !self.one_in(4) {
            self.observe(1, &test);
        }
        self.consumed(bits, format!("select i1 {test}, i{bits} {value}, i{bits} {other}"))
    }
}
