// The pass manager, which has no C API. shim.rs documents each function.

#include "llvm/IR/Module.h"
#include "llvm/IR/PassManager.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Target/TargetMachine.h"
#include <memory>

using namespace llvm;

enum class Occasion : uint8_t { Early, BeforeLink, Last };

// Defined in plugin.rs and backend.cpp.
extern "C" {
void *simba_pass_new(const char *Parameters, size_t Length);
bool simba_pass_run(void *State, FunctionAnalysisManager *FAM, Function *const *Functions,
                    size_t Count, Occasion When);
void simba_pass_free(void *State);
void simba_survive_fatal_errors();
}

namespace {

// The machine that the host will compile for, if it has one.
struct HostMachine : AnalysisInfoMixin<HostMachine> {
  static inline AnalysisKey Key;
  TargetMachine *Machine;

  struct Result {
    TargetMachine *Machine;
  };

  Result run(Function &, FunctionAnalysisManager &) { return {Machine}; }
};

// A plugin is handed only the builder, which has no getter for it. An explicit instantiation may
// name a private member.
TargetMachine *machineOf(PassBuilder &Builder);
template <auto Member> struct Getter {
  friend TargetMachine *machineOf(PassBuilder &Builder) { return Builder.*Member; }
};
template struct Getter<&PassBuilder::TM>;

// Runs on a whole module where it can, so that the threads share the cuts of all functions.
class SimbaPass : public PassInfoMixin<SimbaPass> {
  std::shared_ptr<void> State;
  TargetMachine *Machine;
  Occasion When = Occasion::Last;

  PreservedAnalyses run(ArrayRef<Function *> Functions, FunctionAnalysisManager &FAM) {
    FAM.registerPass([&] { return HostMachine{{}, Machine}; });
    bool Changed = simba_pass_run(State.get(), &FAM, Functions.data(), Functions.size(), When);
    return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }

public:
  SimbaPass(StringRef Parameters, TargetMachine *Machine)
      : State(simba_pass_new(Parameters.data(), Parameters.size()), simba_pass_free),
        Machine(Machine) {}

  // The same pass, with its counts and its results, for another place in a pipeline.
  SimbaPass at(Occasion When) const {
    SimbaPass Copy = *this;
    Copy.When = When;
    return Copy;
  }

  static StringRef name() { return "simba"; }

  PreservedAnalyses run(Function &F, FunctionAnalysisManager &FAM) { return run({&F}, FAM); }

  PreservedAnalyses run(Module &M, ModuleAnalysisManager &MAM) {
    std::vector<Function *> Functions;
    for (Function &F : M)
      if (!F.isDeclaration())
        Functions.push_back(&F);
    return run(Functions, MAM.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager());
  }
};

template <typename Manager> auto parserFor(TargetMachine *Machine) {
  return [Machine](StringRef Name, Manager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
    bool HasParameters = Name.consume_front("simba<") && Name.consume_back(">");
    if (!HasParameters && Name != "simba")
      return false;
    // Such a host, as `opt`, emits no code, so its IR need not be fit for that.
    simba_survive_fatal_errors();
    Passes.addPass(SimbaPass(HasParameters ? Name : "", Machine));
    return true;
  };
}

// LLVM 19 does not tell.
[[maybe_unused]] bool isBeforeLink() { return false; }
[[maybe_unused]] bool isBeforeLink(ThinOrFullLTOPhase Phase) {
  return Phase == ThinOrFullLTOPhase::ThinLTOPreLink || Phase == ThinOrFullLTOPhase::FullLTOPreLink;
}

struct Managers {
  LoopAnalysisManager LAM;
  FunctionAnalysisManager FAM;
  CGSCCAnalysisManager CGAM;
  ModuleAnalysisManager MAM;
};

} // namespace

extern "C" {

void simba_register(PassBuilder &Builder) {
  TargetMachine *Machine = machineOf(Builder);
  Builder.registerPipelineParsingCallback(parserFor<ModulePassManager>(Machine));
  Builder.registerPipelineParsingCallback(parserFor<FunctionPassManager>(Machine));
  auto Append = [Pass = SimbaPass("", Machine)](Occasion When) {
    return [Pass, When](ModulePassManager &Passes, OptimizationLevel, auto... Phase) {
      bool IsTooSoon = When == Occasion::Last && isBeforeLink(Phase...);
      Passes.addPass(Pass.at(IsTooSoon ? Occasion::BeforeLink : When));
    };
  };
  Builder.registerOptimizerEarlyEPCallback(Append(Occasion::Early));
  Builder.registerOptimizerLastEPCallback(Append(Occasion::Last));
  Builder.registerFullLinkTimeOptimizationLastEPCallback(Append(Occasion::Last));
}

TargetMachine *simba_host_machine(FunctionAnalysisManager &FAM, Function &F) {
  return FAM.getResult<HostMachine>(F).Machine;
}

void simba_with_analyses(TargetMachine *Target, void (*Use)(FunctionAnalysisManager *, void *),
                         void *Data) {
  PassBuilder Builder(Target);
  Managers All;
  Builder.registerModuleAnalyses(All.MAM);
  Builder.registerCGSCCAnalyses(All.CGAM);
  Builder.registerFunctionAnalyses(All.FAM);
  Builder.registerLoopAnalyses(All.LAM);
  Builder.crossRegisterProxies(All.LAM, All.FAM, All.CGAM, All.MAM);
  All.FAM.registerPass([&] { return HostMachine{{}, Target}; });
  Use(&All.FAM, Data);
}

void simba_forget(FunctionAnalysisManager &FAM, Function &F) {
  FAM.invalidate(F, PreservedAnalyses::none());
}

void simba_run_passes(FunctionAnalysisManager &FAM, Function &F, const char *Pipeline) {
  FunctionPassManager Passes;
  cantFail(PassBuilder().parsePassPipeline(Passes, Pipeline));
  FAM.invalidate(F, PreservedAnalyses::none());
  Passes.run(F, FAM);
}

} // extern "C"
