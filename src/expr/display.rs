//! Expressions as one line of algebra, for remarks and logs.

use super::{Dag, Id, Kind, Node};
use crate::bv::{Op, Shape, Width};
use rustc_hash::FxHashMap;

pub fn infix(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::And => "&",
        Op::Or => "|",
        Op::Xor => "^",
        Op::UDiv => "/u",
        Op::SDiv => "/s",
        Op::URem => "%u",
        Op::SRem => "%s",
        Op::Shl => "<<",
        Op::LShr => ">>u",
        Op::AShr => ">>s",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Ult => "<u",
        Op::Ule => "<=u",
        Op::Slt => "<s",
        Op::Sle => "<=s",
        _ => return None,
    })
}

/// A node's text, and whether it needs parentheses as an operand.
struct Text {
    text: String,
    is_compound: bool,
}

impl Text {
    fn atom(text: String) -> Text {
        Text { text, is_compound: false }
    }

    fn as_operand(&self) -> String {
        if self.is_compound { format!("({})", self.text) } else { self.text.clone() }
    }

    fn of_application(node: &Node, op: Op, operands: &[&Text]) -> Text {
        let flags: String = node.flags().named().map(|(_, name)| format!(".{name}")).collect();
        let operand = |place: usize| operands[place].as_operand();
        let text: String = match (op, infix(op)) {
            (_, Some(symbol)) => format!("{} {symbol}{flags} {}", operand(0), operand(1)),
            (Op::Select, _) => format!("{} ? {} : {}", operand(0), operand(1), operand(2)),
            (Op::Not, _) => return Text::atom(format!("~{}", operand(0))),
            (Op::Neg, _) => return Text::atom(format!("-{}", operand(0))),
            _ => {
                let width: String = match op.shape() {
                    Shape::Widen | Shape::Narrow | Shape::Order => format!(".{}", node.width),
                    _ => String::new(),
                };
                let list: Vec<&str> = operands.iter().map(|text| text.text.as_str()).collect();
                return Text::atom(format!("{}{width}{flags}({})", op.name(), list.join(", ")));
            }
        };
        Text { text, is_compound: true }
    }
}

impl Dag {
    /// `root` as algebra, with inputs `x0`, `x1`, ...
    pub fn show(&self, root: Id) -> String {
        self.show_with(root, |_| None)
    }

    /// `root` as algebra, down to the nodes that have a `name`. A long subexpression with several
    /// users is written once, after `where`, so the text stays linear in the DAG.
    pub fn show_with(&self, root: Id, name: impl Fn(Id) -> Option<String>) -> String {
        const LONGEST_REPEATED: usize = 16;
        let cone: Vec<Id> = self.cone_above([root], |id| name(id).is_some());
        let mut users: FxHashMap<Id, usize> = FxHashMap::from_iter([(root, 1)]);
        for &operand in cone.iter().flat_map(|&id| self[id].operands()) {
            *users.entry(operand).or_default() += 1;
        }
        let mut texts: FxHashMap<Id, Text> =
            users.keys().filter_map(|&id| Some((id, Text::atom(name(id)?)))).collect();
        let mut definitions: Vec<String> = Vec::new();
        for id in cone {
            let node: &Node = &self[id];
            let mut text: Text = match &node.kind {
                Kind::Input(number) => Text::atom(format!("x{number}")),
                Kind::Const(bit) if node.width == Width::BOOL => {
                    Text::atom((*bit == 1).to_string())
                }
                Kind::Const(value) => Text::atom(node.width.signed(*value).to_string()),
                Kind::Apply(op, _, operands) => {
                    let operands: Vec<&Text> = operands.iter().map(|id| &texts[id]).collect();
                    Text::of_application(node, *op, &operands)
                }
            };
            if users[&id] > 1 && node.op().is_some() && text.text.len() > LONGEST_REPEATED {
                let temporary: String = format!("t{}", definitions.len());
                definitions.push(format!("{temporary} = {}", text.text));
                text = Text::atom(temporary);
            }
            texts.insert(id, text);
        }
        let body: &str = &texts[&root].text;
        if definitions.is_empty() {
            body.to_owned()
        } else {
            format!("{body} where {}", definitions.join(", "))
        }
    }
}
