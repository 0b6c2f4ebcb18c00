//! Terms in a remark.

use super::cone::VectorSite;
use crate::bv::{Shape, Width};
use crate::cut::{Action, Term, TermId, VectorTerms};

/// A longer expression is only counted: nobody reads it.
const LARGEST_SHOWN: usize = 8;

impl VectorSite {
    pub fn show(&self, terms: &VectorTerms, root: TermId) -> String {
        let counts = |&id: &TermId| terms[id].is_instruction() && !terms.is_recast(id);
        match terms.cone(root).into_iter().filter(counts).count() {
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
            Action::Constant(lanes) => return show_lanes(lanes, layout.width),
            Action::Apply(op, _) if matches!(op.shape(), Shape::Widen | Shape::Narrow) => {
                format!("{}.{}", op.name(), layout.width)
            }
            Action::Apply(op, _) => op.name().into(),
            Action::Shuffle(mask) => {
                let choices = Vec::from_iter(mask.iter().map(|choice| choice.map(u128::from)));
                parts.push(show_lanes(&choices, Width::MAX));
                "shuffle".into()
            }
            Action::Extract => "extract".into(),
            Action::Insert => "insert".into(),
            Action::Bitcast => format!("bitcast.{layout}"),
            Action::Intrinsic(it) => it.name.trim_start_matches("llvm.").into(),
            Action::Reduce(op) => format!("reduce.{}", op.name()),
        };
        format!("{name}({})", parts.join(", "))
    }
}

fn show_lane(lane: Option<u128>, width: Width) -> String {
    lane.map_or("poison".into(), |bits| width.signed(bits).to_string())
}

/// A long list that repeats itself is cut short.
fn show_lanes(lanes: &[Option<u128>], width: Width) -> String {
    let repeats =
        |&period: &usize| lanes.len() > 4 && lanes.chunks(period).all(|it| it == &lanes[..period]);
    let period: usize = (1..lanes.len()).find(repeats).unwrap_or(lanes.len());
    let shown = lanes[..period].iter().map(|&lane| show_lane(lane, width));
    let rest = (period < lanes.len()).then(|| "...".to_owned());
    format!("<{}>", shown.chain(rest).collect::<Vec<String>>().join(", "))
}
