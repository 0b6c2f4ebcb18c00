//! Loads and stores that crowd around one offset from a few bases, so that many overlap.

use super::Generator;

/// Beyond the short offsets of no target, of some, and of all.
const CENTRES: [u32; 6] = [0, 120, 400, 2400, 4000, 40_000];
const GLOBAL_BYTES: u32 = 4096;

#[derive(Clone)]
pub struct Base {
    pub name: String,
    centre: u32,
    is_aligned: bool,
}

/// Where a load or a store goes.
#[derive(Clone)]
pub struct Place {
    base: Base,
    offset: u32,
    pub bits: u32,
}

impl Place {
    pub fn moved(&self, bytes: u32) -> Place {
        Place { offset: self.offset + bytes, ..self.clone() }
    }

    /// A like place near `other`. Places side by side stay so.
    pub fn beside(&self, other: &Place) -> Place {
        Place { base: other.base.clone(), ..self.moved(other.offset % 8) }
    }
}

impl Generator {
    /// A parameter, and some of: another, a global, and a pointer that may lie near either.
    pub fn choose_bases(&mut self) {
        // The smallest address space has room for no far offset and no global.
        let is_roomy: bool = self.layout.pointer_bits > 8;
        let centre: u32 = if is_roomy { self.pick(&CENTRES) } else { 0 };
        let base = |name: String, is_aligned: bool| Base { name, centre, is_aligned };
        for _ in 0..self.pick(&[1, 1, 2]) {
            let (name, promise) = (self.fresh("%p"), self.maybe("noundef", 2));
            self.parameters.push(format!("ptr {promise}align 4 {name}"));
            self.bases.push(base(name, true));
        }
        if is_roomy && centre < GLOBAL_BYTES && self.one_in(3) {
            let name = format!("@data{}", self.seed);
            self.globals +=
                &format!("{name} = external dso_local global [{GLOBAL_BYTES} x i8], align 4\n");
            self.bases.push(base(name, true));
        }
        if self.one_in(2) {
            let (name, from, bits) = (self.fresh("%p"), self.base().name, self.layout.pointer_bits);
            let value: String = self.value_of(bits);
            let distance: String = self.apply("and", bits, &value, "7");
            self.line(format!("{name} = getelementptr i8, ptr {from}, i{bits} {distance}"));
            self.bases.push(base(name, false));
        }
    }

    pub fn base(&mut self) -> Base {
        let place: usize = if self.one_in(2) { 0 } else { self.random.usize(..self.bases.len()) };
        self.bases[place].clone()
    }

    pub fn place(&mut self) -> Place {
        let (base, bits) = (self.base(), self.pick(&[8, 16, 32, 32]));
        let unit: u32 = if self.one_in(5) { 1 } else { bits / 8 };
        let offset: u32 =
            if self.one_in(8) { 0 } else { base.centre } + unit * self.random.u32(..5);
        Place { base, offset, bits }
    }

    pub fn pointer_to(&mut self, Place { base, offset, .. }: &Place) -> String {
        let promises: &str = self.step_promises();
        let operands = format!("i8, ptr {}, i{} {offset}", base.name, self.layout.pointer_bits);
        if base.name.starts_with('@') {
            return format!("getelementptr {promises}({operands})");
        }
        let name: String = self.fresh("%p");
        self.line(format!("{name} = getelementptr {promises}{operands}"));
        name
    }

    /// From a base that is not aligned, it is at times a promise that only some inputs keep.
    fn alignment(&mut self, place: &Place) -> u32 {
        let is_promised: bool = place.base.is_aligned != self.one_in(5);
        if is_promised && place.offset.is_multiple_of(place.bits / 8) { place.bits / 8 } else { 1 }
    }

    /// An operand of this width, made from one of any width.
    pub fn value_of(&mut self, bits: u32) -> String {
        let own: u32 = self.width();
        let value: String = self.operand(own);
        self.resized(&value, own, bits)
    }

    pub fn load(&mut self, place: &Place, pointer: &str) -> String {
        let (bits, alignment) = (place.bits, self.alignment(place));
        let promise: &str = if self.one_in(6) { ", !noundef !{}" } else { "" };
        self.define(bits, format!("load i{bits}, ptr {pointer}, align {alignment}{promise}"))
    }

    pub fn store(&mut self, place: &Place, pointer: &str, value: &str) {
        let (bits, alignment) = (place.bits, self.alignment(place));
        self.line(format!("store i{bits} {value}, ptr {pointer}, align {alignment}"));
    }

    pub fn access(&mut self, place: &Place, pointer: &str) {
        if self.one_in(2) {
            self.load(place, pointer);
        } else {
            let value: String =
                if self.one_in(2) { self.operand(place.bits) } else { self.value_of(place.bits) };
            self.store(place, pointer, &value);
        }
    }

    pub fn accesses(&mut self, most: u32) {
        for _ in 0..self.random.u32(most.div_ceil(2)..=most) {
            let place: Place = self.place();
            let pointer: String = self.pointer_to(&place);
            self.access(&place, &pointer);
            if self.one_in(5) {
                self.binary();
            }
        }
    }
}
