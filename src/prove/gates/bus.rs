//! Words as wires, with the circuits of arithmetic.

use super::netlist::{Netlist, Pin, Wire};

/// At least one wire, the lowest first. Operands of one operation are equally wide.
#[derive(Clone)]
pub struct Bus<'a>(pub Vec<Wire<'a>>);

impl<'a> FromIterator<Wire<'a>> for Bus<'a> {
    fn from_iter<I: IntoIterator<Item = Wire<'a>>>(wires: I) -> Self {
        Bus(wires.into_iter().collect())
    }
}

impl<'a> Bus<'a> {
    pub fn constant(netlist: &'a Netlist, value: u128, bits: usize) -> Self {
        (0..bits)
            .map(|place| netlist.constant(value.unbounded_shr(place as u32) & 1 == 1))
            .collect()
    }

    /// A constant as wide as this.
    pub fn number(&self, value: u128) -> Self {
        Bus::constant(self.0[0].netlist, value, self.len())
    }

    pub fn low(&self) -> Wire<'a> {
        self.0[0].netlist.constant(false)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn sign(&self) -> Wire<'a> {
        self.0[self.len() - 1]
    }

    pub fn map(&self, change: impl Fn(Wire<'a>) -> Wire<'a>) -> Self {
        self.0.iter().copied().map(change).collect()
    }

    pub fn zip(&self, other: &Self, mut join: impl FnMut(Wire<'a>, Wire<'a>) -> Wire<'a>) -> Self {
        self.0.iter().zip(&other.0).map(|(&a, &b)| join(a, b)).collect()
    }

    /// Cut off, or extended with `fill`.
    pub fn resized(&self, bits: usize, fill: Wire<'a>) -> Self {
        (0..bits).map(|place| self.0.get(place).copied().unwrap_or(fill)).collect()
    }

    pub fn reversed(&self) -> Self {
        self.0.iter().rev().copied().collect()
    }

    pub fn not(&self) -> Self {
        self.map(|wire| !wire)
    }

    pub fn any(&self) -> Wire<'a> {
        self.0.iter().fold(self.low(), |any, &wire| any | wire)
    }

    pub fn differs(&self, other: &Self) -> Wire<'a> {
        self.zip(other, |a, b| a ^ b).any()
    }

    /// `other` if `test` is true, or else this.
    pub fn unless(&self, test: Wire<'a>, other: &Self) -> Self {
        self.zip(other, |own, other| test.choose(other, own))
    }

    /// The sum, and the carry out of it.
    pub fn add_with(&self, other: &Self, mut carry: Wire<'a>) -> (Self, Wire<'a>) {
        let sum: Bus = self.zip(other, |a, b| {
            let bit: Wire = a ^ b ^ carry;
            carry = carry.majority(a, b);
            bit
        });
        (sum, carry)
    }

    pub fn add(&self, other: &Self) -> Self {
        self.add_with(other, self.low()).0
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.add_with(&other.not(), !self.low()).0
    }

    pub fn negated_if(&self, test: Wire<'a>) -> Self {
        self.unless(test, &self.number(0).sub(self))
    }

    pub fn abs(&self) -> Self {
        self.negated_if(self.sign())
    }

    pub fn is_below(&self, other: &Self) -> Wire<'a> {
        self.0.iter().zip(&other.0).fold(self.low(), |borrow, (&a, &b)| borrow.majority(!a, b))
    }

    pub fn is_less(&self, other: &Self) -> Wire<'a> {
        let biased = |bus: &Self| bus.zip(&bus.number(1 << (bus.len() - 1)), |a, b| a ^ b);
        biased(self).is_below(&biased(other))
    }

    pub fn mul(&self, other: &Self) -> Self {
        // Each constant digit of the multiplier is a row less, and either order is one circuit.
        let key = |bus: &Self| -> (usize, Vec<Pin>) {
            let constants: usize = bus.0.iter().filter(|wire| wire.is_constant()).count();
            (constants, bus.0.iter().map(|wire| wire.pin).collect())
        };
        let (word, digits) = if key(self) < key(other) { (self, other) } else { (other, self) };
        let count = |pin: Pin| digits.0.iter().filter(|wire| wire.pin == pin).count();
        if count(Pin::TRUE) > count(Pin::FALSE) + 4 {
            // a * b = -(a * ~b) - a
            return self.number(0).sub(&word.mul(&digits.not())).sub(word);
        }
        let rows = digits.0.iter().enumerate().filter(|(_, digit)| digit.pin != Pin::FALSE);
        rows.fold(self.number(0), |sum, (place, &digit)| {
            sum.add(&word.moved_up(place, self.low()).map(|wire| wire & digit))
        })
    }

    /// The quotient and the rest, which for a divisor of zero are all ones and the dividend.
    pub fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (mut quotient, mut rest): (Bus, Bus) = (self.number(0), self.number(0));
        for place in (0..self.len()).rev() {
            // The rest is no longer than what has been brought down, so nothing falls off.
            let taken: usize = self.len() - place;
            let partial: Bus = rest.moved_up(1, self.0[place]).resized(taken, self.low());
            let (less, fits) = partial.add_with(&divisor.not(), !self.low());
            let fits: Wire = divisor.0[taken..].iter().fold(fits, |fits, &high| fits & !high);
            quotient.0[place] = fits;
            rest = partial.unless(fits, &less).resized(self.len(), self.low());
        }
        (quotient, rest)
    }

    fn moved_up(&self, places: usize, fill: Wire<'a>) -> Self {
        let source = |place: usize| place.checked_sub(places).map_or(fill, |from| self.0[from]);
        (0..self.len()).map(source).collect()
    }

    /// `amount` may have any width and any value.
    pub fn shifted_up(&self, amount: &Self, fill: Wire<'a>) -> Self {
        let stages: usize = amount.len().min(self.len().next_power_of_two().ilog2() as usize);
        let (near, far) = amount.0.split_at(stages);
        let shifted: Bus = near.iter().enumerate().fold(self.clone(), |bus, (stage, &digit)| {
            bus.unless(digit, &bus.moved_up(1 << stage, fill))
        });
        let is_far: Wire = far.iter().fold(self.low(), |any, &digit| any | digit);
        shifted.map(|wire| is_far.choose(fill, wire))
    }

    pub fn shifted_down(&self, amount: &Self, fill: Wire<'a>) -> Self {
        self.reversed().shifted_up(amount, fill).reversed()
    }

    /// The number of ones, by a tree of adders as narrow as can be.
    pub fn population(&self) -> Self {
        if self.len() == 1 {
            return self.clone();
        }
        let (low, high) = self.0.split_at(self.len() / 2);
        let bits: usize = self.len().ilog2() as usize + 1;
        let count = |half: &[Wire<'a>]| Bus(half.to_vec()).population().resized(bits, self.low());
        count(low).add(&count(high))
    }

    pub fn trailing_zeros(&self) -> Self {
        let places = self.0.iter().enumerate().rev();
        places.fold(self.number(self.len() as u128), |later, (place, &wire)| {
            later.unless(wire, &self.number(place as u128))
        })
    }
}
