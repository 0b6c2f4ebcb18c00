// LLVM's back end, run on a module of our own. ../ir/backend.rs documents each function.

#include "backend.h"
#include "llvm-c/TargetMachine.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/CodeGen/MachineModuleInfo.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/IR/DiagnosticHandler.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/OptBisect.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Object/ObjectFile.h"
#include "llvm/Support/PrettyStackTrace.h"
#include "llvm/Target/TargetMachine.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Analysis/RuntimeLibcallInfo.h"
#endif
#include <csetjmp>
#include <mutex>

using namespace llvm;

#if LLVM_VERSION_MAJOR >= 20
using Generator = TargetMachine;
#else
using Generator = LLVMTargetMachine;
#endif

enum class Finish : uint8_t { Compiled, Refused, Fatal };

namespace {

// Keeps warnings, remarks and errors about a trial away from the host.
struct Silence : DiagnosticHandler {
  bool HasFailed = false;

  bool handleDiagnostics(const DiagnosticInfo &Diagnostic) override {
    HasFailed |= Diagnostic.getSeverity() == DS_Error;
    return true;
  }
};

thread_local std::jmp_buf *Escape = nullptr;

void onFatalError(void *, const char *Reason, bool) {
  if (Escape)
    std::longjmp(*Escape, 1);
  errs() << "LLVM ERROR: " << Reason << "\n";
}

// `Compile` says whether it succeeded. A fatal error leaves it without running any destructor.
Finish survive(function_ref<bool()> Compile) {
  const void *Trace = SavePrettyStackState();
  std::jmp_buf Here;
  if (setjmp(Here)) {
    Escape = nullptr;
    RestorePrettyStackState(Trace);
    return Finish::Fatal;
  }
  Escape = &Here;
  bool IsCompiled = Compile();
  Escape = nullptr;
  return IsCompiled ? Finish::Compiled : Finish::Refused;
}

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

// The passes from IR to machine code, with a count just before the end.
class Pipeline {
  SmallString<0> Bytes;
  raw_svector_ostream Stream{Bytes};
  Request *Current = nullptr;
  legacy::PassManager Passes;
  std::unique_ptr<legacy::PassManagerBase> Sieve = createSieve(Passes);
  bool IsWhole = false, MakesObject;

public:
  // One that makes an object file is exact to the byte, and runs only once.
  Pipeline(Generator &Machine, bool MakesObject) : MakesObject(MakesObject) {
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
    MCContext &Context = Info->getMMI().getContext();
    if (!MakesObject)
      Passes.add(createByteCounter(Machine, Context, Current));
    else if (Machine.addAsmPrinter(Passes, Stream, nullptr, CodeGenFileType::ObjectFile, Context))
      return;
    Passes.add(createFreeMachineFunctionPass());
    IsWhole = true;
  }

  bool run(Module &M, Request &Asked) {
    Current = &Asked;
    if (IsWhole)
      Passes.run(M);
    return IsWhole && (!MakesObject || addSizes(Bytes, Asked.Out));
  }
};

} // namespace

struct Compiler {
  Generator *Machine;
  // Setting up the passes takes longer than running them on a probe.
  std::optional<Pipeline> ForProbes;

  bool compile(Module &M, Request &Asked) {
    if (!Asked.IsProbe || !hasQuickProbes(Machine->getTargetTriple()))
      return Pipeline(*Machine, true).run(M, Asked);
    return (ForProbes ? *ForProbes : ForProbes.emplace(*Machine, false)).run(M, Asked);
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
  // What it saves depends on the rest of the module.
  Copy->setMachineOutliner(false);
  Copy->setFastISel(false);
  return new Compiler{static_cast<Generator *>(Copy), std::nullopt};
}

LLVMContext *simba_quiet_context() {
  static OptPassGate RunsEveryPass;
  auto *Context = new LLVMContext;
  Context->setDiagnosticHandler(std::make_unique<Silence>());
  Context->setOptPassGate(RunsEveryPass);
  return Context;
}

void simba_survive_fatal_errors() {
  static std::once_flag Once;
  std::call_once(Once, [] {
    remove_fatal_error_handler();
    install_fatal_error_handler(onFatalError);
  });
}

Finish simba_compile(Compiler &Own, Module &M, Request &Asked) {
  Generator &Machine = *Own.Machine;
  if (M.getDataLayoutStr().empty())
    M.setDataLayout(Machine.createDataLayout());
  if (!Machine.isCompatibleDataLayout(M.getDataLayout()))
    return Finish::Refused;
  auto *Handler = static_cast<const Silence *>(M.getContext().getDiagHandlerPtr());
  return survive([&] { return Own.compile(M, Asked) && !Handler->HasFailed; });
}

Finish simba_emit_assembly(LLVMTargetMachineRef Machine, Module &M, LLVMMemoryBufferRef *Out) {
  M.getContext().setDiagnosticHandler(std::make_unique<Silence>());
  auto *Handler = static_cast<const Silence *>(M.getContext().getDiagHandlerPtr());
  return survive([&] {
    char *Message = nullptr;
    bool HasFailed =
        LLVMTargetMachineEmitToMemoryBuffer(Machine, wrap(&M), LLVMAssemblyFile, &Message, Out);
    free(Message);
    return !HasFailed && !Handler->HasFailed;
  });
}

} // extern "C"
