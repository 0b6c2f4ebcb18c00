// LLVM's back end, run on a module of our own. ../ir/backend.rs documents each function.

#include "blocks.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/CodeGen/AsmPrinter.h"
#include "llvm/CodeGen/MachineModuleInfo.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/DiagnosticHandler.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/OptBisect.h"
#include "llvm/MC/MCObjectStreamer.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Object/ObjectFile.h"
#include "llvm/Object/SymbolSize.h"
#include "llvm/Remarks/RemarkStreamer.h"
#include "llvm/Support/CrashRecoveryContext.h"
#include "llvm/Target/TargetMachine.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Analysis/RuntimeLibcallInfo.h"
#endif
#include <unistd.h>

using namespace llvm;

#if LLVM_VERSION_MAJOR >= 20
using Generator = TargetMachine;
#else
using Generator = LLVMTargetMachine;
#endif

enum class Detail : uint8_t { Probe, Blocks, Instructions };

// The lists last until the next compilation.
struct Result {
  Tally Total;
  const BlockTally *Blocks;
  size_t BlockCount;
  const LoopTally *Loops;
  size_t LoopCount;
  const Share *Shares;
  size_t ShareCount;
};

namespace {

// Keeps warnings, remarks and errors about a trial away from the host.
struct Silence : DiagnosticHandler {
  bool HasFailed = false;

  bool handleDiagnostics(const DiagnosticInfo &Diagnostic) override {
    HasFailed |= Diagnostic.getSeverity() == DS_Error;
    return true;
  }
};

bool addSizes(StringRef Bytes, Tally &Out) {
  auto Object = object::ObjectFile::createObjectFile(MemoryBufferRef(Bytes, ""));
  if (!Object) {
    consumeError(Object.takeError());
    return false;
  }
  for (object::SectionRef Section : (*Object)->sections()) {
    StringRef Name = expectedToOptional(Section.getName()).value_or("");
    if (Section.isText())
      Out.Bytes += Section.getSize();
    else if (Section.isData() && !Name.contains("eh_frame"))
      Out.Data += Section.getSize();
  }
  return true;
}

// Valgrind has shown that the passes of these forget each module.
bool canReusePasses(const Triple &Name) {
  return Name.isOSBinFormatELF() &&
         (Name.isX86() || Name.isAArch64() || Name.isARM() || Name.isThumb() || Name.isRISCV());
}

// An object file in memory. Its first bytes come when the assembler has laid out all the code.
struct ObjectStream final : raw_pwrite_stream {
  std::string Bytes;
  std::function<void()> AtStart;

  ObjectStream() : raw_pwrite_stream(/*Unbuffered=*/true) {}

  void write_impl(const char *Data, size_t Size) override {
    if (AtStart)
      std::exchange(AtStart, nullptr)();
    Bytes.append(Data, Size);
  }

  void pwrite_impl(const char *Data, size_t Size, uint64_t Offset) override {
    Bytes.replace(Offset, Size, Data, Size);
  }

  uint64_t current_pos() const override { return Bytes.size(); }
};

// The passes from IR to machine code, with a count just before the end.
class Pipeline {
  Generator &Machine;
  ObjectStream Object;
  Counts *Current = nullptr;
  legacy::PassManager Passes;
  std::unique_ptr<legacy::PassManagerBase> Sieve = createSieve(Passes);
  MCContext *Context = nullptr;
  // Null if no object file is made.
  AsmPrinter *Printer = nullptr;
  bool IsWhole = false, HasRun = false;

  std::unique_ptr<MCStreamer> newAssembler() {
    auto Streamer = Machine.createMCStreamer(Object, nullptr, CodeGenFileType::ObjectFile, *Context);
    return expectedToOptional(std::move(Streamer)).value_or(nullptr);
  }

public:
  // One that makes an object file is exact to the byte.
  Pipeline(Generator &Machine, bool MakesObject) : Machine(Machine) {
    Passes.add(new TargetLibraryInfoWrapperPass(Machine.getTargetTriple()));
#if LLVM_VERSION_MAJOR >= 22
    // Without this there is no `memset`, and each call becomes a loop.
    const TargetOptions &Options = Machine.Options;
    Passes.add(new RuntimeLibraryInfoWrapper(Machine.getTargetTriple(), Options.ExceptionModel,
                                             Options.FloatABIType, Options.EABIVersion,
                                             Options.MCOptions.ABIName, Options.VecLib));
#endif
    auto *Info = new MachineModuleInfoWrapperPass(&Machine);
    TargetPassConfig *Config = Machine.createPassConfig(MakesObject ? Passes : *Sieve);
    Config->setDisableVerify(true);
    Passes.add(Config);
    Passes.add(Info);
    if (Config->addISelPasses())
      return;
    Config->addMachinePasses();
    Config->setInitialized();
    Passes.add(createTallyPass(Current));
    Context = &Info->getMMI().getContext();
    if (MakesObject) {
      std::unique_ptr<MCStreamer> Assembler = newAssembler();
      if (!Assembler)
        return;
      Printer = Machine.getTarget().createAsmPrinter(Machine, std::move(Assembler));
    }
    Passes.add(Printer ? Printer : createByteCounter(Machine, *Context, Current));
    Passes.add(createFreeMachineFunctionPass());
    IsWhole = true;
  }

  bool run(Module &M, Counts &Into) {
    if (!IsWhole)
      return false;
    Current = &Into;
    // An assembler keeps pointers from one module into the next.
    if (Printer && std::exchange(HasRun, true))
      Printer->OutStreamer = newAssembler();
    Object.Bytes.clear();
    Object.AtStart = [this] {
      if (Current->Blocks)
        Current->Blocks->measure(
            static_cast<MCObjectStreamer &>(*Printer->OutStreamer).getAssembler());
    };
    Passes.run(M);
    return !Printer || addSizes(Object.Bytes, Into.Out);
  }

  // Those of the object file of the last run.
  StringMap<uint64_t> symbolSizes() const {
    StringMap<uint64_t> Sizes;
    auto File = cantFail(object::ObjectFile::createObjectFile(MemoryBufferRef(Object.Bytes, "")));
    for (auto [Symbol, Size] : object::computeSymbolSizes(*File))
      Sizes[expectedToOptional(Symbol.getName()).value_or("")] = Size;
    return Sizes;
  }
};

} // namespace

struct Compiler {
  Generator *Machine;
  // Setting up the passes takes longer than running them on a small function.
  std::optional<Pipeline> ForProbes = {}, ForFunctions = {};
  Counts Last = {};
  std::vector<BlockTally> Blocks = {};
  std::vector<Share> Shares = {};

  bool compile(Function &F, Detail Wanted) {
    bool IsProbe = Wanted == Detail::Probe;
    auto &Handler = const_cast<Silence &>(
        static_cast<const Silence &>(*F.getContext().getDiagHandlerPtr()));
    Handler.HasFailed = false;
    std::optional<BlockTallies> ByBlock;
    Last = {{}, {}, IsProbe ? nullptr : &ByBlock.emplace(F, Wanted == Detail::Instructions),
            IsProbe};
    bool IsReused = canReusePasses(Machine->getTargetTriple()), IsQuick = IsProbe && IsReused;
    std::optional<Pipeline> &Passes = IsQuick ? ForProbes : ForFunctions;
    if (!Passes)
      Passes.emplace(*Machine, !IsQuick);
    bool IsCompiled = Passes->run(*F.getParent(), Last) && !Handler.HasFailed;
    if (!IsCompiled || !IsReused)
      Passes.reset();
    Blocks = ByBlock ? std::move(ByBlock->Each) : std::vector<BlockTally>();
    Shares = ByBlock ? std::move(ByBlock->Shares) : std::vector<Share>();
    return IsCompiled;
  }
};

extern "C" {

bool simba_can_compile(const TargetMachine &Host) {
  const Triple &Name = Host.getTargetTriple();
  bool IsGraphics = Name.isAMDGPU() || Name.isNVPTX() || Name.isSPIRV() || Name.isDXIL();
  return !IsGraphics && Host.getTarget().hasMCAsmBackend() && Host.getTarget().hasMCAsmParser();
}

Compiler *simba_new_compiler(const TargetMachine &Host, bool IsPic) {
  TargetOptions Options = Host.Options;
  Options.StackUsageOutput.clear();
  Options.MCOptions.SplitDwarfFile.clear();
  // `opt` never sets a level, as it emits no code.
  CodeGenOptLevel Level = std::max(Host.getOptLevel(), CodeGenOptLevel::Default);
#if LLVM_VERSION_MAJOR >= 21
  const Triple &Name = Host.getTargetTriple();
#else
  const std::string &Name = Host.getTargetTriple().str();
#endif
  TargetMachine *Copy = Host.getTarget().createTargetMachine(
      Name, Host.getTargetCPU(), Host.getTargetFeatureString(), Options,
      IsPic ? Reloc::PIC_ : Host.getRelocationModel(), Host.getCodeModel(), Level);
  Copy->setLargeDataThreshold(largeDataThreshold(Host));
  Copy->setFastISel(false);
  return new Compiler{static_cast<Generator *>(Copy)};
}

LLVMContext *simba_quiet_context() {
  static OptPassGate RunsEveryPass;
  auto *Context = new LLVMContext;
  Context->setDiagnosticHandler(std::make_unique<Silence>());
  Context->setOptPassGate(RunsEveryPass);
  return Context;
}

void simba_exit_on_errors(int IfFatal, int IfOutOfMemory) {
  auto Exit = [](void *Status, const char *, bool) { _exit(intptr_t(Status)); };
  // clang would jump back into its driver.
  CrashRecoveryContext::Disable();
  remove_fatal_error_handler();
  install_fatal_error_handler(Exit, reinterpret_cast<void *>(intptr_t(IfFatal)));
  remove_bad_alloc_error_handler();
  install_bad_alloc_error_handler(Exit, reinterpret_cast<void *>(intptr_t(IfOutOfMemory)));
  std::set_new_handler([] { report_bad_alloc_error(""); });
}

bool simba_compile(Compiler &Own, Function &F, Detail Wanted, Result &Out) {
  Module &M = *F.getParent();
  if (M.getDataLayoutStr().empty())
    M.setDataLayout(Own.Machine->createDataLayout());
  if (!Own.Machine->isCompatibleDataLayout(M.getDataLayout()) || !Own.compile(F, Wanted))
    return false;
  Out = {Own.Last.Out,          Own.Blocks.data(), Own.Blocks.size(), Own.Last.Loops.data(),
         Own.Last.Loops.size(), Own.Shares.data(), Own.Shares.size()};
  return true;
}

bool simba_module_bytes(Compiler &Own, Module &M, void (*Found)(void *, const char *, size_t, double),
                        void *Data) {
  M.getContext().setDiagnosticHandler(std::make_unique<Silence>());
  if (remarks::RemarkStreamer *Record = M.getContext().getMainRemarkStreamer())
    consumeError(Record->setFilter("^$"));
  StripDebugInfo(M);
  Counts Whole = {};
  Pipeline Passes(*Own.Machine, /*MakesObject=*/true);
  if (!Passes.run(M, Whole))
    return false;
  Found(Data, "", 0, Whole.Out.Bytes + Whole.Out.Data);
  StringMap<uint64_t> Sizes = Passes.symbolSizes();
  for (auto &[Caller, Callee] : Whole.Outlinings)
    Found(Data, Caller.data(), Caller.size(),
          double(Sizes.lookup(Callee->getName())) / Whole.Outlined[Callee]);
  for (Function &F : M)
    if (F.hasName() && Sizes.contains(F.getName()))
      Found(Data, F.getName().data(), F.getName().size(), Sizes.lookup(F.getName()));
  return true;
}

} // extern "C"
