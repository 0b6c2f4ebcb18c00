// Analyses and edits that LLVM's C API lacks. shim.rs documents each function.

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/BasicAliasAnalysis.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Analysis/PostDominators.h"
#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/Analysis/ScopedNoAliasAA.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/Analysis/TypeBasedAliasAnalysis.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PassInstrumentation.h"
#include "llvm/Support/KnownBits.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;
using Manager = FunctionAnalysisManager;

struct RawInteger {
  uint64_t Low, High;
};

struct Knowledge {
  RawInteger Zeros, Ones, First, Last;
};

static RawInteger toBits(const APInt &Value) {
  APInt Wide = Value.zext(128);
  return {Wide.extractBitsAsZExtValue(64, 0), Wide.extractBitsAsZExtValue(64, 64)};
}

extern "C" {

bool simba_constant(Value &V, RawInteger &Out) {
  auto *C = dyn_cast<Constant>(&V);
  if (C && V.getType()->isVectorTy())
    C = C->getSplatValue();
  auto *Integer = dyn_cast_or_null<ConstantInt>(C);
  if (!Integer || Integer->getBitWidth() > 128)
    return false;
  Out = toBits(Integer->getValue());
  return true;
}

Constant *simba_make_constant(Type *Ty, RawInteger Value) {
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
  for (unsigned Index = 0; Index < Call.arg_size(); ++Index) {
    Call.removeParamAttr(Index, Attribute::Range);
    Call.removeParamAttr(Index, Attribute::Returned);
  }
}

void simba_fit_call(CallBase &Call) {
  Function &Caller = *Call.getFunction(), &Callee = *Call.getCalledFunction();
  if (Caller.hasFnAttribute(Attribute::StrictFP))
    Call.addFnAttr(Attribute::StrictFP);
  // RISC-V's back end makes a machine even for a declaration, and complains if it has no features.
  Attribute Features = Caller.getFnAttribute("target-features");
  bool IsRISCV = Triple(Caller.getParent()->getTargetTriple()).isRISCV();
  if (IsRISCV && Features.isValid() && Callee.hasOneUse())
    Callee.addFnAttr(Features);
}

void simba_move_before(Instruction &I, Instruction &Next) {
  if (I.getParent() != Next.getParent())
    I.updateLocationAfterHoist();
  I.moveBefore(*Next.getParent(), Next.getIterator());
}

void simba_salvage_debug_info(Instruction &I) {
  // A debugger computes in 64 bits, so these would let in bits from above the width.
  bool IsRightShift = I.isShift() && I.getOpcode() != Instruction::Shl;
  if (IsRightShift || I.isIntDivRem() || isa<ICmpInst>(I))
    replaceDbgUsesWithUndef(&I);
  else
    salvageDebugInfo(I);
}

void simba_hide_from_debugger(Instruction &I) { replaceDbgUsesWithUndef(&I); }

bool simba_always_reaches(Instruction &I, Instruction &Later) {
  Instruction *Next = &I;
  for (unsigned Left = 15; Left && Next && Next != &Later; --Left)
    Next = isGuaranteedToTransferExecutionToSuccessor(Next) ? Next->getNextNode() : nullptr;
  return Next == &Later;
}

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

// No query has a context, so each answer holds wherever V has been computed.
bool simba_knowledge(Function &F, Value &V, Knowledge &Out) {
  KnownBits Known = computeKnownBits(&V, F.getDataLayout());
  ConstantRange Range = computeConstantRange(&V, /*ForSigned=*/false);
  Out = {toBits(Known.Zero), toBits(Known.One), toBits(Range.getLower()),
         toBits(Range.getUpper() - 1)};
  return !Known.hasConflict() && !Range.isEmptySet();
}

bool simba_may_be_undef(Value &V) { return !isGuaranteedNotToBeUndef(&V); }

bool simba_may_be_poison(Value &V) { return !isGuaranteedNotToBePoison(&V); }

Value *simba_returned_argument(Instruction &I) {
  auto *Call = dyn_cast<CallBase>(&I);
  return Call ? Call->getReturnedArgOperand() : nullptr;
}

FunctionAnalysisManager *simba_new_analyses() {
  auto *FAM = new FunctionAnalysisManager;
  auto Register = [&](auto... Each) { (FAM->registerPass([&] { return Each; }), ...); };
  Register(PassInstrumentationAnalysis(), DominatorTreeAnalysis(), PostDominatorTreeAnalysis(),
           LoopAnalysis(), TargetLibraryAnalysis(), BranchProbabilityAnalysis(),
           BlockFrequencyAnalysis());
  AAManager Aliases;
  Aliases.registerFunctionAnalysis<BasicAA>();
  Aliases.registerFunctionAnalysis<ScopedNoAliasAA>();
  Aliases.registerFunctionAnalysis<TypeBasedAA>();
  Register(Aliases, BasicAA(), ScopedNoAliasAA(), TypeBasedAA(), AssumptionAnalysis(),
           TargetIRAnalysis());
  return FAM;
}

void simba_drop_analyses(FunctionAnalysisManager *FAM) { delete FAM; }

bool simba_is_dead(Instruction &I) { return isInstructionTriviallyDead(&I); }

bool simba_is_convergent(Instruction &I) {
  return isa<CallBase>(I) && cast<CallBase>(I).isConvergent();
}

bool simba_profile_count(Manager &FAM, BasicBlock &Block, uint64_t &Out) {
  Function &F = *Block.getParent();
  if (!F.getEntryCount())
    return false;
  Out = FAM.getResult<BlockFrequencyAnalysis>(F).getBlockProfileCount(&Block).value_or(0);
  return true;
}

double simba_mean_profile_count(Function &F) {
  Metadata *Node = F.getParent()->getProfileSummary(/*IsCS=*/false);
  std::unique_ptr<ProfileSummary> Summary(ProfileSummary::getFromMD(Node));
  return Summary && Summary->getNumCounts() ? double(Summary->getTotalCount()) / Summary->getNumCounts() : 0;
}

bool simba_is_hot(Manager &FAM, Function &F) {
  ProfileSummaryInfo Profile(*F.getParent());
  return !Profile.hasProfileSummary() ||
         Profile.isFunctionHotInCallGraph(&F, FAM.getResult<BlockFrequencyAnalysis>(F));
}

double simba_frequency(Manager &FAM, BasicBlock &Block) {
  auto &Frequencies = FAM.getResult<BlockFrequencyAnalysis>(*Block.getParent());
  return double(Frequencies.getBlockFreq(&Block).getFrequency()) /
         Frequencies.getEntryFreq().getFrequency();
}

uint64_t simba_indexed_size(GetElementPtrInst &Address) {
  TypeSize Size = Address.getDataLayout().getTypeAllocSize(Address.getResultElementType());
  return Size.getKnownMinValue();
}

bool simba_wants_remarks(Function &F, bool Applied) {
  LLVMContext &Context = F.getContext();
  const DiagnosticHandler &Host = *Context.getDiagHandlerPtr();
  return Context.getLLVMRemarkStreamer() ||
         (Applied ? Host.isPassedOptRemarkEnabled("simba") : Host.isMissedOptRemarkEnabled("simba"));
}

struct Field {
  const char *Name, *Text;
};

void simba_remark(Manager &FAM, Function &F, DILocation *Place, bool Applied, const char *Name,
                  const Field *Fields, size_t Count) {
  auto Emit = [&](auto Remark) {
    for (auto [Key, Text] : ArrayRef(Fields, Count))
      Remark << ore::NV(Key, StringRef(Text));
    FAM.getResult<OptimizationRemarkEmitterAnalysis>(F).emit(Remark);
  };
  if (Applied)
    Emit(OptimizationRemark("simba", Name, DebugLoc(Place), &F.getEntryBlock()));
  else
    Emit(OptimizationRemarkMissed("simba", Name, DebugLoc(Place), &F.getEntryBlock()));
}

void simba_error(Function &F, const char *Text) { F.getContext().emitError(Text); }

} // extern "C"
