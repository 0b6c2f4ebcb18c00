// One function taken out of its module and cut down around one instruction, its root. The result is
// another program, not an equal one. ../ir/isolate.rs documents each function.

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;

namespace {

// Calls of these stand for the users that were cut out, and tell the ways out apart.
constexpr StringLiteral UsePrefix = "use.", ExitPrefix = "exit.";

bool calls(const Value *V, StringRef Prefix) {
  auto *Call = dyn_cast<CallInst>(V);
  return Call && Call->getCalledOperand()->getName().starts_with(Prefix);
}

void addCall(const Twine &Name, ArrayRef<Value *> Arguments, Instruction &Before) {
  SmallVector<Type *, 1> Types(map_range(Arguments, [](Value *V) { return V->getType(); }));
  auto *Signature = FunctionType::get(Type::getVoidTy(Before.getContext()), Types, false);
  FunctionCallee Callee = Before.getModule()->getOrInsertFunction(Name.str(), Signature);
  CallInst::Create(Callee, Arguments, "", Before.getIterator());
}

void observe(Value &V, Instruction &Before) {
  auto IsBeside = [&](User *U) {
    return calls(U, UsePrefix) && cast<Instruction>(U)->getParent() == Before.getParent();
  };
  if (!isa<Instruction>(V) || V.getType()->isTokenTy() || any_of(V.users(), IsBeside))
    return;
  std::string Name;
  raw_string_ostream(Name) << *V.getType();
  erase_if(Name, [](char Letter) { return !isAlnum(Letter); });
  addCall(UsePrefix + Name, &V, Before);
}

// Ends the block with a jump to `Next`, or with a return.
void redirect(BasicBlock &Block, BasicBlock *Next) {
  bool IsKept = false;
  for (BasicBlock *Old : successors(&Block))
    if (Old != Next || std::exchange(IsKept, true))
      Old->removePredecessor(&Block, /*KeepOneInputPHIs=*/true);
  Block.getTerminator()->eraseFromParent();
  if (Next)
    BranchInst::Create(Next, &Block);
  else
    ReturnInst::Create(Block.getContext(), &Block);
}

// Moves the body to a function whose parameters are those of `Inputs` that are used.
Function &withSignature(Function &Old, SmallVector<Argument *> Inputs, Type *Result,
                        function_ref<AttributeSet(Argument &)> Promises) {
  erase_if(Inputs, [](Argument *Input) { return Input->use_empty(); });
  SmallVector<Type *> Types(map_range(Inputs, [](Argument *Input) { return Input->getType(); }));
  Function &New = *Function::Create(FunctionType::get(Result, Types, false),
                                    GlobalValue::ExternalLinkage, "", Old.getParent());
  New.splice(New.end(), &Old);
  for (auto [Input, Parameter] : zip(Inputs, New.args())) {
    for (Attribute Promise : Promises(*Input))
      if (Promise.hasAttribute(Attribute::NoUndef) || Promise.hasAttribute(Attribute::Range) ||
          Promise.hasAttribute(Attribute::NonNull))
        Parameter.addAttr(Promise);
    Input->replaceAllUsesWith(&Parameter);
  }
  if (any_of(New, [](BasicBlock &Block) { return Block.isEHPad(); }))
    New.setPersonalityFn(Old.getPersonalityFn());
  if (Old.mustProgress())
    New.setMustProgress();
  Old.setLinkage(GlobalValue::ExternalLinkage);
  Old.setComdat(nullptr);
  Old.deleteBody();
  return New;
}

AttributeSet ownPromises(Argument &Input) {
  return Input.getParent()->getAttributes().getParamAttrs(Input.getArgNo());
}

// Globals may name each other in a circle, as a table of relative addresses names itself.
void dropUnusedGlobals(Function &Kept) {
  SmallSetVector<User *, 32> Reached;
  Reached.insert(&Kept);
  for (Instruction &I : instructions(Kept))
    Reached.insert(&I);
  for (size_t At = 0; At < Reached.size(); ++At)
    for (Value *Operand : Reached[At]->operand_values())
      if (auto *Named = dyn_cast_or_null<Constant>(Operand))
        Reached.insert(Named);
  SmallVector<GlobalValue *> Unused;
  for (GlobalValue &Global : Kept.getParent()->global_values())
    if (!Reached.contains(&Global))
      Unused.push_back(&Global);
  for (GlobalValue *Global : Unused) {
    Global->replaceAllUsesWith(PoisonValue::get(Global->getType()));
    Global->eraseFromParent();
  }
}

// These name the processor, among other things, and a rule is for any.
AttributeList withoutTextAttributes(LLVMContext &Context, AttributeList All) {
  for (Attribute One : All.getFnAttrs())
    if (One.isStringAttribute())
      All = All.removeFnAttribute(Context, One.getKindAsString());
  return All;
}

// By block: the next one on a shortest way to `Goal`.
DenseMap<BasicBlock *, BasicBlock *> waysTo(BasicBlock &Goal) {
  DenseMap<BasicBlock *, BasicBlock *> Next{{&Goal, nullptr}};
  SmallVector<BasicBlock *> Queue{&Goal};
  for (size_t At = 0; At < Queue.size(); ++At)
    for (BasicBlock *Earlier : predecessors(Queue[At]))
      if (Next.try_emplace(Earlier, Queue[At]).second)
        Queue.push_back(Earlier);
  return Next;
}

// Gives a user to each value that has none, and a call of its own to each of several returns.
void keepAllAlive(Function &F) {
  SmallVector<Instruction *> Returns;
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    if (calls(&I, ExitPrefix) || (calls(&I, UsePrefix) && !isa<Instruction>(I.getOperand(0))))
      I.eraseFromParent();
    else if (isa<ReturnInst>(I))
      Returns.push_back(&I);
    else if (!I.getType()->isVoidTy() && I.use_empty() && !I.mayHaveSideEffects())
      observe(I, *I.getParent()->getTerminator());
  }
  if (Returns.size() > 1)
    for (auto [Number, Return] : enumerate(Returns))
      addCall(ExitPrefix + Twine(Number), {}, *Return);
}

bool isAlive(Instruction &Root) {
  SmallSetVector<User *, 16> Reached;
  Reached.insert(&Root);
  for (size_t At = 0; At < Reached.size(); ++At) {
    auto &I = *cast<Instruction>(Reached[At]);
    if (I.isTerminator() || I.mayHaveSideEffects())
      return true;
    Reached.insert(I.user_begin(), I.user_end());
  }
  return false;
}

} // namespace

extern "C" {

Function *simba_keep_one_function(Module &M, const char *Name) {
  Function *F = M.getFunction(Name);
  if (!F || errorToBool(F->materialize()))
    return nullptr;
  for (GlobalAlias &Alias : make_early_inc_range(M.aliases())) {
    Alias.replaceAllUsesWith(Alias.getAliasee());
    Alias.eraseFromParent();
  }
  for (GlobalObject &Global : M.global_objects()) {
    auto *Variable = dyn_cast<GlobalVariable>(&Global);
    Global.setComdat(nullptr);
    Global.clearMetadata();
    if (isa<Function>(Global) && &Global != F) {
      cast<Function>(Global).deleteBody();
    } else if (Variable && !Variable->isConstant()) {
      Variable->setInitializer(nullptr);
      Variable->setLinkage(GlobalValue::ExternalLinkage);
    }
  }
  if (errorToBool(M.materializeAll()))
    return nullptr;
  for (NamedMDNode &Node : make_early_inc_range(M.named_metadata()))
    Node.eraseFromParent();
  M.getComdatSymbolTable().clear();
  M.setModuleInlineAsm("");
  M.setSourceFileName("");
  dropUnusedGlobals(*F);
  for (Function &Callee : M)
    Callee.setAttributes(withoutTextAttributes(M.getContext(), Callee.getAttributes()));
  for (Instruction &I : instructions(*F))
    if (auto *Call = dyn_cast<CallBase>(&I))
      Call->setAttributes(withoutTextAttributes(M.getContext(), Call->getAttributes()));
  return F;
}

Instruction *simba_cut_out(Instruction &Root, Instruction **Chosen, size_t Count) {
  Function &Old = *Root.getFunction();
  LLVMContext &Context = Old.getContext();
  SmallPtrSet<Instruction *, 32> Gone(Chosen, Chosen + Count);
  Gone.erase(&Root);
  // These take no parameter in place of their `alloca`.
  for (Instruction &I : make_early_inc_range(instructions(Old)))
    if (I.isLifetimeStartOrEnd()) {
      Gone.erase(&I);
      I.eraseFromParent();
    }
  DominatorTree Dominators(Old);
  DenseMap<BasicBlock *, BasicBlock *> Ways = waysTo(*Root.getParent());
  SmallVector<Argument *> Inputs(make_pointer_range(Old.args()));
  SmallVector<std::unique_ptr<Argument>> Loose;
  SmallPtrSet<Argument *, 16> Defined;
  SmallVector<std::pair<BasicBlock *, BasicBlock *>> Jumps;
  SmallVector<Instruction *> Erased;
  SmallVector<std::pair<Instruction *, Argument *>> Stands;

  for (Instruction &I : instructions(Old)) {
    I.dropUnknownNonDebugMetadata({LLVMContext::MD_range, LLVMContext::MD_noundef});
    auto *Last = dyn_cast_or_null<CallInst>(I.getPrevNode());
    // Without its call, the end of a panic would turn into a promise.
    bool IsEnd = isa<ReturnInst>(I) || (isa<UnreachableInst>(I) && Last && Gone.contains(Last));
    BasicBlock *Next = Ways.lookup(I.getParent());
    // No way to the root has to go round a loop.
    if (Next && (Dominators.dominates(Root.getParent(), I.getParent()) ||
                 Dominators.dominates(Next, I.getParent())))
      Next = nullptr;
    bool Stays = I.isEHPad() || I.getType()->isTokenTy() || isa<UnreachableInst>(I) ||
                 (I.isTerminator() && Next && Next->isEHPad());
    if (!IsEnd && (Stays || !Gone.contains(&I)))
      continue;
    if (I.isTerminator())
      Jumps.emplace_back(I.getParent(), Next);
    else
      Erased.push_back(&I);
    if (!isa<PHINode>(I) && !calls(&I, UsePrefix))
      for (Value *Operand : I.operands())
        if (isa<Instruction>(Operand) && !Gone.contains(cast<Instruction>(Operand)))
          observe(*Operand, I);
    if (!I.use_empty()) {
      Inputs.push_back(Loose.emplace_back(std::make_unique<Argument>(I.getType())).get());
      if (isGuaranteedNotToBeUndefOrPoison(&I))
        Defined.insert(Inputs.back());
      Stands.emplace_back(&I, Inputs.back());
    }
  }
  for (auto [Value, Input] : Stands)
    Value->replaceAllUsesWith(Input);
  for (Instruction *I : Erased)
    I->eraseFromParent();
  WeakVH Survivor(&Root);
  for (auto [Block, Next] : Jumps)
    redirect(*Block, Next);
  EliminateUnreachableBlocks(Old, nullptr, /*KeepOneInputPHIs=*/true);
  for (BasicBlock &Block : make_early_inc_range(Old))
    MergeBlockIntoPredecessor(&Block);
  keepAllAlive(Old);

  Function &New = withSignature(Old, Inputs, Type::getVoidTy(Context), [&](Argument &Input) {
    if (Input.getParent())
      return ownPromises(Input);
    return Defined.contains(&Input) ? AttributeSet().addAttribute(Context, Attribute::NoUndef)
                                    : AttributeSet();
  });
  dropUnusedGlobals(New);
  auto *Result = cast_or_null<Instruction>(Survivor);
  return Result && isAlive(*Result) ? Result : nullptr;
}

bool simba_is_stand_in(const Value *V) { return calls(V, UsePrefix) || calls(V, ExitPrefix); }

Instruction *simba_make_pair(Instruction &Root) {
  Function *F = Root.getFunction();
  auto IsReturn = [](Instruction &I) { return isa<ReturnInst>(I); };
  auto Return = find_if(instructions(*F), IsReturn);
  if (count_if(instructions(*F), IsReturn) == 1) {
    BasicBlock &End = *Return->getParent();
    auto Last = find_if(reverse(End), [](Instruction &I) { return calls(&I, UsePrefix); });
    if (Last != End.rend()) {
      Value *Result = Last->getOperand(0);
      Last->eraseFromParent();
      End.getTerminator()->eraseFromParent();
      ReturnInst::Create(F->getContext(), Result, &End);
      SmallVector<Argument *> Inputs(make_pointer_range(F->args()));
      F = &withSignature(*F, Inputs, Result->getType(), ownPromises);
    }
  }
  dropUnusedGlobals(*F);
  SmallVector<std::pair<Value *, const char *>> Named;
  for (Argument &Parameter : F->args())
    Named.emplace_back(&Parameter, "x");
  for (BasicBlock &Block : *F)
    Named.emplace_back(&Block, "b");
  for (Instruction &I : instructions(*F))
    if (!I.getType()->isVoidTy())
      Named.emplace_back(&I, "t");
  for (auto [Value, _] : Named)
    Value->setName("");
  StringMap<unsigned> Numbers;
  for (auto [Value, Letter] : Named)
    Value->setName(Letter + Twine(++Numbers[Letter]));
  F->setName("src");
  ValueToValueMapTy Copies;
  CloneFunction(F, Copies)->setName("tgt");
  return cast<Instruction>(Copies[&Root]);
}

bool simba_is_portable(const Function &F) {
  auto IsCommon = [](const Value *V) {
    Type *Lane = V->getType()->getScalarType();
    return !V->getType()->isScalableTy() &&
           (Lane->isIntegerTy() || Lane->isVoidTy() || Lane->isLabelTy() || Lane->isStructTy() ||
            Lane->isFloatTy() || Lane->isDoubleTy() ||
            (Lane->isPointerTy() && Lane->getPointerAddressSpace() == 0));
  };
  return all_of(instructions(F), [&](const Instruction &I) {
    auto *Call = dyn_cast<CallBase>(&I);
    const Function *Callee = Call ? Call->getCalledFunction() : nullptr;
    bool IsPlain = !Call || (Callee && isa<CallInst>(I) && !Callee->isTargetIntrinsic() &&
                             (!Callee->isIntrinsic() || Callee->isSpeculatable() ||
                              Callee->getName() == "llvm.assume") &&
                             Call->getCallingConv() == CallingConv::C);
    return IsPlain && IsCommon(&I) && all_of(I.operand_values(), IsCommon);
  });
}

} // extern "C"
