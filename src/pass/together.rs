//! Which recipes a module keeps where the machine outliner runs. It shares like code between
//! functions, so a function that has shrunk by itself may have cost its neighbours more.

use super::batch::Batches;
use super::recipe::Recipe;
use crate::cache::Reach;
use crate::llvm::ir::{Function, ModuleBytes};
use crate::llvm::measure::{Backend, NoWorker};
use crate::superopt::Effort;
use serde::{Deserialize, Serialize};

/// How many choices of recipes are compiled at most.
const MOST_CHOICES: usize = 3;

#[derive(Serialize, Deserialize)]
struct Choice {
    /// One for each recipe.
    is_kept: Vec<bool>,
    saved: i64,
}

impl Batches<'_> {
    /// Empties the recipes that do not pay. Returns how many more bytes the others save together
    /// than each by itself, if that was measured.
    pub(super) fn judge_together(&mut self, recipes: &mut [(Function, Recipe)]) -> Option<i64> {
        let any = recipes.iter().find(|it| it.1.is_in_doubt())?.0;
        let backend = self.backend.clone()?;
        let bitcode = any.module_bitcode();
        let patches: Vec<Vec<_>> = recipes.iter().map(|it| it.1.patches().collect()).collect();
        let patches = serde_json::to_vec(&patches).expect("a patch is plain data");
        let is_thorough = self.options.effort == Effort::Deep;
        let key = self.target_key().and((&bitcode, patches, is_thorough));
        let cache = self.solver.superoptimizer().cache();
        let stored = cache.load_local::<Choice>(&[key]).pop().flatten();
        let choice = match stored.filter(|it| it.is_kept.len() == recipes.len()) {
            Some(choice) => choice,
            None => {
                let Ok(choice) = choose(&backend, recipes, bitcode.len(), is_thorough) else {
                    self.report.warn(super::batch::NO_WORKER.to_owned());
                    recipes.iter_mut().for_each(|it| it.1 = Recipe::default());
                    return None;
                };
                cache.store(&[(key, choice.as_ref()?)], Reach::Local);
                choice?
            }
        };
        for ((_, recipe), _) in recipes.iter_mut().zip(choice.is_kept).filter(|it| !it.1) {
            recipe.misses.no_gain += recipe.rewrites() as u32;
            (recipe.stages, recipe.notes) = Default::default();
        }
        let stages = recipes.iter().filter(|it| it.1.is_in_doubt()).flat_map(|it| &it.1.stages);
        Some(choice.saved - stages.map(|it| i64::from(it.saving.bytes)).sum::<i64>())
    }
}

/// None if the back end cannot compile the module. Unless it `is_thorough`, any gain will do.
fn choose(
    backend: &Backend,
    recipes: &[(Function, Recipe)],
    size: usize,
    is_thorough: bool,
) -> Result<Option<Choice>, NoWorker> {
    let measure = |is_kept: &[bool]| {
        let kept = recipes.iter().zip(is_kept).filter(|it| *it.1).map(|it| it.0);
        let patches =
            kept.flat_map(|(function, it)| it.patches().map(|patch| (*function, patch.clone())));
        backend.module_bytes(recipes[0].0, size, patches.collect())
    };
    let sure: Vec<bool> = recipes.iter().map(|it| !it.1.is_in_doubt()).collect();
    let Some(old) = measure(&sure)? else { return Ok(None) };
    let mut best = Choice { is_kept: sure.clone(), saved: 0 };
    let mut is_kept = vec![true; recipes.len()];
    for _ in 0..MOST_CHOICES {
        let Some(new) = measure(&is_kept)? else { break };
        let saved = old.total as i64 - new.total as i64;
        if saved > best.saved {
            best = Choice { is_kept: is_kept.clone(), saved };
        }
        let pays = |(&is_kept, (function, recipe)): (&bool, &(Function, Recipe))| {
            let bytes = |all: &ModuleBytes| all.functions.get(&function.name()).copied();
            !recipe.is_in_doubt() || is_kept && bytes(&new) < bytes(&old)
        };
        let next: Vec<bool> = is_kept.iter().zip(recipes).map(pays).collect();
        if saved > 0 && !is_thorough || next == is_kept || next == sure {
            break;
        }
        is_kept = next;
    }
    Ok(Some(best))
}
