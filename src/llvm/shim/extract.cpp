// One function as a module of its own, which looks and compiles like the original.

#include "backend.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Transforms/Utils/ValueMapper.h"

using namespace llvm;

bool isSmallTable(const GlobalVariable &Global) {
  constexpr uint64_t LargestBytes = 8192;
  return Global.isConstant() && Global.hasDefinitiveInitializer() &&
         Global.getDataLayout().getTypeAllocSize(Global.getValueType()) <= LargestBytes &&
         Global.getInitializer()->isManifestConstant();
}

bool matters(unsigned Kind) {
  using C = LLVMContext;
  return is_contained<unsigned>(
      {C::MD_tbaa, C::MD_tbaa_struct, C::MD_prof, C::MD_range, C::MD_noundef, C::MD_nonnull,
       C::MD_align, C::MD_dereferenceable, C::MD_dereferenceable_or_null, C::MD_invariant_load,
       C::MD_alias_scope, C::MD_noalias, C::MD_nontemporal, C::MD_unpredictable, C::MD_fpmath,
       C::MD_loop, C::MD_make_implicit},
      Kind);
}

bool isFlat(const Metadata *Operand) {
  auto *Property = dyn_cast_or_null<MDTuple>(Operand);
  auto IsPlain = [](auto &Part) { return Part && !isa<MDNode>(Part.get()); };
  return Property && all_of(Property->operands(), IsPlain);
}

namespace {

// Declares each global that the copy names. Small constants keep their contents.
class Declarer final : public ValueMaterializer {
  Module &Home;

  GlobalValue *declare(GlobalValue &Old) {
    auto Linkage = GlobalValue::ExternalLinkage;
    if (auto *Type = dyn_cast<FunctionType>(Old.getValueType())) {
      Function *New = Function::Create(Type, Linkage, Old.getAddressSpace(), Old.getName(), &Home);
      if (auto *Model = dyn_cast<Function>(&Old)) {
        New->setAttributes(Model->getAttributes());
        New->setCallingConv(Model->getCallingConv());
        New->setAlignment(Model->getAlign());
      }
      return New;
    }
    auto *New = new GlobalVariable(Home, Old.getValueType(), false, Linkage, nullptr, Old.getName(),
                                   nullptr, Old.getThreadLocalMode(), Old.getAddressSpace());
    if (auto *Model = dyn_cast<GlobalVariable>(&Old)) {
      New->setConstant(Model->isConstant());
      New->setAlignment(Model->getAlign());
      if (isSmallTable(*Model)) {
        New->setInitializer(Model->getInitializer());
        New->setLinkage(GlobalValue::AvailableExternallyLinkage);
      }
    }
    return New;
  }

public:
  explicit Declarer(Module &Home) : Home(Home) {}

  GlobalValue *like(GlobalValue &Old) {
    GlobalValue *New = declare(Old);
    if (Old.hasExternalWeakLinkage())
      New->setLinkage(Old.getLinkage());
    New->setVisibility(Old.hasLocalLinkage() ? GlobalValue::HiddenVisibility : Old.getVisibility());
    New->setDSOLocal(Old.isDSOLocal());
    New->setUnnamedAddr(Old.getUnnamedAddr());
    return New;
  }

  Value *materialize(Value *V) override {
    return isa<GlobalValue>(V) ? like(*cast<GlobalValue>(V)) : nullptr;
  }
};

// The back end stops the process on what an earlier pass has yet to lower.
bool canStandAlone(Function &F) {
  static constexpr StringLiteral Unlowered[] = {
      "llvm.coro.",  "llvm.type.",   "llvm.public.type.", "llvm.instrprof.", "llvm.dbg.",
      "llvm.matrix.", "llvm.local",  "llvm.icall.",       "llvm.experimental.guard",
      "llvm.experimental.gc.",       "llvm.experimental.deoptimize"};
  auto IsObstacle = [&](Instruction &I) {
    auto *Call = dyn_cast<IntrinsicInst>(&I);
    if (!Call)
      return any_of(I.operands(), [&](Value *Operand) {
        return isa<BlockAddress>(Operand) && cast<BlockAddress>(Operand)->getFunction() != &F;
      });
    Function &Callee = *Call->getCalledFunction();
    return (Callee.isTargetIntrinsic() && !F.hasFnAttribute("target-features") &&
            !F.hasFnAttribute("target-cpu")) ||
           any_of(Unlowered, [&](StringRef Start) { return Callee.getName().starts_with(Start); });
  };
  // The padding, and so the size, depends on where the function lands among the others.
  auto Aligns = [&](Instruction &I) {
    auto *Call = dyn_cast<CallBase>(&I);
    auto *Assembly = Call ? dyn_cast<InlineAsm>(Call->getCalledOperand()) : nullptr;
    return Assembly && StringRef(Assembly->getAsmString()).contains("align");
  };
  if (F.hasOptSize() && any_of(instructions(F), Aligns))
    return false;
  return !F.hasGC() && !F.isPresplitCoroutine() && none_of(instructions(F), IsObstacle);
}

void keepWhatMatters(Instruction &I) {
  I.setDebugLoc({});
  I.eraseMetadataIf([](unsigned Kind, MDNode *) { return !matters(Kind); });
  if (MDNode *Loop = I.getMetadata(LLVMContext::MD_loop)) {
    SmallVector<Metadata *> Operands{nullptr};
    copy_if(drop_begin(Loop->operands()), std::back_inserter(Operands),
            [](const MDOperand &Operand) { return isFlat(Operand.get()); });
    MDNode *Plain = MDNode::getDistinct(I.getContext(), Operands);
    Plain->replaceOperandWith(0, Plain);
    I.setMetadata(LLVMContext::MD_loop, Plain);
  }
}

// Both the choice of cuts and the back end depend on the order of a value's uses.
void copyUseOrder(Value &Old, ValueToValueMapTy &Copies) {
  if (!Old.hasNUsesOrMore(2))
    return;
  SmallDenseMap<const Use *, unsigned, 16> Ranks;
  for (Use &Own : Old.uses())
    if (auto *User = dyn_cast_or_null<Instruction>(Copies.lookup(Own.getUser())))
      Ranks.try_emplace(&User->getOperandUse(Own.getOperandNo()), Ranks.size());
  Copies[&Old]->sortUseList([&](auto &A, auto &B) { return Ranks.lookup(&A) < Ranks.lookup(&B); });
}

void copyBody(Function &F, Function &Copy, Declarer &Globals) {
  ValueToValueMapTy Copies;
  Copies[&F] = &Copy;
  for (auto [Old, New] : zip(F.args(), Copy.args()))
    Copies[&Old] = &New;
  SmallVector<Constant *> Addresses;
  for (BasicBlock &Old : F) {
    BasicBlock *New = BasicBlock::Create(F.getContext(), "", &Copy);
    Copies[&Old] = New;
    if (Old.hasAddressTaken())
      Addresses.push_back(BlockAddress::get(New));
    for (Instruction &I : Old) {
      Instruction *Clone = I.clone();
      keepWhatMatters(*Clone);
      Clone->insertInto(New, New->end());
      Copies[&I] = Clone;
    }
  }
  ValueMapper Mapper(Copies, RF_NoModuleLevelChanges, nullptr, &Globals);
  for (Instruction &I : instructions(Copy))
    Mapper.remapInstruction(I);
  if (F.hasPersonalityFn())
    Copy.setPersonalityFn(Mapper.mapConstant(*F.getPersonalityFn()));
  for (Constant *Address : Addresses)
    new GlobalVariable(*Copy.getParent(), Address->getType(), true, GlobalValue::ExternalLinkage,
                       Address, "label");
  for (Argument &Old : F.args())
    copyUseOrder(Old, Copies);
  for (BasicBlock &Old : F) {
    copyUseOrder(Old, Copies);
    for (Instruction &I : Old)
      copyUseOrder(I, Copies);
  }
}

} // namespace

extern "C" Function *simba_copy(Function &F) {
  Module &Whole = *F.getParent();
  Module &Part = *new Module("", F.getContext());
  Part.setTargetTriple(Whole.getTargetTriple());
  Part.setDataLayout(Whole.getDataLayout());
  if (NamedMDNode *Flags = Whole.getModuleFlagsMetadata())
    for (MDNode *Flag : Flags->operands())
      if (isFlat(Flag) || cast<MDString>(Flag->getOperand(1))->getString() == "ProfileSummary")
        Part.addModuleFlag(Flag);
  Declarer Globals(Part);
  auto &Copy = *cast<Function>(Globals.like(F));
  Copy.setMetadata(LLVMContext::MD_prof, F.getMetadata(LLVMContext::MD_prof));
  copyBody(F, Copy, Globals);
  return &Copy;
}

extern "C" MemoryBuffer *simba_extract(Function &F) {
  if (!canStandAlone(F))
    return nullptr;
  std::unique_ptr<Module> Part(simba_copy(F)->getParent());
  SmallString<0> Bytes;
  BitcodeWriter Writer(Bytes);
  Writer.writeModule(*Part, /*ShouldPreserveUseListOrder=*/true);
  Writer.writeStrtab();
  return MemoryBuffer::getMemBufferCopy(Bytes).release();
}
