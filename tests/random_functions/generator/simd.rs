//! Code for the vector registers of x86 and AArch64: their intrinsics, between bitcasts as C has
//! them, and longer ways to compute what one intrinsic does. Those are often a little off.

use super::Generator;
use super::vectors::{Shape, Vector};

/// A name, and the widths of the lanes of its result and of its operands. NEON's get their types.
type Intrinsic = (&'static str, u32, &'static [u32]);

const X86: [Intrinsic; 18] = [
    ("x86.sse2.pavg.b", 8, &[8, 8]),
    ("x86.sse2.pavg.w", 16, &[16, 16]),
    ("x86.sse2.pmulh.w", 16, &[16, 16]),
    ("x86.sse2.pmulhu.w", 16, &[16, 16]),
    ("x86.ssse3.pmul.hr.sw.128", 16, &[16, 16]),
    ("x86.sse2.pmadd.wd", 32, &[16, 16]),
    ("x86.ssse3.pmadd.ub.sw.128", 16, &[8, 8]),
    ("x86.sse2.psad.bw", 64, &[8, 8]),
    ("x86.sse2.packsswb.128", 8, &[16, 16]),
    ("x86.sse41.packusdw", 16, &[32, 32]),
    ("x86.ssse3.psign.b.128", 8, &[8, 8]),
    ("x86.ssse3.phadd.w.128", 16, &[16, 16]),
    ("x86.ssse3.phsub.sw.128", 16, &[16, 16]),
    ("x86.ssse3.pshuf.b.128", 8, &[8, 8]),
    ("x86.sse41.pblendvb", 8, &[8, 8, 8]),
    ("x86.sse2.psrl.w", 16, &[16, 16]),
    ("x86.avx2.psllv.d", 32, &[32, 32]),
    ("x86.avx2.psrav.d", 32, &[32, 32]),
];

const NEON: [Intrinsic; 14] = [
    ("aarch64.neon.urhadd.v16i8", 8, &[8, 8]),
    ("aarch64.neon.shadd.v8i16", 16, &[16, 16]),
    ("aarch64.neon.uhsub.v16i8", 8, &[8, 8]),
    ("aarch64.neon.sabd.v16i8", 8, &[8, 8]),
    ("aarch64.neon.uqadd.v16i8", 8, &[8, 8]),
    ("aarch64.neon.sqrdmulh.v8i16", 16, &[16, 16]),
    ("aarch64.neon.addp.v8i16", 16, &[16, 16]),
    ("aarch64.neon.umaxp.v16i8", 8, &[8, 8]),
    ("aarch64.neon.uaddlp.v8i16.v16i8", 16, &[8]),
    ("aarch64.neon.sqabs.v16i8", 8, &[8]),
    ("aarch64.neon.urshl.v16i8", 8, &[8, 8]),
    ("aarch64.neon.sqshl.v8i16", 16, &[16, 16]),
    ("aarch64.neon.tbl1.v16i8", 8, &[8, 8]),
    ("aarch64.neon.udot.v4i32.v16i8", 32, &[32, 8, 8]),
];

fn register(bits: u32) -> Shape {
    Shape { lanes: 128 / bits, bits }
}

impl Generator {
    pub fn for_x86(&mut self) {
        if self.one_in(6) { self.spread_bits() } else { self.in_registers(&X86) }
    }

    pub fn for_neon(&mut self) {
        self.in_registers(&NEON);
    }

    fn in_registers(&mut self, intrinsics: &[Intrinsic]) {
        let shape: Shape = register(self.pick(&[8, 16, 64, 64]));
        let mut all: Vec<Vector> = vec![self.vector_parameter(shape), self.vector_parameter(shape)];
        for _ in 0..self.random.u32(1..=3) {
            let (a, b): (Vector, Vector) = (all[all.len() - 1].clone(), self.pick(&all));
            let bits: u32 = self.pick(&[8, 16, 16, 32]);
            let next: Vector = match self.random.u32(..12) {
                0..=3 => {
                    let intrinsic: Intrinsic = self.pick(intrinsics);
                    self.call_intrinsic(intrinsic, &a, &b)
                }
                4 => {
                    let intrinsic: Intrinsic = self.pick(intrinsics);
                    let [x, y] = [0; 2].map(|_| self.call_intrinsic(intrinsic, &a, &b));
                    let operator: &str = self.pick(&["add", "sub", "xor"]);
                    self.operate(operator, intrinsic.1, &x, &y)
                }
                5 | 6 => self.average(bits, &a, &b),
                7 => self.weighted_pairs(bits.min(16), &a),
                8 => self.rounding_shift(bits, &a),
                9 => self.function_of_nibble(&a),
                _ => {
                    let a: Vector = self.recast(&a, bits);
                    if self.random.bool() {
                        self.shuffle_within(&a)
                    } else {
                        self.operate("add", bits, &a, &b)
                    }
                }
            };
            if self.one_in(10) {
                self.observe_vector(&a);
            }
            all.push(next);
        }
        self.observe_vector(&all[all.len() - 1]);
    }

    fn recast(&mut self, it: &Vector, bits: u32) -> Vector {
        match it.shape == register(bits) {
            true => it.clone(),
            false => {
                self.define_vector(register(bits), format!("bitcast {it} to {}", register(bits)))
            }
        }
    }

    fn operate(&mut self, operator: &str, bits: u32, a: &Vector, b: &Vector) -> Vector {
        let [a, b]: [Vector; 2] = [a, b].map(|it| self.recast(it, bits));
        self.define_vector(a.shape, format!("{operator} {a}, {}", b.name))
    }

    /// Now and then one lane is off by one.
    fn operate_by(&mut self, operator: &str, bits: u32, a: &Vector, by: u32) -> Vector {
        let (a, off): (Vector, u32) = (self.recast(a, bits), self.random.u32(..8 * 128 / bits));
        let lanes = (0..a.shape.lanes).map(|lane| (by ^ u32::from(lane == off)).to_string());
        let by: String = self.list(bits, lanes.collect(), 200);
        self.define_vector(a.shape, format!("{operator} {a}, {by}"))
    }

    fn shuffle_within(&mut self, a: &Vector) -> Vector {
        let flip: u32 = self.random.u32(..a.shape.lanes);
        let picks: Vec<u32> = (0..a.shape.lanes).map(|lane| (lane ^ flip) & !(flip & 1)).collect();
        self.shuffled(a, "poison", &picks, 40)
    }

    fn call_intrinsic(
        &mut self,
        (name, result, operands): Intrinsic,
        a: &Vector,
        b: &Vector,
    ) -> Vector {
        let mut arguments: Vec<String> = Vec::new();
        for (place, &bits) in operands.iter().enumerate() {
            let own: Vector = self.recast(if place == 0 { a } else { b }, bits);
            let value: String = if place == 0 && !self.one_in(6) {
                own.name
            } else {
                self.vector_or_constant(&own)
            };
            arguments.push(format!("{} {value}", own.shape));
        }
        let shape: Shape = register(result);
        self.define_vector(shape, format!("call {shape} @llvm.{name}({})", arguments.join(", ")))
    }

    fn average(&mut self, bits: u32, a: &Vector, b: &Vector) -> Vector {
        let (logic, last) =
            self.pick(&[("or", "sub"), ("or", "sub"), ("and", "add"), ("or", "add")]);
        let (wide, shift): (u32, &str) =
            (self.pick(&[bits, 64]), self.pick(&["lshr", "lshr", "ashr", "shl"]));
        let (both, either) = (self.operate(logic, wide, a, b), self.operate("xor", wide, a, b));
        let half: Vector = self.operate_by(shift, bits, &either, 1);
        self.operate(last, bits, &both, &half)
    }

    fn weighted_pairs(&mut self, bits: u32, a: &Vector) -> Vector {
        let (a, cast): (Vector, &str) = (self.recast(a, bits), self.pick(&["zext", "sext"]));
        let is_weighted: bool = self.random.bool();
        let [even, odd]: [Vector; 2] = [0, 1].map(|first| {
            let picks: Vec<u32> = (first..a.shape.lanes).step_by(2).collect();
            let half: Vector = self.shuffled(&a, "poison", &picks, 100);
            let (wide, weight) = (self.cast_lanes(cast, &half, 2 * bits), self.random.u32(..150));
            if is_weighted { self.operate_by("mul", 2 * bits, &wide, weight) } else { wide }
        });
        let operator: &str = self.pick(&["add", "add nsw"]);
        self.operate(operator, 2 * bits, &even, &odd)
    }

    fn rounding_shift(&mut self, bits: u32, a: &Vector) -> Vector {
        let (by, shift): (u32, &str) = (self.random.u32(2..bits - 1), self.pick(&["lshr", "ashr"]));
        let (high, almost) =
            (self.operate_by(shift, bits, a, by), self.operate_by(shift, bits, a, by - 1));
        let last: Vector = self.operate_by("and", bits, &almost, 1);
        self.operate("add", bits, &high, &last)
    }

    fn function_of_nibble(&mut self, a: &Vector) -> Vector {
        let mask: u32 = self.pick(&[15, 15, 7, 31]);
        let (nibble, factor) = (self.operate_by("and", 8, a, mask), self.random.u32(..128));
        let square: Vector = self.operate("mul", 8, &nibble, &nibble);
        let mixed: Vector = self.operate_by("xor", 8, &square, factor);
        self.operate("add", 8, &mixed, &nibble)
    }

    /// Moves some fields of a word apart or together.
    fn spread_bits(&mut self) {
        let (word, promise) = (self.fresh("%w"), self.maybe("noundef", 2));
        self.parameters.push(format!("i32 {promise}{word}"));
        let (shift, gap) = (self.pick(&["shl", "lshr", "shl nuw"]), self.random.u32(1..4));
        let fields = (0..self.random.u32(3..5)).map(|field| {
            let moved: String = self.apply(shift, 32, &word, &(gap * field).to_string());
            let mask: u32 = 15 << (field * if shift == "lshr" { 4 } else { 4 + gap });
            let mask: u32 = mask ^ u32::from(self.one_in(10)) << self.random.u32(..31);
            self.apply("and", 32, &moved, &mask.to_string())
        });
        let all = Vec::from_iter(fields).into_iter().reduce(|a, b| self.apply("or", 32, &a, &b));
        self.observe(32, &all.unwrap());
    }
}
