// The bytes and the work of each IR block. Labels give the bytes, since only the assembler knows
// how long an instruction is.

#include "blocks.h"
#include "llvm/CodeGen/MachineFunction.h"
#include "llvm/IR/Function.h"
#include "llvm/MC/MCAssembler.h"
#include "llvm/MC/MCContext.h"
#include "llvm/MC/MCSymbol.h"

using namespace llvm;

BlockTallies::BlockTallies(const Function &F) : Each(F.size()) {
  for (auto [Number, Block] : enumerate(F))
    Numbers[&Block] = Number;
}

// A block that the back end has made belongs to one that leads to it, or else to the one before.
unsigned BlockTallies::ownerOf(const MachineBasicBlock &Block) const {
  if (auto Found = Numbers.find(Block.getBasicBlock()); Found != Numbers.end())
    return Found->second;
  for (const MachineBasicBlock *Earlier : Block.predecessors())
    if (Owners.contains(Earlier))
      return Owners.lookup(Earlier);
  return Owners.lookup(Block.getPrevNode());
}

void BlockTallies::add(MachineBasicBlock &Block, double Work) {
  unsigned Owner = ownerOf(Block);
  Owners[&Block] = Owner;
  Each[Owner].Work += Work;
  if (Block.empty())
    return;
  MachineFunction &F = *Block.getParent();
  if (!Block.front().getPreInstrSymbol())
    Block.front().setPreInstrSymbol(F, F.getContext().createTempSymbol());
  Starts.emplace_back(Block.front().getPreInstrSymbol(), Owner);
}

void BlockTallies::measure(const MCAssembler &Assembler) {
  const MCSection *Section = nullptr;
  uint64_t End = 0;
  for (auto [Start, Owner] : reverse(Starts)) {
    if (!Start->isInSection())
      continue;
    if (std::exchange(Section, &Start->getSection()) != &Start->getSection())
      End = Assembler.getSectionAddressSize(*Section);
    uint64_t Offset = Assembler.getSymbolOffset(*Start);
    Each[Owner].Bytes += End - Offset;
    End = Offset;
  }
}
