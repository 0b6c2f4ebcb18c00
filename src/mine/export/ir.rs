//! A concrete rewrite as the text of LLVM IR.

use super::statement::variable_name;
use crate::bv::{Op, Shape, Width};
use crate::expr::{Dag, Flags, Id, Kind, Node};
use crate::mine::pair::Pair;
use std::collections::BTreeSet;

/// `@src` and `@tgt`.
pub fn source_and_target(pair: &Pair) -> String {
    // Only integers can be returned, so the result takes in each value that has to stay alive.
    let mut mixed: Pair = Pair { existing: Vec::new(), ..pair.clone() };
    for &value in &pair.existing {
        [mixed.source, mixed.target] =
            [mixed.source, mixed.target].map(|root| mix(&mut mixed.dag, root, value));
    }
    let mut writer: Writer = Writer::new(&mixed);
    let functions = [("src", mixed.source), ("tgt", mixed.target)]
        .map(|(name, root)| writer.function(name, root, &[]));
    let note: &str = if pair.existing.is_empty() {
        ""
    } else {
        "; The last xor stands for other users of what is reused.\n"
    };
    format!("{note}{}{}", functions.join("\n"), writer.declarations())
}

fn mix(dag: &mut Dag, a: Id, b: Id) -> Id {
    let width: Width = dag.width(a).max(dag.width(b));
    let widen = |id: Id| match dag.width(id) < width {
        true => dag.apply_with(Op::ZExt, Flags::NONE, &[id], width),
        false => id,
    };
    let operands: [Id; 2] = [a, b].map(widen);
    dag.apply(Op::Xor, &operands)
}

/// Writes functions of one pair, whose facts they assume.
pub struct Writer<'a> {
    pair: &'a Pair,
    /// The instructions, in the order that numbers them.
    order: Vec<Id>,
    declarations: BTreeSet<String>,
}

impl<'a> Writer<'a> {
    pub fn new(pair: &'a Pair) -> Writer<'a> {
        Writer { pair, order: Vec::new(), declarations: BTreeSet::new() }
    }

    /// A function that returns `root`, and passes the `used` values to other functions.
    pub fn function(&mut self, name: &str, root: Id, used: &[Id]) -> String {
        let Pair { dag, facts, inputs, .. } = self.pair;
        let assumed = facts.iter().map(|fact| (fact.condition(), "llvm.assume".to_owned()));
        let used = used.iter().map(|&id| (id, format!("use.{}", dag.width(id))));
        let mut done: Vec<Id> = Vec::new();
        let mut lines: Vec<String> = Vec::new();
        for (id, callee) in assumed.chain(used) {
            self.compute(id, &mut done, &mut lines);
            lines.push(self.call("void", &callee, &[self.typed(id)]));
        }
        self.compute(root, &mut done, &mut lines);
        lines.push(format!("ret {}", self.typed(root)));
        let parameters = inputs.iter().enumerate().map(|(number, input)| {
            let promise: &str =
                if input.may_be_poison && input.may_be_undef { "" } else { " noundef" };
            format!("{}{promise} %{}", input.width, variable_name(number))
        });
        let parameters: String = parameters.collect::<Vec<String>>().join(", ");
        format!(
            "define {} @{name}({parameters}) {{\n  {}\n}}\n",
            dag.width(root),
            lines.join("\n  ")
        )
    }

    /// Those of the functions so far, after an empty line if there are any.
    pub fn declarations(&self) -> String {
        let lines: String = self.declarations.iter().map(|line| format!("\n{line}")).collect();
        if lines.is_empty() { lines } else { lines + "\n" }
    }

    fn compute(&mut self, root: Id, done: &mut Vec<Id>, lines: &mut Vec<String>) {
        for id in self.pair.dag.cone_above([root], |id| done.contains(&id)) {
            let Some(op) = self.pair.dag[id].op() else { continue };
            self.order.extend((!self.order.contains(&id)).then_some(id));
            let text: String = self.instruction(id, op, lines);
            lines.push(format!("{} = {text}", self.value(id)));
            done.push(id);
        }
    }

    fn value(&self, id: Id) -> String {
        let node: &Node = &self.pair.dag[id];
        match node.kind {
            Kind::Input(number) => format!("%{}", variable_name(number)),
            Kind::Const(bit) if node.width == Width::BOOL => (bit == 1).to_string(),
            Kind::Const(value) => node.width.signed(value).to_string(),
            Kind::Apply(..) => {
                format!("%t{}", self.order.iter().take_while(|&&it| it != id).count() + 1)
            }
        }
    }

    fn typed(&self, id: Id) -> String {
        format!("{} {}", self.pair.dag.width(id), self.value(id))
    }

    fn call(&mut self, result: &str, callee: &str, arguments: &[String]) -> String {
        let types: Vec<&str> = arguments.iter().filter_map(|it| it.split(' ').next()).collect();
        self.declarations.insert(format!("declare {result} @{callee}({})", types.join(", ")));
        format!("call {result} @{callee}({})", arguments.join(", "))
    }

    /// The right side of the instruction `id`. What has to come before it goes to `lines`.
    fn instruction(&mut self, id: Id, op: Op, lines: &mut Vec<String>) -> String {
        let node: &Node = &self.pair.dag[id];
        let (name, width, operands) = (op.name(), node.width, node.operands());
        let flags: String = node.flags().named().map(|(_, name)| format!(" {name}")).collect();
        let mut typed: Vec<String> = operands.iter().map(|&id| self.typed(id)).collect();
        let second = || self.value(operands[1]);
        let operand: Width = self.pair.dag.width(operands[0]);
        match op {
            Op::Not => {
                format!("xor {}, {}", typed[0], if width == Width::BOOL { "true" } else { "-1" })
            }
            Op::Neg => format!("sub {width} 0, {}", self.value(operands[0])),
            Op::Select | Op::Freeze => format!("{name} {}", typed.join(", ")),
            Op::ZExt | Op::SExt | Op::Trunc => format!("{name}{flags} {} to {width}", typed[0]),
            Op::Eq | Op::Ne | Op::Ult | Op::Ule | Op::Slt | Op::Sle => {
                match self.pair.dag[operands[0]].constant() {
                    Some(_) => format!(
                        "icmp{flags} {} {}, {}",
                        name.replace('l', "g"),
                        typed[1],
                        self.value(operands[0])
                    ),
                    None => format!("icmp{flags} {name} {}, {}", typed[0], second()),
                }
            }
            Op::Add
            | Op::Sub
            | Op::Mul
            | Op::And
            | Op::Or
            | Op::Xor
            | Op::Shl
            | Op::LShr
            | Op::AShr
            | Op::UDiv
            | Op::SDiv
            | Op::URem
            | Op::SRem => format!("{name}{flags} {}, {}", typed[0], second()),
            _ if op.shape() == Shape::Test => {
                let (pair, both) =
                    (format!("{{ {operand}, i1 }}"), format!("{}.both", self.value(id)));
                let callee: String = format!("llvm.{}.{operand}", name.replace('.', ".with."));
                lines.push(format!("{both} = {}", self.call(&pair, &callee, &typed)));
                format!("extractvalue {pair} {both}, 1")
            }
            Op::UCmp | Op::SCmp => {
                self.call(&width.to_string(), &format!("llvm.{name}.{width}.{operand}"), &typed)
            }
            _ => {
                let takes_flag: bool = !Flags::allowed_on(op).is_empty();
                typed.extend(takes_flag.then(|| format!("i1 {}", !flags.is_empty())));
                self.call(&width.to_string(), &format!("llvm.{name}.{width}"), &typed)
            }
        }
    }
}
