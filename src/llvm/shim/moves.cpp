// What the moves ask of IR, and do to it. ../ir/motion.rs and ../write/motion.rs document each function.

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugProgramInstruction.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/ProfDataUtils.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

namespace {

bool isDelicate(Instruction &I) {
  auto *Call = dyn_cast<CallBase>(&I);
  if (Call && (Call->isMustTailCall() || Call->hasInAllocaArgument()))
    return true;
  return isa<CallBrInst, FuncletPadInst, CatchSwitchInst>(I) || I.getType()->isTokenTy() ||
         any_of(I.operand_values(), [](Value *Operand) { return Operand->isSwiftError(); });
}

bool takesAnyArgument(CallBase &Call, unsigned Index) {
  if (Index >= Call.arg_size() || Call.isInlineAsm() || Call.hasOperandBundles() ||
      Call.paramHasAttr(Index, Attribute::ImmArg))
    return false;
  if (isa<MemIntrinsic>(Call))
    return Index < 2;
  return !isa<IntrinsicInst>(Call) || isa<MinMaxIntrinsic>(Call);
}

template <typename Range> void blurVariables(Range &&Instructions) {
  for (Instruction &I : Instructions)
    for (DbgVariableRecord &Variable : filterDbgVars(I.getDbgRecordRange()))
      if (!Variable.isDbgDeclare())
        Variable.setKillLocation();
}

} // namespace

extern "C" {

bool simba_is_delicate(Function &F) {
  return F.hasGC() || F.isPresplitCoroutine() || F.hasFnAttribute(Attribute::Naked) ||
         F.callsFunctionThatReturnsTwice() || any_of(instructions(F), isDelicate);
}

bool simba_computes_with_floats(Function &F) {
  return any_of(instructions(F), [](Instruction &I) {
    return isa<BinaryOperator, IntrinsicInst>(I) && I.getType()->isFPOrFPVectorTy();
  });
}

bool simba_takes_any_value(Instruction &I, unsigned Index) {
  if (!I.getOperand(Index)->getType()->isIntOrPtrTy())
    return false;
  if (auto *Call = dyn_cast<CallBase>(&I))
    return takesAnyArgument(*Call, Index);
  if (isa<GetElementPtrInst>(I))
    return Index == 0 || !isa<Constant>(I.getOperand(Index));
  if (isa<BranchInst, SwitchInst>(I) || I.isIntDivRem())
    return Index == 0;
  return isa<BinaryOperator, CastInst, ICmpInst, SelectInst, FreezeInst, PHINode, LoadInst,
             StoreInst, ReturnInst>(I);
}

bool simba_can_be_held(Value &V) {
  auto *Fixed = dyn_cast<Constant>(&V);
  if (!V.getType()->isIntOrPtrTy() || !Fixed)
    return V.getType()->isIntOrPtrTy();
  Value *Base = V.stripInBoundsConstantOffsets();
  return isa<ConstantInt, ConstantPointerNull, GlobalVariable, Function>(Base) &&
         !Fixed->isThreadDependent() && !(isa<Function>(Base) && cast<Function>(Base)->isIntrinsic());
}

uint64_t simba_accessed_bytes(Instruction &I) {
  if (!isa<LoadInst, StoreInst>(I))
    return 0;
  TypeSize Size = I.getDataLayout().getTypeStoreSize(getLoadStoreType(&I));
  return Size.isScalable() ? 0 : Size.getFixedValue();
}

bool simba_may_write(Instruction &I) { return I.mayWriteToMemory() || isa<AllocaInst>(I); }

bool simba_are_alike(Instruction &A, Instruction &B) {
  unsigned Leniency = isa<LoadInst, StoreInst>(A) ? Instruction::CompareIgnoringAlignment : 0;
#if LLVM_VERSION_MAJOR >= 20
  Leniency |= Instruction::CompareUsingIntersectedAttrs;
#endif
  if (!A.isSameOperationAs(&B, Leniency) || A.isVolatile() || A.isAtomic())
    return false;
  if (auto *Call = dyn_cast<CallInst>(&A))
    return !Call->cannotMerge() && !cast<CallInst>(B).cannotMerge() && !Call->isInlineAsm() &&
           !Call->hasOperandBundles() &&
           Call->getFunctionType() == cast<CallInst>(B).getFunctionType() &&
           Call->getTailCallKind() == cast<CallInst>(B).getTailCallKind();
  if (isa<SelectInst>(A))
    return all_of(ArrayRef<unsigned>{LLVMContext::MD_prof, LLVMContext::MD_unpredictable},
                  [&](unsigned Kind) { return A.getMetadata(Kind) == B.getMetadata(Kind); });
  return isa<LoadInst, StoreInst, BinaryOperator, CastInst, CmpInst, GetElementPtrInst, BranchInst,
             ReturnInst, UnreachableInst>(A);
}

bool simba_has_other_odds(Instruction &End, uint32_t Unit) {
  SmallVector<uint32_t> Weights;
  auto IsOurs = [&](uint32_t Weight) { return Weight && Weight % Unit == 0; };
  return End.getFunction()->getMetadata(LLVMContext::MD_prof) ||
         End.hasMetadata(LLVMContext::MD_unpredictable) ||
         End.hasMetadata(LLVMContext::MD_make_implicit) ||
         (End.hasMetadata(LLVMContext::MD_prof) &&
          (hasBranchWeightOrigin(End) || !extractBranchWeights(End, Weights) ||
           !all_of(Weights, IsOurs)));
}

void simba_set_odds(Instruction &End, const uint32_t *Weights) {
  setBranchWeights(End, ArrayRef(Weights, End.getNumSuccessors()), /*IsExpected=*/false);
}

Instruction *simba_hold(Value &V) {
  if (isa<Constant>(V))
    return new BitCastInst(&V, V.getType());
  return new FreezeInst(&V);
}

void simba_commute(Instruction &I) {
  if (auto *Compare = dyn_cast<ICmpInst>(&I))
    Compare->swapOperands();
  else
    cast<BinaryOperator>(I).swapOperands();
}

void simba_blur_variables_after(Instruction &First) {
  blurVariables(make_range(std::next(First.getIterator()), First.getParent()->end()));
}

void simba_blur_variables_in(BasicBlock &Block) { blurVariables(Block); }

void simba_speculate(BasicBlock &Block, Instruction &Before) {
  blurVariables(Block);
  for (Instruction &I : make_early_inc_range(drop_end(Block))) {
    I.dropUBImplyingAttrsAndMetadata();
    I.dropLocation();
    I.moveBeforePreserving(*Before.getParent(), Before.getIterator());
  }
  Before.cloneDebugInfoFrom(Block.getTerminator());
}

void simba_absorb(Instruction &Kept, Instruction &Other) {
  Kept.andIRFlags(&Other);
  if (auto *Load = dyn_cast<LoadInst>(&Kept))
    Load->setAlignment(std::min(Load->getAlign(), getLoadStoreAlignment(&Other)));
  if (auto *Store = dyn_cast<StoreInst>(&Kept))
    Store->setAlignment(std::min(Store->getAlign(), getLoadStoreAlignment(&Other)));
#if LLVM_VERSION_MAJOR >= 20
  if (auto *Call = dyn_cast<CallInst>(&Kept))
    Call->tryIntersectAttributes(cast<CallInst>(&Other));
#endif
  Kept.applyMergedLocation(Kept.getDebugLoc(), Other.getDebugLoc());
  Kept.mergeDIAssignID({&Other});
  Kept.eraseMetadataIf([&](unsigned Kind, MDNode *Node) {
    // The last two name a scope, which may have been another on each way.
    bool IsLocal = is_contained<unsigned>(
        {LLVMContext::MD_loop, LLVMContext::MD_noalias, LLVMContext::MD_alias_scope}, Kind);
    return Kind != LLVMContext::MD_dbg && Kind != LLVMContext::MD_DIAssignID &&
           (IsLocal || Node != Other.getMetadata(Kind));
  });
}

void simba_move_to_end(Instruction &I, BasicBlock &Block) { I.moveBefore(Block, Block.end()); }

void simba_merge_arms(PHINode &Phi, BasicBlock *const *From, size_t Count, BasicBlock &To,
                      Value &Arm) {
  for (BasicBlock *Source : ArrayRef(From, Count))
    Phi.removeIncomingValue(Source, /*DeletePHIIfEmpty=*/false);
  Phi.addIncoming(&Arm, &To);
}

} // extern "C"
