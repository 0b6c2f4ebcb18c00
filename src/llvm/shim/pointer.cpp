// What the data layout and value tracking say of pointers. pointer.rs documents each function.

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;

namespace {

struct Space {
  unsigned IndexBits;
  bool IsPlain, IsNullValid;
};

struct Pointee {
  uint64_t Alignment;
  bool IsNonNull, MayBePoison, MayBeUndef;
};

} // namespace

extern "C" {

void simba_address_space(Function &F, unsigned Number, Space &Out) {
  const DataLayout &Layout = F.getDataLayout();
  unsigned Bits = Layout.getIndexSizeInBits(Number);
  Out = {Bits,
         Bits == Layout.getPointerSizeInBits(Number) && !Layout.isNonIntegralAddressSpace(Number),
         NullPointerIsDefined(&F, Number)};
}

bool simba_index_bytes(Function &F, GEPOperator &Step, unsigned Position, uint64_t &Bytes,
                       bool &IsField) {
  const DataLayout &Layout = F.getDataLayout();
  auto At = std::next(gep_type_begin(Step), Position);
  IsField = At.isStruct();
  TypeSize Size = IsField ? Layout.getStructLayout(At.getStructType())
                                ->getElementOffset(cast<ConstantInt>(At.getOperand())->getZExtValue())
                          : At.getSequentialElementStride(Layout);
  Bytes = Size.getKnownMinValue();
  return !Size.isScalable();
}

// Only what is declared of the pointer itself counts, so no two reads of undef are related.
void simba_pointee(Function &F, Value &V, Pointee &Out) {
  const DataLayout &Layout = F.getDataLayout();
  auto *Call = dyn_cast<CallBase>(&V);
  bool IsDeclared = isa<Argument, LoadInst, AllocaInst, GlobalValue>(V);
  auto *Phi = dyn_cast<PHINode>(&V);
  bool IsTooLarge = Phi && Phi->getNumIncomingValues() > 16;
  Out = {V.getPointerAlignment(Layout).value(),
         IsDeclared ? isKnownNonZero(&V, Layout) : Call && Call->isReturnNonNull(),
         IsTooLarge || !isGuaranteedNotToBePoison(&V), IsTooLarge || !isGuaranteedNotToBeUndef(&V)};
}

} // extern "C"
