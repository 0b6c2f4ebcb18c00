//! Equal forms of a function that the back end may compile to fewer bytes.
//!
//! A move is an edit with a guess at its gain, aimed by the machine code of the function as it is.
//! Nothing here is trusted: `check` rules on each move, and a trial on its worth.

#![forbid(unsafe_code)]

mod addresses;
mod class;
mod constants;
mod flow;
mod forms;
mod hints;
mod keyed;
mod neighbours;
mod order;
mod phis;
mod places;
mod reloads;
mod scene;
mod shared;
mod tables;
mod tails;

pub use class::{Batch, Kind};
pub use forms::Forms;
pub use scene::{Scene, grouped};

use super::edit::{Draft, Edit, Step};
use class::{Class, Family};

pub struct Move {
    pub kind: Kind,
    pub batch: Batch,
    pub edit: Edit,
    /// The bytes that a trial of it is expected to bring.
    pub promise: f32,
    pub takes_register: bool,
    /// Tells it from the other moves of its kind at its root.
    pub variant: u32,
}

struct Moves {
    family: Family,
    /// What promises less is not even drafted.
    least: f32,
    list: Vec<Move>,
}

impl Moves {
    fn wants(&self, class: Class) -> bool {
        class.gains[self.family as usize] > self.least
    }

    fn add(&mut self, class: Class, variant: u32, draft: impl FnOnce() -> Draft) {
        self.add_scaled(class, 1.0, variant, draft);
    }

    fn add_scaled(
        &mut self,
        class: Class,
        scale: f32,
        variant: u32,
        draft: impl FnOnce() -> Draft,
    ) {
        self.add_edit(class, scale, variant, || Some(draft().finish()));
    }

    /// For a move that is often wrong. Returns whether it was added.
    fn add_if_allowed(
        &mut self,
        scene: &Scene,
        class: Class,
        scale: f32,
        variant: u32,
        draft: impl FnOnce() -> Option<Draft>,
    ) -> bool {
        self.add_edit(class, scale, variant, || {
            Some(draft()?.finish()).filter(|it| scene.allows(it))
        })
    }

    fn add_edit(
        &mut self,
        class: Class,
        scale: f32,
        variant: u32,
        edit: impl FnOnce() -> Option<Edit>,
    ) -> bool {
        let Class { kind, batch, gains } = class;
        let (promise, takes_register) =
            (scale * gains[self.family as usize], class.takes_register());
        let Some(edit) = (promise > self.least).then(edit).flatten() else { return false };
        self.list.push(Move { kind, batch, edit, promise, takes_register, variant });
        true
    }
}

/// The hints on the whole function, the likeliest first.
pub fn hints(scene: &Scene) -> Vec<Move> {
    let mut moves = Moves { family: scene.family, least: 0.0, list: Vec::new() };
    hints::for_function(scene, &mut moves);
    moves.list.sort_by(|a, b| b.promise.total_cmp(&a.promise));
    moves.list
}

/// Those that mostly pay. They hardly stand in the way of a later rewrite.
pub fn sure(scene: &Scene) -> Vec<Move> {
    let mut moves = Moves { family: scene.family, least: 0.0, list: Vec::new() };
    addresses::propose(scene, &mut moves);
    tails::propose(scene, &mut moves);
    flow::propose(scene, &mut moves);
    tables::propose(scene, &mut moves);
    moves.list.retain(|it| it.batch == Batch::Sure);
    moves.list
}

/// Those that change edges or accesses, and so may pay under any goal.
pub fn structural(scene: &Scene, forms: &Forms) -> Vec<Move> {
    let mut moves = Moves { family: scene.family, least: 0.0, list: Vec::new() };
    propose_structural(scene, Some(forms), &mut moves);
    moves.list
}

fn propose_structural(scene: &Scene, forms: Option<&Forms>, moves: &mut Moves) {
    tails::propose(scene, moves);
    flow::propose(scene, moves);
    // These two save nothing in real programs at `default`, so they wait for the synthesizer's legs.
    if forms.is_some() {
        shared::propose(scene, moves);
    }
    tables::propose(scene, moves);
    forms.inspect(|it| neighbours::propose(scene, it, moves));
}

/// Those that leave each edge and its odds, so that two forms can be compared by time.
pub fn within_blocks(scene: &Scene, forms: &Forms) -> Vec<Move> {
    let mut moves = local(scene, 0.0, Some(forms));
    let is_hint = |it: &Move| it.kind == Kind::Odds;
    moves.retain(|it| !is_hint(it) && !it.edit.steps.iter().any(Step::rewires));
    moves
}

/// All but the hints on the whole function that promise more than the `least` bytes. Only with `forms` is the synthesizer asked.
pub fn local(scene: &Scene, least: f32, forms: Option<&Forms>) -> Vec<Move> {
    let mut moves = Moves { family: scene.family, least, list: Vec::new() };
    hints::for_branches(scene, &mut moves);
    addresses::propose(scene, &mut moves);
    constants::propose(scene, &mut moves);
    propose_structural(scene, forms, &mut moves);
    reloads::propose(scene, &mut moves);
    places::propose(scene, &mut moves);
    phis::propose(scene, &mut moves);
    order::propose(scene, &mut moves);
    forms.inspect(|it| it.propose(scene, &mut moves));
    moves.list
}
