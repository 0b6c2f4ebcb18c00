//! The steps of the work on one function, such that more effort never gives a worse result.

use super::climb::Distance;
use crate::superopt::{Effort, PassOptions};

/// A leg takes about so many times the work of `fast`.
const FAST_PER_LEG: usize = 2;

const DEEP_LEGS: usize = 34;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rung {
    /// Rewrites, until there are no more.
    Cuts(Effort),
    /// The moves that may pay under any goal.
    Structure,
    Climb(Distance),
    /// A climb for speed, as long as the function's heat is worth.
    HotClimb,
}

/// Each rung starts from what the one before has left, and keeps only gains.
pub struct Ladder {
    pub rungs: Vec<Rung>,
    pub has_rules: bool,
}

impl Ladder {
    /// Whether all of `fast` is done with this `rung`, and `default` goes on from there.
    pub fn is_past_fast_after(&self, rung: Rung) -> bool {
        let next = [rung, Rung::Cuts(Effort::Default)];
        self.rungs.windows(2).any(|it| it == next)
    }

    /// For a function whose bytes are not what counts. Where it `is_priced`, `deep` has to beat `default`.
    pub fn plain(options: &PassOptions, is_priced: bool) -> Vec<Ladder> {
        let is_deep = options.effort == Effort::Deep;
        let mut rungs = vec![Rung::Cuts(options.effort)];
        if is_deep && !options.without.contains(&"moves") {
            rungs.push(Rung::Structure);
            rungs.extend(is_priced.then_some(Rung::HotClimb));
        }
        let has_rival = is_deep && is_priced && options.max_rewrites.is_none();
        let rival = has_rival.then(|| vec![Rung::Cuts(Effort::Default)]);
        let ladder = |rungs: Vec<Rung>| Ladder { rungs, has_rules: options.rules.is_some() };
        [rungs].into_iter().chain(rival).map(ladder).collect()
    }

    /// Each starts from the function as it came, and the one that ends with the fewest bytes wins.
    /// A rewrite can stand in the way of a better one, so `deep` and the rules get ladders of their own.
    pub fn for_size(options: &PassOptions) -> Vec<Ladder> {
        let climb = |legs: usize| Rung::Climb(Distance::Legs(legs));
        let (budget, short) = (options.budget(), Rung::Climb(Distance::Short));
        let fast = [Rung::Cuts(Effort::Fast), short];
        let default = [&fast[..], &[Rung::Cuts(Effort::Default), climb(budget)]].concat();
        let mut all = match options.effort {
            Effort::Fast => vec![[&fast[..], &[climb(budget / FAST_PER_LEG)]].concat()],
            Effort::Default => vec![default],
            Effort::Deep => {
                vec![
                    vec![
                        Rung::Cuts(Effort::Deep),
                        Rung::Structure,
                        short,
                        climb(budget * DEEP_LEGS),
                    ],
                    default,
                ]
            }
        };
        let has_moves = !options.without.contains(&"moves");
        let is_wanted = |it: &Rung| match *it {
            Rung::Cuts(_) => true,
            Rung::Structure | Rung::HotClimb => has_moves,
            Rung::Climb(distance) => has_moves && distance != Distance::Legs(0),
        };
        all.iter_mut().for_each(|rungs| rungs.retain(is_wanted));
        let with =
            |has_rules: bool| all.iter().map(move |it| Ladder { rungs: it.clone(), has_rules });
        let ladders = with(true).filter(|_| options.rules.is_some()).chain(with(false));
        // With a limit, each rewrite has to count once.
        ladders.take(if options.max_rewrites.is_some() { 1 } else { usize::MAX }).collect()
    }
}
