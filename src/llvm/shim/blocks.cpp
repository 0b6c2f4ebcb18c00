// The bytes of each IR instruction, and the work of each block. Each instruction gets its number as
// its line in a source, which the back end hands on. Labels give the bytes, since only the assembler
// knows how long an instruction is.

#include "blocks.h"
#include "llvm/CodeGen/MachineFunction.h"
#include "llvm/CodeGen/MachineRegisterInfo.h"
#include "llvm/CodeGen/TargetInstrInfo.h"
#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/Function.h"
#include "llvm/MC/MCAssembler.h"
#include "llvm/MC/MCContext.h"
#include "llvm/MC/MCSymbol.h"

using namespace llvm;

static uint8_t &counterOf(const MachineInstr &I, Share &Own) {
  const MachineFunction &F = *I.getMF();
  const TargetInstrInfo *Instructions = F.getSubtarget().getInstrInfo();
  auto IsVariable = [&](const MachineOperand &Operand) {
    return Operand.isReg() && Operand.getReg() && Operand.readsReg() &&
           (Operand.getReg().isVirtual() || !F.getRegInfo().isReserved(Operand.getReg()));
  };
  if (I.isUnconditionalBranch())
    return Own.Jumps;
  if (I.isBranch() || (I.isCall() && !outlinedCallee(I)))
    return Own.Hazards;
  if (I.getSpillSize(Instructions) || I.getRestoreSize(Instructions))
    return Own.Spills;
  if (!I.isCall() && !I.isReturn() && none_of(I.explicit_uses(), IsVariable))
    return Own.Constants;
  return Instructions->isCopyInstr(I) ? Own.Copies : Own.Plain;
}

BlockTallies::BlockTallies(Function &F, bool IsByInstruction) : Each(F.size()) {
  DISubprogram *Scope =
      DIBuilder(*F.getParent()).createFunction(nullptr, "", "", nullptr, 0, nullptr, 0);
  unsigned Line = 0;
  for (auto [Number, Block] : enumerate(F)) {
    Numbers[&Block] = Number;
    for (Instruction &I : Block)
      if (++Line; IsByInstruction)
        I.setDebugLoc(DILocation::get(F.getContext(), Line, 0, Scope));
    Ends.push_back(Line - 1);
  }
  Shares.resize(Line + 1);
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

// A copy, a spill or a constant has no line. It mostly serves the `Next` instruction.
unsigned BlockTallies::sourceOf(const MachineInstr &I, unsigned Next) const {
  const MachineFunction &F = *I.getMF();
  bool IsData = I.isNotDuplicable() && I.getNumOperands() > 1 && I.getOperand(1).isCPI();
  if (IsData || isOutlined(F.getFunction()) || I.getFlag(MachineInstr::FrameSetup) ||
      I.getFlag(MachineInstr::FrameDestroy))
    return Shares.size() - 1;
  unsigned Line = I.getDebugLoc() ? I.getDebugLoc().getLine() : 0;
  return Line && Line < Shares.size() ? Line - 1 : Next;
}

void BlockTallies::add(MachineBasicBlock &Block, double Work) {
  unsigned Owner = ownerOf(Block), Next = Ends[Owner];
  Owners[&Block] = Owner;
  Each[Owner].Work += Work;
  if (!Each[Owner].Place && !isOutlined(Block.getParent()->getFunction()))
    Each[Owner].Place = Owners.size();
  SmallVector<std::pair<MachineInstr *, unsigned>, 16> Runs;
  for (MachineInstr &I : reverse(Block)) {
    if (I.isMetaInstruction())
      continue;
    unsigned Source = sourceOf(I, Next);
    ++counterOf(I, Shares[Source]);
    if (!Runs.empty() && Runs.back().second == Source)
      Runs.pop_back();
    Runs.emplace_back(&I, Source);
    Next = Source + 1 < Shares.size() ? Source : Next;
  }
  MachineFunction &F = *Block.getParent();
  for (auto [First, Source] : reverse(Runs)) {
    if (!First->getPreInstrSymbol())
      First->setPreInstrSymbol(F, F.getContext().createTempSymbol());
    Starts.push_back({First->getPreInstrSymbol(), Owner, Source});
  }
}

void BlockTallies::measure(const MCAssembler &Assembler) {
  const MCSection *Section = nullptr;
  uint64_t End = 0;
  for (auto [Label, Block, Instruction] : reverse(Starts)) {
    if (!Label->isInSection())
      continue;
    if (std::exchange(Section, &Label->getSection()) != &Label->getSection())
      End = Assembler.getSectionAddressSize(*Section);
    uint64_t Offset = Assembler.getSymbolOffset(*Label);
    Each[Block].Bytes += End - Offset;
    Shares[Instruction].Bytes += End - Offset;
    End = Offset;
  }
}
