// A last pass of the back end, which counts what is about to be emitted.

#include "blocks.h"
#include "llvm/CodeGen/MachineBlockFrequencyInfo.h"
#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineFunctionPass.h"
#include "llvm/CodeGen/MachineLoopInfo.h"
#include "llvm/CodeGen/TargetFrameLowering.h"
#include "llvm/CodeGen/TargetInstrInfo.h"
#include "llvm/CodeGen/TargetRegisterInfo.h"
#include "llvm/CodeGen/TargetSubtargetInfo.h"
#include "llvm/MC/MCSymbol.h"
#include "llvm/Support/xxhash.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

namespace {

// An instruction counts as one, and a division or a call into the runtime as this many.
constexpr unsigned SlowWork = 10;

// The routine of the runtime that I calls, if any. The IR names none of them.
StringRef routineOf(const MachineInstr &I) {
  if (I.isCall())
    for (const MachineOperand &Operand : I.operands())
      if (Operand.isSymbol() || Operand.isMCSymbol())
        return Operand.isSymbol() ? Operand.getSymbolName() : Operand.getMCSymbol()->getName();
  return "";
}

// An indirect jump, as through a table, is one branch however many targets it has.
unsigned branchesOf(const MachineBasicBlock &Block) {
  auto Count = [&](auto Is) -> unsigned { return count_if(Block.instrs(), Is); };
  if (Count([](auto &I) { return isEmitted(I) && I.isIndirectBranch() && !I.isReturn(); }))
    return Count([](auto &I) { return isEmitted(I) && (I.isBranch() || I.isReturn()); });
  unsigned Exits = Count([](auto &I) { return isEmitted(I) && I.isReturn(); }) +
                   count_if(Block.successors(), [](auto *Next) { return !Next->isEHPad(); });
  return std::max(Exits, 1u) - 1;
}

// The frame, and what lies beyond it: the red zone, pushed arguments, padding for a stricter
// alignment, and vectors of scalable size. The program itself fixes the size of a dynamic `alloca`.
uint64_t stackOf(const MachineFunction &F) {
  const MachineFrameInfo &Frame = F.getFrameInfo();
  const TargetFrameLowering &Lowering = *F.getSubtarget().getFrameLowering();
  int64_t Depth = Frame.getStackSize(), Beyond = 0;
  for (int Slot = Frame.getObjectIndexBegin(); Slot != Frame.getObjectIndexEnd(); ++Slot) {
    if (Frame.isDeadObjectIndex(Slot) || Frame.isVariableSizedObjectIndex(Slot))
      continue;
    if (Frame.getStackID(Slot) == TargetStackID::Default)
      Depth = std::max(Depth, Lowering.getOffsetOfLocalArea() - Frame.getObjectOffset(Slot));
    else
      Beyond += Frame.getObjectSize(Slot);
  }
  if (!Lowering.hasReservedCallFrame(F))
    Beyond += Frame.getMaxCallFrameSize();
  if (F.getSubtarget().getRegisterInfo()->hasStackRealignment(F))
    Beyond += Frame.getMaxAlign().value();
  return Depth + Beyond;
}

class TallyPass : public MachineFunctionPass {
  Counts *const &Current;
  const TargetInstrInfo *Instructions = nullptr;
  const MachineBlockFrequencyInfo *Frequencies = nullptr;

  double frequency(const MachineBasicBlock *Block) const {
    return Frequencies->getBlockFreqRelativeToEntryBlock(Block);
  }

  // Returns the work of one run of the block. Outlined code counts once for each of its `Places`.
  unsigned count(const MachineBasicBlock &Block, unsigned Places) {
    Tally &Out = Current->Out;
    unsigned Work = 0;
    for (const MachineInstr &I : make_filter_range(Block.instrs(), isEmitted)) {
      StringRef Name = Instructions->getName(I.getOpcode()), Routine = routineOf(I);
      bool Divides = Name.contains_insensitive("div") || Name.starts_with("REM");
      ++Out.Instructions;
      Out.Divisions += Places * Divides;
      if (const GlobalValue *Callee = outlinedCallee(I)) {
        ++Current->Outlined[Callee];
        Current->Outlinings.emplace_back(I.getMF()->getName(), Callee);
      } else {
        Out.Calls += Places * I.isCall();
      }
      Out.Routines |= Routine.empty() ? 0 : uint64_t(1) << xxh3_64bits(Routine) % 64;
      Work += Divides || !Routine.empty() ? SlowWork : 1;
    }
    Out.Branches += branchesOf(Block);
    return Work;
  }

  // In a probe they only serve the calling convention. The code is never run.
  void dropMoves(MachineFunction &F) const {
    for (MachineBasicBlock &Block : F)
      for (MachineInstr &I : make_early_inc_range(Block))
        if (Instructions->isCopyInstr(I))
          I.eraseFromParent();
  }

public:
  static char ID;

  explicit TallyPass(Counts *const &Current) : MachineFunctionPass(ID), Current(Current) {}

  StringRef getPassName() const override { return "simba tally"; }

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.addRequired<MachineBlockFrequencyInfoWrapperPass>();
    Usage.addRequired<MachineLoopInfoWrapperPass>();
    Usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }

  bool runOnMachineFunction(MachineFunction &F) override {
    Instructions = F.getSubtarget().getInstrInfo();
    Frequencies = &getAnalysis<MachineBlockFrequencyInfoWrapperPass>().getMBFI();
    MachineLoopInfo &Nest = getAnalysis<MachineLoopInfoWrapperPass>().getLI();
    if (Current->IsProbe)
      dropMoves(F);
    unsigned Places = 1;
    if (isOutlined(F.getFunction())) {
      Places = Current->Outlined[&F.getFunction()];
    } else {
      const TargetOptions &Options = F.getTarget().Options;
      Current->Out.Frame = F.getFrameInfo().getStackSize();
      Current->Out.Stack = stackOf(F);
      Current->Out.HasProfile = F.getFunction().hasProfileData();
      Current->Out.MayBeOutlined = Options.EnableMachineOutliner &&
                                   Options.SupportsDefaultOutlining &&
                                   Instructions->shouldOutlineFromFunctionByDefault(F);
    }
    DenseMap<const MachineLoop *, double> OwnWork;
    for (MachineBasicBlock &Block : F) {
      double Work = Places * frequency(&Block) * count(Block, Places);
      if (Current->Blocks)
        Current->Blocks->add(Block, Work);
      Current->Out.Work += Work;
      OwnWork[Nest.getLoopFor(&Block)] += Work;
    }
    LoopTimes Times = Current->IsProbe ? LoopTimes() : addTimes(F, Nest, *Frequencies, Current->Out);
    for (MachineLoop *L : Nest.getLoopsInPreorder()) {
      double Iterations = std::max(frequency(L->getHeader()), 1e-9);
      Current->Loops.push_back({OwnWork[L] / Iterations, Times[L].first, Times[L].second, Iterations});
    }
    return true;
  }
};

char TallyPass::ID = 0;

} // namespace

bool isEmitted(const MachineInstr &I) { return !I.isMetaInstruction() && !I.isBundle(); }

bool isOutlined(const GlobalValue &F) { return F.getName().starts_with("OUTLINED_FUNCTION"); }

const GlobalValue *outlinedCallee(const MachineInstr &I) {
  if (I.isCall())
    for (const MachineOperand &Operand : I.operands())
      if (Operand.isGlobal() && isOutlined(*Operand.getGlobal()))
        return Operand.getGlobal();
  return nullptr;
}

Pass *createTallyPass(Counts *const &Current) { return new TallyPass(Current); }
