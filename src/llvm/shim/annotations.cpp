// Attributes, metadata and flags, as far as LLVM's C API cannot list them. annotation.rs and
// promise.rs document each function.

#include "llvm/Config/llvm-config.h"
#include "llvm/IR/ConstantRange.h"
#include "llvm/IR/Function.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Intrinsics.h"
#include "llvm/IR/Metadata.h"

using namespace llvm;

namespace {

struct Promise {
  uint64_t First[2], End[2];
  bool HasRange, IsNoUndef, IsReturned;
};

enum class Kind : uint8_t { Attribute, Metadata, Bundle, Property };
using Visit = void(void *Data, Kind, int Position, const char *Name, size_t Length);
constexpr int Whole = -1;

AttributeList attributesOf(Value &V) {
  if (auto *Call = dyn_cast<CallBase>(&V))
    return Call->getAttributes();
  auto *F = dyn_cast<Function>(&V);
  return F ? F->getAttributes() : AttributeList();
}

AttributeSet attributesAt(AttributeList List, int Position) {
  if (Position == Whole)
    return List.getFnAttrs();
  return Position == 0 ? List.getRetAttrs() : List.getParamAttrs(Position - 1);
}

// Those that LLVM gives an intrinsic are part of its meaning.
bool hasStockAttributes(Function &F) {
  if (!F.getIntrinsicID())
    return false;
#if LLVM_VERSION_MAJOR >= 21
  return F.getAttributes() ==
         Intrinsic::getAttributes(F.getContext(), F.getIntrinsicID(), F.getFunctionType());
#else
  return F.getAttributes() == Intrinsic::getAttributes(F.getContext(), F.getIntrinsicID());
#endif
}

void split(const APInt &Value, uint64_t (&Words)[2]) {
  APInt Wide = Value.zext(128);
  Words[0] = Wide.extractBitsAsZExtValue(64, 0);
  Words[1] = Wide.extractBitsAsZExtValue(64, 64);
}

} // namespace

extern "C" {

bool simba_promise(Value &V, unsigned Position, Promise &Out) {
  AttributeSet Set = attributesAt(attributesOf(V), Position);
  Out.IsNoUndef = Set.hasAttribute(Attribute::NoUndef);
  Out.IsReturned = Set.hasAttribute(Attribute::Returned);
  std::optional<ConstantRange> Range;
  if (Set.hasAttribute(Attribute::Range))
    Range = Set.getAttribute(Attribute::Range).getRange();
  if (auto *I = dyn_cast<Instruction>(&V); I && Position == 0) {
    MDNode *Ranges = I->getMetadata(LLVMContext::MD_range);
    if (I->hasMetadata(LLVMContext::MD_noundef) ||
        (Ranges && (Range || Ranges->getNumOperands() != 2)))
      return false;
    if (Ranges)
      Range = getConstantRangeFromMetadata(*Ranges);
  }
  Out.HasRange = Range && !Range->isFullSet() && Range->getBitWidth() <= 128;
  if (Out.HasRange) {
    split(Range->getLower(), Out.First);
    split(Range->getUpper(), Out.End);
  }
  return true;
}

void simba_annotations(Value &V, Visit *Found, void *Data) {
  auto Report = [&](Kind K, StringRef Name, int Position = Whole) {
    Found(Data, K, Position, Name.data(), Name.size());
  };
  auto *F = dyn_cast<Function>(&V);
  auto *Call = dyn_cast<CallBase>(&V);

  AttributeList List = F && hasStockAttributes(*F) ? AttributeList() : attributesOf(V);
  for (int Position = Whole; Position + 1 < int(List.getNumAttrSets()); ++Position)
    for (Attribute A : attributesAt(List, Position))
      Report(Kind::Attribute,
             A.isStringAttribute() ? StringRef('"' + A.getKindAsString().str() + '"')
                                   : Attribute::getNameFromAttrKind(A.getKindAsEnum()),
             Position);

  SmallVector<std::pair<unsigned, MDNode *>> Attached;
  SmallVector<StringRef> Names;
  if (F)
    F->getAllMetadata(Attached);
  else if (auto *I = dyn_cast<Instruction>(&V))
    I->getAllMetadata(Attached);
  if (!Attached.empty())
    V.getContext().getMDKindNames(Names);
  for (auto &Entry : Attached)
    Report(Kind::Metadata, Names[Entry.first]);

  for (unsigned Index = 0; Call && Index < Call->getNumOperandBundles(); ++Index)
    Report(Kind::Bundle, Call->getOperandBundleAt(Index).getTagName());

  if (unsigned Number = F ? F->getCallingConv() : Call ? Call->getCallingConv() : 0)
    Report(Kind::Property, Number == CallingConv::Fast   ? "fastcc"
                           : Number == CallingConv::Cold ? "coldcc"
                                                         : "cc " + std::to_string(Number));
  if (Call && Call->isMustTailCall())
    Report(Kind::Property, "musttail");
  if (F && F->isVarArg())
    Report(Kind::Property, "...");
  if (F && F->hasGC())
    Report(Kind::Property, "gc");
  if (F && F->hasPrefixData())
    Report(Kind::Property, "prefix");
  if (F && F->hasPrologueData())
    Report(Kind::Property, "prologue");
}

unsigned simba_flag_bits(Value &V) { return V.getRawSubclassOptionalData(); }

} // extern "C"
