// Terminators and constant tables. ../ir/edges.rs and ../write/change.rs document each function.

#include "llvm/ADT/MapVector.h"
#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/IR/DebugProgramInstruction.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/IR/ProfDataUtils.h"
#include "llvm/Transforms/Utils/SSAUpdater.h"

using namespace llvm;

struct Exit {
  BasicBlock *To, *Model;
  Value *Case;
};

struct TableShape {
  Constant *Entries;
  Value *Index;
  int64_t Offset, Stride, Room;
  unsigned IndexWidth;
  bool MayWrap;
};

// Each block keeps its weight, which its new edges share.
static void keepWeights(Instruction &Old, Instruction &New) {
  SmallVector<uint32_t> Before, After;
  if (New.getNumSuccessors() < 2 || !extractBranchWeights(Old, Before))
    return;
  SmallDenseMap<BasicBlock *, std::pair<uint64_t, uint64_t>> Shares;
  for (unsigned Edge = 0; Edge < Old.getNumSuccessors(); ++Edge)
    Shares[Old.getSuccessor(Edge)].first += Before[Edge];
  for (unsigned Edge = 0; Edge < New.getNumSuccessors(); ++Edge)
    if (!Shares.count(New.getSuccessor(Edge)))
      return;
    else
      ++Shares[New.getSuccessor(Edge)].second;
  for (unsigned Edge = 0; Edge < New.getNumSuccessors(); ++Edge) {
    auto [Weight, Edges] = Shares[New.getSuccessor(Edge)];
    After.push_back(std::min<uint64_t>(Weight / Edges, UINT32_MAX));
  }
  setBranchWeights(New, After, hasBranchWeightOrigin(Old));
}

static Instruction *terminate(BasicBlock &Block, Value *Subject, ArrayRef<Exit> Exits) {
  if (Exits.size() == 1)
    return BranchInst::Create(Exits[0].To, &Block);
  if (!Exits[1].Case)
    return BranchInst::Create(Exits[0].To, Exits[1].To, Subject, &Block);
  SwitchInst *Switch = SwitchInst::Create(Subject, Exits[0].To, Exits.size() - 1, &Block);
  for (const Exit &Case : Exits.drop_front())
    Switch->addCase(cast<ConstantInt>(Case.Case), Case.To);
  return Switch;
}

// Sets each variable that `Skipped` sets, at another place. It keeps its value only if `Keeps` all of that.
template <typename Test>
static void repeatVariables(BasicBlock &Skipped, BasicBlock::iterator Before, Test Keeps) {
  SmallVector<DbgVariableRecord *> Copies;
  for (Instruction &I : Skipped)
    for (DbgVariableRecord &Variable : filterDbgVars(I.getDbgRecordRange()))
      if (!Variable.isDbgDeclare())
        Copies.push_back(Variable.clone());
  // A record goes in at the head of those that are there.
  if (Before.getHeadBit())
    std::reverse(Copies.begin(), Copies.end());
  for (DbgVariableRecord *Copy : Copies) {
    if (Copy->isDbgAssign() || !all_of(Copy->location_ops(), Keeps))
      Copy->setKillLocation();
    Before->getParent()->insertDbgRecordBefore(Copy, Before);
  }
}

extern "C" {

void simba_forget_variables_of(BasicBlock &Skipped, BasicBlock &From) {
  repeatVariables(Skipped, From.getTerminator()->getIterator(), [](Value *) { return false; });
}

void simba_reroute(BasicBlock &Block, Value *Subject, const Exit *First, size_t Count) {
  ArrayRef<Exit> Exits(First, Count);
  Instruction &Old = *Block.getTerminator();
  // A phi loses its first entry for a block, so the new ones go last.
  for (const Exit &New : Exits)
    for (PHINode &Phi : New.To->phis())
      Phi.addIncoming(Phi.getIncomingValueForBlock(New.Model), &Block);
  for (unsigned Edge = 0; Edge < Old.getNumSuccessors(); ++Edge)
    for (PHINode &Phi : Old.getSuccessor(Edge)->phis())
      Phi.removeIncomingValue(&Block, /*DeletePHIIfEmpty=*/false);
  Instruction &New = *terminate(Block, Subject, Exits);
  New.setDebugLoc(Old.getDebugLoc());
  keepWeights(Old, New);
  Old.eraseFromParent();
}

void simba_bypass(BasicBlock &Join, BasicBlock &From, BasicBlock &To) {
  if (To.getSinglePredecessor() == &Join)
    repeatVariables(Join, To.getFirstInsertionPt(), [&](Value *Part) {
      auto *I = dyn_cast<Instruction>(Part);
      return !I || I->getParent() != &Join || isa<PHINode>(I);
    });
  else
    simba_forget_variables_of(Join, From);
  // `From` may have an edge to `To` already, on which the phis get other values.
  BasicBlock *Way = BasicBlock::Create(Join.getContext(), "", Join.getParent(), &Join);
  BranchInst::Create(&To, Way)->setDebugLoc(Join.getTerminator()->getDebugLoc());
  From.getTerminator()->replaceSuccessorWith(&Join, Way);
  for (PHINode &Phi : To.phis())
    Phi.addIncoming(Phi.getIncomingValueForBlock(&Join), Way);
  SmallVector<std::pair<PHINode *, Value *>> Arms;
  for (PHINode &Phi : Join.phis()) {
    Arms.emplace_back(&Phi, Phi.getIncomingValueForBlock(&From));
    while (Phi.getBasicBlockIndex(&From) >= 0)
      Phi.removeIncomingValue(&From, /*DeletePHIIfEmpty=*/false);
  }
  for (auto [Phi, Arm] : Arms) {
    SSAUpdater Updater;
    Updater.Initialize(Phi->getType(), Phi->getName());
    Updater.AddAvailableValue(&Join, Phi);
    Updater.AddAvailableValue(Way, Arm);
    for (Use *Read : to_vector(make_pointer_range(Phi->uses())))
      if (isa<PHINode>(Read->getUser()) || cast<Instruction>(Read->getUser())->getParent() != &Join)
        Updater.RewriteUse(*Read);
    Updater.UpdateDebugValues(Phi);
  }
}

bool simba_has_loop_promises(Instruction &End) {
  MDNode *Loop = End.getMetadata(LLVMContext::MD_loop);
  return Loop && any_of(drop_begin(Loop->operands()),
                        [](auto &Part) { return isa_and_nonnull<MDTuple>(Part.get()); });
}

bool simba_table_shape(LoadInst &Load, TableShape &Out) {
  // Below this, no sum of offsets here overflows an index.
  constexpr unsigned OffsetBits = 24;
  const DataLayout &Layout = Load.getDataLayout();
  Value *Address = Load.getPointerOperand();
  unsigned Width = Layout.getIndexTypeSizeInBits(Address->getType());
  if (!Load.isSimple() || Width < 32 || Width > 64)
    return false;
  APInt Offset(Width, 0), Stride(Width, 0);
  for (unsigned Left = 4; auto *Step = dyn_cast<GEPOperator>(Address); --Left) {
#if LLVM_VERSION_MAJOR >= 20
    SmallMapVector<Value *, APInt, 4> Indices;
#else
    MapVector<Value *, APInt> Indices;
#endif
    if (!Left || !Step->collectOffset(Layout, Width, Indices, Offset))
      return false;
    for (auto &[Index, Scale] : Indices) {
      if (Out.Index)
        return false;
      Out.Index = Index, Stride = Scale;
      Out.MayWrap = !Step->hasNoUnsignedSignedWrap();
    }
    Address = Step->getPointerOperand();
  }
  auto *Global = dyn_cast<GlobalVariable>(Address);
  if (!Out.Index || !Global || !Global->isConstant() || !Global->hasDefinitiveInitializer())
    return false;
  TypeSize Size = Layout.getTypeAllocSize(Global->getValueType());
  TypeSize Read = Layout.getTypeStoreSize(Load.getType());
  if (Read.isScalable() || !isUIntN(OffsetBits, Size) || !Offset.isSignedIntN(OffsetBits) ||
      Stride.isZero() || !Stride.isIntN(OffsetBits))
    return false;
  Out.Entries = Global->getInitializer();
  Out.Offset = Offset.getSExtValue();
  Out.Stride = Stride.getSExtValue();
  Out.Room = int64_t(Size.getFixedValue()) - int64_t(Read.getFixedValue());
  Out.IndexWidth = Width;
  return true;
}

Constant *simba_table_entry(LoadInst &Load, Constant &Entries, int64_t Offset) {
  return ConstantFoldLoadFromConst(&Entries, Load.getType(), APInt(64, Offset),
                                   Load.getDataLayout());
}

} // extern "C"
