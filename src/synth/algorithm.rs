//! The main loop: Algorithm 1 of the paper, with its line numbers.

use super::component::Pool;
use super::problem::{Budget, Example, Interrupt, Interruptible, Problem, SearchResult};
use super::search::{Growth, Search};
use super::sketch::Sketch;
use crate::bv::Lane;
use std::convert::Infallible;

/// The sketches stay, and the components grow. It ends by an [`Interrupt`], also with an answer.
fn bidirectional<L: Lane>(
    search: &mut Search<'_, '_>,
    pool: &mut Pool<'_, L>,
) -> Interruptible<Infallible> {
    // Lines 1 to 3: the sketches up to a height, and no components yet.
    let mut sketches: Vec<Sketch> = search.generate_sketches()?;
    loop {
        // Lines 6 and 20: the components of the next size.
        let growth: Growth = search.generate_components(pool)?;
        // Lines 5 and 7 to 19: analyze, pick a hole and fill it, in `compose::fill`.
        search.compose_each(&mut sketches, pool, growth)?;
        // Not in the paper.
        search.look_ahead(pool, growth)?;
    }
}

/// Searches with components of lane type `L`, and again whenever the examples prove too few.
pub fn run<L: Lane>(problem: Problem<'_, '_>) -> SearchResult {
    let Problem { grammar, settings, .. } = problem;
    let budget: Budget = Budget::new(settings);
    let mut search: Search<'_, '_> = Search::new(problem, &budget);
    loop {
        let working: Vec<Example> = search.restart();
        let mut pool: Pool<'_, L> = Pool::new(grammar, &working, settings);
        let Err(interrupt) = match settings.top_down_only {
            true => search.top_down(&mut pool),
            false => bidirectional(&mut search, &mut pool),
        };
        if let Interrupt::Stop(stop) = interrupt {
            return search.report(stop);
        }
    }
}
