//! Accesses side by side that could be one, or nearly could, and values that memory holds.

use super::accesses::Place;
use super::{Generator, literal};

impl Generator {
    /// Two or four of one width, in any order. At times one is a byte off.
    fn row_of_places(&mut self) -> Vec<Place> {
        let mut first: Place = self.place();
        first.bits = self.pick(&[8, 8, 16]);
        let mut row: Vec<Place> =
            (0..self.pick(&[2, 2, 4])).map(|it| first.moved(it * first.bits / 8)).collect();
        if self.one_in(8) {
            row[1] = row[1].moved(1);
        }
        if self.one_in(3) {
            self.random.shuffle(&mut row);
        }
        row
    }

    /// Seldom, an access that may overlap any other.
    fn disturb(&mut self) {
        if self.one_in(6) {
            self.accesses(1);
        }
    }

    fn load_from(&mut self, place: &Place) -> String {
        let pointer: String = self.pointer_to(place);
        let value: String = self.load(place, &pointer);
        self.mark_used(&value);
        self.disturb();
        value
    }

    fn store_to(&mut self, place: &Place, value: &str) {
        let pointer: String = self.pointer_to(place);
        self.store(place, &pointer, value);
        self.disturb();
    }

    /// Fields that hold arguments, each tested against a constant or against another field.
    pub fn fields_tested(&mut self) {
        let row: Vec<Place> = self.row_of_places();
        let (bits, constant) = (row[0].bits, self.random.u128(..4));
        for place in &row {
            let (name, promise) = (self.fresh("%field"), self.maybe("noundef", 3));
            let is_free: bool = self.parameters.len() < 6 && !self.one_in(3);
            self.parameters.extend(is_free.then(|| format!("i{bits} {promise}{name}")));
            self.store_to(place, &if is_free { name } else { literal(constant, bits) });
        }
        let (other, is_and) = (self.one_in(3).then(|| self.place()), self.one_in(2));
        let mut all: Option<String> = None;
        for place in &row {
            let value: String = self.load_from(place);
            let wanted: String = match &other {
                Some(other) => self.load_from(&place.beside(other)),
                None => literal(constant, bits),
            };
            let test: String =
                self.apply(if is_and { "icmp eq" } else { "icmp ne" }, bits, &value, &wanted);
            all = Some(match (all, self.one_in(2), is_and) {
                (None, ..) => test,
                (Some(all), true, true) => self.choose(&all, 1, &test, "false"),
                (Some(all), true, false) => self.choose(&all, 1, "true", &test),
                (Some(all), false, _) => {
                    self.apply(if is_and { "and" } else { "or" }, 1, &all, &test)
                }
            });
        }
        self.observe(1, &all.unwrap());
    }

    /// Constants, the parts of one value in either order, or the fields of another row.
    pub fn fields_stored(&mut self) {
        let (row, source) = (self.row_of_places(), self.place());
        let (bits, all) = (row[0].bits, row[0].bits * row.len() as u32);
        let (whole, kind, is_reversed) = (self.value_of(all), self.random.u32(..4), self.one_in(2));
        let value = |this: &mut Self, place: &Place, number: u32| match kind {
            0 => this.constant(bits),
            1 => {
                let shift: u32 =
                    if is_reversed { all - bits - number * bits } else { number * bits };
                let low: String = this.apply("lshr", all, &whole, &shift.to_string());
                this.resized(&low, all, bits)
            }
            _ => this.load_from(&place.beside(&source)),
        };
        let early: Vec<String> = row
            .iter()
            .zip(0..)
            .filter(|_| kind == 3)
            .map(|(it, number)| value(self, it, number))
            .collect();
        for (place, number) in row.iter().zip(0..) {
            let value: String =
                early.get(number as usize).cloned().unwrap_or_else(|| value(self, place, number));
            self.store_to(place, &value);
        }
    }

    /// Some bits of a word change, or come from another word in two steps.
    pub fn bit_fields(&mut self) {
        let [mut to, mut from] = [0; 2].map(|_| self.place());
        (to.bits, from.bits) = (32, 32);
        let mask: u128 = self.pick(&[0xff, 0xff, 0xf0, 0x7ff, 0xffff]) << self.pick(&[0, 8, 16]);
        let mut word: String = self.load_from(&to);
        for mask in [mask, !mask].into_iter().take(self.pick(&[1, 1, 2])) {
            let source: String = match self.random.u32(..4) {
                0 => self.constant(32),
                1 => {
                    let byte: String = self.value_of(8);
                    let wide: String = self.resized(&byte, 8, 32);
                    self.apply("shl", 32, &wide, &mask.trailing_zeros().to_string())
                }
                _ => self.load_from(&from),
            };
            let field: String = self.apply("and", 32, &source, &literal(mask, 32));
            let rest: String = self.apply("and", 32, &word, &literal(!mask, 32));
            word = self.apply("or", 32, &rest, &field);
            self.store_to(&to, &word);
        }
    }

    /// Each arm loads a place or stores to it, as after the elimination of partly redundant loads.
    pub fn phi_of_contents(&mut self) {
        let (place, condition) = (self.place(), self.condition());
        let arms: Vec<String> = self.fork(&condition);
        self.join(place.bits, &arms, |this, _| {
            let (outer, place) = (this.scope.len(), place.moved(this.one_in(10).into()));
            this.observe(8, "1");
            let value: String = match this.one_in(3) {
                true => this.define(place.bits, format!("add i{} 1, 0", place.bits)),
                false => this.load_from(&place),
            };
            if this.one_in(4) {
                this.store_to(&place, &value);
            }
            this.scope.truncate(outer + 1);
            this.scope[outer].is_used = false;
        });
        self.disturb();
        let phi: String = self.variable(place.bits);
        self.observe(place.bits, &phi);
    }
}
