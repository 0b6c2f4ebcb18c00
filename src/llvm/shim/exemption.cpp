// Following exempt code into the functions that it is inlined in, and the searches of names.rs.
//
// An inliner tells nobody what it has done, but it copies metadata. So while one runs, each exempt
// instruction has a tag, and a function in which a tag turns up is exempt from then on. That is
// looked for before any function pass, which could drop the tag.

#include "exemption.h"
#include "llvm/Analysis/LazyCallGraph.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include <fnmatch.h>
#include <memory>

using namespace llvm;

#if LLVM_VERSION_MAJOR < 20
// `Any` knows a type by the address of these, so they have to be the host's.
extern template struct llvm::Any::TypeId<const Module *>;
extern template struct llvm::Any::TypeId<const LazyCallGraph::SCC *>;
#endif

namespace {

// The attribute, as in exemption.rs, and the tag.
constexpr StringLiteral Exemption = "simba-off";

bool movesCode(StringRef Pass) {
  StringRef Kinds[] = {"Inliner", "CGSCC", "SampleProfile", "Outliner", "MergeFunc", "GlobalOpt"};
  return any_of(Kinds, [&](StringRef Kind) { return Pass.contains(Kind); });
}

bool isExempt(const Function &F) { return F.hasFnAttribute(Exemption); }

class Tags {
  // Set while instructions have tags.
  std::optional<unsigned> Kind;

  void set(Function &F, MDNode *Tag) {
    for (Instruction &I : instructions(F))
      I.setMetadata(*Kind, Tag);
  }

  bool receive(Function &F) {
    auto IsTagged = [&](Instruction &I) { return I.hasMetadata(*Kind); };
    if (!isExempt(F) && any_of(instructions(F), IsTagged))
      F.addFnAttr(Exemption);
    return isExempt(F);
  }

  void spread(Function &F) {
    if (receive(F))
      set(F, MDNode::get(F.getContext(), {}));
  }

public:
  void add(Module &M) {
    auto IsOpen = [](Function &F) { return !F.isDeclaration() && !isExempt(F); };
    if (none_of(M, isExempt) || none_of(M, IsOpen))
      return;
    Kind = M.getMDKindID(Exemption);
    for (Function &F : M)
      spread(F);
  }

  void renew(const LazyCallGraph::SCC &Component) {
    if (Kind)
      for (LazyCallGraph::Node &Node : Component)
        spread(Node.getFunction());
  }

  void remove(Module &M) {
    if (Kind)
      for (Function &F : M)
        if (receive(F))
          set(F, nullptr);
    Kind.reset();
  }
};

template <typename Unit> Unit *unitIn(const Any &IR) {
  const Unit *const *Found = any_cast<const Unit *>(&IR);
  return Found ? const_cast<Unit *>(*Found) : nullptr;
}

using Take = void(void *Data, Value *);

} // namespace

void followExemptions(PassInstrumentationCallbacks &Callbacks, std::function<void(Module &)> Mark) {
  auto Shared = std::make_shared<Tags>();
  Callbacks.registerBeforeNonSkippedPassCallback([Shared, Mark](StringRef Pass, const Any &IR) {
    if (auto *Component = unitIn<LazyCallGraph::SCC>(IR))
      Shared->renew(*Component);
    if (Module *M = unitIn<Module>(IR); M && movesCode(Pass)) {
      Mark(*M);
      Shared->add(*M);
    }
  });
  Callbacks.registerAfterPassCallback(
      [Shared](StringRef Pass, const Any &IR, const PreservedAnalyses &) {
        if (auto *Component = unitIn<LazyCallGraph::SCC>(IR))
          Shared->renew(*Component);
        if (Module *M = unitIn<Module>(IR); M && movesCode(Pass))
          Shared->remove(*M);
      });
}

extern "C" {

bool simba_name_fits(const char *Name, const char *Pattern) {
  std::string Readable = demangle(Name);
  return !fnmatch(Pattern, Name, 0) || !fnmatch(Pattern, Readable.c_str(), 0) ||
         !fnmatch(Pattern, Readable.substr(0, Readable.find('(')).c_str(), 0);
}

void simba_each_annotated(Function &Any, const char *Text, Take *Found, void *Data) {
  GlobalVariable *All = Any.getParent()->getNamedGlobal("llvm.global.annotations");
  if (!All || !All->hasInitializer())
    return;
  for (Value *Operand : All->getInitializer()->operands()) {
    auto *Entry = dyn_cast<ConstantStruct>(Operand);
    StringRef Own;
    if (Entry && Entry->getNumOperands() > 1 && getConstantStringInfo(Entry->getOperand(1), Own) &&
        Own == Text)
      Found(Data, Entry->getOperand(0)->stripPointerCastsAndAliases());
  }
}

void simba_each_referrer(Function &F, Take *Found, void *Data) {
  SetVector<User *> Users(F.user_begin(), F.user_end());
  for (size_t Next = 0; Next < Users.size(); ++Next) {
    User *Each = Users[Next];
    if (auto *I = dyn_cast<Instruction>(Each))
      Found(Data, I->getFunction());
    else if (!isa<Function>(Each))
      Users.insert(Each->user_begin(), Each->user_end());
  }
}

} // extern "C"
