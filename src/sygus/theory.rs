//! The Boolean and bit-vector operators of SMT-LIB, in terms of [`Op`].

use super::sexp::{Result, Sexp, bail};
use super::sort::Sort;
use crate::bv::{Op, Width};
use crate::expr::{Dag, Flags, Id};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Typed {
    pub id: Id,
    pub sort: Sort,
}

impl Typed {
    /// The node of this term, which was read from `place`, if it has the sort `wanted`.
    pub fn of_sort(self, wanted: Sort, place: Sexp<'_>) -> Result<Id> {
        self.sort.check(wanted, place).map(|()| self.id)
    }
}

/// How an operator whose operands share a sort is made from an [`Op`].
#[derive(Clone, Copy)]
enum Usage {
    Unary,
    Binary,
    /// Two or more operands, grouped from the left.
    Folded,
    /// Two operands, and the result inverted.
    Inverted,
    Test,
    SwappedTest,
}

fn uniform_operator(name: &str) -> Option<(Op, Usage)> {
    use Usage::*;
    Some(match name {
        "not" | "bvnot" => (Op::Not, Unary),
        "bvneg" => (Op::Neg, Unary),
        "and" | "bvand" => (Op::And, Folded),
        "or" | "bvor" => (Op::Or, Folded),
        "xor" | "bvxor" => (Op::Xor, Folded),
        "bvadd" => (Op::Add, Folded),
        "bvsub" => (Op::Sub, Folded),
        "bvmul" => (Op::Mul, Folded),
        "nand" | "bvnand" => (Op::And, Inverted),
        "nor" | "bvnor" => (Op::Or, Inverted),
        "xnor" | "iff" | "bvxnor" => (Op::Xor, Inverted),
        "bvudiv" => (Op::SmtUDiv, Binary),
        "bvsdiv" => (Op::SmtSDiv, Binary),
        "bvurem" => (Op::SmtURem, Binary),
        "bvsrem" => (Op::SmtSRem, Binary),
        "bvsmod" => (Op::SmtSMod, Binary),
        "bvshl" => (Op::SmtShl, Binary),
        "bvlshr" => (Op::SmtLShr, Binary),
        "bvashr" => (Op::SmtAShr, Binary),
        "bvult" | "bvusubo" => (Op::Ult, Test),
        "bvule" => (Op::Ule, Test),
        "bvslt" => (Op::Slt, Test),
        "bvsle" => (Op::Sle, Test),
        "bvugt" => (Op::Ult, SwappedTest),
        "bvuge" => (Op::Ule, SwappedTest),
        "bvsgt" => (Op::Slt, SwappedTest),
        "bvsge" => (Op::Sle, SwappedTest),
        "bvuaddo" => (Op::UAddOverflow, Test),
        "bvsaddo" => (Op::SAddOverflow, Test),
        "bvssubo" => (Op::SSubOverflow, Test),
        "bvumulo" => (Op::UMulOverflow, Test),
        "bvsmulo" => (Op::SMulOverflow, Test),
        _ => return None,
    })
}

/// One use of an operator.
pub struct Applied<'a> {
    pub dag: &'a mut Dag,
    pub operator: Sexp<'a>,
    pub operands: &'a [Typed],
}

impl Applied<'_> {
    pub fn build(mut self) -> Result<Typed> {
        let Some(name) = self.operator.name() else { return self.indexed() };
        let Some((op, form)) = uniform_operator(name) else { return self.irregular(name) };
        let sort: Sort =
            if name.starts_with("bv") { Sort::BitVec(self.width(0)?) } else { Sort::Bool };
        let count: usize = match form {
            Usage::Unary => 1,
            Usage::Folded => self.operands.len().max(1),
            _ => 2,
        };
        let ids: Vec<Id> = self.all_of(sort, count)?;
        Ok(match form {
            Usage::Unary | Usage::Binary => Typed { id: self.dag.apply(op, &ids), sort },
            Usage::Folded => Typed { id: self.fold(op, &ids), sort },
            Usage::Inverted => {
                let plain: Id = self.dag.apply(op, &ids);
                Typed { id: self.dag.apply(Op::Not, &[plain]), sort }
            }
            Usage::Test => truth(self.dag.apply(op, &ids)),
            Usage::SwappedTest => truth(self.dag.apply(op, &[ids[1], ids[0]])),
        })
    }

    fn irregular(mut self, name: &str) -> Result<Typed> {
        let several: usize = self.operands.len().max(2);
        let last_sort: Sort = self.operands.last().map_or(Sort::Bool, |last| last.sort);
        match name {
            "ite" => {
                let sorts: [Sort; 3] = [Sort::Bool, last_sort, last_sort];
                let ids: Vec<Id> = check_operands(self.operator, self.operands, &sorts)?;
                Ok(Typed { id: self.dag.apply(Op::Select, &ids), sort: last_sort })
            }
            "=>" => {
                let mut ids: Vec<Id> = self.all_of(Sort::Bool, several)?;
                ids[..several - 1]
                    .iter_mut()
                    .for_each(|premise| *premise = self.dag.apply(Op::Not, &[*premise]));
                Ok(truth(self.fold(Op::Or, &ids)))
            }
            "=" => {
                let ids: Vec<Id> = self.all_of(last_sort, several)?;
                let links: Vec<Id> =
                    ids.windows(2).map(|pair| self.dag.apply(Op::Eq, pair)).collect();
                Ok(truth(self.fold(Op::And, &links)))
            }
            "distinct" => {
                let ids: Vec<Id> = self.all_of(last_sort, several)?;
                let pairs =
                    (0..several).flat_map(|second| (0..second).map(move |first| (first, second)));
                let tests: Vec<Id> =
                    pairs.map(|(a, b)| self.dag.apply(Op::Ne, &[ids[a], ids[b]])).collect();
                Ok(truth(self.fold(Op::And, &tests)))
            }
            "concat" => {
                let widths: Vec<Width> =
                    (0..several).map(|place| self.width(place)).collect::<Result<_>>()?;
                let bits: u64 = widths.iter().map(|width| u64::from(width.bits())).sum();
                let ids: Vec<Id> = self.operands.iter().map(|operand| operand.id).collect();
                Ok(self.concatenate(&ids, Sort::of_bits(bits, self.operator)?))
            }
            "bvcomp" => {
                let ids: Vec<Id> = self.all_of(Sort::BitVec(self.width(0)?), 2)?;
                Ok(Typed { id: self.dag.apply(Op::Eq, &ids), sort: Sort::BitVec(Width::BOOL) })
            }
            "bvnego" => self.tests(Op::Eq, &[Width::sign_bit]),
            "bvsdivo" => self.tests(Op::Eq, &[Width::sign_bit, Width::mask]),
            // SyGuS 1 has these two as predicates.
            "bvredor" => self.tests(Op::Ne, &[|_| 0]),
            "bvredand" => self.tests(Op::Eq, &[Width::mask]),
            _ => bail!(self.operator, "unknown function {}", self.operator),
        }
    }

    fn indexed(mut self) -> Result<Typed> {
        let operator: Sexp<'_> = self.operator;
        let unknown = || operator.error(format!("unknown function {operator}"));
        let items = operator.items();
        let [mark, name, indices @ ..] = &items[..] else { return Err(unknown()) };
        let name: &str = name.name().filter(|_| mark.is("_")).ok_or_else(unknown)?;
        let indices: Vec<u64> =
            indices.iter().map(|index| index.numeral()).collect::<Result<_>>()?;
        let width: Width = self.width(0)?;
        let (id, bits): (Id, u64) = (self.all_of(Sort::BitVec(width), 1)?[0], width.bits().into());
        let sort = |bits: u64| Sort::of_bits(bits, operator);
        match (name, &indices[..]) {
            ("extract", &[high, low]) if low <= high && high < bits => {
                let shifted: Id = self.shift(Op::SmtLShr, id, low);
                Ok(self.resize(Op::Trunc, shifted, sort(high - low + 1)?))
            }
            ("extract", [_, _]) => {
                bail!(operator, "{operator} is no range of bits of a {bits}-bit value")
            }
            ("zero_extend" | "sign_extend", &[more]) => {
                let op: Op = if name == "zero_extend" { Op::ZExt } else { Op::SExt };
                Ok(self.resize(op, id, sort(bits.saturating_add(more))?))
            }
            ("repeat", &[times]) => {
                let sort: Sort = sort(bits.saturating_mul(times))?;
                Ok(self.concatenate(&vec![id; times as usize], sort))
            }
            ("rotate_left" | "rotate_right", &[distance]) if distance < u64::MAX => {
                let op: Op = if name == "rotate_left" { Op::FShl } else { Op::FShr };
                let distance: Id = self.dag.constant((distance % bits).into(), width);
                Ok(Typed { id: self.dag.apply(op, &[id, id, distance]), sort: Sort::BitVec(width) })
            }
            _ => Err(unknown()),
        }
    }

    /// The width of the operand at `place`, which has to be a bit-vector.
    fn width(&self, place: usize) -> Result<Width> {
        let Applied { operator, operands, .. } = self;
        match operands.get(place) {
            Some(&Typed { sort: Sort::BitVec(width), .. }) => Ok(width),
            _ => bail!(operator, "{operator} needs a bit-vector as operand {}", place + 1),
        }
    }

    fn all_of(&self, sort: Sort, count: usize) -> Result<Vec<Id>> {
        check_operands(self.operator, self.operands, &vec![sort; count])
    }

    fn fold(&mut self, op: Op, ids: &[Id]) -> Id {
        ids[1..].iter().fold(ids[0], |left, &right| self.dag.apply(op, &[left, right]))
    }

    /// Whether `op` holds between each operand and its constant.
    fn tests(mut self, op: Op, constants: &[fn(Width) -> u128]) -> Result<Typed> {
        let width: Width = self.width(0)?;
        let mut ids: Vec<Id> = self.all_of(Sort::BitVec(width), constants.len())?;
        for (id, constant) in ids.iter_mut().zip(constants) {
            let constant: Id = self.dag.constant(constant(width), width);
            *id = self.dag.apply(op, &[*id, constant]);
        }
        Ok(truth(self.fold(Op::And, &ids)))
    }

    fn shift(&mut self, op: Op, id: Id, distance: u64) -> Id {
        if distance == 0 {
            return id;
        }
        let distance: Id = self.dag.constant(distance.into(), self.dag.width(id));
        self.dag.apply(op, &[id, distance])
    }

    fn resize(&mut self, cast: Op, id: Id, sort: Sort) -> Typed {
        if self.dag.width(id) == sort.width() {
            return Typed { id, sort };
        }
        Typed { id: self.dag.apply_with(cast, Flags::NONE, &[id], sort.width()), sort }
    }

    fn concatenate(&mut self, parts: &[Id], sort: Sort) -> Typed {
        let mut below: u32 = sort.width().bits();
        let place = |&part: &Id| {
            below -= self.dag.width(part).bits();
            let widened: Id = self.resize(Op::ZExt, part, sort).id;
            self.shift(Op::SmtShl, widened, below.into())
        };
        let placed: Vec<Id> = parts.iter().map(place).collect();
        Typed { id: self.fold(Op::Or, &placed), sort }
    }
}

fn truth(id: Id) -> Typed {
    Typed { id, sort: Sort::Bool }
}

/// The nodes of `operands`, if they have the `sorts` that `operator` takes.
pub fn check_operands(operator: Sexp<'_>, operands: &[Typed], sorts: &[Sort]) -> Result<Vec<Id>> {
    if operands.len() != sorts.len() {
        let (wanted, given) = (sorts.len(), operands.len());
        let plural: &str = if wanted == 1 { "" } else { "s" };
        bail!(operator, "{operator} takes {wanted} operand{plural}, not {given}");
    }
    for (number, (Typed { sort: given, .. }, wanted)) in (1..).zip(operands.iter().zip(sorts)) {
        if given != wanted {
            bail!(operator, "{operator} needs {wanted} as operand {number}, not {given}");
        }
    }
    Ok(operands.iter().map(|operand| operand.id).collect())
}
