// What rewrites leave to be done in the control flow. ../ir/tidy.rs documents each function.

#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/ValueHandle.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

struct FlowNotes {
  // Blocks that only led on before any rewrite.
  SmallPtrSet<BasicBlock *, 16> Idle;
  // Each conditional branch, with the probability of its first edge.
  std::vector<std::pair<WeakVH, BranchProbability>> Odds;
};

// Each pass can empty a block for the next, but hardly ever this often.
constexpr unsigned MostPasses = 8;

static bool onlyLeadsOn(BasicBlock &Block) {
  auto *Jump = dyn_cast<BranchInst>(&*Block.getFirstNonPHIIt());
  return Jump && Jump->isUnconditional() && !Block.isEntryBlock();
}

static bool tidyOnce(Function &F, const FlowNotes &Before) {
  bool Changed = false;
  for (BasicBlock &Block : F)
    Changed |= ConstantFoldTerminator(&Block, /*DeleteDeadConditions=*/true);
  Changed |= EliminateUnreachableBlocks(F);
  for (BasicBlock &Block : reverse(F))
    for (Instruction &I : make_early_inc_range(reverse(Block)))
      if (isInstructionTriviallyDead(&I)) {
        replaceDbgUsesWithUndef(&I);
        I.eraseFromParent();
        Changed = true;
      }
  for (BasicBlock &Block : make_early_inc_range(F))
    Changed |= MergeBlockIntoPredecessor(&Block) ||
               (onlyLeadsOn(Block) && !Before.Idle.contains(&Block) &&
                TryToSimplifyUncondBranchFromEmptyBlock(&Block));
  return Changed;
}

// LLVM guesses odds from the form of a condition. A new form is no reason for a new layout, and
// would pass for a gain or a loss.
static void restoreOdds(FunctionAnalysisManager &FAM, Function &F, const FlowNotes &Before) {
  auto &Guess = FAM.getResult<BranchProbabilityAnalysis>(F);
  for (auto &[Handle, Old] : Before.Odds) {
    auto *Branch = cast_or_null<BranchInst>(static_cast<Value *>(Handle));
    if (Branch && Guess.getEdgeProbability(Branch->getParent(), 0u) != Old)
      Branch->setMetadata(LLVMContext::MD_prof,
                          MDBuilder(F.getContext())
                              .createBranchWeights(Old.getNumerator(), Old.getCompl().getNumerator()));
  }
}

extern "C" {

FlowNotes *simba_note_flow(FunctionAnalysisManager &FAM, Function &F, bool KeepsOdds) {
  auto *Notes = new FlowNotes;
  for (BasicBlock &Block : F) {
    if (onlyLeadsOn(Block))
      Notes->Idle.insert(&Block);
    auto *Branch = dyn_cast<BranchInst>(Block.getTerminator());
    if (KeepsOdds && Branch && Branch->isConditional())
      Notes->Odds.emplace_back(
          Branch, FAM.getResult<BranchProbabilityAnalysis>(F).getEdgeProbability(&Block, 0u));
  }
  return Notes;
}

void simba_tidy_flow(FunctionAnalysisManager &FAM, Function &F, FlowNotes &Before, bool IsLoose) {
  FAM.invalidate(F, PreservedAnalyses::none());
  for (unsigned Left = IsLoose ? MostPasses : 0; Left && tidyOnce(F, Before); --Left) {
  }
  if (!Before.Odds.empty())
    restoreOdds(FAM, F, Before);
  FAM.invalidate(F, PreservedAnalyses::none());
}

void simba_run_passes(FunctionAnalysisManager &FAM, Function &F, const char *Pipeline);

void simba_simplify_flow(FunctionAnalysisManager &FAM, Function &F) {
  std::vector<WeakVH> Before;
  for (BasicBlock &Block : F)
    if (isa<SwitchInst>(Block.getTerminator()))
      Before.emplace_back(Block.getTerminator());
  // It hoists a call with this promise out of the branch under which the promise held.
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallInst>(&I); Call && Call->hasFnAttr(Attribute::Speculatable))
      for (unsigned Index = 0; Index < Call->arg_size(); ++Index)
        Call->removeParamAttr(Index, Attribute::Returned);
  simba_run_passes(FAM, F, "simplifycfg,dce");
  SmallPtrSet<Value *, 16> Old(Before.begin(), Before.end());
  // It joins comparisons into a switch. They can have one outcome where their operand has undef
  // bits, but a switch on that is undefined behaviour.
  for (BasicBlock &Block : F) {
    auto *Switch = dyn_cast<SwitchInst>(Block.getTerminator());
    if (!Switch || Old.contains(Switch))
      continue;
    // LLVM would take this very switch as proof that its key is not undef.
    Value *Key = Switch->getCondition();
    Switch->setCondition(Constant::getNullValue(Key->getType()));
    Switch->setCondition(isGuaranteedNotToBeUndef(Key) ? Key : IRBuilder<>(Switch).CreateFreeze(Key));
  }
  FAM.invalidate(F, PreservedAnalyses::none());
}

void simba_drop_flow_notes(FlowNotes *Notes) { delete Notes; }

} // extern "C"
