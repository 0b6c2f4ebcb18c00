// What makes the back end quick on the tiny functions that price one expression.

#include "backend.h"
#include "llvm/CodeGen/AsmPrinter.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/MC/MCCodeEmitter.h"
#include "llvm/MC/MCFixup.h"
#include "llvm/MC/MCStreamer.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/PassInfo.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

namespace {

// Stands in for the assembler, which keeps pointers from one module into the next.
class ByteCounter final : public MCStreamer {
  std::unique_ptr<MCCodeEmitter> Encoder;
  Counts *const &Current;

public:
  ByteCounter(const TargetMachine &Machine, MCContext &Context, Counts *const &Current)
      : MCStreamer(Context), Current(Current) {
    Encoder.reset(Machine.getTarget().createMCCodeEmitter(*Machine.getMCInstrInfo(), Context));
    Machine.getTarget().createNullTargetStreamer(*this);
  }

  void emitInstruction(const MCInst &I, const MCSubtargetInfo &Subtarget) override {
    SmallString<16> Bytes;
    SmallVector<MCFixup, 4> Fixups;
    Encoder->encodeInstruction(I, Bytes, Fixups, Subtarget);
    Current->Out.Bytes += Bytes.size();
  }

  void emitBytes(StringRef Data) override { Current->Out.Data += Data.size(); }
  bool emitSymbolAttribute(MCSymbol *, MCSymbolAttr) override { return true; }
  void emitCommonSymbol(MCSymbol *, uint64_t, Align) override {}
  void emitZerofill(MCSection *, MCSymbol *, uint64_t, Align, SMLoc) override {}
};

// Lets through the passes that can change a few instructions with no loop, call or stack.
class Sieve final : public legacy::PassManagerBase {
  legacy::PassManagerBase &Passes;
  bool HasSelected = false;

  static bool isNeededOnIR(StringRef Name) {
    return Name.ends_with("codegenprepare") || Name == "type-promotion" ||
           Name.starts_with("expand-large") || Name == "expand-ir-insts";
  }

  static bool isIdleOnMachineCode(StringRef Name) {
    static constexpr StringLiteral Parts[] = {
        "licm",    "sink",      "tailduplication", "sched",     "stack-",    "stackmap",
        "shrink",  "debug",     "block-placement", "machine-cse", "machine-cp", "latecleanup",
        "cfi",     "domain",    "false-deps",      "opt-phis",  "early-ifcvt", "cmov-conversion",
        "xray",    "fentry",    "patchable",       "sanmd",     "funclet",   "localstackalloc",
        "ldst",    "cf-opt",    "avoid-sfb",       "slh",       "tile",      "lvi",
        "outliner"};
    return any_of(Parts, [&](StringRef Part) { return Name.contains_insensitive(Part); });
  }

public:
  explicit Sieve(legacy::PassManagerBase &Passes) : Passes(Passes) {}

  void add(Pass *Next) override {
    const PassInfo *Info = Pass::lookupPassInfo(Next->getPassID());
    StringRef Name = Info ? Info->getPassArgument() : "";
    HasSelected |= Next->getPassName().contains("Instruction Selection");
    if (Next->getAsImmutablePass() || (HasSelected ? !isIdleOnMachineCode(Name) : isNeededOnIR(Name)))
      Passes.add(Next);
    else
      delete Next;
  }
};

} // namespace

std::unique_ptr<legacy::PassManagerBase> createSieve(legacy::PassManagerBase &Passes) {
  return std::make_unique<Sieve>(Passes);
}

Pass *createByteCounter(TargetMachine &Machine, MCContext &Context, Counts *const &Current) {
  auto Counter = std::make_unique<ByteCounter>(Machine, Context, Current);
  return Machine.getTarget().createAsmPrinter(Machine, std::move(Counter));
}
