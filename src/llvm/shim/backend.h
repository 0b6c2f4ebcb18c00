// What the files around LLVM's back end share. ../ir/backend.rs documents the types.

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace llvm {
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
  uint32_t Bytes;
};

struct LoopTally {
  double Work;
  uint32_t Latency;
};

struct Tally {
  uint32_t Bytes, Data, Instructions, Branches, Divisions, Calls, Frame, Stack;
  uint64_t Routines;
  double Work;
};

class BlockTallies;

// Where the counts of one compilation go.
struct Counts {
  Tally Out;
  std::vector<LoopTally> Loops;
  // Null for a probe.
  BlockTallies *Blocks;
};

uint64_t largeDataThreshold(const llvm::TargetMachine &);

// `Current` is read anew for each function.
llvm::Pass *createTallyPass(Counts *const &Current);

// The passes for probes go behind a sieve, and before a counter of bytes.
std::unique_ptr<llvm::legacy::PassManagerBase> createSieve(llvm::legacy::PassManagerBase &Passes);
llvm::Pass *createByteCounter(llvm::TargetMachine &, llvm::MCContext &, Counts *const &Current);
