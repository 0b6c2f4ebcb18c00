// What the files around LLVM's back end share. ../ir/backend.rs documents the types.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace llvm {
class GlobalValue;
class MachineBlockFrequencyInfo;
class MachineFunction;
class MachineInstr;
class MachineLoop;
class MachineLoopInfo;
class MCContext;
class Pass;
class TargetMachine;
class Triple;
namespace legacy {
class PassManagerBase;
}
} // namespace llvm

struct BlockTally {
  double Work;
  uint32_t Bytes, Place;
};

struct Share {
  uint16_t Bytes;
  uint8_t Plain, Constants, Copies, Spills, Jumps, Hazards;
};

struct LoopTally {
  double Work, Cycles, Latency, Runs;
};

struct Tally {
  uint32_t Bytes, Data, Instructions, Branches, Divisions, Calls, Frame, Stack;
  uint64_t Routines;
  double Work, Latency, Throughput, Cycles;
  bool MayBeOutlined, HasProfile;
};

class BlockTallies;

// Where the counts of one compilation go.
struct Counts {
  Tally Out;
  std::vector<LoopTally> Loops;
  // Null for a probe, and for a whole module.
  BlockTallies *Blocks;
  bool IsProbe;
  // How often each function of the outliner is called.
  std::map<const llvm::GlobalValue *, unsigned> Outlined = {};
  // Each of those calls, with the name of its caller.
  std::vector<std::pair<std::string, const llvm::GlobalValue *>> Outlinings = {};
};

uint64_t largeDataThreshold(const llvm::TargetMachine &);

// Whether the machine outliner has made this function.
bool isOutlined(const llvm::GlobalValue &);

// The function of the outliner that an instruction calls, if any.
const llvm::GlobalValue *outlinedCallee(const llvm::MachineInstr &);

bool isEmitted(const llvm::MachineInstr &);

// The cycles of one iteration of each innermost loop, and those of the chain that it hands on.
using LoopTimes = std::map<const llvm::MachineLoop *, std::pair<double, double>>;

LoopTimes addTimes(llvm::MachineFunction &, const llvm::MachineLoopInfo &,
                   const llvm::MachineBlockFrequencyInfo &, Tally &Out);

// `Current` is read anew for each function.
llvm::Pass *createTallyPass(Counts *const &Current);

// The passes for probes go behind a sieve, and before a counter of bytes.
std::unique_ptr<llvm::legacy::PassManagerBase> createSieve(llvm::legacy::PassManagerBase &Passes);
llvm::Pass *createByteCounter(llvm::TargetMachine &, llvm::MCContext &, Counts *const &Current);
