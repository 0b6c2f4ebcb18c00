//! A shape at widths so small that each operator is a table and constants can be tried by the
//! thousand. What is seen here only guides the search for a general rule; it proves nothing.

use crate::bv::{Signature, Width};
use crate::expr::{Fact, Id, Kind, Node, Value};
use crate::mine::pair::Pair;
use crate::mine::scale::Scale;
use crate::mine::shape::Shape;
use fastrand::Rng;

/// Up to this many inputs are all tried. Past it, as many are drawn.
const MOST_ROWS: usize = 2048;

/// A value of at most seven bits. The two numbers past the largest are poison and a trap.
pub type Code = u8;

/// One instruction, as a table over its operands' codes.
struct Step {
    result: usize,
    /// Each one's node, and its stride in the table.
    operands: [(usize, usize); 3],
    table: Vec<Code>,
}

pub enum Outcome {
    /// The rule holds for a dull reason: it never applies, or the source has only one value.
    Dull,
    Wrong,
    /// It holds with each of these choices of the unknown slots.
    Right(Vec<[Code; 2]>),
}

pub struct Lab<'a> {
    shape: &'a Shape,
    pub scale: Scale,
    /// Those for the source and the facts, and then the others.
    steps: [Vec<Step>; 2],
    /// By input: its node.
    inputs: Vec<usize>,
    rows: Vec<Vec<Code>>,
    /// By node.
    codes: Vec<Code>,
    /// By slot and value: whether an instruction with this constant folds on its own.
    is_trivial: Vec<Vec<bool>>,
    /// The table lookups so far.
    pub work: u64,
}

impl<'a> Lab<'a> {
    pub fn new(shape: &'a Shape, scale: Scale) -> Lab<'a> {
        let pair: &Pair = &shape.pair;
        let pattern: Vec<Id> = pair.dag.cone(pair.pattern());
        let mut lab: Lab = Lab {
            steps: Default::default(),
            inputs: vec![0; pair.inputs.len()],
            rows: rows(
                &pair.inputs[..shape.variables]
                    .iter()
                    .map(|it| scale.real(it.width))
                    .collect::<Vec<Width>>(),
            ),
            codes: vec![0; pair.dag.nodes().len()],
            is_trivial: vec![Vec::new(); shape.slots().len()],
            work: 0,
            shape,
            scale,
        };
        for id in pair.dag.ids() {
            match pair.dag[id].kind {
                Kind::Input(number) => lab.inputs[number] = id.index(),
                Kind::Const(value) => lab.codes[id.index()] = value as Code,
                Kind::Apply(..) => {
                    let step: Step = lab.step(id);
                    lab.find_trivial_constants(&pair.dag[id], &step);
                    lab.steps[usize::from(!pattern.contains(&id))].push(step);
                }
            }
        }
        lab
    }

    /// How many ordinary values the node has, which is also its code for poison.
    fn range(&self, id: Id) -> usize {
        1 << self.scale.real(self.shape.pair.dag.width(id)).bits()
    }

    fn step(&self, id: Id) -> Step {
        let node: &Node = &self.shape.pair.dag[id];
        let op = node.op().expect("a step is an instruction");
        let signature: Signature = self.scale.signature(&self.shape.pair.dag, node);
        let mut operands: [(usize, usize); 3] = [(0, 0); 3];
        let mut size: usize = 1;
        for (entry, &operand) in operands.iter_mut().zip(node.operands()) {
            *entry = (operand.index(), size);
            size *= self.range(operand) + 2;
        }
        let entry = |index: usize| {
            let mut values: [Value; 3] = [Value::Trap; 3];
            for (place, &operand) in node.operands().iter().enumerate() {
                let range: usize = self.range(operand);
                match index / operands[place].1 % (range + 2) {
                    code if code < range => values[place] = Value::Bits(code as u128),
                    code if code == range => values[place] = Value::Poison,
                    _ => {}
                }
            }
            match Value::apply(op, node.flags(), signature, &values[..op.arity()]) {
                Value::Bits(bits) => bits as Code,
                Value::Poison => self.range(id) as Code,
                Value::Trap => self.range(id) as Code + 1,
            }
        };
        Step { result: id.index(), operands, table: (0..size).map(entry).collect() }
    }

    /// No optimized program holds `x + 0` or `x & 0`, so a rule need not cover them.
    fn find_trivial_constants(&mut self, node: &Node, step: &Step) {
        let &[first, second] = node.operands() else { return };
        let poison: usize = 1 << self.scale.real(node.width).bits();
        for (place, operand) in [first, second].into_iter().enumerate() {
            let Kind::Input(number) = self.shape.pair.dag[operand].kind else { continue };
            let Some(slot) = number.checked_sub(self.shape.variables) else { continue };
            let range: usize = self.range(operand);
            let folds = |constant: usize| {
                let start: usize = constant * step.operands[place].1;
                let result = |x: usize| step.table[start + x * step.operands[1 - place].1] as usize;
                let defined = (0..range).map(|x| (x, result(x))).filter(|&(_, y)| y < poison);
                let first: Option<usize> = defined.clone().next().map(|(_, y)| y);
                defined.clone().all(|(_, y)| Some(y) == first)
                    || defined.clone().all(|(x, y)| x == y)
            };
            self.is_trivial[slot] = (0..range).map(folds).collect();
        }
    }

    /// Tries the rule with these `constants`, and with every value in up to two `unknown` slots.
    pub fn judge(&mut self, constants: &[Code], unknown: &[usize]) -> Outcome {
        let (pair, slots): (&Pair, usize) = (&self.shape.pair, self.shape.variables);
        for (&node, &constant) in self.inputs[slots..].iter().zip(constants) {
            self.codes[node] = constant;
        }
        let holes: Vec<usize> = unknown.iter().map(|slot| self.inputs[slots + slot]).collect();
        let mut choices: Vec<[Code; 2]> = self.choices(unknown);
        let (poison, mut results): (Code, u128) = (self.range(pair.source) as Code, 0);
        for row in 0..self.rows.len() {
            self.inputs.iter().zip(&self.rows[row]).for_each(|(&node, &x)| self.codes[node] = x);
            run(&self.steps[0], &mut self.codes);
            self.work += self.steps[0].len() as u64;
            let wanted: Code = self.codes[pair.source.index()];
            if wanted >= poison || !pair.facts.iter().all(|&fact| self.holds(fact)) {
                continue;
            }
            results |= 1 << wanted;
            self.work += (choices.len() * (self.steps[1].len() + 1)) as u64;
            choices.retain(|choice| {
                holes.iter().zip(choice).for_each(|(&node, &code)| self.codes[node] = code);
                run(&self.steps[1], &mut self.codes);
                self.codes[pair.target.index()] == wanted
            });
            if choices.is_empty() {
                // An input that refutes one choice of constants tends to refute the next.
                self.rows.swap(row, row / 4);
                return Outcome::Wrong;
            }
        }
        let is_variable = |id: Id| matches!(pair.dag[id].kind, Kind::Input(n) if n < slots);
        let should_vary: bool = pair.dag.cone([pair.target]).into_iter().any(is_variable);
        let folds =
            |slot: usize| self.is_trivial[slot].get(constants[slot] as usize) == Some(&true);
        if results.count_ones() <= u32::from(should_vary) || (0..self.shape.matched).any(folds) {
            return Outcome::Dull;
        }
        Outcome::Right(choices)
    }

    fn choices(&self, unknown: &[usize]) -> Vec<[Code; 2]> {
        let largest = |place: usize| {
            let width = |&slot: &usize| self.scale.real(self.shape.slots()[slot].width);
            unknown.get(place).map_or(0, |slot| width(slot).mask() as Code)
        };
        let second: Code = largest(1);
        (0..=largest(0)).flat_map(|a| (0..=second).map(move |b| [a, b])).collect()
    }

    fn holds(&self, fact: Fact) -> bool {
        const POISON: Code = 2;
        let code: Code = self.codes[fact.condition().index()];
        code == 1 || code == POISON && matches!(fact, Fact::TrueOrPoison(_))
    }
}

fn run(steps: &[Step], codes: &mut [Code]) {
    for Step { result, operands, table } in steps {
        let index: usize =
            operands.iter().map(|&(node, stride)| codes[node] as usize * stride).sum();
        codes[*result] = table[index];
    }
}

fn rows(widths: &[Width]) -> Vec<Vec<Code>> {
    let mut rng: Rng = Rng::with_seed(0);
    let bits: u32 = widths.iter().map(|width| width.bits()).sum();
    if bits > MOST_ROWS.ilog2() {
        let row = |_| widths.iter().map(|&width| draw(&mut rng, width) as Code).collect();
        return (0..MOST_ROWS).map(row).collect();
    }
    let row = |mut digits: u128| {
        let digit = |width: &Width| {
            let digit: u128 = digits & width.mask();
            digits >>= width.bits();
            digit as Code
        };
        widths.iter().map(digit).collect()
    };
    let mut rows: Vec<Vec<Code>> = (0..1 << bits).map(row).collect();
    rng.shuffle(&mut rows);
    rows
}

/// A random value, often of a kind that programs use: small, one bit, or a mask.
pub fn draw(rng: &mut Rng, width: Width) -> u128 {
    let bit: u128 = 1 << rng.u32(..width.bits());
    width.mask()
        & match rng.u8(..10) {
            0 => bit,
            1 => bit - 1,
            2 => bit.wrapping_neg(),
            3 | 4 => rng.u32(..width.bits()).into(),
            _ => rng.u128(..),
        }
}
