// The bytes and the work of machine code, by the IR block that it comes from.

#pragma once

#include "backend.h"
#include "llvm/IR/ValueMap.h"

namespace llvm {
class MachineBasicBlock;
class MCAssembler;
class MCSymbol;
} // namespace llvm

class BlockTallies {
  // The back end merges and erases blocks, and this map follows.
  llvm::ValueMap<const llvm::BasicBlock *, unsigned> Numbers;
  llvm::DenseMap<const llvm::MachineBasicBlock *, unsigned> Owners;
  // The label at the start of each machine block, with its owner.
  std::vector<std::pair<llvm::MCSymbol *, unsigned>> Starts;

  unsigned ownerOf(const llvm::MachineBasicBlock &Block) const;

public:
  std::vector<BlockTally> Each;

  // Before the back end runs.
  explicit BlockTallies(const llvm::Function &F);

  // For each block in the order of the layout, just before it is emitted.
  void add(llvm::MachineBasicBlock &Block, double Work);

  // Once the assembler knows the length of each jump.
  void measure(const llvm::MCAssembler &Assembler);
};
