//! Vectors whose lanes are moved, combined and reinterpreted, with poison in some of them.

use super::Generator;
use std::fmt;

const OPERATORS: [&str; 8] = ["add", "add", "add nsw", "sub", "and", "or", "xor", "mul"];
const REDUCTIONS: [&str; 7] = ["add", "and", "or", "xor", "mul", "umax", "smin"];

#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub lanes: u32,
    pub bits: u32,
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "<{} x i{}>", self.lanes, self.bits)
    }
}

#[derive(Clone)]
pub struct Vector {
    pub shape: Shape,
    pub name: String,
}

impl fmt::Display for Vector {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} {}", self.shape, self.name)
    }
}

impl Generator {
    /// A chain of steps, each of which may also read any earlier vector of its shape.
    pub fn lanes(&mut self) {
        let shape =
            Shape { lanes: self.pick(&[2, 2, 3, 4, 4, 4, 8]), bits: self.pick(&[2, 4, 4, 8, 8]) };
        let count: u32 = self.random.u32(1..=2);
        let mut all: Vec<Vector> = (0..count).map(|_| self.vector_parameter(shape)).collect();
        for _ in 0..self.random.u32(..=4) {
            let last: Vector = all[all.len() - 1].clone();
            let alike: Vec<Vector> =
                all.iter().filter(|it| it.shape == last.shape).cloned().collect();
            let other: Vector = self.pick(&alike);
            let next: Vector = match self.random.u32(..15) {
                0..=3 => self.shuffle(&last, &other),
                4 | 5 => self.lane_wise(&last, &other),
                6 => self.blend(&last, &other),
                7 | 8 => self.insert(&last, &other),
                9 | 10 => self.reinterpret(&last),
                11 => self.widen(&last),
                12 => self.with_overflow(&last, &other),
                _ => self.one_by_one(&last, &other),
            };
            if self.one_in(12) {
                self.observe_vector(&last);
            }
            all.push(next);
        }
        self.consume(&all[all.len() - 1]);
    }

    /// A test for overflow, by the intrinsic or in wider lanes, whose lanes are then moved.
    pub fn overflowing_lanes(&mut self) {
        let shape = Shape { lanes: self.pick(&[2, 4, 4]), bits: self.pick(&[3, 4, 4, 8]) };
        let [a, b] = [0; 2].map(|_| self.vector_parameter(shape));
        let mut test: Vector =
            if self.one_in(4) { self.with_overflow(&a, &b) } else { self.beyond_width(&a, &b) };
        if test.shape.bits == 1 && self.random.bool() {
            test = self.cast_lanes("sext", &test, shape.bits);
        }
        if !self.one_in(4) {
            test = self.shuffle(&test, &test);
        }
        self.consume(&test);
    }

    /// Either field of a `with.overflow` call. The other may be used too.
    fn with_overflow(&mut self, a: &Vector, b: &Vector) -> Vector {
        let (shape @ Shape { lanes, bits }, other) = (a.shape, self.vector_or_constant(b));
        let name: &str = self.pick(&["uadd", "sadd", "usub", "ssub", "umul", "smul"]);
        let (pair, fields) = (self.fresh("%pair"), [shape, Shape { bits: 1, lanes }]);
        let ty = format!("{{ {shape}, {} }}", fields[1]);
        self.line(format!(
            "{pair} = call {ty} @llvm.{name}.with.overflow.v{lanes}i{bits}({a}, {shape} {other})"
        ));
        let field = |this: &mut Self, place: usize| {
            this.define_vector(fields[place], format!("extractvalue {ty} {pair}, {place}"))
        };
        let place: usize = self.pick(&[0, 1, 1]);
        if self.one_in(3) {
            let other: Vector = field(self, 1 - place);
            self.observe_vector(&other);
        }
        field(self, place)
    }

    /// Whether the exact sum or product needs more bits. Each lane may be scaled in its own way,
    /// which hides the test from a reader that takes all lanes to be alike.
    fn beyond_width(&mut self, a: &Vector, b: &Vector) -> Vector {
        let (Shape { lanes, bits }, is_signed) = (a.shape, self.one_in(4));
        let cast: &str = if is_signed { "sext" } else { "zext" };
        let [a, b] = [a, b].map(|it| self.cast_lanes(cast, it, 4 * bits));
        let operator: &str = self.pick(&["mul", "mul", "add", "sub"]);
        let mut exact: Vector = self.define_vector(a.shape, format!("{operator} {a}, {}", b.name));
        let mut adjust = |this: &mut Self, operator: &str, by: &[u32]| {
            let by: String = this.list(4 * bits, by.iter().map(u32::to_string).collect(), 60);
            exact = this.define_vector(a.shape, format!("{operator} {exact}, {by}"));
        };
        if is_signed {
            adjust(self, "add", &vec![1 << (bits - 1); lanes as usize]);
        }
        let most: u32 = self.pick(&[0, 3, 3]);
        let shifts: Vec<u32> = (0..lanes).map(|_| self.random.u32(..=most)).collect();
        if most > 0 {
            adjust(self, "shl", &shifts);
        }
        let bound = |shift: &u32| ((1 << (bits + shift)) - u32::from(!self.one_in(16))).to_string();
        let bounds: Vec<String> = shifts.iter().map(bound).collect();
        let bounds: String = self.list(4 * bits, bounds, 60);
        self.define_vector(Shape { lanes, bits: 1 }, format!("icmp ugt {exact}, {bounds}"))
    }

    pub(super) fn vector_parameter(&mut self, shape: Shape) -> Vector {
        let (name, promise) = (self.fresh("%w"), self.maybe("noundef", 3));
        self.parameters.push(format!("{shape} {promise}{name}"));
        Vector { shape, name }
    }

    /// Observes a vector, or a scalar that is made of it.
    fn consume(&mut self, last: &Vector) {
        let scalar: (u32, String) = match self.random.u32(..8) {
            0..=2 => return self.observe_vector(last),
            3 => (last.shape.bits, self.any_lane(last)),
            4 => {
                let bits: u32 = last.shape.bits * last.shape.lanes;
                (bits, self.consumed(bits, format!("bitcast {last} to i{bits}")))
            }
            _ => (last.shape.bits, self.reduce(last)),
        };
        self.observe(scalar.0, &scalar.1);
    }

    pub(super) fn observe_vector(&mut self, it: &Vector) {
        self.line(format!("call void @use.v{}i{}({it})", it.shape.lanes, it.shape.bits));
    }

    pub(super) fn define_vector(&mut self, shape: Shape, text: String) -> Vector {
        let name: String = self.fresh("%w");
        self.line(format!("{name} = {text}"));
        Vector { shape, name }
    }

    /// One in `odds` of the `lanes` is poison.
    pub(super) fn list(&mut self, bits: u32, lanes: Vec<String>, odds: u32) -> String {
        let lane =
            |lane: String| format!("i{bits} {}", if self.one_in(odds) { "poison" } else { &lane });
        format!("<{}>", lanes.into_iter().map(lane).collect::<Vec<String>>().join(", "))
    }

    pub(super) fn vector_or_constant(&mut self, vector: &Vector) -> String {
        if self.random.bool() {
            return vector.name.clone();
        }
        let (Shape { lanes, bits }, odds) = (vector.shape, self.random.u32(1..4));
        let common: String = self.constant(bits);
        let lane = |_| if self.one_in(odds) { self.constant(bits) } else { common.clone() };
        let lanes: Vec<String> = (0..lanes).map(lane).collect();
        self.list(bits, lanes, 16)
    }

    pub(super) fn shuffled(&mut self, a: &Vector, b: &str, picks: &[u32], odds: u32) -> Vector {
        let mask: String = self.list(32, picks.iter().map(u32::to_string).collect(), odds);
        let shape = Shape { lanes: picks.len() as u32, ..a.shape };
        self.define_vector(
            shape,
            format!("shufflevector {a}, {} {b}, <{} x i32> {mask}", a.shape, shape.lanes),
        )
    }

    fn shuffle(&mut self, a: &Vector, b: &Vector) -> Vector {
        let own: u32 = a.shape.lanes;
        let lanes: u32 = self.pick(&[own, own, own, 2, 4]);
        let (kind, start) = (self.random.u32(..6), self.random.u32(..own));
        let pick = |lane: u32| match kind {
            0 => own - 1 - lane % own,
            1 => (lane + start) % own,
            2 => start,
            3 => lane % own + own * self.random.u32(..2),
            _ => self.random.u32(..2 * own),
        };
        let picks: Vec<u32> = (0..lanes).map(pick).collect();
        let other: String = if kind < 3 { "poison".to_owned() } else { self.vector_or_constant(b) };
        self.shuffled(a, &other, &picks, 14)
    }

    fn lane_wise(&mut self, a: &Vector, b: &Vector) -> Vector {
        let rare: &str = self.pick(&["shl", "lshr", "udiv", "srem"]);
        let operator: &str = if self.one_in(6) { rare } else { self.pick(&OPERATORS) };
        let other: String = self.vector_or_constant(b);
        self.define_vector(a.shape, format!("{operator} {a}, {other}"))
    }

    fn blend(&mut self, a: &Vector, b: &Vector) -> Vector {
        let (predicate, other) = (self.predicate(), self.vector_or_constant(b));
        let test = self
            .define_vector(Shape { bits: 1, ..a.shape }, format!("icmp {predicate} {a}, {other}"));
        match self.random.bool() {
            true => test,
            false => self.define_vector(a.shape, format!("select {test}, {a}, {b}")),
        }
    }

    fn lane_of(&mut self, vector: &Vector, index: &str) -> String {
        self.consumed(vector.shape.bits, format!("extractelement {vector}, {index}"))
    }

    /// A constant that is mostly in range, or else a variable.
    fn lane_index(&mut self, shape: Shape) -> String {
        let beyond: u32 = self.one_in(10).into();
        match self.one_in(8) {
            true => format!("i{} {}", self.scope[0].bits, self.scope[0].name),
            false => format!("i32 {}", self.random.u32(..shape.lanes + beyond)),
        }
    }

    fn any_lane(&mut self, vector: &Vector) -> String {
        let index: String = self.lane_index(vector.shape);
        self.lane_of(vector, &index)
    }

    fn insert(&mut self, a: &Vector, b: &Vector) -> Vector {
        let bits: u32 = a.shape.bits;
        let value: String = if self.one_in(3) { self.operand(bits) } else { self.any_lane(b) };
        let index: String = self.lane_index(a.shape);
        self.define_vector(a.shape, format!("insertelement {a}, i{bits} {value}, {index}"))
    }

    fn reinterpret(&mut self, vector: &Vector) -> Vector {
        let total: u32 = vector.shape.bits * vector.shape.lanes;
        let fits = |lanes: &u32| total.is_multiple_of(*lanes);
        let lanes: u32 = self.pick(&[2, 3, 4, 8].into_iter().filter(fits).collect::<Vec<u32>>());
        let shape = Shape { lanes, bits: total / lanes };
        self.define_vector(shape, format!("bitcast {vector} to {shape}"))
    }

    fn widen(&mut self, vector: &Vector) -> Vector {
        let Shape { lanes, bits } = vector.shape;
        let (cast, bits) = match bits * lanes > 32 || bits > 1 && self.one_in(3) {
            true => ("trunc", bits / 2),
            false => (self.pick(&["zext", "sext"]), 2 * bits),
        };
        self.cast_lanes(cast, vector, bits)
    }

    pub(super) fn cast_lanes(&mut self, cast: &str, vector: &Vector, bits: u32) -> Vector {
        let shape = Shape { bits, ..vector.shape };
        self.define_vector(shape, format!("{cast} {vector} to {shape}"))
    }

    /// Takes each lane out, works on it, and puts it back. One may be left out, or be another.
    fn one_by_one(&mut self, a: &Vector, b: &Vector) -> Vector {
        let (shape @ Shape { lanes, bits }, operator) = (a.shape, self.pick(&OPERATORS));
        let (is_paired, odd) = (self.random.bool(), self.random.u32(..3 * lanes));
        let mut built =
            Vector { shape, name: self.pick(&["poison", "poison", &a.name]).to_owned() };
        for lane in 0..lanes {
            let source =
                format!("i32 {}", if lane == odd { self.random.u32(..lanes) } else { lane });
            let own: String = self.lane_of(a, &source);
            let other: String =
                if is_paired { self.lane_of(b, &source) } else { self.constant(bits) };
            let value: String = self.apply(operator, bits, &own, &other);
            if lane != odd || self.random.bool() {
                built = self.define_vector(
                    shape,
                    format!("insertelement {built}, i{bits} {value}, i32 {lane}"),
                );
            }
        }
        built
    }

    /// By the intrinsic, by halves, or lane by lane. The last two may miss a lane.
    fn reduce(&mut self, vector: &Vector) -> String {
        let (Shape { lanes, bits }, operator) = (vector.shape, self.pick(&REDUCTIONS[..5]));
        let read: u32 = lanes - u32::from(self.one_in(5));
        match self.random.u32(..4) {
            0 => {
                let name: &str = self.pick(&REDUCTIONS);
                let callee = format!("@llvm.vector.reduce.{name}.v{lanes}i{bits}");
                self.consumed(bits, format!("call i{bits} {callee}({vector})"))
            }
            1 => {
                let folded: Vector = (0..read.ilog2()).rev().fold(vector.clone(), |it, level| {
                    let picks: Vec<u32> = (0..lanes).map(|lane| lane + (1 << level)).collect();
                    let upper: Vector = self.shuffled(&it, "poison", &picks, 30);
                    self.define_vector(it.shape, format!("{operator} {it}, {}", upper.name))
                });
                self.lane_of(&folded, "i32 0")
            }
            _ => {
                let (first, is_logical) =
                    (self.lane_of(vector, "i32 0"), bits == 1 && self.random.bool());
                (1..read).fold(first, |all, lane| {
                    let own: String = self.lane_of(vector, &format!("i32 {lane}"));
                    match is_logical {
                        true => self.choose(&all, 1, &own, "false"),
                        false => self.apply(operator, bits, &all, &own),
                    }
                })
            }
        }
    }
}
