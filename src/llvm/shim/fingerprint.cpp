// A hash of all that extract.cpp copies of a function, without names and debug information.

#include "backend.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/Support/xxhash.h"

using namespace llvm;

namespace {

struct Words : SmallVector<uint64_t, 16> {
  template <typename... Parts> void add(Parts... All) { (push_back(uint64_t(All)), ...); }
  ArrayRef<uint8_t> bytes() const { return {(const uint8_t *)data(), size_in_bytes()}; }
  uint64_t digest() const { return xxh3_64bits(bytes()); }
};

uint64_t digestOf(StringRef Text) { return xxh3_64bits(Text); }

class Hasher {
  // Of what means the same in every function of the module.
  DenseMap<const void *, uint64_t> Digests;
  // Of the function's own values, and of globals and distinct metadata in the order of their use.
  DenseMap<const void *, uint64_t> Numbers;
  // Whether a number has gone into the digest under way.
  bool IsNumbered = false;

  template <typename Describe> uint64_t remembered(const void *Key, Describe Fill) {
    if (auto Known = Digests.find(Key); Known != Digests.end())
      return Known->second;
    bool WasNumbered = std::exchange(IsNumbered, false);
    Words Out;
    Fill(Out);
    if (!IsNumbered)
      Digests[Key] = Out.digest();
    IsNumbered |= WasNumbered;
    return Out.digest();
  }

  // Describes Key on its first use only, which also ends cycles.
  template <typename Describe> uint64_t numbered(const void *Key, Describe Fill) {
    auto [Entry, IsNew] = Numbers.try_emplace(Key, Numbers.size());
    Words Out;
    Out.add(Entry->second);
    if (IsNew)
      Fill(Out);
    IsNumbered = true;
    return Out.digest();
  }

  uint64_t of(Type *T) {
    return remembered(T, [&](Words &Out) {
      Out.add(T->getTypeID(), T->getPrimitiveSizeInBits().getKnownMinValue(),
              T->isPointerTy() ? T->getPointerAddressSpace() : 0,
              T->isArrayTy() ? T->getArrayNumElements() : 0,
              T->isVectorTy() ? cast<VectorType>(T)->getElementCount().getKnownMinValue() : 0,
              T->isStructTy() && cast<StructType>(T)->isPacked(),
              T->isFunctionTy() && T->isFunctionVarArg());
      for (Type *Part : T->subtypes())
        Out.add(of(Part));
    });
  }

  uint64_t of(AttributeList List) {
    return List.isEmpty() ? 0 : remembered(List.getRawPointer(), [&](Words &Out) {
      for (AttributeSet Set : List) {
        Out.add(Set.getNumAttributes());
        for (Attribute Each : Set)
          Out.add(remembered(Each.getRawPointer(), [&](Words &Own) {
            Own.add(digestOf(Each.getAsString()));
            if (Each.isTypeAttribute())
              Own.add(of(Each.getValueAsType()));
          }));
      }
    });
  }

  uint64_t of(const Metadata *Data) {
    if (auto *Text = dyn_cast_or_null<MDString>(Data))
      return digestOf(Text->getString());
    if (auto *Wrapped = dyn_cast_or_null<ValueAsMetadata>(Data))
      return of(Wrapped->getValue());
    auto *Node = dyn_cast_or_null<MDTuple>(Data);
    if (!Node)
      return 0;
    auto Fill = [&](Words &Out) {
      for (const MDOperand &Operand : Node->operands())
        if (isa_and_nonnull<MDTuple>(Operand.get()) || !isa_and_nonnull<MDNode>(Operand.get()))
          Out.add(of(Operand.get()));
    };
    return Node->isDistinct() ? numbered(Node, Fill) : remembered(Node, Fill);
  }

  void describe(const GlobalValue &Global, Words &Out) {
    Out.add(Global.getLinkage(), Global.getVisibility(), Global.isDSOLocal(),
            Global.getThreadLocalMode(), Global.getUnnamedAddr(), Global.getAddressSpace(),
            of(Global.getValueType()));
    if (auto *F = dyn_cast<Function>(&Global)) {
      // LLVM knows intrinsics and library functions by name.
      Out.add(of(F->getAttributes()), F->getCallingConv(), encode(F->getAlign()),
              F->hasLocalLinkage() ? 0 : digestOf(F->getName()));
    } else if (auto *V = dyn_cast<GlobalVariable>(&Global)) {
      Out.add(V->isConstant(), encode(V->getAlign()));
      if (isSmallTable(*V))
        Out.add(of(V->getInitializer()));
    }
  }

  void describe(const Constant &C, Words &Out) {
    Out.add(C.getValueID(), C.getRawSubclassOptionalData(), of(C.getType()));
    auto AddBits = [&](const APInt &Bits) { Out.append(Bits.getRawData(), Bits.getRawData() + Bits.getNumWords()); };
    if (auto *Integer = dyn_cast<ConstantInt>(&C))
      AddBits(Integer->getValue());
    else if (auto *Real = dyn_cast<ConstantFP>(&C))
      AddBits(Real->getValueAPF().bitcastToAPInt());
    else if (auto *Row = dyn_cast<ConstantDataSequential>(&C))
      Out.add(digestOf(Row->getRawDataValues()));
    else if (auto *Address = dyn_cast<GEPOperator>(&C))
      Out.add(of(Address->getSourceElementType()));
    else if (auto *Expression = dyn_cast<ConstantExpr>(&C))
      Out.add(Expression->getOpcode());
    for (const Value *Operand : C.operands())
      Out.add(of(Operand));
  }

  uint64_t of(const Value *V) {
    if (auto *Global = dyn_cast<GlobalValue>(V))
      return numbered(V, [&](Words &Out) { describe(*Global, Out); });
    if (auto *C = dyn_cast<Constant>(V))
      return remembered(V, [&](Words &Out) { describe(*C, Out); });
    if (auto *Wrapped = dyn_cast<MetadataAsValue>(V))
      return of(Wrapped->getMetadata());
    if (auto *Assembly = dyn_cast<InlineAsm>(V))
      return remembered(V, [&](Words &Out) {
        Out.add(digestOf(Assembly->getAsmString()), digestOf(Assembly->getConstraintString()),
                Assembly->hasSideEffects());
      });
    IsNumbered = true;
    return Numbers.lookup(V);
  }

  // What an instruction holds besides its operands.
  void addSettings(const Instruction &I, Words &Out) {
    if (auto *Compare = dyn_cast<CmpInst>(&I))
      Out.add(Compare->getPredicate());
    else if (auto *Load = dyn_cast<LoadInst>(&I))
      Out.add(Load->getAlign().value(), Load->isVolatile(), Load->getOrdering());
    else if (auto *Store = dyn_cast<StoreInst>(&I))
      Out.add(Store->getAlign().value(), Store->isVolatile(), Store->getOrdering());
    else if (auto *Address = dyn_cast<GetElementPtrInst>(&I))
      Out.add(of(Address->getSourceElementType()));
    else if (auto *Call = dyn_cast<CallBase>(&I))
      Out.add(of(Call->getAttributes()), of(Call->getFunctionType()), Call->getCallingConv(),
              Call->isTailCall(), Call->isMustTailCall(), Call->getNumOperandBundles());
    else if (auto *Phi = dyn_cast<PHINode>(&I))
      for (const BasicBlock *From : Phi->blocks())
        Out.add(of(From));
    else if (auto *Switch = dyn_cast<SwitchInst>(&I))
      for (auto &Case : Switch->cases())
        Out.add(of(Case.getCaseValue()));
    else if (auto *Slot = dyn_cast<AllocaInst>(&I))
      Out.add(of(Slot->getAllocatedType()), Slot->getAlign().value());
    else if (auto *Shuffle = dyn_cast<ShuffleVectorInst>(&I))
      append_range(Out, Shuffle->getShuffleMask());
    else if (auto *Extract = dyn_cast<ExtractValueInst>(&I))
      append_range(Out, Extract->indices());
    else if (auto *Insert = dyn_cast<InsertValueInst>(&I))
      append_range(Out, Insert->indices());
    else if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
      Out.add(Update->getOperation(), Update->getOrdering());
    else if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I))
      Out.add(Exchange->getSuccessOrdering(), Exchange->getFailureOrdering(), Exchange->isWeak());
    else if (auto *Fence = dyn_cast<FenceInst>(&I))
      Out.add(Fence->getOrdering(), Fence->getSyncScopeID());
  }

  void addUseOrder(const Value &V, Words &Out) {
    if (V.hasNUsesOrMore(2))
      for (const User *Each : V.users())
        Out.add(Numbers.lookup(Each));
  }

  void add(const Instruction &I, Words &Out) {
    Out.add(I.getOpcode() | I.getRawSubclassOptionalData() << 8 | uint64_t(I.getNumOperands()) << 16,
            of(I.getType()));
    for (const Value *Operand : I.operands())
      Out.add(of(Operand));
    addSettings(I, Out);
    addUseOrder(I, Out);
    SmallVector<std::pair<unsigned, MDNode *>, 4> All;
    I.getAllMetadataOtherThanDebugLoc(All);
    for (auto [Kind, Node] : All)
      // A loop may have metadata only for its place in the source.
      if (matters(Kind) && (Kind != LLVMContext::MD_loop || any_of(Node->operands(), [](auto &It) { return isFlat(It.get()); })))
        Out.add(Kind, of(Node));
  }

public:
  XXH128_hash_t of(const Function &F, uint64_t Seed) {
    Numbers.clear();
    auto Number = [&](const Value &V) { Numbers.try_emplace(&V, Numbers.size()); };
    for_each(F.args(), Number);
    for_each(F, Number);
    for_each(instructions(F), Number);
    Number(F);
    Words Out;
    Out.add(Seed, F.isDSOLocal(), of(F.getFunctionType()), of(F.getAttributes()), F.getCallingConv(),
            encode(F.getAlign()), F.hasGC(), of(F.getMetadata(LLVMContext::MD_prof)),
            F.hasPersonalityFn() ? of(F.getPersonalityFn()) : 0);
    for (const Argument &Each : F.args())
      addUseOrder(Each, Out);
    for (const BasicBlock &Block : F) {
      Out.add(Block.hasAddressTaken());
      addUseOrder(Block, Out);
      for (const Instruction &I : Block)
        add(I, Out);
    }
    return xxh3_128bits(Out.bytes());
  }

  uint64_t of(const Module &M) {
    Words Out;
    Out.add(digestOf(M.getDataLayoutStr()), LLVM_VERSION_MAJOR);
    if (const NamedMDNode *Flags = M.getModuleFlagsMetadata())
      for (const MDNode *Flag : Flags->operands()) {
        StringRef Name = cast<MDString>(Flag->getOperand(1))->getString();
        bool IsForDebugger = Name.starts_with("Dwarf") || Name.starts_with_insensitive("debug");
        if ((isFlat(Flag) && !IsForDebugger) || Name == "ProfileSummary")
          Out.add(of(Flag));
      }
    return Out.digest();
  }
};

} // namespace

extern "C" void simba_fingerprints(Function *const *Functions, size_t Count, XXH128_hash_t *Out) {
  Hasher All;
  uint64_t Seed = Count ? All.of(*Functions[0]->getParent()) : 0;
  for (size_t Index = 0; Index < Count; ++Index)
    Out[Index] = All.of(*Functions[Index], Seed);
}
