// The pass manager, which has no C API. shim.rs documents each function.

#include "exemption.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PassManager.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Target/TargetMachine.h"
#include <memory>
#include <set>

using namespace llvm;

enum class Occasion : uint8_t { Early, BeforeLink, InLink, Last };

// Defined in plugin.rs.
extern "C" {
void *simba_pass_new(const char *Parameters, size_t Length);
bool simba_pass_run(void *State, FunctionAnalysisManager *FAM, Function *const *Functions,
                    size_t Count, Occasion When);
void simba_pass_free(void *State);
void simba_mark_exempt(const char *Parameters, size_t Length, Function *const *Functions,
                       size_t Count);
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

std::vector<Function *> definitionsIn(Module &M) {
  std::vector<Function *> Functions;
  for (Function &F : M)
    if (!F.isDeclaration())
      Functions.push_back(&F);
  return Functions;
}

// The place of a run in its pipeline, which may depend on the module.
using Place = std::function<Occasion(Module &)>;

Place always(Occasion When) {
  return [When](Module &) { return When; };
}

// Runs on a whole module where it can, so that the threads share the cuts of all functions.
class SimbaPass : public PassInfoMixin<SimbaPass> {
  std::shared_ptr<void> State;
  TargetMachine *Machine;
  Place Where = always(Occasion::Last);

  PreservedAnalyses run(ArrayRef<Function *> Functions, Module &M, FunctionAnalysisManager &FAM) {
    FAM.registerPass([&] { return HostMachine{{}, Machine}; });
    bool Changed = simba_pass_run(State.get(), &FAM, Functions.data(), Functions.size(), Where(M));
    return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }

public:
  SimbaPass(StringRef Parameters, TargetMachine *Machine)
      : State(simba_pass_new(Parameters.data(), Parameters.size()), simba_pass_free),
        Machine(Machine) {}

  // The same pass, with its counts and its results, for another place in a pipeline.
  SimbaPass at(Place Where) const {
    SimbaPass Copy = *this;
    Copy.Where = Where;
    return Copy;
  }

  static StringRef name() { return "simba"; }

  PreservedAnalyses run(Function &F, FunctionAnalysisManager &FAM) {
    return run({&F}, *F.getParent(), FAM);
  }

  PreservedAnalyses run(Module &M, ModuleAnalysisManager &MAM) {
    auto &FAM = MAM.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager();
    return run(definitionsIn(M), M, FAM);
  }
};

// The parameters of each of our passes in the host's pipeline.
using Planned = std::shared_ptr<std::set<std::string>>;

template <typename Manager> auto parserFor(TargetMachine *Machine, Planned Plan) {
  return [=](StringRef Name, Manager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
    bool HasParameters = Name.consume_front("simba<") && Name.consume_back(">");
    if (!HasParameters && Name != "simba")
      return false;
    StringRef Parameters = HasParameters ? Name : "";
    Plan->insert(Parameters.str());
    Passes.addPass(SimbaPass(Parameters, Machine));
    return true;
  };
}

void markExempt(Module &M, const std::set<std::string> &Plan) {
  std::vector<Function *> Functions = definitionsIn(M);
  if (!Functions.empty())
    for (const std::string &Parameters : Plan)
      simba_mark_exempt(Parameters.data(), Parameters.size(), Functions.data(), Functions.size());
}

#if LLVM_VERSION_MAJOR >= 20
// Gives the place of a run at the end of the optimizer.
auto placeOfLast(PassBuilder &) {
  return [](ThinOrFullLTOPhase Phase) {
    using Phases = ThinOrFullLTOPhase;
    if (Phase == Phases::ThinLTOPreLink || Phase == Phases::FullLTOPreLink)
      return always(Occasion::BeforeLink);
    return always(Phase == Phases::None ? Occasion::Last : Occasion::InLink);
  };
}
#else
// LLVM 19 does not tell the phase, but the other callbacks show it. A linker's pipeline has no
// start, ThinLTO's compiler has no vectorizer, and clang flags a module that is for any LTO. The
// native half of a fat object comes second.
auto placeOfLast(PassBuilder &Builder) {
  struct SoFar {
    bool IsCompiler = false, HasVectorizer = false, HasEnded = false;
  };
  auto Seen = std::make_shared<SoFar>();
  Builder.registerPipelineStartEPCallback([Seen](auto &&...) { *Seen = {true, false, false}; });
  Builder.registerVectorizerStartEPCallback([Seen](auto &&...) { Seen->HasVectorizer = true; });
  return [Seen](auto...) -> Place {
    if (!Seen->IsCompiler)
      return always(Occasion::InLink);
    if (std::exchange(Seen->HasEnded, true))
      return always(Occasion::Last);
    return [IsThin = !Seen->HasVectorizer](Module &M) {
      return IsThin || M.getModuleFlag("EnableSplitLTOUnit") ? Occasion::BeforeLink : Occasion::Last;
    };
  };
}
#endif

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
  auto Plan = std::make_shared<std::set<std::string>>();
  Builder.registerPipelineParsingCallback(parserFor<ModulePassManager>(Machine, Plan));
  Builder.registerPipelineParsingCallback(parserFor<FunctionPassManager>(Machine, Plan));
  auto Append = [Plan, Pass = SimbaPass("", Machine)](auto PlaceIn) {
    return [=](ModulePassManager &Passes, OptimizationLevel, auto... Phase) {
      Plan->insert("");
      Passes.addPass(Pass.at(PlaceIn(Phase...)));
    };
  };
  auto At = [](Occasion When) { return [When](auto...) { return always(When); }; };
  Builder.registerOptimizerEarlyEPCallback(Append(At(Occasion::Early)));
  Builder.registerOptimizerLastEPCallback(Append(placeOfLast(Builder)));
  Builder.registerFullLinkTimeOptimizationLastEPCallback(Append(At(Occasion::InLink)));
  if (PassInstrumentationCallbacks *Callbacks = Builder.getPassInstrumentationCallbacks())
    followExemptions(*Callbacks, [Plan](Module &M) { markExempt(M, *Plan); });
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
