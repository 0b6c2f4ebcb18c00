// Analyses and edits that LLVM's C API lacks. shim.rs documents each function.

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/LazyValueInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/KnownBits.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;
using Manager = FunctionAnalysisManager;

struct Bits {
  uint64_t Low, High;
};

struct Knowledge {
  Bits Zeros, Ones, First, Last;
  bool MayBePoison, MayBeUndef;
};

static Bits toBits(const APInt &Value) {
  APInt Wide = Value.zext(128);
  return {Wide.extractBitsAsZExtValue(64, 0), Wide.extractBitsAsZExtValue(64, 64)};
}

static ConstantRange rangeOf(Manager &FAM, Function &F, Value &V, const KnownBits &Known) {
  ConstantRange Range = computeConstantRange(&V, /*ForSigned=*/false)
                            .intersectWith(ConstantRange::fromKnownBits(Known, /*IsSigned=*/false));
  // Only at a phi does control flow tell more than the conditions that a cut gets as facts.
  if (auto *Phi = dyn_cast<PHINode>(&V); Phi && V.getType()->isIntegerTy())
    Range = Range.intersectWith(
        FAM.getResult<LazyValueAnalysis>(F).getConstantRange(Phi, Phi, /*UndefAllowed=*/false));
  return Range.isEmptySet() ? ConstantRange::getFull(Known.getBitWidth()) : Range;
}

extern "C" {

bool simba_constant(Value &V, Bits &Out) {
  auto *C = dyn_cast<Constant>(&V);
  if (C && V.getType()->isVectorTy())
    C = C->getSplatValue();
  auto *Integer = dyn_cast_or_null<ConstantInt>(C);
  if (!Integer || Integer->getBitWidth() > 128)
    return false;
  Out = toBits(Integer->getValue());
  return true;
}

Constant *simba_make_constant(Type *Ty, Bits Value) {
  APInt Wide(128, {Value.Low, Value.High});
  return ConstantInt::get(Ty, Wide.trunc(Ty->getScalarSizeInBits()));
}

Type *simba_with_width(Type *Ty, unsigned Width) { return Ty->getWithNewBitWidth(Width); }

Value *simba_case_value(SwitchInst &Switch, unsigned Index) {
  return (Switch.case_begin() + Index)->getCaseValue();
}

bool simba_same_sign([[maybe_unused]] ICmpInst &Compare) {
#if LLVM_VERSION_MAJOR >= 20
  return Compare.hasSameSign();
#else
  return false;
#endif
}

void simba_set_same_sign([[maybe_unused]] ICmpInst &Compare) {
#if LLVM_VERSION_MAJOR >= 20
  Compare.setSameSign();
#endif
}

void simba_drop_flags(Instruction &I) { I.dropPoisonGeneratingFlags(); }

void simba_drop_promises(CallBase &Call) {
  Call.dropPoisonGeneratingReturnAttributes();
  Call.dropPoisonGeneratingMetadata();
  for (unsigned Index = 0; Index < Call.arg_size(); ++Index)
    Call.removeParamAttr(Index, Attribute::Range);
}

void simba_move_before(Instruction &I, Instruction &Next) {
  I.moveBefore(*Next.getParent(), Next.getIterator());
}

void simba_salvage_debug_info(Instruction &I) { salvageDebugInfo(I); }

bool simba_dominates(Manager &FAM, Value &V, Instruction &At) {
  return FAM.getResult<DominatorTreeAnalysis>(*At.getFunction()).dominates(&V, &At);
}

BasicBlock *simba_dominator(Manager &FAM, BasicBlock &Block) {
  auto *Node = FAM.getResult<DominatorTreeAnalysis>(*Block.getParent()).getNode(&Block);
  return Node && Node->getIDom() ? Node->getIDom()->getBlock() : nullptr;
}

bool simba_block_dominates(Manager &FAM, BasicBlock &First, BasicBlock &Second) {
  return FAM.getResult<DominatorTreeAnalysis>(*First.getParent()).dominates(&First, &Second);
}

bool simba_runs_as_often(Manager &FAM, BasicBlock &Block, BasicBlock &Other) {
  Loop *L = FAM.getResult<LoopAnalysis>(*Other.getParent()).getLoopFor(&Other);
  return !L || L->contains(&Block);
}

bool simba_assume_holds(Manager &FAM, Instruction &Assume, Instruction &At) {
  auto &Tree = FAM.getResult<DominatorTreeAnalysis>(*At.getFunction());
  return isValidAssumeForContext(&Assume, &At, &Tree);
}

void simba_knowledge(Manager &FAM, Function &F, Value &V, Knowledge &Out) {
  KnownBits Known = computeKnownBits(&V, F.getParent()->getDataLayout());
  if (Known.hasConflict())
    Known.resetAll();
  ConstantRange Range = rangeOf(FAM, F, V, Known);
  KnownBits Implied = Range.toKnownBits();
  Out = {toBits(Known.Zero & ~Implied.Zero), toBits(Known.One & ~Implied.One),
         toBits(Range.getLower()),           toBits(Range.getUpper() - 1),
         !isGuaranteedNotToBePoison(&V),     !isGuaranteedNotToBeUndef(&V)};
}

void simba_forget_values(Manager &FAM, Function &F) {
  if (auto *Values = FAM.getCachedResult<LazyValueAnalysis>(F))
    Values->clear();
}

int64_t simba_cost(Manager &FAM, Instruction &I, bool ForSize) {
  auto &Target = FAM.getResult<TargetIRAnalysis>(*I.getFunction());
  auto Kind = ForSize ? Target.TCK_CodeSize : Target.TCK_RecipThroughput;
  InstructionCost Cost = Target.getInstructionCost(&I, Kind);
  if (!Cost.isValid())
    return -1;
  // LLVM 19 returns an optional, and LLVM 22 the number.
  return *std::optional<int64_t>(Cost.getValue());
}

bool simba_profile_count(Manager &FAM, BasicBlock &Block, uint64_t &Out) {
  Function &F = *Block.getParent();
  if (!F.getEntryCount())
    return false;
  Out = FAM.getResult<BlockFrequencyAnalysis>(F).getBlockProfileCount(&Block).value_or(0);
  return true;
}

bool simba_is_hot(Manager &FAM, Function &F) {
  ProfileSummaryInfo Profile(*F.getParent());
  return !Profile.hasProfileSummary() ||
         Profile.isFunctionHotInCallGraph(&F, FAM.getResult<BlockFrequencyAnalysis>(F));
}

void simba_remark(Manager &FAM, Instruction &At, bool Applied, const char *Name, const char *Text) {
  auto &Emitter = FAM.getResult<OptimizationRemarkEmitterAnalysis>(*At.getFunction());
  if (Applied)
    Emitter.emit([&] { return OptimizationRemark("simba", Name, &At) << Text; });
  else
    Emitter.emit([&] { return OptimizationRemarkMissed("simba", Name, &At) << Text; });
}

void simba_error(Function &F, const char *Text) { F.getContext().emitError(Text); }

} // extern "C"
