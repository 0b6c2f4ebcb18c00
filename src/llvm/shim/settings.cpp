// Hashes of all that LLVM reads besides the IR: its machine's options, and its flags.

#include "backend.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/xxhash.h"
#include "llvm/Target/TargetMachine.h"
#include <link.h>
#include <mutex>
#include <random>

using namespace llvm;

namespace {

// An explicit instantiation may name a private member.
std::tuple<char *&, char *&, char *&> bufferOf(raw_ostream &Stream);
template <auto Start, auto Next, auto End> struct Getter {
  friend std::tuple<char *&, char *&, char *&> bufferOf(raw_ostream &Stream) {
    return {Stream.*Start, Stream.*Next, Stream.*End};
  }
};
template struct Getter<&raw_ostream::OutBufStart, &raw_ostream::OutBufCur, &raw_ostream::OutBufEnd>;

// A flag tells its value only to standard output, so that gets another buffer meanwhile. None for
// a list, or a value with a parser of its own.
std::optional<std::string> valueOf(const cl::Option &Flag) {
  static char Buffer[1 << 20];
  static std::mutex Lock;
  std::lock_guard<std::mutex> Guard(Lock);
  std::tuple<char *, char *, char *> Saved = bufferOf(outs());
  bufferOf(outs()) = std::tuple(+Buffer, +Buffer, std::end(Buffer));
  Flag.printOptionValue(Flag.ArgStr.size() + 8, /*Force=*/true);
  StringRef Line(Buffer, outs().GetNumBytesInBuffer());
  bufferOf(outs()) = Saved;
  if (!Line.contains("(default:"))
    return std::nullopt;
  return Line.split("= ").second.rsplit("(default:").first.rtrim().str();
}

// The flags of the program itself, such as the output file of `opt`, do not reach the back end.
bool isOfProgram(const cl::Option &Flag) {
  auto HoldsOnlyFlag = [](dl_phdr_info *Program, size_t, void *Flag) {
    auto Holds = [&](const void *Address) {
      return any_of(ArrayRef(Program->dlpi_phdr, Program->dlpi_phnum), [&](auto &Segment) {
        return uintptr_t(Address) - Program->dlpi_addr - Segment.p_vaddr < Segment.p_memsz;
      });
    };
    return Holds(Flag) && !Holds(&cl::getGeneralCategory()) ? 1 : -1;
  };
  // The program comes first, and any result but zero ends the walk.
  return dl_iterate_phdr(HoldsOnlyFlag, const_cast<cl::Option *>(&Flag)) > 0;
}

// Those about diagnostics, and one that has become the machine's features.
bool isIdle(StringRef Name) {
  static constexpr StringLiteral Starts[] = {"print-",     "filter-print", "pass-remarks",
                                             "debug-only", "debug-pass",   "time-",
                                             "stats",      "mattr"};
  return any_of(Starts, [&](StringRef Start) { return Name.starts_with(Start); });
}

// What `-mllvm`, `-C llvm-args` and the compiler's driver have set.
std::string flags() {
  // Stands for a value that is unknown, so that no other process has the same key.
  static const std::string Unique = [] {
    std::random_device Random;
    return join_items(" ", utostr(Random()), utostr(Random()));
  }();
  std::vector<std::string> Lines;
  for (auto &Entry : cl::getRegisteredOptions()) {
    const cl::Option &Flag = *Entry.second;
    if (!Flag.getNumOccurrences() || isIdle(Flag.ArgStr) || isOfProgram(Flag))
      continue;
    std::optional<std::string> Value = valueOf(Flag);
    bool IsKnown = Value && !sys::fs::is_regular_file(*Value);
    Lines.push_back(Flag.ArgStr.str() + "=" + (IsKnown ? *Value : Unique));
  }
  sort(Lines);
  return join(Lines, "\n");
}

template <typename... Number> std::string listed(Number... Each) {
  return join_items(" ", itostr(static_cast<int64_t>(Each))...);
}

// All but file names, and what shapes only debug information, listings and warnings.
std::string options(const TargetOptions &All) {
  const MCTargetOptions &MC = All.MCOptions;
  const MemoryBuffer *Sections = All.BBSectionsFuncListBuf.get();
  return join_items(
      "\n", MC.ABIName, MC.AssemblyLanguage, Sections ? Sections->getBuffer() : "",
      listed(All.NoInfsFPMath, All.NoNaNsFPMath, All.NoTrappingFPMath, All.NoSignedZerosFPMath,
             All.HonorSignDependentRoundingFPMathOption, All.FloatABIType, All.AllowFPOpFusion),
      listed(All.GuaranteedTailCallOpt, All.StackSymbolOrdering, All.EnableGlobalISel,
             All.GlobalISelAbort, All.SwiftAsyncFramePointer, All.TrapUnreachable,
             All.NoTrapAfterNoreturn, All.TLSSize, All.EmulatedTLS, All.EnableTLSDESC,
             All.EnableIPRA, All.EnableMachineFunctionSplitter, All.SupportsDefaultOutlining,
             All.Hotpatch, All.JMCInstrument, All.EnableCFIFixup, All.LoopAlignment,
             All.ThreadModel, All.EABIVersion, All.ExceptionModel, All.PPCGenScalarMASSEntries,
             All.EnableAIXExtendedAltivecABI),
      listed(All.BinutilsVersion.first, All.BinutilsVersion.second, All.NoZerosInBSS,
             All.UseInitArray, All.DisableIntegratedAS, All.FunctionSections, All.DataSections,
             All.UniqueSectionNames, All.UniqueBasicBlockSectionNames, All.SeparateNamedSections,
             All.EmitStackSizeSection, All.EmitAddrsig, All.BBAddrMap, All.BBSections,
             All.ForceDwarfFrameSection, All.XRayFunctionIndex, All.IgnoreXCOFFVisibility,
             All.XCOFFTracebackTable, All.XCOFFReadOnlyPointers),
      listed(MC.MCRelaxAll, MC.MCNoExecStack, MC.MCFatalWarnings, MC.MCNoWarn,
             MC.MCNoDeprecatedWarn, MC.MCNoTypeCheck, MC.MCSaveTempLabels,
             MC.MCIncrementalLinkerCompatible, MC.FDPIC, MC.X86RelaxRelocations,
             MC.EmitDwarfUnwind, MC.EmitCompactUnwindNonCanonical),
#if LLVM_VERSION_MAJOR >= 22
      listed(All.EnableStaticDataPartitioning, All.EmitCallGraphSection, All.VecLib, MC.Crel,
             MC.ImplicitMapSyms, MC.X86Sse2Avx, MC.EmitSFrameUnwind));
#else
      listed(All.UnsafeFPMath, All.ApproxFuncFPMath));
#endif
}

} // namespace

uint64_t largeDataThreshold(const TargetMachine &Machine) {
  struct Heir : TargetMachine {
    using TargetMachine::LargeDataThreshold;
  };
  return Machine.*&Heir::LargeDataThreshold;
}

extern "C" uint64_t simba_machine_digest(const TargetMachine &Host) {
  return xxh3_64bits(join_items("\n", LLVM_VERSION_STRING, Host.getTargetTriple().str(),
                                Host.getTargetCPU(), Host.getTargetFeatureString(),
                                listed(Host.getRelocationModel(), Host.getCodeModel(),
                                       Host.getOptLevel(), largeDataThreshold(Host)),
                                options(Host.Options)));
}

extern "C" uint64_t simba_flags_digest() { return xxh3_64bits(flags()); }
