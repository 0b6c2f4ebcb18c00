//! Terms in a remark.

use super::cone::VectorSite;
use crate::bv::{Shape, Width};
use crate::cut::{Action, Layout, Term, TermId, VectorTerms};

/// A longer expression is only counted: nobody reads it.
const LARGEST_SHOWN: usize = 8;

impl VectorSite {
    pub fn show(&self, terms: &VectorTerms, root: TermId) -> String {
        match terms.cone(root).into_iter().filter(|&id| terms[id].is_instruction()).count() {
            ..=LARGEST_SHOWN => self.show_term(terms, root),
            instructions => format!("({instructions} instructions)"),
        }
    }

    fn show_term(&self, terms: &VectorTerms, id: TermId) -> String {
        let Term { layout, action, operands } = &terms[id];
        let mut parts: Vec<String> = operands.iter().map(|&id| self.show_term(terms, id)).collect();
        let name: String = match action {
            Action::Leaf(_) => {
                return match self.usable[&id].name() {
                    name if name.is_empty() => format!("v{}", id.index()),
                    name => format!("%{}", name.escape_debug()),
                };
            }
            Action::Constant(lanes) if lanes.iter().all(|lane| *lane == lanes[0]) => {
                return show_lane(lanes[0], layout.width);
            }
            Action::Constant(lanes) => return show_lanes(lanes.iter().copied(), layout.width),
            Action::Apply(op, _) if matches!(op.shape(), Shape::Widen | Shape::Narrow) => {
                format!("{}.{}", op.name(), layout.width)
            }
            Action::Apply(op, _) => op.name().into(),
            Action::Shuffle(mask) => {
                parts
                    .push(show_lanes(mask.iter().map(|choice| choice.map(u128::from)), Width::MAX));
                "shuffle".into()
            }
            Action::Extract => "extract".into(),
            Action::Insert => "insert".into(),
            Action::Bitcast => match layout {
                Layout { width, lanes: Some(lanes) } => format!("bitcast.v{lanes}{width}"),
                Layout { width, lanes: None } => format!("bitcast.{width}"),
            },
            Action::Reduce(op) => format!("reduce.{}", op.name()),
        };
        format!("{name}({})", parts.join(", "))
    }
}

fn show_lane(lane: Option<u128>, width: Width) -> String {
    lane.map_or("poison".into(), |bits| width.signed(bits).to_string())
}

fn show_lanes(lanes: impl Iterator<Item = Option<u128>>, width: Width) -> String {
    format!("<{}>", lanes.map(|lane| show_lane(lane, width)).collect::<Vec<String>>().join(", "))
}
