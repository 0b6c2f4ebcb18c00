// Loads, stores and tables. ../ir/memory.rs and ../write/memory.rs document each function.

#include "memory.h"
#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

using namespace llvm;

static bool isTable(const GlobalVariable &Global) {
  return Global.hasLocalLinkage() && Global.isConstant() && Global.hasGlobalUnnamedAddr() &&
         !Global.hasSection() && !Global.hasComdat() && Global.hasDefinitiveInitializer() &&
         isa<ConstantDataArray>(Global.getInitializer());
}

static bool isUsedOnlyIn(const Value &V, const Function &F) {
  return all_of(V.users(), [&](const User *Reader) {
    if (auto *I = dyn_cast<Instruction>(Reader))
      return I->getFunction() == &F;
    return isa<ConstantExpr>(Reader) && isUsedOnlyIn(*Reader, F);
  });
}

static bool namesAlias(Instruction &I) { return I.getModule()->getNamedMetadata(HasAliases); }

bool isOwnTable(const GlobalVariable &Global, const Function &F) {
  return isTable(Global) && isUsedOnlyIn(Global, F);
}

extern "C" {

bool simba_is_plain_access(Instruction &I) {
  Type *Data = getLoadStoreType(&I);
  const DataLayout &Layout = I.getDataLayout();
  bool IsScalar = Data->isIntOrPtrTy() || Data->isFloatTy() || Data->isDoubleTy();
  return IsScalar && Layout.typeSizeEqualsStoreSize(Data) && !Layout.isNonIntegralPointerType(Data) &&
         !I.hasMetadata(LLVMContext::MD_nontemporal);
}

bool simba_promises_value(Instruction &Load) { return Load.hasPoisonGeneratingMetadata(); }

Constant *simba_as_integer(Value &V, Instruction &Store) {
  if (auto *Real = dyn_cast<ConstantFP>(&V))
    return ConstantInt::get(V.getContext(), Real->getValueAPF().bitcastToAPInt());
  bool IsZero = isa<ConstantPointerNull>(V) && V.getType()->getPointerAddressSpace() == 0;
  Type *Bits = Type::getIntNTy(V.getContext(), Store.getDataLayout().getTypeSizeInBits(V.getType()));
  return IsZero ? ConstantInt::get(Bits, 0) : nullptr;
}

bool simba_never_alias(FunctionAnalysisManager &FAM, Instruction &Earlier, Instruction &Later) {
  MemoryLocation First = MemoryLocation::get(&Earlier), Second = MemoryLocation::get(&Later);
  if (!isa<StoreInst>(Earlier) || !isa<LoadInst>(Later))
    First.AATags.TBAA = Second.AATags.TBAA = nullptr;
  return !namesAlias(Earlier) &&
         FAM.getResult<AAManager>(*Earlier.getFunction()).isNoAlias(First, Second);
}

bool simba_may_run_anyway(LoadInst &Load) {
  // What a load or a call promises of its result may go when that moves too.
  bool IsKnown = isa<Argument, AllocaInst, GlobalVariable>(getUnderlyingObject(Load.getPointerOperand()));
  return IsKnown && !namesAlias(Load) && isSafeToSpeculativelyExecute(&Load);
}

TableSet *simba_note_tables(Function &F) {
  auto *All = new TableSet;
  for (Instruction &I : instructions(F))
    for (Value *Operand : I.operand_values())
      if (isa<Constant>(Operand) && Operand->getType()->isPointerTy())
        if (auto *Global = dyn_cast<GlobalVariable>(getUnderlyingObject(Operand));
            Global && isTable(*Global))
          All->insert(Global);
  return All;
}

void simba_erase_unused_tables(TableSet *All) {
  for (GlobalVariable *Global : *All) {
    Global->removeDeadConstantUsers();
    if (Global->use_empty())
      Global->eraseFromParent();
  }
  delete All;
}

GlobalVariable *simba_table(Function &F, Constant &Entries) {
  std::unique_ptr<TableSet> Known(simba_note_tables(F));
  Align Entry = F.getDataLayout().getABITypeAlign(Entries.getType());
  for (GlobalVariable *Global : *Known)
    if (Global->getInitializer() == &Entries && Global->getAlign() == Entry &&
        !Global->isThreadLocal())
      return Global;
  auto *New = new GlobalVariable(*F.getParent(), Entries.getType(), true, GlobalValue::PrivateLinkage,
                                 &Entries, "simba.table");
  New->setUnnamedAddr(GlobalValue::UnnamedAddr::Global);
  New->setAlignment(Entry);
  return New;
}

} // extern "C"
