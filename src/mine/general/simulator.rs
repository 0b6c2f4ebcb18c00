//! A shape at widths so small that each operator is a table and constants can be tried by the
//! thousand. What is seen here only guides the search for a general rule; it proves nothing.

use crate::bv::{Op, Signature, Width};
use crate::domain::{Sampler, every_assignment};
use crate::expr::{Evaluated, Fact, Id, Kind, Node};
use crate::mine::pair::Pair;
use crate::mine::scale::Scale;
use crate::mine::shape::RuleShape;

/// Up to this many inputs are all tried. Past it, as many are drawn.
const MOST_ROWS: usize = 2048;

/// A value of at most seven bits. The two numbers past the largest are poison and a trap.
pub type SmallValue = u8;

/// One instruction, as a table over its operands' codes.
struct Lookup {
    result: usize,
    /// Each one's node, and its stride in the table.
    operands: [(usize, usize); 3],
    table: Vec<SmallValue>,
}

/// An instruction that has done no work on any input so far.
enum Suspect {
    /// It equals this operand.
    Copy(Id, Id),
    Constant(Id, Option<SmallValue>),
}

pub enum Observation {
    /// The rule holds for a trivial reason: it hardly ever applies, or a part of it folds anyway.
    Trivial,
    Wrong,
    /// It holds with each of these choices of the unknown slots.
    Right(Vec<[SmallValue; 2]>),
}

pub struct Simulator<'a> {
    shape: &'a RuleShape,
    pub scale: Scale,
    /// Those for the source and the facts, and then the others.
    steps: [Vec<Lookup>; 2],
    /// By input: its node.
    inputs: Vec<usize>,
    rows: Vec<Vec<SmallValue>>,
    /// By node.
    codes: Vec<SmallValue>,
    /// The table lookups so far.
    pub work: u64,
}

impl<'a> Simulator<'a> {
    pub fn new(shape: &'a RuleShape, scale: Scale) -> Simulator<'a> {
        let pair: &Pair = &shape.pair;
        let pattern: Vec<Id> = pair.dag.cone(pair.pattern());
        let variables = pair.inputs[..shape.variables].iter();
        let mut simulator: Simulator = Simulator {
            steps: Default::default(),
            inputs: vec![0; pair.inputs.len()],
            rows: rows(&variables.map(|it| scale.real(it.width)).collect::<Vec<Width>>()),
            codes: vec![0; pair.dag.nodes().len()],
            work: 0,
            shape,
            scale,
        };
        for id in pair.dag.ids() {
            match pair.dag[id].kind {
                Kind::Input(number) => simulator.inputs[number] = id.index(),
                Kind::Const(value) => simulator.codes[id.index()] = value as SmallValue,
                Kind::Apply(..) => {
                    let step: Lookup = simulator.step(id);
                    simulator.steps[usize::from(!pattern.contains(&id))].push(step);
                }
            }
        }
        simulator
    }

    /// How many ordinary values the node has, which is also its code for poison.
    fn range(&self, id: Id) -> usize {
        1 << self.scale.real(self.shape.pair.dag.width(id)).bits()
    }

    fn step(&self, id: Id) -> Lookup {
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
            let mut values: [Evaluated; 3] = [Evaluated::Trap; 3];
            for (place, &operand) in node.operands().iter().enumerate() {
                let range: usize = self.range(operand);
                match index / operands[place].1 % (range + 2) {
                    code if code < range => values[place] = Evaluated::Bits(code as u128),
                    code if code == range => values[place] = Evaluated::Poison,
                    _ => {}
                }
            }
            match Evaluated::apply(op, node.flags(), signature, &values[..op.arity()]) {
                Evaluated::Bits(bits) => bits as SmallValue,
                Evaluated::Poison => self.range(id) as SmallValue,
                Evaluated::Trap => self.range(id) as SmallValue + 1,
            }
        };
        Lookup { result: id.index(), operands, table: (0..size).map(entry).collect() }
    }

    /// Tries the rule with these `constants`, and with every value in up to two `unknown` slots.
    pub fn judge(&mut self, constants: &[SmallValue], unknown: &[usize]) -> Observation {
        let (pair, slots): (&Pair, usize) = (&self.shape.pair, self.shape.variables);
        for (&node, &constant) in self.inputs[slots..].iter().zip(constants) {
            self.codes[node] = constant;
        }
        let holes: Vec<usize> = unknown.iter().map(|slot| self.inputs[slots + slot]).collect();
        let mut choices: Vec<[SmallValue; 2]> = self.choices(unknown);
        let (poison, mut results): (SmallValue, u128) = (self.range(pair.source) as SmallValue, 0);
        for row in 0..self.rows.len() {
            self.run_pattern(row);
            let wanted: SmallValue = self.codes[pair.source.index()];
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
                return Observation::Wrong;
            }
        }
        let is_variable = |id: Id| pair.dag[id].input().is_some_and(|number| number < slots);
        let should_vary: bool = pair.dag.cone([pair.target]).into_iter().any(is_variable);
        if results.count_ones() <= u32::from(should_vary) || self.has_idle_instruction() {
            return Observation::Trivial;
        }
        Observation::Right(choices)
    }

    fn run_pattern(&mut self, row: usize) {
        self.inputs.iter().zip(&self.rows[row]).for_each(|(&node, &x)| self.codes[node] = x);
        run(&self.steps[0], &mut self.codes);
        self.work += self.steps[0].len() as u64;
    }

    /// Whether an instruction is constant, or equal to an operand, even without the facts. An
    /// optimized program holds no such thing as `x + 0`, so a rule need not cover it.
    fn has_idle_instruction(&mut self) -> bool {
        let pair: &Pair = &self.shape.pair;
        let mut suspects: Vec<Suspect> = Vec::new();
        for id in pair.dag.cone(pair.pattern()) {
            // That the root is idle may be the very rule.
            let computes: bool = pair.dag[id].op().is_some_and(|op| op != Op::Freeze);
            if computes && (id != pair.source || !pair.facts.is_empty()) {
                let operands = pair.dag[id].operands().iter().copied();
                let twins = operands.filter(|&operand| self.range(operand) == self.range(id));
                suspects.extend(twins.map(|twin| Suspect::Copy(id, twin)));
                suspects.push(Suspect::Constant(id, None));
            }
        }
        for row in 0..self.rows.len() {
            self.run_pattern(row);
            let defined = |id: Id| {
                Some(self.codes[id.index()]).filter(|&it| usize::from(it) < self.range(id))
            };
            suspects.retain_mut(|suspect| match suspect {
                Suspect::Copy(id, twin) => defined(*id).is_none_or(|it| Some(it) == defined(*twin)),
                Suspect::Constant(id, first) => {
                    defined(*id).is_none_or(|it| it == *first.get_or_insert(it))
                }
            });
            if suspects.is_empty() {
                return false;
            }
        }
        true
    }

    fn choices(&self, unknown: &[usize]) -> Vec<[SmallValue; 2]> {
        let largest = |place: usize| {
            let width = |&slot: &usize| self.scale.real(self.shape.slots()[slot].width);
            unknown.get(place).map_or(0, |slot| width(slot).mask() as SmallValue)
        };
        let second: SmallValue = largest(1);
        (0..=largest(0)).flat_map(|a| (0..=second).map(move |b| [a, b])).collect()
    }

    fn holds(&self, fact: Fact) -> bool {
        const POISON: SmallValue = 2;
        let code: SmallValue = self.codes[fact.condition().index()];
        code == 1 || code == POISON && matches!(fact, Fact::TrueOrPoison(_))
    }
}

fn run(steps: &[Lookup], codes: &mut [SmallValue]) {
    for Lookup { result, operands, table } in steps {
        let index: usize =
            operands.iter().map(|&(node, stride)| codes[node] as usize * stride).sum();
        codes[*result] = table[index];
    }
}

fn rows(widths: &[Width]) -> Vec<Vec<SmallValue>> {
    let mut sampler: Sampler = Sampler::default();
    let mut rows: Vec<Vec<u128>> = match every_assignment(widths, MOST_ROWS.ilog2()) {
        Some(all) => all.collect(),
        None => (0..MOST_ROWS).map(|_| sampler.values(widths)).collect(),
    };
    sampler.rng.shuffle(&mut rows);
    rows.iter().map(|row| row.iter().map(|&value| value as SmallValue).collect()).collect()
}
