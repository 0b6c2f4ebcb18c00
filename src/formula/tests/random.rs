//! Random lines as decompilers print them, each with C that means the same.

use fastrand::Rng;

/// Each has a name of one letter. `x` and `y` are left undeclared.
pub const DECLARED: [(&str, &str); 11] = [
    ("char", "a"),
    ("_BYTE", "b"),
    ("short", "c"),
    ("unsigned __int16", "d"),
    ("int", "e"),
    ("uint", "f"),
    ("__int64", "g"),
    ("ulong", "h"),
    ("bool", "i"),
    ("__int128", "j"),
    ("int32_t", "k"),
];

const TYPES: &str = "char,signed char,byte,unsigned __int8,short,ushort,_WORD,int,unsigned int,\
    unsigned,uint,_DWORD,undefined4,long,long long,__int64,ulonglong,unsigned __int64,uint64_t,\
    unsigned __int128,bool";

const NUMBERS: &str = "0,1,2,3,-1,-8,255,0xFFu,0x80,256,0x7fffffff,0x80000000,0xFFFFFFFF,1u,-5U,\
    2147483648,-2147483648,3LL,0x100000000,0xFFFFFFFFFFFFFF00uLL,0x8000000000000000,017,'a',\
    '\\xf0','\\n',true";

/// `A`, `B` and `C` are operands. None of these is undefined, given that signed values wrap.
const C_SHAPES: &str = "(A + B);(A - B);(A * B);(A & B);(A | B);(A ^ B);(A + B * C);(A - B + C);\
    (A + (B + C));(A & B | C);(A ^ B == C);(A < B != C);(- A);(~A);(!A);(A ? B : C);(A && B);\
    (A || B);(A < B);(A <= B);(A > B);(A >= B);(A == B);(A != B);(A << 3);(A << 24);(A >> 1);\
    (A >> 31);(A << (B & 31));(A >> (B & 31));(A / 8);(A % 4);(A / -3);(A % 10);\
    (A / ((B & 127) + 1));(A % (-2 - (B & 7)));(f ? A / f : B);(f && A % f);\
    ((A ^ B) + 2 * (A & B));((A | B) - (A & B));(A + B - B);((A & ~B) + (A & B));(- ~A);\
    (T)A;(T)A;(T)A;(T)A;(T)A;(T)(A + B);(T)(A * B);(T)(A ^ B)";

const MACROS: &str = "LOBYTE(A);SLOBYTE(A);BYTE1(A);SBYTE2(A);HIBYTE(A);SHIWORD(A);LOWORD(A);\
    WORD1(A);HIDWORD(A);SLODWORD(A);__ROL1__(A, B);__ROR2__(A, 3);__ROL4__(A, 13);__ROR4__(A, B);\
    __ROL8__(A, B);RORD(A, 7);ROLQ(A, B);__PAIR64__(A, B);__SPAIR32__(A, B);__CFADD__(A, B);\
    __OFADD__(A, B);__OFSUB__(A, B);__SETS__(A);CONCAT11(A, B);CONCAT44(A, B);CONCAT31(A, B);\
    CONCAT88(A, B);SUB84(A, 4);SUB41(A, 1);SUB168(A, 8);ZEXT48(A);SEXT14(A);ZEXT816(A);\
    CARRY4(A, B);SCARRY1(A, B);SBORROW8(A, B)";

/// Words that a C compiler does not read.
const NOT_C: [(&str, &str); 6] = [
    ("(A + 2i64)", "(A + 2LL)"),
    ("(A & 0xF0ui64)", "(A & 0xF0uLL)"),
    ("g._4_2_", "((uint16_t)(g >> 32))"),
    ("(int)(int3)A", "((int)((uint32_t)A << 8) >> 8)"),
    ("(ulong)(uint5)A", "((uint64_t)A & 0xffffffffff)"),
    ("CONCAT31((int3)(e >> 8), A)", "((e & 0xffffff00) | (uint8_t)A)"),
];

/// At one size, whose letter is `Z`, and whose types are `U` and `S`.
const HLIL_SHAPES: [(&str, &str); 14] = [
    ("(A + B)", "(A + B)"),
    ("(A * B - 0x55)", "(A * B - 0x55)"),
    ("((A ^ B) + ((A & B) << 1))", "(A + B)"),
    ("(A & -0x10)", "(A & -0x10)"),
    ("(A u>> 3)", "(A >> 3)"),
    ("(A s>> (B & 7))", "((S)A >> (B & 7))"),
    ("(A s/ 3)", "((S)A / 3)"),
    ("(A u% 7)", "(A % 7)"),
    ("(A s< B ? A : 1)", "((S)A < (S)B ? A : 1)"),
    ("(A u>= B ? A : B)", "(A >= B ? A : B)"),
    ("(A + 1 == 0 ? A : B)", "((U)(A + 1) == 0 ? A : B)"),
    ("neg.Z(A)", "-A"),
    ("not.Z(A)", "~A"),
    ("ror.Z(A, 3)", "(A >> 3 | A << (8 * sizeof(U) - 3))"),
];

/// As the decompiler prints it, and as C.
pub type Texts = [String; 2];

fn pick(dice: &mut Rng, list: &'static str, separator: char) -> &'static str {
    dice.choice(list.split(separator).collect::<Vec<&str>>()).unwrap()
}

/// Puts each of `parts` in place of the capital letter that stands alone for it.
fn fill(shapes: (&str, &str), parts: &[(&str, Texts)]) -> Texts {
    let is_in_word = |it: char| it.is_alphanumeric() || it == '_';
    let fill = |side: usize, shape: &str| {
        let pieces = shape.split_inclusive(|it| !is_in_word(it)).flat_map(|piece| {
            let (word, rest) = piece.split_at(piece.trim_end_matches(|it| !is_in_word(it)).len());
            [parts.iter().find(|it| it.0 == word).map_or(word, |it| &it.1[side]), rest]
        });
        pieces.collect::<String>()
    };
    [fill(0, shapes.0), fill(1, shapes.1)]
}

fn alike(text: &str) -> Texts {
    [text.into(), text.into()]
}

fn c_expression(dice: &mut Rng, names: &[&str], depth: u32) -> Texts {
    if depth == 0 {
        return alike(if dice.u8(..3) == 0 {
            pick(dice, NUMBERS, ',')
        } else {
            names[dice.usize(..names.len())]
        });
    }
    let [a, b, c] = [1, 2, 3].map(|spread| {
        let lower = dice.u32(depth.saturating_sub(spread)..depth);
        c_expression(dice, names, lower)
    });
    let twice = |shape| (shape, shape);
    let shapes = match dice.u8(..20) {
        0 => dice.choice(NOT_C).unwrap(),
        1..5 => twice(pick(dice, MACROS, ';')),
        _ => twice(pick(dice, C_SHAPES, ';')),
    };
    fill(shapes, &[("A", a), ("B", b), ("C", c), ("T", alike(pick(dice, TYPES, ',')))])
}

/// Of `8 << size` bits.
fn hlil_expression(dice: &mut Rng, size: usize, depth: u32) -> Texts {
    let bits: usize = 8 << size;
    let mut parts = vec![
        ("Z", alike(["b", "w", "d", "q"][size])),
        ("U", alike(&format!("uint{bits}_t"))),
        ("S", alike(&format!("int{bits}_t"))),
    ];
    let shapes = if depth == 0 {
        dice.choice([("g.Z", "g"), ("h.Z", "h"), ("j:2.Z", "(j >> 16)")]).unwrap()
    } else if size > 0 && dice.u8(..4) == 0 {
        let smaller = dice.usize(..size);
        parts.push(("A", hlil_expression(dice, smaller, depth - 1)));
        parts.push(("N", alike(&format!("int{}_t", 8 << smaller))));
        dice.choice([("zx.Z(A)", "A"), ("sx.Z(A)", "(N)A")]).unwrap()
    } else {
        parts.extend(["A", "B"].map(|name| (name, hlil_expression(dice, size, depth - 1))));
        dice.choice(HLIL_SHAPES).unwrap()
    };
    fill((shapes.0, &format!("((U){})", shapes.1)), &parts)
}

pub struct Line {
    /// All before the expression. A semicolon follows it.
    pub head: String,
    pub expression: Texts,
    /// The type that it is assigned to.
    pub target: Option<&'static str>,
    /// Whether an answer has to keep its type.
    pub is_operand: bool,
}

impl Line {
    pub fn random(dice: &mut Rng) -> Line {
        let all = DECLARED.iter().map(|it| it.1).chain(["x", "y", "x", "y"]);
        let names: Vec<&str> = dice.choose_multiple(all, 3);
        let (is_hlil, depth, size) = (dice.u8(..8) == 0, dice.u32(1..=3), dice.usize(..4));
        let expression = if is_hlil {
            hlil_expression(dice, size, depth)
        } else {
            c_expression(dice, &names, depth)
        };
        // HLIL gives the results of `s>>` and `sx` a sign, which the C beside them lacks.
        let (target, is_operand) = match dice.u8(..4) {
            _ if is_hlil => (Some(["uint8_t", "int16_t", "uint32_t", "int64_t"][size]), false),
            0 => (Some(pick(dice, TYPES, ',')), false),
            kind => (None, kind > 1),
        };
        let mut head: String = DECLARED.map(|(ty, name)| format!("{ty} {name}; ")).concat();
        head += &target
            .map_or(if is_operand { "" } else { "return " }.into(), |it| format!("{it} r = "));
        Line { head, expression, target, is_operand }
    }

    pub fn text(&self) -> String {
        format!("{}{};", self.head, self.expression[0])
    }
}
