// Copies of one function, which look and compile like the original but for debug information.
// ../ir/sandbox.rs documents each function.

#include "memory.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Transforms/Utils/ValueMapper.h"

using namespace llvm;

namespace {

// Whether the back end, or an analysis, reads this kind of an instruction's metadata.
bool matters(unsigned Kind) {
  using C = LLVMContext;
  return is_contained<unsigned>(
      {C::MD_tbaa, C::MD_tbaa_struct, C::MD_prof, C::MD_range, C::MD_noundef, C::MD_nonnull,
       C::MD_align, C::MD_dereferenceable, C::MD_dereferenceable_or_null, C::MD_invariant_load,
       C::MD_alias_scope, C::MD_noalias, C::MD_nontemporal, C::MD_unpredictable, C::MD_fpmath,
       C::MD_loop, C::MD_make_implicit},
      Kind);
}

// Whether this is a tuple of strings and constants, such as the property `mustprogress` of a loop.
bool isFlat(const MDNode &Node) {
  return all_of(Node.operands(), [](auto &Part) { return Part && !isa<MDNode>(Part.get()); });
}

// Without places in the source, which a property that is not flat may lead to as well.
MDNode *plainLoop(MDNode &Loop) {
  LLVMContext &Context = Loop.getContext();
  SmallVector<Metadata *> Operands{nullptr};
  for (const MDOperand &Operand : drop_begin(Loop.operands()))
    if (auto *Property = dyn_cast_or_null<MDTuple>(Operand.get()))
      Operands.push_back(isFlat(*Property) ? Property
                                           : MDNode::get(Context, MDString::get(Context, "other")));
  if (Operands.size() == 1)
    return nullptr;
  MDNode *Plain = MDNode::getDistinct(Context, Operands);
  Plain->replaceOperandWith(0, Plain);
  return Plain;
}

// Declares each global that the copy names. It may promise less than the original, and never more.
class Declarer final : public ValueMaterializer {
  Module &Home;
  Function &Original;
  ArrayRef<Constant *> Tables;

  bool showsContents(GlobalVariable &Global) {
    constexpr uint64_t LargestBytes = 8192;
    return Global.isConstant() && Global.hasDefinitiveInitializer() &&
           (is_contained(Tables, Global.getInitializer()) ||
            (Global.getDataLayout().getTypeAllocSize(Global.getValueType()) <= LargestBytes &&
             Global.getInitializer()->isManifestConstant()));
  }

  GlobalVariable *variable(Type *Contents, StringRef Name, Value &Old) {
    auto *New = new GlobalVariable(Home, Contents, false, GlobalValue::ExternalLinkage, nullptr, Name,
                                   nullptr, GlobalValue::NotThreadLocal,
                                   Old.getType()->getPointerAddressSpace());
    New->setAlignment(Align(1));
    return New;
  }

  GlobalValue *declare(GlobalValue &Old, StringRef Name) {
    if (auto *Type = dyn_cast<FunctionType>(Old.getValueType())) {
      Function *New =
          Function::Create(Type, GlobalValue::ExternalLinkage, Old.getAddressSpace(), Name, &Home);
      if (auto *Model = dyn_cast<Function>(&Old)) {
        New->setAttributes(Model->getAttributes());
        New->setCallingConv(Model->getCallingConv());
        New->setAlignment(Model->getAlign());
      }
      return New;
    }
    GlobalVariable *New = variable(Old.getValueType(), Name, Old);
    New->setThreadLocalMode(Old.getThreadLocalMode());
    if (auto *Model = dyn_cast<GlobalVariable>(&Old)) {
      New->setConstant(Model->isConstant());
      New->setAlignment(Model->getPointerAlignment(Model->getDataLayout()));
      if (auto Reach = Model->getCodeModel())
        New->setCodeModel(*Reach);
      if (showsContents(*Model))
        Unfilled.emplace_back(New, Model);
    }
    return New;
  }

public:
  SmallVector<std::pair<GlobalVariable *, GlobalVariable *>> Unfilled;

  Declarer(Module &Home, Function &Original, ArrayRef<Constant *> Tables)
      : Home(Home), Original(Original), Tables(Tables) {}

  // The bytes of such a table count as the function's.
  bool isOwn(GlobalVariable &Global) {
    return is_contained(Tables, Global.getInitializer()) && isOwnTable(Global, Original);
  }

  GlobalValue *like(GlobalValue &Old, StringRef Name) {
    GlobalValue *New = declare(Old, Name);
    if (Old.hasExternalWeakLinkage())
      New->setLinkage(Old.getLinkage());
    if (auto *Model = dyn_cast<GlobalObject>(&Old))
      cast<GlobalObject>(New)->setMetadata(LLVMContext::MD_absolute_symbol,
                                           Model->getMetadata(LLVMContext::MD_absolute_symbol));
    New->setVisibility(Old.hasLocalLinkage() ? GlobalValue::HiddenVisibility : Old.getVisibility());
    New->setDSOLocal(Old.isDSOLocal());
    // LLVM takes two declarations to have different addresses, unless it is told this.
    bool MayBeAnother = !isa<GlobalVariable, Function>(Old) || Old.isInterposable();
    if (!isa<GlobalVariable, Function>(Old))
      Home.getOrInsertNamedMetadata(HasAliases);
    New->setUnnamedAddr(MayBeAnother ? GlobalValue::UnnamedAddr::Global : Old.getUnnamedAddr());
    return New;
  }

  // Local names shift with edits elsewhere in the file. LLVM knows library functions by theirs.
  Value *materialize(Value *V) override {
    if (auto *Global = dyn_cast<GlobalValue>(V))
      return like(*Global, Global->hasLocalLinkage() ? "simba.local" : Global->getName());
    // The function's own labels are mapped already.
    return isa<BlockAddress>(V) ? variable(Type::getInt8Ty(V->getContext()), "simba.label", *V)
                                : nullptr;
  }
};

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

// Without a `Declarer`, the copy is in the same module.
void copyBody(Function &F, Function &Copy, Declarer *Globals) {
  ValueToValueMapTy Copies;
  Copies[&F] = &Copy;
  auto Pair = [&](Value &Old, Value &New) {
    Copies[&Old] = &New;
    if (Globals && Old.hasName())
      New.setName(Old.getName());
  };
  for (auto [Old, New] : zip(F.args(), Copy.args()))
    Pair(Old, New);
  for (BasicBlock &Old : F) {
    BasicBlock *New = BasicBlock::Create(F.getContext(), "", &Copy);
    Copies[&Old] = New;
    if (Old.hasAddressTaken()) {
      Constant *Label = BlockAddress::get(New);
      Copies[BlockAddress::get(&Old)] = Label;
      // Bitcode keeps a label only if something names it.
      if (Globals)
        new GlobalVariable(*Copy.getParent(), Label->getType(), true,
                           GlobalValue::AvailableExternallyLinkage, Label, "simba.label");
    }
    for (Instruction &I : Old) {
      Instruction *Clone = I.clone();
      Clone->setDebugLoc({});
      Clone->eraseMetadataIf([](unsigned Kind, MDNode *) { return !matters(Kind); });
      if (MDNode *Loop = Clone->getMetadata(LLVMContext::MD_loop))
        Clone->setMetadata(LLVMContext::MD_loop, plainLoop(*Loop));
      Clone->insertInto(New, New->end());
      Pair(I, *Clone);
    }
  }
  ValueMapper Mapper(Copies, RF_NoModuleLevelChanges, nullptr, Globals);
  for (Instruction &I : instructions(Copy))
    Mapper.remapInstruction(I);
  if (F.hasPersonalityFn())
    Copy.setPersonalityFn(Mapper.mapConstant(*F.getPersonalityFn()));
  if (F.hasGC())
    Copy.setGC(F.getGC());
  Copy.setMetadata(LLVMContext::MD_prof, F.getMetadata(LLVMContext::MD_prof));
  while (Globals && !Globals->Unfilled.empty()) {
    auto [Table, Model] = Globals->Unfilled.pop_back_val();
    Table->setInitializer(Mapper.mapConstant(*Model->getInitializer()));
    Table->setLinkage(Globals->isOwn(*Model) ? GlobalValue::PrivateLinkage
                                             : GlobalValue::AvailableExternallyLinkage);
  }
  for (Argument &Old : F.args())
    copyUseOrder(Old, Copies);
  for (BasicBlock &Old : F) {
    copyUseOrder(Old, Copies);
    for (Instruction &I : Old)
      copyUseOrder(I, Copies);
  }
}

Function *copyApart(Function &F, ArrayRef<Constant *> Tables) {
  Module &Whole = *F.getParent();
  Module &Part = *new Module("", F.getContext());
  Part.setTargetTriple(Whole.getTargetTriple());
  Part.setDataLayout(Whole.getDataLayout());
  if (NamedMDNode *Flags = Whole.getModuleFlagsMetadata())
    for (MDNode *Flag : Flags->operands()) {
      StringRef Name = cast<MDString>(Flag->getOperand(1))->getString();
      bool IsForDebugger = Name.starts_with("Dwarf") || Name.starts_with_insensitive("debug") ||
                           Name.starts_with("CodeView");
      if ((isFlat(*Flag) && !IsForDebugger) || Name == "ProfileSummary")
        Part.addModuleFlag(Flag);
    }
  Declarer Globals(Part, F, Tables);
  auto *Copy = cast<Function>(Globals.like(F, "simba.function"));
  copyBody(F, *Copy, &Globals);
  // The copy has lost the name that says so.
  if (F.getName().contains("memmove") || F.getName().contains("memcpy"))
    Copy->addFnAttr("no-builtin-memmove");
  return Copy;
}

} // namespace

extern "C" {

// Of a function that has been extracted, so every table keeps its contents.
Function *simba_copy(Function &F) {
  SmallVector<Constant *> Tables;
  for (GlobalVariable &Global : F.getParent()->globals())
    if (Global.hasInitializer())
      Tables.push_back(Global.getInitializer());
  return copyApart(F, Tables);
}

MemoryBuffer *simba_extract(Function &F, Constant *const *Tables, size_t Count) {
  std::unique_ptr<Module> Part(copyApart(F, ArrayRef(Tables, Count))->getParent());
  SmallString<0> Bytes;
  BitcodeWriter Writer(Bytes);
  Writer.writeModule(*Part, /*ShouldPreserveUseListOrder=*/true);
  Writer.writeStrtab();
  return MemoryBuffer::getMemBufferCopy(Bytes).release();
}

Function *simba_twin(Function &F) {
  Function *Twin = Function::Create(F.getFunctionType(), F.getLinkage(), F.getAddressSpace(),
                                    "simba.twin", F.getParent());
  Twin->copyAttributesFrom(&F);
  copyBody(F, *Twin, nullptr);
  return Twin;
}

void simba_erase_twin(Function &Twin) {
  auto *Used = simba_note_tables(Twin);
  Twin.dropAllReferences();
  Twin.removeDeadConstantUsers();
  Twin.eraseFromParent();
  simba_erase_unused_tables(Used);
}

} // extern "C"
