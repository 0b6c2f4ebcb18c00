//! What each vector instruction means, lane by lane.

use super::term::{Action, Lanes, Term, VectorTerms};
use crate::bv::{Op, Width};
use crate::expr::{Flags, Id, Operands};
use smallvec::smallvec;

impl VectorTerms {
    /// The lanes of `term`, if those of its operands are these.
    pub fn lower(&mut self, term: &Term, operands: &[Lanes]) -> Lanes {
        let (width, count): (Width, usize) = (term.layout.width, term.layout.count());

        match (&term.action, operands) {
            (Action::Leaf(first), []) => {
                (0..count).map(|lane| self.dag.input(first + lane, width)).collect()
            }
            (Action::Constant(values), []) => {
                let lane = |&value: &Option<u128>| match value {
                    Some(value) => self.dag.constant(value, width),
                    None => self.poison(width),
                };
                values.iter().map(lane).collect()
            }
            (&Action::Apply(op, flags), _) => {
                let at = |lane: usize| operands.iter().map(move |it| it[lane % it.len()]).collect();
                (0..count).map(at).map(|at: Operands| self.node(op, flags, &at, width)).collect()
            }
            (Action::Shuffle(mask), [a, b]) => {
                let lane = |&choice: &Option<u32>| match choice.map(|choice| choice as usize) {
                    Some(choice) if choice < a.len() => a[choice],
                    Some(choice) => b[choice - a.len()],
                    None => self.poison(width),
                };
                mask.iter().map(lane).collect()
            }
            (Action::Extract, [vector, index]) => smallvec![self.pick(vector, index[0])],
            (Action::Insert, [vector, scalar, index]) => self.insert(vector, scalar[0], index[0]),
            (Action::Bitcast, [lanes]) => self.recast(lanes, width),
            (&Action::Reduce(op), [lanes]) => smallvec![self.fold(op, lanes)],
            (Action::Intrinsic(it), _) => it.meaning.lower(self, operands, term.layout),
            _ => unreachable!("ill-formed term {term:?}"),
        }
    }

    /// The DAG has no poison constant, but this shift is by the width or more.
    pub fn poison(&mut self, width: Width) -> Id {
        let operands: [Id; 2] = [0, width.mask()].map(|value| self.dag.constant(value, width));
        self.dag.apply(Op::Shl, &operands)
    }

    pub fn is_poison(&self, id: Id) -> bool {
        let is_too_far =
            |amount: Id| self.dag[amount].constant() == Some(self.dag.width(id).mask());
        self.dag[id].op() == Some(Op::Shl) && is_too_far(self.dag[id].operands()[1])
    }

    /// One lane of an operation. A `freeze` leaves a lane that is always poison as it is, which can
    /// only make a replacement look worse.
    pub fn node(&mut self, op: Op, flags: Flags, operands: &[Id], width: Width) -> Id {
        let spreading: &[Id] = if op == Op::Select { &operands[..1] } else { operands };
        match (op, self.dag[operands[0]].constant()) {
            _ if spreading.iter().any(|&id| self.is_poison(id)) => self.poison(width),
            (Op::Select, Some(condition)) => operands[2 - condition as usize],
            (Op::Freeze, Some(_)) => operands[0],
            _ => self.dag.apply_with(op, flags, operands, width),
        }
    }

    pub fn binary(&mut self, op: Op, a: Id, b: Id) -> Id {
        self.node(op, Flags::NONE, &[a, b], self.dag.width(a))
    }

    fn fold(&mut self, op: Op, lanes: &[Id]) -> Id {
        lanes.iter().copied().reduce(|a, b| self.binary(op, a, b)).expect("a vector has a lane")
    }

    /// The lane at `index`, and poison past the end.
    fn pick(&mut self, lanes: &[Id], index: Id) -> Id {
        let poison: Id = self.poison(self.dag.width(lanes[0]));
        let numbered = lanes.iter().enumerate().rev();
        numbered.fold(poison, |rest, (number, &lane)| self.if_at(index, number, lane, rest))
    }

    /// An index past the end poisons every lane.
    fn insert(&mut self, lanes: &[Id], scalar: Id, index: Id) -> Lanes {
        let poison: Id = self.poison(self.dag.width(scalar));
        let last: u128 = lanes.len() as u128 - 1;
        let is_inside: Id = self.test(Op::Ule, index, last.min(self.dag.width(index).mask()));
        let lane = |(number, &old): (usize, &Id)| {
            let new: Id = self.if_at(index, number, scalar, old);
            self.node(Op::Select, Flags::NONE, &[is_inside, new, poison], self.dag.width(new))
        };
        lanes.iter().enumerate().map(lane).collect()
    }

    fn if_at(&mut self, index: Id, number: usize, then: Id, otherwise: Id) -> Id {
        if number as u128 > self.dag.width(index).mask() {
            return otherwise;
        }
        let is_at: Id = self.test(Op::Eq, index, number as u128);
        self.node(Op::Select, Flags::NONE, &[is_at, then, otherwise], self.dag.width(then))
    }

    /// `op` is `Eq` or `Ule`.
    fn test(&mut self, op: Op, index: Id, number: u128) -> Id {
        if let Some(index) = self.dag[index].constant() {
            let holds: bool = index == number || op == Op::Ule && index < number;
            return self.dag.constant(holds.into(), Width::BOOL);
        }
        let number: Id = self.dag.constant(number, self.dag.width(index));
        self.node(op, Flags::NONE, &[index, number], Width::BOOL)
    }

    /// The same bits in lanes of `width`. A lane is poison if any lane that it overlaps is.
    pub fn recast(&mut self, lanes: &[Id], width: Width) -> Lanes {
        let old: Width = self.dag.width(lanes[0]);
        let (narrow, wide): (Width, Width) = (old.min(width), old.max(width));
        // The first lane has the lowest address.
        let mut offsets: Vec<u32> = (0..wide.bits()).step_by(narrow.bits() as usize).collect();
        if self.is_big_endian {
            offsets.reverse();
        }
        if old == width {
            lanes.into()
        } else if old == wide {
            let parts = lanes.iter().flat_map(|&lane| offsets.iter().map(move |&at| (lane, at)));
            parts.map(|(lane, offset)| self.part(lane, offset, width)).collect()
        } else {
            lanes.chunks(offsets.len()).map(|parts| self.join(parts, &offsets, width)).collect()
        }
    }

    fn part(&mut self, lane: Id, offset: u32, width: Width) -> Id {
        let shifted: Id = self.shift(Op::LShr, lane, offset);
        self.node(Op::Trunc, Flags::NONE, &[shifted], width)
    }

    fn join(&mut self, parts: &[Id], offsets: &[u32], width: Width) -> Id {
        let place = |(&part, &offset): (&Id, &u32)| {
            let wide: Id = self.node(Op::ZExt, Flags::NONE, &[part], width);
            self.shift(Op::Shl, wide, offset)
        };
        let placed: Lanes = parts.iter().zip(offsets).map(place).collect();
        self.fold(Op::Or, &placed)
    }

    fn shift(&mut self, op: Op, lane: Id, bits: u32) -> Id {
        if bits == 0 {
            return lane;
        }
        let amount: Id = self.dag.constant(bits.into(), self.dag.width(lane));
        self.binary(op, lane, amount)
    }
}
