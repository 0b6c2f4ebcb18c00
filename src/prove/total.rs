//! Proof by the normal form alone, between expressions that have a value on every input.

use super::Claim;
use super::algebra::Forms;
use super::algebraic::is_always_defined;
use super::cross_check::SAMPLES;
use crate::bv::kernels::Kernels;
use crate::bv::{Lane, Op, Simd};
use crate::domain::Sampler;
use crate::expr::{Context, Dag, Id, Kind, Node};

/// Whether `target` is total and equals `source`, which is. A search passes the `forms` that it has
/// worked with, so nothing is derived twice.
pub fn proves_total(forms: &mut Forms, dag: &Dag, source: Id, target: Id) -> bool {
    let is_total = |node: &Node| {
        let is_partial = |op: Op| op.may_trap() || op.limits_shift();
        node.flags().is_empty()
            && node.op().is_none_or(|op| !is_partial(op) || is_always_defined(dag, op, node))
    };
    dag.cone([target]).into_iter().all(|id| is_total(&dag[id]))
        && forms.are_equal(dag, source, target)
        && passes_cross_check(dag, source, target)
}

/// Whether two total expressions that are proved equal agree on samples too. If not, the user is told.
pub fn passes_cross_check(dag: &Dag, source: Id, target: Id) -> bool {
    let cone: Vec<Id> = dag.cone([source, target]);
    let is_narrow: bool = cone.iter().all(|&id| dag.width(id).bits() <= u64::BITS);
    let agree = if is_narrow { agree_on_samples::<u64> } else { agree_on_samples::<u128> };
    let is_right: bool = agree(dag, &cone, [source, target]);
    if !is_right {
        Claim::new(dag, &[source], target, &Context::plain(Vec::new(), dag.width(source))).report();
    }
    is_right
}

/// It takes all samples at once, node by node.
fn agree_on_samples<L: Lane>(dag: &Dag, cone: &[Id], [a, b]: [Id; 2]) -> bool {
    let kernels: Kernels<L> = Kernels::new(Simd::preferred(), SAMPLES);
    let mut sampler: Sampler = Sampler::default();
    let mut places: Vec<u32> = vec![0; dag.nodes().len()];
    let mut rows: Vec<[L; SAMPLES]> = Vec::with_capacity(cone.len());
    for &id in cone {
        let node: &Node = &dag[id];
        let mut row: [L; SAMPLES] = [L::narrow(node.constant().unwrap_or(0)); SAMPLES];
        match &node.kind {
            Kind::Const(_) => {}
            Kind::Input(_) => row.fill_with(|| L::narrow(sampler.value(node.width))),
            Kind::Apply(op, _, operands) => {
                let operand = |place: usize| operands[place.min(operands.len() - 1)].index();
                let [x, y, z] = [0, 1, 2].map(|place| &rows[places[operand(place)] as usize]);
                kernels.apply(*op, dag.signature(node), [x, y, z], &mut row);
            }
        }
        places[id.index()] = rows.len() as u32;
        rows.push(row);
    }
    rows[places[a.index()] as usize] == rows[places[b.index()] as usize]
}
