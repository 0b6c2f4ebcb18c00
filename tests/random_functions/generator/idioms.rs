//! Long ways to count, reverse and saturate. In half of them one constant is slightly wrong.

use super::{Generator, literal};

/// Runs of `length` ones and as many zeros, from the lowest bit up.
fn stripes(length: u32) -> u128 {
    u128::MAX / ((1 << length) + 1)
}

impl Generator {
    pub fn idiom(&mut self) {
        // Proofs of wider ones take long, and show nothing more.
        let own: u32 = self.scope[0].bits;
        let (bits, value) = (own.next_power_of_two().min(32), self.variable(own));
        let value: String = self.resized(&value, own, bits);
        self.until_mistake = self.random.bool().then(|| self.random.u32(..2 * bits.ilog2()));
        let result: String = match self.random.u32(..7) {
            0 => self.count_ones(bits, value),
            1 => self.reverse(bits, value),
            2 => {
                let smeared: String = self.fold(bits, value, "or");
                self.count_ones(bits, smeared)
            }
            3 => {
                let folded: String = self.fold(bits, value, "xor");
                self.by_constant("and", bits, &folded, 1)
            }
            4 => {
                let lower: String = self.by_constant("add", bits, &value, u128::MAX);
                let smeared: String = self.fold(bits, lower, "or");
                self.by_constant("add", bits, &smeared, 1)
            }
            5 => self.search(bits, value),
            _ => self.saturate(bits, &value),
        };
        self.observe(bits, &result);
    }

    fn by_constant(&mut self, operator: &str, bits: u32, value: &str, constant: u128) -> String {
        let is_wrong: bool = self.until_mistake == Some(0);
        self.until_mistake = self.until_mistake.and_then(|count| count.checked_sub(1));
        let place: u32 = if operator.contains("sh") { 0 } else { self.random.u32(..bits) };
        let flags: String = match operator {
            "add" | "shl" if self.one_in(8) => self.flags(&["nuw", "nsw"]),
            _ => String::new(),
        };
        let constant: String = literal(constant ^ u128::from(is_wrong) << place, bits);
        self.apply(&format!("{operator} {flags}"), bits, value, &constant)
    }

    /// The odd and the even runs of `length` bits, both in the place of the even ones.
    fn halves(&mut self, bits: u32, value: &str, length: u32) -> [String; 2] {
        let shifted: String = self.by_constant("lshr", bits, value, length.into());
        [&shifted, value].map(|it| self.by_constant("and", bits, it, stripes(length)))
    }

    fn count_ones(&mut self, bits: u32, value: String) -> String {
        (0..bits.ilog2()).fold(value, |value, level| {
            let [odd, even] = self.halves(bits, &value, 1 << level);
            self.apply("add", bits, &odd, &even)
        })
    }

    fn reverse(&mut self, bits: u32, value: String) -> String {
        let first: u32 = if bits >= 16 && self.random.bool() { 3 } else { 0 };
        (first..bits.ilog2()).fold(value, |value, level| {
            let [odd, even] = self.halves(bits, &value, 1 << level);
            let raised: String = self.by_constant("shl", bits, &even, 1 << level);
            self.apply("or", bits, &odd, &raised)
        })
    }

    /// Joins each bit with all those above it.
    fn fold(&mut self, bits: u32, value: String, operator: &str) -> String {
        (0..bits.ilog2()).fold(value, |value, level| {
            let shifted: String = self.by_constant("lshr", bits, &value, 1 << level);
            self.apply(operator, bits, &value, &shifted)
        })
    }

    /// The place of the highest bit, by halving.
    fn search(&mut self, bits: u32, mut value: String) -> String {
        let mut place: String = "0".to_owned();
        for length in (0..bits.ilog2()).rev().map(|level| 1_u128 << level) {
            let is_high: String = self.by_constant("icmp ugt", bits, &value, (1 << length) - 1);
            let amount: String = self.choose(&is_high, bits, &literal(length, bits), "0");
            value = self.apply("lshr", bits, &value, &amount);
            place = self.apply("or", bits, &place, &amount);
        }
        place
    }

    fn saturate(&mut self, bits: u32, value: &str) -> String {
        let other: String = self.operand(bits);
        let sum: String = self.apply("add", bits, value, &other);
        let [a, b] = [value, &other].map(|it| self.apply("xor", bits, it, &sum));
        let both: String = self.apply("and", bits, &a, &b);
        let overflows: String = self.by_constant("icmp slt", bits, &both, 0);
        let sign: String = self.by_constant("ashr", bits, value, (bits - 1).into());
        let bound: String = self.by_constant("xor", bits, &sign, (1 << (bits - 1)) - 1);
        self.choose(&overflows, bits, &bound, &sum)
    }
}
