//! Each operator and flag as gates.

use super::bus::Bus;
use super::netlist::{Netlist, Wire};
use crate::bv::{Op, Signature, Width};
use crate::expr::Flags;
use crate::prove::encoder::Theory;

pub struct Wiring<'a>(pub &'a Netlist);

impl<'a> Theory for Wiring<'a> {
    type Word = Bus<'a>;
    type Truth = Wire<'a>;

    fn truth(&self, value: Option<bool>) -> Wire<'a> {
        value.map_or_else(|| self.0.unknown(), |value| self.0.constant(value))
    }

    fn constant(&mut self, value: u128, width: Width) -> Bus<'a> {
        Bus::constant(self.0, value, width.bits() as usize)
    }

    fn unknown(&mut self, width: Width) -> Bus<'a> {
        (0..width.bits()).map(|_| self.0.unknown()).collect()
    }

    fn choose(&mut self, test: &Wire<'a>, then: &Bus<'a>, otherwise: &Bus<'a>) -> Bus<'a> {
        otherwise.unless(*test, then)
    }

    fn apply(
        &mut self,
        op: Op,
        flags: Flags,
        signature: Signature,
        operands: [&Bus<'a>; 3],
    ) -> (Bus<'a>, Wire<'a>) {
        let [a, b, _] = operands;
        let bits: Bus = bits(op, operands, signature.result);
        let mut poison: Wire = a.low();
        if op.limits_shift() {
            poison = !b.is_below(&b.number(b.len() as u128));
        }
        for (flag, _) in flags.named() {
            poison = poison | breaks(flag, op, [a, b], &bits);
        }
        (bits, poison)
    }

    fn equals(&self, word: &Bus<'a>, value: u128) -> Wire<'a> {
        !word.differs(&word.number(value))
    }

    fn differ(&self, a: &Bus<'a>, b: &Bus<'a>, demanded: u128) -> Wire<'a> {
        a.zip(b, |a, b| a ^ b).zip(&a.number(demanded), |a, b| a & b).any()
    }

    fn axioms(&mut self) -> Vec<Wire<'a>> {
        Vec::new()
    }
}

/// The twin of [`Op::apply`].
fn bits<'a>(op: Op, [a, b, c]: [&Bus<'a>; 3], result: Width) -> Bus<'a> {
    let (low, length): (Wire, usize) = (a.low(), result.bits() as usize);
    let truth = |wire: Wire<'a>| Bus(vec![wire]);
    let order = |less: Wire<'a>| truth(a.differs(b)).resized(length, less);
    let plain = |op: Op| bits(op, [a, b, c], result);
    let overflow = |flag: Flags, op: Op| breaks(flag, op, [a, b], &plain(op));
    let saturated =
        |flag: Flags, op: Op, limit: Bus<'a>| plain(op).unless(overflow(flag, op), &limit);
    let extreme = || a.number(result.signed_max()).map(|wire| wire ^ a.sign());
    let funnel = || {
        let amount: Bus = match length.is_power_of_two() {
            true => c.zip(&c.number(length as u128 - 1), |a, b| a & b),
            false => c.divide(&c.number(length as u128)).1,
        };
        (Bus([b.0.as_slice(), &a.0].concat()), amount)
    };
    match op {
        Op::Not => a.not(),
        Op::Neg => a.number(0).sub(a),
        Op::Add => a.add(b),
        Op::Sub => a.sub(b),
        Op::Mul => a.mul(b),
        Op::And => a.zip(b, |a, b| a & b),
        Op::Or => a.zip(b, |a, b| a | b),
        Op::Xor => a.zip(b, |a, b| a ^ b),
        Op::UDiv | Op::SmtUDiv => a.divide(b).0,
        Op::URem | Op::SmtURem => a.divide(b).1,
        Op::SDiv | Op::SmtSDiv => a.abs().divide(&b.abs()).0.negated_if(a.sign() ^ b.sign()),
        Op::SRem | Op::SmtSRem => a.abs().divide(&b.abs()).1.negated_if(a.sign()),
        Op::SmtSMod => {
            let rest: Bus = plain(Op::SRem);
            rest.unless(rest.any() & (a.sign() ^ b.sign()), &rest.add(b))
        }
        Op::Shl | Op::SmtShl => a.shifted_up(b, low),
        Op::LShr | Op::SmtLShr => a.shifted_down(b, low),
        Op::AShr | Op::SmtAShr => a.shifted_down(b, a.sign()),
        Op::Eq => truth(!a.differs(b)),
        Op::Ne => truth(a.differs(b)),
        Op::Ult | Op::USubOverflow => truth(a.is_below(b)),
        Op::Ule => truth(!b.is_below(a)),
        Op::Slt => truth(a.is_less(b)),
        Op::Sle => truth(!b.is_less(a)),
        Op::ZExt | Op::Trunc => a.resized(length, low),
        Op::SExt => a.resized(length, a.sign()),
        Op::Select | Op::Freeze => unreachable!("what stops poison is the encoder's"),
        Op::UMin => b.unless(a.is_below(b), a),
        Op::UMax => a.unless(a.is_below(b), b),
        Op::SMin => b.unless(a.is_less(b), a),
        Op::SMax => a.unless(a.is_less(b), b),
        Op::Abs => a.abs(),
        Op::CtPop => a.population().resized(length, low),
        Op::Ctlz => a.reversed().trailing_zeros(),
        Op::Cttz => a.trailing_zeros(),
        Op::FShl => {
            let (both, amount) = funnel();
            Bus(both.shifted_up(&amount, low).0.split_off(length))
        }
        Op::FShr => {
            let (both, amount) = funnel();
            both.shifted_down(&amount, low).resized(length, low)
        }
        Op::BSwap => a.0.rchunks(8).flatten().copied().collect(),
        Op::BitReverse => a.reversed(),
        Op::UCmp => order(a.is_below(b)),
        Op::SCmp => order(a.is_less(b)),
        Op::UAddSat => saturated(Flags::NUW, Op::Add, a.number(u128::MAX)),
        Op::USubSat => saturated(Flags::NUW, Op::Sub, a.number(0)),
        Op::UShlSat => saturated(Flags::NUW, Op::Shl, a.number(u128::MAX)),
        Op::SAddSat => saturated(Flags::NSW, Op::Add, extreme()),
        Op::SSubSat => saturated(Flags::NSW, Op::Sub, extreme()),
        Op::SShlSat => saturated(Flags::NSW, Op::Shl, extreme()),
        Op::UAddOverflow => truth(overflow(Flags::NUW, Op::Add)),
        Op::SAddOverflow => truth(overflow(Flags::NSW, Op::Add)),
        Op::SSubOverflow => truth(overflow(Flags::NSW, Op::Sub)),
        Op::UMulOverflow => truth(overflow(Flags::NUW, Op::Mul)),
        Op::SMulOverflow => truth(overflow(Flags::NSW, Op::Mul)),
    }
}

/// Whether `a op b`, which is `result`, breaks the promise of `flag`.
fn breaks<'a>(flag: Flags, op: Op, [a, b]: [&Bus<'a>; 2], result: &Bus<'a>) -> Wire<'a> {
    let fill = |bus: &Bus<'a>| if flag == Flags::NSW { bus.sign() } else { bus.low() };
    let extended = |bus: &Bus<'a>, bits: usize| bus.resized(bits, fill(bus));
    match (flag, op) {
        (Flags::NUW, Op::Add) => a.add_with(b, a.low()).1,
        (Flags::NUW, Op::Sub) => a.is_below(b),
        (Flags::NSW, Op::Add) => !(a.sign() ^ b.sign()) & (a.sign() ^ result.sign()),
        (Flags::NSW, Op::Sub) => (a.sign() ^ b.sign()) & (a.sign() ^ result.sign()),
        (Flags::NSW, Op::Abs) => result.sign(),
        (Flags::NUW | Flags::NSW, Op::Mul) => {
            let exact: Bus = extended(a, 2 * a.len()).mul(&extended(b, 2 * a.len()));
            exact.differs(&extended(&exact.resized(a.len(), a.low()), exact.len()))
        }
        (Flags::NUW | Flags::NSW, Op::Shl) => result.shifted_down(b, fill(result)).differs(a),
        (Flags::NUW | Flags::NSW, Op::Trunc) => extended(result, a.len()).differs(a),
        (Flags::EXACT, Op::UDiv) => a.divide(b).1.any(),
        (Flags::EXACT, Op::SDiv) => a.abs().divide(&b.abs()).1.any(),
        (Flags::EXACT, _) => result.shifted_up(b, a.low()).differs(a),
        (Flags::DISJOINT, _) => a.zip(b, |a, b| a & b).any(),
        (Flags::NNEG, _) => a.sign(),
        (Flags::SAMESIGN, _) => a.sign() ^ b.sign(),
        (Flags::NONZERO, _) => !a.any(),
        _ => unreachable!("a DAG admits only the flags that its operators allow"),
    }
}
