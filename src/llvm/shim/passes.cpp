// The pass manager, which has no C API. shim.rs documents each function.

#include "llvm/IR/Module.h"
#include "llvm/IR/PassManager.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Target/TargetMachine.h"
#include <memory>

using namespace llvm;

// Defined in plugin.rs.
extern "C" {
void *simba_pass_new(const char *Parameters, size_t Length);
bool simba_pass_run(void *State, FunctionAnalysisManager *FAM, Function *const *Functions,
                    size_t Count, bool IsEarly);
void simba_pass_free(void *State);
}

namespace {

// Runs on a whole module where it can, so that the threads share the cuts of all functions.
class SimbaPass : public PassInfoMixin<SimbaPass> {
  std::shared_ptr<void> State;
  bool IsEarly = false;

  PreservedAnalyses run(ArrayRef<Function *> Functions, FunctionAnalysisManager &FAM) {
    bool Changed = simba_pass_run(State.get(), &FAM, Functions.data(), Functions.size(), IsEarly);
    return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
  }

public:
  explicit SimbaPass(StringRef Parameters)
      : State(simba_pass_new(Parameters.data(), Parameters.size()), simba_pass_free) {}

  // The same pass, with its counts and its results, for an earlier place in a pipeline.
  SimbaPass early() const {
    SimbaPass Copy = *this;
    Copy.IsEarly = true;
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

template <typename Manager>
bool parse(StringRef Name, Manager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
  bool HasParameters = Name.consume_front("simba<") && Name.consume_back(">");
  if (!HasParameters && Name != "simba")
    return false;
  Passes.addPass(SimbaPass(HasParameters ? Name : ""));
  return true;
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
  Builder.registerPipelineParsingCallback(parse<ModulePassManager>);
  Builder.registerPipelineParsingCallback(parse<FunctionPassManager>);
  auto Append = [](SimbaPass Pass) {
    // The further arguments differ between versions of LLVM.
    return [Pass](ModulePassManager &Passes, auto...) { Passes.addPass(SimbaPass(Pass)); };
  };
  SimbaPass Pass("");
  Builder.registerOptimizerEarlyEPCallback(Append(Pass.early()));
  Builder.registerOptimizerLastEPCallback(Append(Pass));
  Builder.registerFullLinkTimeOptimizationLastEPCallback(Append(Pass));
}

void simba_initialize_targets() {
  InitializeAllTargetInfos();
  InitializeAllTargets();
  InitializeAllTargetMCs();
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
  Use(&All.FAM, Data);
}

void simba_run_passes(FunctionAnalysisManager &FAM, Function &F, const char *Pipeline) {
  FunctionPassManager Passes;
  cantFail(PassBuilder().parsePassPipeline(Passes, Pipeline));
  FAM.invalidate(F, PreservedAnalyses::none());
  Passes.run(F, FAM);
}

} // extern "C"
