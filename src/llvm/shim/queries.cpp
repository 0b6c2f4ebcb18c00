// Analyses and edits that LLVM's C API lacks. shim.rs documents each function.

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/BranchProbabilityInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/OptimizationRemarkEmitter.h"
#include "llvm/Analysis/PostDominators.h"
#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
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
  bool MayBePoison, MayBeUndef, IsWithheld;
};

static RawInteger toBits(const APInt &Value) {
  APInt Wide = Value.zext(128);
  return {Wide.extractBitsAsZExtValue(64, 0), Wide.extractBitsAsZExtValue(64, 64)};
}

namespace {

// Value tracking relates operands: it finds `x & (x + 1)` even, and `x < 15 ? x : 15` small. That
// is wrong where x is undef, so this looks for such a meeting of two reads below a value.
class UndefReads {
  // Value tracking goes six instructions deep, and its patterns look a few further.
  static constexpr unsigned Depth = MaxAnalysisRecursionDepth + 3;
  static constexpr unsigned MostVisits = 400;
  using Set = uint64_t;
  SmallVector<Value *, 64> Shared;
  SmallDenseMap<Value *, std::pair<Set, unsigned>, 32> Seen;
  unsigned Visits = 0;

  // The values with several uses that V is computed from.
  Set below(Value *V, unsigned Left) {
    IsTooLarge |= ++Visits > MostVisits;
    if (IsTooLarge || (isa<Constant>(V) && isGuaranteedNotToBeUndef(V)))
      return 0;
    auto [Entry, IsNew] = Seen.try_emplace(V, 0, 0);
    Set All = Entry->second.first;
    if (IsNew && (isa<Constant>(V) || !V->hasOneUse())) {
      if ((IsTooLarge |= Shared.size() == 64))
        return 0;
      All = Set(1) << Shared.size();
      Shared.push_back(V);
    }
    bool IsDone = Left <= Entry->second.second;
    Entry->second = {All, std::max(Left, Entry->second.second)};
    auto *I = dyn_cast<Instruction>(V);
    if (IsDone || !I || isa<LoadInst>(I))
      return All;
    auto *Call = dyn_cast<CallBase>(I);
    Set Operands = 0;
    for (Value *Operand : I->operands()) {
      if (IsTooLarge)
        break;
      if (Call && !isa<IntrinsicInst>(I) && Operand != Call->getReturnedArgOperand())
        continue;
      Set Own = below(Operand, Left - 1);
      // The arms of a phi are alternatives.
      if (!isa<PHINode>(I))
        Meeting |= Operands & Own;
      Operands |= Own;
    }
    return Seen[V].first = All | Operands;
  }

  Set Meeting = 0;

public:
  // Then LLVM is asked nothing, so that a huge phi costs no time for each of its users.
  bool IsTooLarge = false;

  bool mayMeetBelow(Value &V) {
    below(&V, Depth);
    for (auto [Bit, Read] : enumerate(Shared))
      if (IsTooLarge || (Meeting >> Bit & 1 && !isGuaranteedNotToBeUndef(Read)))
        return true;
    return IsTooLarge;
  }
};

} // namespace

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
void simba_knowledge(Function &F, Value &V, Knowledge &Out) {
  UndefReads Reads;
  bool IsWithheld = Reads.mayMeetBelow(V);
  unsigned Width = V.getType()->getScalarSizeInBits();
  KnownBits Known = IsWithheld ? KnownBits(Width) : computeKnownBits(&V, F.getDataLayout());
  ConstantRange Range =
      IsWithheld ? ConstantRange::getFull(Width) : computeConstantRange(&V, /*ForSigned=*/false);
  if (Known.hasConflict() || Range.isEmptySet()) {
    Known.resetAll();
    Range = ConstantRange::getFull(Width);
  }
  Out = {toBits(Known.Zero),
         toBits(Known.One),
         toBits(Range.getLower()),
         toBits(Range.getUpper() - 1),
         Reads.IsTooLarge || !isGuaranteedNotToBePoison(&V),
         Reads.IsTooLarge || !isGuaranteedNotToBeUndef(&V),
         IsWithheld};
}

FunctionAnalysisManager *simba_new_analyses() {
  auto *FAM = new FunctionAnalysisManager;
  auto Register = [&](auto... Each) { (FAM->registerPass([&] { return Each; }), ...); };
  Register(PassInstrumentationAnalysis(), DominatorTreeAnalysis(), PostDominatorTreeAnalysis(),
           LoopAnalysis(), TargetLibraryAnalysis(), BranchProbabilityAnalysis(),
           BlockFrequencyAnalysis());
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
