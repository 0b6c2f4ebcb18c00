//! The loops of a system, run for a few iterations on small values.
//!
//! Nearly every comparison soon shows both outcomes, which is far cheaper than a failed proof.

use super::system::{Header, Point, System};
use crate::domain::Abstract;
use crate::expr::{Evaluated, Evaluation, Kind, Node};
use fastrand::Rng;

const RUNS: usize = 48;
/// The iterations of the innermost loop in one run, and the most of any other.
const INNER_ROUNDS: usize = 6;
const OUTER_ROUNDS: usize = 3;
const SMALL: u128 = 8;

pub struct Trial {
    /// The only one that the comparison had.
    pub outcome: bool,
    /// By header, the inputs with which it was reached.
    pub states: Vec<Vec<Vec<Evaluated>>>,
}

struct Runner<'a> {
    system: &'a System<'a>,
    random: Rng,
    /// By input number.
    sets: Vec<Abstract>,
    constants: Vec<u128>,
    inputs: Vec<Evaluated>,
    values: Evaluation,
}

impl Trial {
    /// `None` if the comparison has both outcomes, or none.
    pub fn of(system: &System) -> Option<Trial> {
        let mut runner: Runner = Runner::new(system);
        let mut states: Vec<Vec<Vec<Evaluated>>> = vec![Vec::new(); system.headers.len()];
        // A short run may not get to the comparison, and then what it would have been must do.
        let (mut outcome, mut hint): (Option<u128>, Option<u128>) = (None, None);
        for _ in 0..RUNS {
            (0..runner.inputs.len()).for_each(|number| runner.draw(number));
            for (place, header) in system.headers.iter().enumerate() {
                let is_last: bool = place + 1 == system.headers.len();
                runner.evaluate();
                if !runner.cross(header, false) {
                    break;
                }
                let rounds =
                    if is_last { INNER_ROUNDS } else { runner.random.usize(..OUTER_ROUNDS) };
                states[place].push(runner.inputs.clone());
                for _ in 0..rounds {
                    runner.iterate(header);
                    if let (true, Some(now)) = (is_last, runner.values[system.comparison].bits()) {
                        hint.get_or_insert(now);
                        if runner.is_at(&system.place) && *outcome.get_or_insert(now) != now {
                            return None;
                        }
                    }
                    if runner.cross(header, true) {
                        states[place].push(runner.inputs.clone());
                    }
                }
            }
        }
        Some(Trial { outcome: outcome.or(hint)? == 1, states })
    }
}

impl<'a> Runner<'a> {
    fn new(system: &'a System<'a>) -> Runner<'a> {
        let nodes = &system.nodes;
        Runner {
            system,
            random: Rng::with_seed(0),
            sets: nodes.leaves.iter().map(|&leaf| nodes.survey.knowledge(leaf).set).collect(),
            constants: nodes.dag.nodes().iter().filter_map(Node::constant).chain([0]).collect(),
            inputs: vec![Evaluated::Poison; nodes.leaves.len()],
            values: Evaluation::default(),
        }
    }

    fn draw(&mut self, number: usize) {
        let Runner { random, constants, inputs, .. } = self;
        let set: Abstract = self.sets[number];
        let centre: u128 = match random.u8(..8) {
            0..4 => random.u128(1..SMALL),
            4 => random.u128(..SMALL * SMALL),
            5 => constants[random.usize(..constants.len())],
            6 => inputs[random.usize(..inputs.len())].bits().unwrap_or(0),
            _ => set.sample(random),
        };
        let (known, bits): (u128, u128) = set.known_bits();
        let near: u128 = centre.wrapping_add_signed(random.i8(-1..=1).into()) & set.width().mask();
        let value: u128 = near & !known | bits;
        inputs[number] =
            Evaluated::Bits(if set.contains(value) { value } else { set.sample(random) });
    }

    fn evaluate(&mut self) {
        self.values.run(&self.system.nodes.dag, &self.inputs);
    }

    /// Gives new values to all that the loop computes and the system does not follow.
    fn iterate(&mut self, header: &Header) {
        let system: &System = self.system;
        for (number, leaf) in system.nodes.leaves.iter().enumerate() {
            if !header.phis.contains(&system.nodes.ids[leaf]) && !system.is_fixed(*leaf, header) {
                self.draw(number);
            }
        }
        self.evaluate();
    }

    fn is_at(&self, point: &Point) -> bool {
        point.premises.iter().all(|&premise| self.values[premise] == Evaluated::Bits(1))
    }

    /// Takes an open edge of this kind into `header`, if there is one.
    fn cross(&mut self, header: &Header, is_back: bool) -> bool {
        let open = header.edges.iter().filter(|it| it.is_back == is_back && self.is_at(&it.from));
        let open: Vec<_> = open.collect();
        let Some(edge) = self.random.choice(open) else { return false };
        for (&phi, &arm) in header.phis.iter().zip(&edge.arms) {
            if let Kind::Input(number) = self.system.nodes.dag[phi].kind {
                self.inputs[number] = self.values[arm];
            }
        }
        true
    }
}
