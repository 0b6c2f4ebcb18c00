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

/// Below so many times what the functions save alone at `fast`, the module may save more at `fast`.
const CLEAR_LEAD: i64 = 2;

#[derive(Serialize, Deserialize)]
struct Choice {
    /// For each recipe, how many of its stages stay.
    stages: Vec<usize>,
    saved: i64,
}

impl Batches<'_> {
    /// Cuts back the recipes that do not pay. Returns how many more bytes the others save together
    /// than each by itself, if that was measured.
    pub(super) fn judge_together(&mut self, recipes: &mut [(Function, Recipe)]) -> Option<i64> {
        let any = recipes.iter().find(|it| it.1.is_in_doubt())?.0;
        let backend = self.backend.clone()?;
        let bitcode = any.module_bitcode();
        let patches: Vec<Vec<_>> = recipes.iter().map(|it| it.1.patches().collect()).collect();
        let patches = serde_json::to_vec(&patches).expect("a patch is plain data");
        let fast_stages: Vec<usize> = recipes.iter().map(|it| it.1.fast_stages).collect();
        let is_thorough = self.options.effort == Effort::Deep;
        let key = self.target_key().and((&bitcode, patches, fast_stages, is_thorough));
        let cache = self.solver.superoptimizer().cache();
        let stored = cache.load_local::<Choice>(&[key]).pop().flatten();
        let choice = match stored.filter(|it| it.stages.len() == recipes.len()) {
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
        for ((_, recipe), count) in recipes.iter_mut().zip(choice.stages) {
            if count < recipe.stages.len() {
                let all = recipe.rewrites();
                recipe.stages.truncate(count);
                recipe.notes.clear();
                recipe.misses.no_gain += (all - recipe.rewrites()) as u32;
            }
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
    let measure = |stages: &[usize]| {
        let patches = recipes.iter().zip(stages).flat_map(|((function, recipe), &count)| {
            recipe.patches().take(count).map(|patch| (*function, patch.clone()))
        });
        backend.module_bytes(recipes[0].0, size, patches.collect())
    };
    let with = |in_doubt: fn(&Recipe) -> usize| -> Vec<usize> {
        let count = |it: &Recipe| if it.is_in_doubt() { in_doubt(it) } else { it.stages.len() };
        recipes.iter().map(|it| count(&it.1)).collect()
    };
    let (sure, fast, all) = (with(|_| 0), with(|it| it.fast_stages), with(|it| it.stages.len()));
    let Some(old) = measure(&sure)? else { return Ok(None) };
    let prune = |mut stages: Vec<usize>, mut best: Choice| -> Result<Choice, NoWorker> {
        for _ in 0..MOST_CHOICES {
            let Some(new) = measure(&stages)? else { break };
            let saved = old.total as i64 - new.total as i64;
            if saved > best.saved {
                best = Choice { stages: stages.clone(), saved };
            }
            let paying = |(&count, (function, recipe)): (&usize, &(Function, Recipe))| {
                let bytes = |all: &ModuleBytes| all.functions.get(&function.name()).copied();
                if !recipe.is_in_doubt() || bytes(&new) < bytes(&old) { count } else { 0 }
            };
            let next: Vec<usize> = stages.iter().zip(recipes).map(paying).collect();
            if saved > 0 && !is_thorough || next == stages || next == sure {
                break;
            }
            stages = next;
        }
        Ok(best)
    };
    let best = prune(all.clone(), Choice { stages: sure.clone(), saved: 0 })?;
    let doubted = recipes.iter().map(|it| &it.1).filter(|it| it.is_in_doubt());
    let early = doubted.flat_map(|it| &it.stages[..it.fast_stages]);
    let at_fast: i64 = early.map(|it| i64::from(it.saving.bytes)).sum();
    let may_lose = best.saved < CLEAR_LEAD * at_fast && fast != all;
    if may_lose { prune(fast, best) } else { Ok(best) }.map(Some)
}
