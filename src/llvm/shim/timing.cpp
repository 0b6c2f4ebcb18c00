// How long machine code takes, by the processor's scheduling model.

#include "backend.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/CodeGen/MachineBlockFrequencyInfo.h"
#include "llvm/CodeGen/MachineLoopInfo.h"
#include "llvm/CodeGen/TargetInstrInfo.h"
#include "llvm/CodeGen/TargetRegisterInfo.h"
#include "llvm/CodeGen/TargetSchedule.h"
#include "llvm/IR/Dominators.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

namespace {

// In longer code, no chain of results limits the speed of a loop.
constexpr unsigned LongestChainedLoop = 400;

// The models give microcode a long latency and no ports, but nothing else starts while it runs.
constexpr unsigned MicrocodeLatency = 100;

// What reads nothing, such as a constant, is ready before any chain starts.
constexpr int LongAgo = -1000;

// How often a loop over the bits of a value runs, if the value is small.
constexpr double ShortTrips = 2;

using Code = SmallVector<const MachineInstr *, 64>;

class Timer {
  const TargetSubtargetInfo &Subtarget;
  const TargetRegisterInfo &Registers = *Subtarget.getRegisterInfo();
  TargetSchedModel Model;
  // By register unit: when its value is there.
  std::vector<int> Ready;
  // By resource of the model: the cycles for which it is taken. The first is the issue.
  std::vector<double> Busy;

  // A class starts with its name only in an LLVM that can dump, and the host's need not be like our
  // headers: rustc's is not. So the host reads a made-up class in which each field holds its offset.
  std::optional<MCSchedClassDesc> classOf(const MachineInstr &I) const {
    if (!Model.hasInstrSchedModel() || Model.hasInstrItineraries())
      return std::nullopt;
    alignas(MCSchedClassDesc) static const uint16_t Offsets[16] = {0, 2, 4, 6, 8};
    size_t Theirs = Model.getNumMicroOps(&I, reinterpret_cast<const MCSchedClassDesc *>(Offsets));
    size_t Ours = offsetof(MCSchedClassDesc, WriteProcResIdx) - sizeof(uint16_t);
    size_t End = offsetof(MCSchedClassDesc, NumReadAdvanceEntries) + sizeof(uint16_t);
    MCSchedClassDesc Class = {};
    memcpy(reinterpret_cast<char *>(&Class) + Ours,
           reinterpret_cast<const char *>(Model.resolveSchedClass(&I)) + Theirs, End - Ours);
    return Class.isValid() ? std::optional(Class) : std::nullopt;
  }

  unsigned latencyOf(const MachineInstr &I) const {
    // A copy is only a new name for a register.
    if (I.isCall() || I.isTerminator() || Subtarget.getInstrInfo()->isCopyInstr(I))
      return 0;
    return Model.computeInstrLatency(&I);
  }

  template <typename Visitor> void eachUnit(const MachineOperand &Operand, Visitor Visit) {
    if (Operand.getReg().isPhysical() && Operand.getReg() != Registers.getProgramCounter())
      for (auto Unit : Registers.regunits(Operand.getReg()))
        Visit(Ready[static_cast<unsigned>(Unit)]);
  }

public:
  explicit Timer(MachineFunction &F) : Subtarget(F.getSubtarget()) { Model.init(&Subtarget); }

  void reset() {
    Ready.assign(Registers.getNumRegUnits(), 0);
    Busy.assign(std::max(Model.getNumProcResourceKinds(), 1u), 0);
  }

  // When the last result of `Path` is there, if only results are waited for.
  int follow(const Code &Path) {
    int End = 0;
    for (const MachineInstr *I : Path) {
      std::optional<MCSchedClassDesc> Class = classOf(*I);
      int Time = LongAgo;
      unsigned Reads = 0;
      for (const MachineOperand &Operand : I->all_uses()) {
        if (Operand.isUndef())
          continue;
        // An instruction that loads reads its other operands later.
        int Later = Class ? Subtarget.getReadAdvanceCycles(&*Class, Reads++, 0) : 0;
        eachUnit(Operand, [&](int At) { Time = std::max(Time, At - Later); });
      }
      Time += latencyOf(*I);
      for (const MachineOperand &Operand : I->all_defs())
        eachUnit(Operand, [&](int &At) { At = Time; });
      if (!I->mayStore())
        End = std::max(End, Time);
    }
    return End;
  }

  void occupy(const Code &Path, double Runs) {
    for (const MachineInstr *I : Path) {
      std::optional<MCSchedClassDesc> Class = classOf(*I);
      double Issue = double(Class ? Class->NumMicroOps : 1) / Model.getIssueWidth();
      Busy[0] += Runs * (latencyOf(*I) >= MicrocodeLatency ? latencyOf(*I) : Issue);
      if (Class)
        for (auto &Use : ArrayRef(Model.getWriteProcResBegin(&*Class), Class->NumWriteProcResEntries))
          Busy[Use.ProcResourceIdx] +=
              Runs * Use.ReleaseAtCycle / Model.getProcResource(Use.ProcResourceIdx)->NumUnits;
    }
  }

  double busiest() const { return *std::max_element(Busy.begin(), Busy.end()); }
};

Code codeOf(const MachineBasicBlock &Block) {
  Code Emitted;
  for (const MachineInstr &I : make_filter_range(Block.instrs(), isEmitted))
    Emitted.push_back(&I);
  return Emitted;
}

// Whether only the values in its registers decide how often `L` runs, and no profile tells.
bool mayBeShort(MachineFunction &F, const MachineLoop &L) {
  auto HasEffect = [](const MachineInstr &I) { return I.mayLoadOrStore() || I.isCall(); };
  Function &Source = F.getFunction();
  const BasicBlock *Header = L.getHeader()->getBasicBlock();
  if (!Header || Source.hasProfileData() ||
      any_of(L.blocks(), [&](auto *Block) { return any_of(Block->instrs(), HasEffect); }))
    return false;
  DominatorTree Dominators(Source);
  LoopInfo Loops(Dominators);
  AssumptionCache Assumptions(Source);
  TargetLibraryInfoImpl Routines(F.getTarget().getTargetTriple());
  TargetLibraryInfo Library(Routines);
  ScalarEvolution Evolution(Source, Library, Assumptions, Dominators, Loops);
  const Loop *Own = Loops.getLoopFor(Header);
  return Own && !Evolution.getSmallConstantTripCount(Own);
}

} // namespace

LoopTimes addTimes(MachineFunction &F, const MachineLoopInfo &Nest,
                   const MachineBlockFrequencyInfo &Frequencies, Tally &Out) {
  auto RunsOf = [&](auto *Block) { return Frequencies.getBlockFreqRelativeToEntryBlock(Block); };
  Timer Clock(F);
  LoopTimes Times;
  for (const MachineBasicBlock &Block : F) {
    const MachineLoop *L = Nest.getLoopFor(&Block);
    bool IsInnermost = L && L->isInnermost();
    if (IsInnermost && &Block != L->getHeader())
      continue;
    double Runs = std::max(RunsOf(&Block), 1e-9), Counted = Runs, Chain = 0;
    Clock.reset();
    if (IsInnermost) {
      Code Likely;
      double Entries = 0;
      for (const MachineBasicBlock *Part : L->blocks()) {
        Code Own = codeOf(*Part);
        Clock.occupy(Own, RunsOf(Part) / Runs);
        if (2 * RunsOf(Part) >= Runs)
          Likely.append(Own);
      }
      // Iterations overlap, so only the chain from one to the next counts.
      int Ends[4] = {};
      for (int &End : Ends)
        End = Likely.size() <= LongestChainedLoop ? Clock.follow(Likely) : 0;
      Chain = Ends[3] - Ends[2];
      Times[L] = {std::max(Chain, Clock.busiest()), Chain};
      for (const MachineBasicBlock *Before : Block.predecessors())
        Entries += L->contains(Before) ? 0 : RunsOf(Before);
      if (mayBeShort(F, *L))
        Counted = std::min(Runs, ShortTrips * Entries);
    } else {
      Code Own = codeOf(Block);
      Clock.occupy(Own, 1);
      Chain = Clock.follow(Own);
    }
    Out.Latency += Runs * Chain;
    Out.Throughput += Runs * Clock.busiest();
    Out.Cycles += Counted * std::max(Chain, Clock.busiest());
  }
  return Times;
}
