// The bytes and the work of machine code, by the IR that it comes from.

#pragma once

#include "backend.h"
#include "llvm/IR/ValueMap.h"

namespace llvm {
class MachineBasicBlock;
class MachineInstr;
class MCAssembler;
class MCSymbol;
} // namespace llvm

class BlockTallies {
  struct Start {
    llvm::MCSymbol *Label;
    unsigned Block, Instruction;
  };

  // The back end merges and erases blocks, and this map follows.
  llvm::ValueMap<const llvm::BasicBlock *, unsigned> Numbers;
  llvm::DenseMap<const llvm::MachineBasicBlock *, unsigned> Owners;
  // By block, the number of its terminator.
  std::vector<unsigned> Ends;
  // Where the code of each instruction begins, in the order of the layout.
  std::vector<Start> Starts;

  unsigned ownerOf(const llvm::MachineBasicBlock &Block) const;
  unsigned sourceOf(const llvm::MachineInstr &I, unsigned Next) const;

public:
  std::vector<BlockTally> Each;
  // By instruction, and last what belongs to none.
  std::vector<Share> Shares;

  // Before the back end runs.
  BlockTallies(llvm::Function &F, bool IsByInstruction);

  // For each block in the order of the layout, just before it is emitted.
  void add(llvm::MachineBasicBlock &Block, double Work);

  // Once the assembler knows the length of each jump.
  void measure(const llvm::MCAssembler &Assembler);
};
