//! The nodes of a replacement as instructions.

use super::normal::normalize;
use crate::bv::{Op, Width};
use crate::cut::Candidate;
use crate::expr::{Flags, Id, Kind, Node};
use crate::llvm::ir::{Builder, Operation, Value, overflow_arithmetic};
use crate::llvm::read::Site;
use crate::superopt::Rewrite;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

/// A replacement that nothing uses yet.
pub struct Emitted {
    pub builder: Builder,
    pub result: Value,
    /// The values of the program that the replacement names.
    pub reused: Vec<Value>,
    /// Each frozen leaf, and its `freeze`.
    pub freezes: Vec<(Value, Value)>,
}

struct Emitter<'a> {
    rewrite: &'a Candidate,
    builder: Builder,
    /// The nodes to compute, operands first.
    new: Vec<Id>,
    values: FxHashMap<Id, Value>,
    /// The `with.overflow` call of each overflow test.
    calls: FxHashMap<Id, Value>,
}

/// `None` if the replacement reads a leaf that is not available at the root.
pub fn emit(site: &Site, rewrite: &Rewrite) -> Option<Emitted> {
    let new: Vec<Id> = rewrite.dag.cone_above([rewrite.root], |id| site.usable.contains_key(&id));
    let named = new.iter().flat_map(|&id| rewrite.dag[id].operands()).chain([&rewrite.root]);
    let reused: Vec<Value> = named.filter_map(|id| site.usable.get(id).copied()).collect();
    let mut emitter: Emitter = Emitter {
        rewrite,
        builder: Builder::new(site.at, site.root),
        new: new.clone(),
        values: site.usable.clone(),
        calls: FxHashMap::default(),
    };
    let mut freezes: Vec<(Value, Value)> = Vec::new();
    for &id in &rewrite.frozen {
        let leaf: Value = *site.usable.get(&id)?;
        let freeze = Operation { op: Op::Freeze, flags: Flags::NONE, operands: smallvec![leaf] };
        let frozen: Value = emitter.builder.operation(&freeze, rewrite.dag.width(id));
        emitter.values.insert(id, frozen);
        freezes.push((leaf, frozen));
    }
    for id in new {
        let value: Value = emitter.node(id)?;
        emitter.values.insert(id, value);
    }
    Some(Emitted {
        result: emitter.values[&rewrite.root],
        builder: emitter.builder,
        reused,
        freezes,
    })
}

/// Computes `candidate` from the `values` of its inputs, in place of `placeholder`. As it has no
/// proof, this is only for a function that is never run.
pub fn emit_probe(
    candidate: &Candidate,
    values: FxHashMap<Id, Value>,
    placeholder: Value,
) -> Option<()> {
    let new: Vec<Id> = candidate.dag.cone_above([candidate.root], |id| values.contains_key(&id));
    let (builder, calls) = (Builder::new(placeholder, placeholder), FxHashMap::default());
    let mut emitter: Emitter =
        Emitter { rewrite: candidate, builder, new: new.clone(), values, calls };
    for id in new {
        let value: Value = emitter.node(id)?;
        emitter.values.insert(id, value);
    }
    placeholder.replace_uses_with(emitter.values[&candidate.root]);
    placeholder.erase();
    Some(())
}

impl Emitter<'_> {
    fn node(&mut self, id: Id) -> Option<Value> {
        let node: &Node = &self.rewrite.dag[id];
        Some(match node.kind {
            Kind::Input(_) => return None,
            Kind::Const(value) => self.builder.constant(value, node.width),
            Kind::Apply(..) => match self.overflow_test_for(id) {
                Some(test) => {
                    let call: Value = self.call_for(test)?;
                    self.builder.field(call, (test == id).into())
                }
                None => self.operation(id)?,
            },
        })
    }

    fn operation(&mut self, id: Id) -> Option<Value> {
        let node: &Node = &self.rewrite.dag[id];
        let width: Width = node.width;
        let is_stripped: bool = self.rewrite.stripped.contains(&id);
        let operation: Operation = Operation {
            op: node.op()?,
            flags: if is_stripped { Flags::NONE } else { node.flags() },
            operands: node.operands().iter().map(|operand| self.values[operand]).collect(),
        };
        let operation: Operation = normalize(operation, &self.builder);
        Some(self.builder.operation(&operation, width))
    }

    /// The new overflow test that is `id`, or whose call also yields the value of `id`.
    fn overflow_test_for(&self, id: Id) -> Option<Id> {
        let dag = &self.rewrite.dag;
        let has_operands_of = |test: &Node| {
            let is_swapped: bool = test.operands().iter().rev().eq(dag[id].operands());
            test.operands() == dag[id].operands()
                || is_swapped && test.op().is_some_and(Op::commutes)
        };
        self.new.iter().copied().find(|&test| {
            let arithmetic: Option<Op> = dag[test].op().and_then(overflow_arithmetic);
            let yields_value = || arithmetic == dag[id].op() && has_operands_of(&dag[test]);
            arithmetic.is_some() && (test == id || yields_value())
        })
    }

    fn call_for(&mut self, test: Id) -> Option<Value> {
        if !self.calls.contains_key(&test) {
            let call: Value = self.operation(test)?;
            self.calls.insert(test, call);
        }
        Some(self.calls[&test])
    }
}
