//! Gates on single bits. Equal gates are one, and constants fold away.

use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ops::{BitAnd, BitOr, BitXor, Not};

/// The output of a gate, or its opposite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pin(u32);

impl Pin {
    pub const FALSE: Pin = Pin(0);
    pub const TRUE: Pin = Pin(1);

    pub fn of(gate: usize) -> Pin {
        Pin((gate as u32) << 1)
    }

    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Pin {
        Pin(self.0 ^ u32::from(invert))
    }
}

impl Not for Pin {
    type Output = Pin;

    fn not(self) -> Pin {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    False,
    Unknown,
    And([Pin; 2]),
    Xor([Pin; 2]),
    /// The second if the first is true, or else the third.
    Choice([Pin; 3]),
    Majority([Pin; 3]),
}

impl Gate {
    pub fn operands(&self) -> &[Pin] {
        match self {
            Gate::False | Gate::Unknown => &[],
            Gate::And(pins) | Gate::Xor(pins) => pins,
            Gate::Choice(pins) | Gate::Majority(pins) => pins,
        }
    }
}

/// Operands come before their users.
pub struct Netlist {
    gates: RefCell<Vec<Gate>>,
    pins: RefCell<FxHashMap<Gate, Pin>>,
}

impl Netlist {
    pub fn new() -> Netlist {
        Netlist { gates: RefCell::new(vec![Gate::False]), pins: RefCell::default() }
    }

    pub fn len(&self) -> usize {
        self.gates.borrow().len()
    }

    pub fn constant(&self, value: bool) -> Wire<'_> {
        Wire { netlist: self, pin: Pin::FALSE.inverted_if(value) }
    }

    pub fn unknown(&self) -> Wire<'_> {
        Wire { netlist: self, pin: self.push(Gate::Unknown) }
    }

    /// The gates that `output` depends on, with their numbers, operands first.
    pub fn cone(&self, output: Pin) -> Vec<(usize, Gate)> {
        let gates = self.gates.borrow();
        let mut is_read: Vec<bool> = vec![false; output.gate() + 1];
        is_read[output.gate()] = true;
        let mut cone: Vec<(usize, Gate)> = Vec::new();
        for number in (0..is_read.len()).rev() {
            if is_read[number] {
                gates[number].operands().iter().for_each(|pin| is_read[pin.gate()] = true);
                cone.push((number, gates[number]));
            }
        }
        cone.reverse();
        cone
    }

    fn push(&self, gate: Gate) -> Pin {
        let mut gates = self.gates.borrow_mut();
        gates.push(gate);
        Pin::of(gates.len() - 1)
    }

    fn intern(&self, gate: Gate) -> Pin {
        *self.pins.borrow_mut().entry(gate).or_insert_with(|| self.push(gate))
    }

    fn and(&self, a: Pin, b: Pin) -> Pin {
        let [a, b] = [a.min(b), a.max(b)];
        match a {
            _ if a == Pin::FALSE || a == !b => Pin::FALSE,
            _ if a == Pin::TRUE || a == b => b,
            _ => self.intern(Gate::And([a, b])),
        }
    }

    fn xor(&self, a: Pin, b: Pin) -> Pin {
        let [low, high] = [a.min(b), a.max(b)].map(|pin| Pin::of(pin.gate()));
        let plain: Pin = match low {
            Pin::FALSE => high,
            _ if low == high => Pin::FALSE,
            _ => self.intern(Gate::Xor([low, high])),
        };
        plain.inverted_if(a.is_inverted() != b.is_inverted())
    }

    fn choice(&self, test: Pin, then: Pin, otherwise: Pin) -> Pin {
        match test {
            _ if test.is_inverted() => self.choice(!test, otherwise, then),
            _ if test == Pin::FALSE || then == otherwise => otherwise,
            _ if then.is_inverted() => !self.choice(test, !then, !otherwise),
            _ if then == !otherwise => self.xor(test, otherwise),
            _ if then == Pin::FALSE => self.and(!test, otherwise),
            _ if then == test => !self.and(!test, !otherwise),
            _ if otherwise == Pin::FALSE || otherwise == test => self.and(test, then),
            _ if otherwise == Pin::TRUE || otherwise == !test => !self.and(test, !then),
            _ => self.intern(Gate::Choice([test, then, otherwise])),
        }
    }

    fn majority(&self, mut pins: [Pin; 3]) -> Pin {
        pins.sort_unstable();
        let [a, b, c] = pins;
        match a {
            _ if a == b || b == c => b,
            _ if a == !b => c,
            _ if b == !c => a,
            _ if a.is_inverted() => !self.majority([!a, !b, !c]),
            Pin::FALSE => self.and(b, c),
            _ => self.intern(Gate::Majority(pins)),
        }
    }
}

/// A pin that knows its netlist, so that logic can be written with operators.
#[derive(Clone, Copy)]
pub struct Wire<'a> {
    pub netlist: &'a Netlist,
    pub pin: Pin,
}

impl Wire<'_> {
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        Wire { pin: self.netlist.choice(self.pin, then.pin, otherwise.pin), ..self }
    }

    pub fn majority(self, b: Self, c: Self) -> Self {
        Wire { pin: self.netlist.majority([self.pin, b.pin, c.pin]), ..self }
    }

    pub fn is_constant(self) -> bool {
        self.pin <= Pin::TRUE
    }
}

impl Not for Wire<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Wire { pin: !self.pin, ..self }
    }
}

impl BitAnd for Wire<'_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Wire { pin: self.netlist.and(self.pin, other.pin), ..self }
    }
}

impl BitOr for Wire<'_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl BitXor for Wire<'_> {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Wire { pin: self.netlist.xor(self.pin, other.pin), ..self }
    }
}
