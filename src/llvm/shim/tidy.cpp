// What rewrites leave to be done in the control flow. ../ir/tidy.rs documents each function.

#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/ValueHandle.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

enum class Tidiness : uint8_t { KeepsOdds, KeepsShape, Simplest };

struct FlowNotes {
  Tidiness Kind;
  // Blocks that only led on before any rewrite, and are to stay.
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

// Where two ways from one block become one, LLVM lets an undef arm take the other's value, which
// may be poison.
static bool wouldMergeUndef(BasicBlock &Empty) {
  BasicBlock &Next = *Empty.getSingleSuccessor();
  auto HasUndef = [](PHINode &Phi) {
    return any_of(Phi.incoming_values(),
                  [](Value *Arm) { return isa<UndefValue>(Arm) && !isa<PoisonValue>(Arm); });
  };
  return any_of(Empty.phis(), HasUndef) || any_of(Next.phis(), HasUndef);
}

// A branch that only picks the arms of phis becomes their selects.
static bool formSelects(BasicBlock &Join) {
  BasicBlock *Then, *Otherwise;
  BranchInst *Fork = GetIfCondition(&Join, Then, Otherwise);
  if (!Fork || Fork->getParent() == &Join || Join.hasAddressTaken())
    return false;
  for (BasicBlock *Arm : {Then, Otherwise})
    if (Arm != Fork->getParent() && &Arm->front() != Arm->getTerminator())
      return false;
  IRBuilder<> Builder(Fork);
  for (PHINode &Phi : make_early_inc_range(Join.phis())) {
    Value *Select = Builder.Insert(SelectInst::Create(Fork->getCondition(),
                                                      Phi.getIncomingValueForBlock(Then),
                                                      Phi.getIncomingValueForBlock(Otherwise)));
    Select->takeName(&Phi);
    Phi.replaceAllUsesWith(Select);
    Phi.eraseFromParent();
  }
  Builder.CreateBr(&Join);
  Fork->eraseFromParent();
  return true;
}

static bool tidyOnce(Function &F, const FlowNotes &Before) {
  bool Changed = false;
  for (BasicBlock &Block : F)
    Changed |= ConstantFoldTerminator(&Block, /*DeleteDeadConditions=*/true);
  Changed |= EliminateUnreachableBlocks(F);
  if (Before.Kind == Tidiness::Simplest)
    for (BasicBlock &Block : F) {
      Changed |= Block.getSinglePredecessor() && FoldSingleEntryPHINodes(&Block);
      Changed |= EliminateDuplicatePHINodes(&Block);
      Changed |= formSelects(Block);
    }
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
               (onlyLeadsOn(Block) && !Before.Idle.contains(&Block) && !wouldMergeUndef(Block) &&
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

FlowNotes *simba_note_flow(FunctionAnalysisManager &FAM, Function &F, Tidiness Kind) {
  auto *Notes = new FlowNotes{Kind, {}, {}};
  for (BasicBlock &Block : F) {
    if (Kind != Tidiness::Simplest && onlyLeadsOn(Block))
      Notes->Idle.insert(&Block);
    auto *Branch = dyn_cast<BranchInst>(Block.getTerminator());
    if (Kind == Tidiness::KeepsOdds && Branch && Branch->isConditional())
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

void simba_drop_flow_notes(FlowNotes *Notes) { delete Notes; }

} // extern "C"
