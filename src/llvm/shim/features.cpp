// What a function's processor has. ../ir/features.rs documents each function.

#include "llvm/IR/Module.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/TargetParser/SubtargetFeature.h"

using namespace llvm;

// Null if LLVM would complain of the processor. A feature that it does not know is left out.
static std::unique_ptr<MCSubtargetInfo> subtargetOf(const Function &F) {
  const auto &Name = F.getParent()->getTargetTriple();
  std::string Error;
  const Target *Kind = TargetRegistry::lookupTarget(Name, Error);
  if (!Kind)
    return nullptr;
  std::unique_ptr<MCSubtargetInfo> Subtarget(Kind->createMCSubtargetInfo(Name, "", ""));
  StringRef Processor = F.getFnAttribute("target-cpu").getValueAsString();
  if (!Subtarget || !(Processor.empty() || Subtarget->isCPUStringValid(Processor)))
    return nullptr;
  Subtarget.reset(Kind->createMCSubtargetInfo(Name, Processor, ""));
  SubtargetFeatures Listed(F.getFnAttribute("target-features").getValueAsString());
  for (StringRef Flag : Listed.getFeatures()) {
    auto IsIt = [&](const SubtargetFeatureKV &Known) { return Flag.drop_front() == Known.Key; };
    if (SubtargetFeatures::hasFlag(Flag) && any_of(Subtarget->getAllProcessorFeatures(), IsIt))
      Subtarget->ApplyFeatureFlag(Flag);
  }
  return Subtarget;
}

extern "C" uint32_t simba_meets(Function &F, const char *const *Lists, size_t Count) {
  std::unique_ptr<MCSubtargetInfo> Subtarget = subtargetOf(F);
  auto Holds = [&](StringRef Flag) {
    return any_of(Subtarget->getAllProcessorFeatures(), [&](const SubtargetFeatureKV &Known) {
      return Flag.drop_front() == Known.Key &&
             Subtarget->hasFeature(Known.Value) == SubtargetFeatures::isEnabled(Flag);
    });
  };
  uint32_t Met = 0;
  for (size_t Index = 0; Subtarget && Index < Count; ++Index)
    Met |= uint32_t(all_of(SubtargetFeatures(Lists[Index]).getFeatures(), Holds)) << Index;
  return Met;
}
