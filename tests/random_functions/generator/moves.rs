//! Longer functions, with work for the moves: values that could be kept, shared or made elsewhere.

use super::accesses::Place;
use super::{Generator, literal};

impl Generator {
    pub fn work_for_moves(&mut self) {
        self.choose_bases();
        for _ in 0..self.random.u32(2..=3) {
            match self.random.u32(..19) {
                0 => self.accesses(8),
                1..=3 => self.like_tails(),
                4 | 5 => self.constant_after_test(),
                6 | 7 => self.one_constant_often(),
                8 | 9 => self.loop_over_earlier_values(),
                10 => self.narrow_phi(),
                11 => self.statements(4, 2),
                12 | 13 => self.accesses_in_arms(),
                14 => self.phi_of_contents(),
                _ => self.structure(),
            }
        }
    }

    /// A short function, for the moves that may pay under any goal.
    pub fn work_on_structure(&mut self) {
        self.choose_bases();
        self.structure();
    }

    fn structure(&mut self) {
        match self.random.u32(..15) {
            0 | 1 => self.fields_tested(),
            2..=4 => self.fields_stored(),
            5 | 6 => self.bit_fields(),
            7 | 8 => self.switch_of_values(),
            9 if self.layout.pointer_bits > 8 => self.wide_table(),
            10 | 11 => self.loop_tested_at_top(),
            12 => self.like_tails(),
            13 => self.like_heads(),
            _ => self.short_arms(),
        }
    }

    /// Takes several bytes on any target, where the width allows.
    fn large(&mut self, bits: u32) -> u128 {
        self.random.u128(..) >> (128 - bits)
    }

    /// What is loaded before the branch is read in its arms, after stores that may overlap it.
    fn accesses_in_arms(&mut self) {
        self.accesses(3);
        let (bits, condition) = (self.width(), self.condition());
        let arms: Vec<String> = self.fork(&condition);
        self.join(bits, &arms, |this, _| this.accesses(5));
    }

    /// Both arms use the constant or its neighbour, though only one knows a value to equal it.
    fn constant_after_test(&mut self) {
        let bits: u32 = self.pick(&[self.widths[0], 32, 32, 64]);
        // The oracle tries arguments near each constant, so the test goes both ways.
        let (subject, key) = (self.fresh("%key"), self.large(bits));
        let promise: String = self.maybe("noundef", 2);
        self.parameters.push(format!("i{bits} {promise}{subject}"));
        let predicate: &str = self.pick(&["icmp eq", "icmp eq", "icmp ne", "icmp ule"]);
        let test: String = self.apply(predicate, bits, &subject, &literal(key, bits));
        let arms: Vec<String> = self.fork(&test);
        self.join(bits, &arms, |this, _| {
            let constant: String = literal(key.wrapping_add(this.one_in(5).into()), bits);
            this.observe(bits, &constant);
            this.accesses(1);
        });
    }

    /// A number and those near it, or the address of a base.
    fn one_constant_often(&mut self) {
        let constant: u128 = self.large(32);
        for _ in 0..self.random.u32(3..=6) {
            let mut place: Place = self.place();
            place.bits = 32;
            let pointer: String = self.pointer_to(&place);
            let value: String = literal(constant + self.pick(&[0, 0, 0, 0, 1, 24]), 32);
            match self.random.u32(..6) {
                0 => self.observe(32, &value),
                1 => self.line(format!("call void @use.p0(ptr {pointer})")),
                _ => self.store(&place, &pointer, &value),
            }
        }
    }

    /// Up to four turns, which read addresses, loads and sums from before the loop.
    fn loop_over_earlier_values(&mut self) {
        let (bits, head) = (self.layout.pointer_bits, self.fresh("loop"));
        let places: Vec<Place> = (0..self.random.u32(1..=3)).map(|_| self.place()).collect();
        let pointers: Vec<String> = places.iter().map(|it| self.pointer_to(it)).collect();
        self.accesses(2);
        self.binary();
        let (limit, outside) = (self.value_of(bits), self.block.clone());
        let last: String = self.apply("and", bits, &limit, "3");
        self.line(format!("br label %{head}"));
        self.enter(&head);
        let edges = format!("[ 0, %{outside} ], [ %{head}.next, %{head} ]");
        let turn: String = self.consumed(bits, format!("phi i{bits} {edges}"));
        let outer: usize = self.scope.len();
        for (place, mut pointer) in places.iter().zip(pointers) {
            if self.one_in(2) {
                let (name, unit) = (self.fresh("%p"), place.bits);
                self.line(format!("{name} = getelementptr i{unit}, ptr {pointer}, i{bits} {turn}"));
                pointer = name;
            }
            match self.one_in(3) {
                true => self.line(format!("call void @use.p0(ptr {pointer})")),
                false => self.access(place, &pointer),
            }
        }
        let own: u32 = self.width();
        let result: String = self.result(own, outer);
        self.observe(own, &result);
        let flags: String = self.flags(&["nuw", "nsw"]);
        self.line(format!("%{head}.next = add {flags}i{bits} {turn}, 1"));
        let more: String = self.apply("icmp ne", bits, &turn, &last);
        let promises: String = self.loop_promises(3);
        self.line(format!("br i1 {more}, label %{head}, label %{head}.exit{promises}"));
        self.enter(&format!("{head}.exit"));
    }

    /// A phi that is extended, or a wide one of small values.
    fn narrow_phi(&mut self) {
        let (bits, condition) = (self.pick(&[3, 4, 8, 8, 16, 64]), self.condition());
        let arms: Vec<String> = self.fork(&condition);
        self.join(bits, &arms, |this, _| {
            this.accesses(1);
            let value: String =
                if this.one_in(2) { this.operand(bits) } else { this.value_of(bits) };
            let mask: String = this.constant(bits.min(16));
            this.define(bits, format!("and i{bits} {value}, {mask}"));
        });
        let phi: String = self.variable(bits);
        let wide: String = self.resized(&phi, bits, 32);
        self.observe(32, &wide);
    }
}
