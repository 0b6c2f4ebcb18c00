//! A concrete rewrite in Souper's syntax.

use crate::bv::{Op, Shape};
use crate::expr::{Flags, Id, Kind, Node};
use crate::mine::pair::Pair;

/// Nothing if the rewrite has an operator or a flag that Souper lacks.
pub fn replacement(pair: &Pair) -> Option<String> {
    let pattern: Vec<Id> = pair.dag.cone(pair.pattern());
    let new: Vec<Id> = pair.dag.cone_above([pair.target], |id| pattern.contains(&id));
    let define =
        |ids: &[Id]| ids.iter().map(|&id| definition(pair, id)).collect::<Option<String>>();
    let path = |id: Id| format!("pc {} 1:i1\n", value(pair, id));
    let conditions: String = pair.conditions().map(path).collect();
    let (pattern, new) = (define(&pattern)?, define(&new)?);
    let [source, target] = [pair.source, pair.target].map(|id| value(pair, id));
    Some(format!("{pattern}{conditions}infer {source}\n{new}result {target}\n"))
}

fn value(pair: &Pair, id: Id) -> String {
    match pair.dag[id].constant() {
        Some(value) => format!("{value}:{}", pair.dag.width(id)),
        None => format!("%v{}", id.index()),
    }
}

fn definition(pair: &Pair, id: Id) -> Option<String> {
    let node: &Node = &pair.dag[id];
    let (name, width) = (value(pair, id), node.width);
    let op: Op = match node.kind {
        Kind::Const(_) => return Some(String::new()),
        Kind::Input(_) => return Some(format!("{name}:{width} = var\n")),
        Kind::Apply(op, ..) => op,
    };
    let operands: String =
        node.operands().iter().map(|&id| value(pair, id)).collect::<Vec<_>>().join(", ");
    let suffix: &str = match (op, node.flags()) {
        (_, Flags::NONE) => "",
        (Op::Trunc | Op::Abs, _) => return None,
        (_, Flags::NSW) => "nsw",
        (_, Flags::NUW) => "nuw",
        (_, Flags::EXACT) => "exact",
        (_, flags) => (flags == Flags::NSW | Flags::NUW).then_some("nw")?,
    };
    let after =
        |helper: String, text: String| Some(format!("{name}a:{helper}\n{name}:{width} = {text}\n"));
    let choose = |test: &str, arms: &str| {
        after(format!("i1 = {test} {operands}"), format!("select {name}a, {arms}"))
    };
    let swapped: String = operands.rsplit(", ").collect::<Vec<&str>>().join(", ");
    let text: String = match op {
        Op::Abs | Op::UCmp | Op::SCmp | Op::UShlSat | Op::SShlSat | Op::Freeze => return None,
        Op::Not => format!("xor {operands}, {}:{width}", width.mask()),
        Op::Neg => format!("sub 0:{width}, {operands}"),
        Op::UMin => return choose("ult", &operands),
        Op::UMax => return choose("ult", &swapped),
        Op::SMin => return choose("slt", &operands),
        Op::SMax => return choose("slt", &swapped),
        _ if op.shape() == Shape::Test && op.name().contains('.') => {
            let bits: u32 = pair.dag.signature(node).operand.bits() + 1;
            let call: String = format!("i{bits} = {} {operands}", op.name().replace('.', ".with."));
            return after(call, format!("extractvalue {name}a, 1:i32"));
        }
        _ => format!("{}{suffix} {operands}", op.name()),
    };
    Some(format!("{name}:{width} = {text}\n"))
}
