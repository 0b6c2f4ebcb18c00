//! The two sides of a rule as DAGs in SVG, with the root on top.

use super::statement::Named;
use crate::bv::{Op, Shape};
use crate::expr::{Dag, Id, Node};
use askama::Template;
use rustc_hash::FxHashMap;

// In pixels.
const LETTER: f64 = 7.3;
const PADDING: f64 = 16.0;
const GAP: f64 = 12.0;
const BOX_HEIGHT: f64 = 24.0;
const ROW_HEIGHT: f64 = 50.0;

pub fn both_sides(named: &Named) -> [Picture; 2] {
    let pair = &named.pair;
    let before: Vec<Id> = pair.dag.cone([pair.source].into_iter().chain(pair.existing.clone()));
    let after: Vec<Id> = pair.dag.cone([pair.target]);
    [(pair.source, after, "gone"), (pair.target, before, "new")]
        .map(|(root, kept, class)| Picture::new(named, root, &kept, class))
}

#[derive(Clone, Debug)]
struct Label {
    text: String,
    /// For the style sheet.
    class: &'static str,
    row: usize,
    center: f64,
    operands: Vec<usize>,
}

impl Label {
    fn width(&self) -> f64 {
        self.text.chars().count() as f64 * LETTER + PADDING
    }

    fn top(&self) -> f64 {
        self.row as f64 * ROW_HEIGHT + 1.0
    }
}

/// The root is alone in the first row.
#[derive(Clone, Debug, Default, Template)]
#[template(path = "picture.svg")]
pub struct Picture {
    labels: Vec<Label>,
    width: f64,
}

impl askama::filters::HtmlSafe for Picture {}

impl Picture {
    /// Instructions that are not `kept` get the `class`. Each use of a constant has its own label.
    fn new(named: &Named, root: Id, kept: &[Id], class: &'static str) -> Picture {
        let dag: &Dag = &named.pair.dag;
        let mut picture: Picture = Picture::default();
        let mut places: FxHashMap<Id, usize> = FxHashMap::default();
        for id in dag.cone_above([root], |id| id != root && named.is_constant(id)) {
            let mut constant = |id: Id| picture.add(named.show(id), "constant", Vec::new());
            let place: usize = match dag[id].op() {
                _ if named.is_constant(id) => constant(id),
                None => picture.add(named.show(id), "variable", Vec::new()),
                Some(op) => {
                    let operand = |id| places.get(id).copied().unwrap_or_else(|| constant(*id));
                    let operands: Vec<usize> = dag[id].operands().iter().map(operand).collect();
                    let class: &str = if kept.contains(&id) { "kept" } else { class };
                    picture.add(caption(named, op, &dag[id]), class, operands)
                }
            };
            places.insert(id, place);
        }
        let labels: &mut [Label] = &mut picture.labels;
        for user in (0..labels.len()).rev() {
            for operand in labels[user].operands.clone() {
                labels[operand].row = labels[operand].row.max(labels[user].row + 1);
            }
        }
        picture.add_lanes();
        picture.width = picture.place(places[&root], 0.0);
        picture
    }

    fn add(&mut self, text: String, class: &'static str, operands: Vec<usize>) -> usize {
        self.labels.push(Label { text, class, row: 0, center: f64::NAN, operands });
        self.labels.len() - 1
    }

    /// Puts an empty label in each row that an edge passes, so that no box hides the edge.
    fn add_lanes(&mut self) {
        let mut user: usize = 0;
        while let Some(&Label { row, .. }) = self.labels.get(user) {
            for (port, operand) in self.labels[user].operands.clone().into_iter().enumerate() {
                if self.labels[operand].row > row + 1 {
                    let lane: usize = self.add(String::new(), "", vec![operand]);
                    self.labels[lane].row = row + 1;
                    self.labels[user].operands[port] = lane;
                }
            }
            user += 1;
        }
    }

    /// Places a label above those of its operands that are in the next row and still unplaced,
    /// all to the right of `left`. Returns where that ends.
    fn place(&mut self, at: usize, left: f64) -> f64 {
        let mut right: f64 = left;
        let mut centers: Vec<f64> = Vec::new();
        for operand in self.labels[at].operands.clone() {
            if self.labels[operand].center.is_nan()
                && self.labels[operand].row == self.labels[at].row + 1
            {
                right = self.place(operand, right);
                centers.push(self.labels[operand].center);
            }
        }
        let half: f64 = (self.labels[at].width() + GAP) / 2.0;
        let middle: f64 = centers.iter().sum::<f64>() / centers.len().max(1) as f64;
        self.labels[at].center = middle.max(left + half);
        right.max(self.labels[at].center + half)
    }

    fn height(&self) -> f64 {
        self.labels.iter().map(Label::top).fold(0.0, f64::max) + BOX_HEIGHT + 1.0
    }

    /// Edges leave a label from left to right, in the order of its operands.
    fn edges(&self, user: &Label) -> String {
        let step: f64 = user.width() / (user.operands.len() + 1) as f64;
        let edge = |(&operand, port): (&usize, u8)| {
            let x: f64 = user.center - user.width() / 2.0 + step * f64::from(port);
            let (y, end_x, end_y) =
                (user.top() + BOX_HEIGHT, self.labels[operand].center, self.labels[operand].top());
            let middle: f64 = (y + end_y) / 2.0;
            let start: f64 = if user.text.is_empty() { user.top() } else { y };
            format!(
                "M{x:.0} {start:.0}V{y:.0}C{x:.0} {middle:.0} {end_x:.0} {middle:.0} {end_x:.0} {end_y:.0}"
            )
        };
        user.operands.iter().zip(1..).map(edge).collect()
    }
}

fn caption(named: &Named, op: Op, node: &Node) -> String {
    let mut words: Vec<String> = vec![op.name().to_owned()];
    words.extend(node.flags().named().map(|(_, name)| name.to_owned()));
    let is_cast: bool = matches!(op.shape(), Shape::Widen | Shape::Narrow);
    words.extend(is_cast.then(|| named.type_name(node.width)));
    words.join(" ")
}
