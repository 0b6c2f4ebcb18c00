// LLVM's small changes to control flow, and the odds of branches. ../write/tidy.rs documents each
// function.

#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

// Each conditional branch, with the probability of its first edge.
using Odds = std::vector<std::pair<WeakVH, BranchProbability>>;

static Odds oddsOf(Function &F) {
  DominatorTree Dominators(F);
  TargetLibraryInfoImpl Names{Triple(F.getParent()->getTargetTriple())};
  TargetLibraryInfo Library(Names, &F);
  BranchProbabilityInfo Guess(F, LoopInfo(Dominators), &Library, &Dominators);
  Odds All;
  for (BasicBlock &Block : F)
    if (auto *Branch = dyn_cast<BranchInst>(Block.getTerminator()); Branch && Branch->isConditional())
      All.emplace_back(Branch, Guess.getEdgeProbability(&Block, 0u));
  return All;
}

extern "C" {

Odds *simba_note_odds(Function &F) { return new Odds(oddsOf(F)); }

void simba_restore_odds(Function &F, Odds *Before) {
  DenseMap<Value *, BranchProbability> Old;
  for (auto &[Branch, Chance] : *Before)
    if (Branch)
      Old[Branch] = Chance;
  delete Before;
  for (auto &[Branch, Now] : oddsOf(F))
    if (auto Was = Old.find(Branch); Was != Old.end() && Was->second != Now)
      cast<Instruction>(Branch)->setMetadata(
          LLVMContext::MD_prof,
          MDBuilder(F.getContext())
              .createBranchWeights(Was->second.getNumerator(), Was->second.getCompl().getNumerator()));
}

bool simba_fold_terminator(BasicBlock *Block) {
  return ConstantFoldTerminator(Block, /*DeleteDeadConditions=*/true);
}

bool simba_erase_unreachable(Function &F) { return EliminateUnreachableBlocks(F); }

bool simba_merge_into_predecessor(BasicBlock *Block) { return MergeBlockIntoPredecessor(Block); }

bool simba_skip_empty_block(BasicBlock *Block) {
  // It has at most places in the source, and those would keep the block under -g alone.
  Block->getTerminator()->setMetadata(LLVMContext::MD_loop, nullptr);
  return TryToSimplifyUncondBranchFromEmptyBlock(Block);
}

} // extern "C"
