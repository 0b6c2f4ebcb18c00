//! The price of one expression: a tiny function that computes and uses it, compiled.

use super::backend::{Backend, Workspace};
use super::consumer::Consumer;
use super::saving::hazards;
use super::worker::Request;
use crate::bv::{Op, Width};
use crate::check::{Price, Pricer};
use crate::cut::{Candidate, Cut};
use crate::expr::{Dag, Flags, Goal, Id, Kind, Node};
use crate::llvm::ir::{Detail, Function, Scratch, Tally, Value, simba_flags_digest};
use crate::llvm::write::emit_probe;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, Mutex, PoisonError};

/// What each value that is read adds to a price, for living until then in a register.
const READ: u32 = Price::ONE / 2;

/// About what an instruction takes in bitcode.
const NODE_BYTES: usize = 10;

/// The same expression recurs under other facts.
type Remembered = FxHashMap<(Vec<Node>, Consumer, Goal), Option<Price>>;

/// The back end, set up as for some functions of a module.
pub struct Processor {
    backend: Backend,
    attributes: String,
    pub identity: u64,
    prices: Mutex<Remembered>,
}

impl Processor {
    pub fn new(backend: Backend, attributes: String) -> Processor {
        let identity: u64 =
            hash((simba_flags_digest(), backend.settings, &backend.header, &attributes));
        Processor { backend, attributes, identity, prices: Mutex::default() }
    }

    pub fn backend(&self) -> &Backend {
        &self.backend
    }

    fn compile(&self, body: &Candidate, consumer: Consumer) -> Option<Tally> {
        let parameters: String = inputs(body).map(|id| parameter(body.dag.width(id))).collect();
        let width: Width = body.dag.width(body.root);
        let (result, ending): (String, String) = consumer.ending("%root", width);
        let Processor { backend, attributes, .. } = self;
        let text: String = format!(
            "{}define {result} @probe({parameters}ptr %memory, ptr %other) nounwind {attributes} {{\n\
             %root = freeze i{} poison\n{ending}\n}}",
            backend.header,
            width.bits()
        );
        let size: usize = text.len() + NODE_BYTES * body.dag.nodes().len();
        backend
            .workers
            .ask(size, None, |_| ProbeFunction { text: text.clone(), body: body.clone() })
    }
}

/// A function as `text`, whose first instruction stands for `body`.
#[derive(Serialize, Deserialize)]
struct ProbeFunction {
    text: String,
    body: Candidate,
}

impl Request<Workspace> for ProbeFunction {
    type Reply = Tally;

    fn serve(self, Workspace { compiler, for_probes, .. }: &mut Workspace) -> Option<Tally> {
        let module: Scratch = for_probes.as_ref()?.parse_beside(&self.text)?;
        let function: Function = module.function;
        let values = inputs(&self.body).zip(0..).map(|(id, index)| (id, function.parameter(index)));
        let placeholder: Value = function.instructions().next()?;
        emit_probe(&self.body, values.collect(), placeholder)?;
        Some(compiler.compile(module, Detail::Probe)?.tally)
    }
}

fn inputs(body: &Candidate) -> impl Iterator<Item = Id> {
    body.dag.ids().filter(|&id| matches!(body.dag[id].kind, Kind::Input(_)))
}

/// In the middle of a function, a narrow value has most often been extended already.
fn parameter(width: Width) -> String {
    let extension: &str = match width.bits() {
        ..32 => " zeroext",
        32 => " signext",
        _ => "",
    };
    format!("i{}{extension}, ", width.bits())
}

fn hash(value: impl std::hash::Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// Prices the candidates for one root.
pub struct Probe {
    pub processor: Arc<Processor>,
    pub consumer: Consumer,
}

impl Pricer for Probe {
    fn identity(&self) -> u64 {
        hash((self.processor.identity, self.consumer))
    }

    fn has_failed(&self) -> bool {
        self.processor.backend.has_failed()
    }

    fn price(&self, cut: &Cut, candidate: &Candidate) -> Option<Price> {
        let (body, reads): (Candidate, u32) = body_of(cut, candidate);
        let key = (body.dag.nodes().to_vec(), self.consumer, cut.goal);
        let prices = || self.processor.prices.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = prices().get(&key) {
            return known;
        }
        let price: Option<Price> = self.processor.compile(&body, self.consumer).map(|tally| {
            let amount: u32 = match cut.goal {
                Goal::Size => (tally.bytes + tally.data) * Price::ONE,
                Goal::Speed => (tally.work * f64::from(Price::ONE)).round() as u32,
            };
            Price { amount: amount + reads * READ, hazards: hazards(&tally) }
        });
        prices().insert(key, price);
        price
    }
}

/// What `candidate` has to compute, from values that live anyway, and how many of those it reads.
/// New flags are left out: they are guessed only after the price is known.
fn body_of(cut: &Cut, candidate: &Candidate) -> (Candidate, u32) {
    let mut dag: Dag = Dag::default();
    let mut copies: FxHashMap<Id, Id> = FxHashMap::default();
    let needed: Vec<Id> = candidate.needed(cut);
    let mut reads: usize = 0;
    let mut copy_of = |dag: &mut Dag, copies: &mut FxHashMap<Id, Id>, id: Id| {
        *copies.entry(id).or_insert_with(|| match candidate.dag[id].constant() {
            Some(value) => dag.constant(value, candidate.dag.width(id)),
            None => {
                reads += 1;
                dag.input(reads - 1, candidate.dag.width(id))
            }
        })
    };
    for id in needed {
        let old: &Node = &candidate.dag[id];
        let node: Node = old.map_operands(|operand| copy_of(&mut dag, &mut copies, operand));
        let flags: Flags = if cut.is_reusable(id) { node.flags() } else { Flags::NONE };
        copies.insert(id, dag.intern(node.with_flags(flags)));
    }
    let root: Id = copy_of(&mut dag, &mut copies, candidate.root);
    let root: Id = demanded_part(&mut dag, root, cut.context.demanded);
    (Candidate::plain(dag, root), reads as u32)
}

/// The back end, too, drops work on bits that nobody reads.
fn demanded_part(dag: &mut Dag, root: Id, demanded: u128) -> Id {
    let width: Width = dag.width(root);
    match [8, 16, 32, 64].map(Width::of).into_iter().find(|low| low.mask() == demanded) {
        _ if demanded == width.mask() => root,
        Some(low) => dag.apply_with(Op::Trunc, Flags::NONE, &[root], low),
        None => {
            let mask: Id = dag.constant(demanded, width);
            dag.apply(Op::And, &[root, mask])
        }
    }
}
