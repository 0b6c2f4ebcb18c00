// What the miner's reducer needs and LLVM's C API lacks. ../write/reduce and ../ir/isolate.rs
// document each function.

#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;

extern "C" {

Function *simba_materialize_only(Module &M, const char *Name) {
  Function *F = M.getFunction(Name);
  if (!F || errorToBool(F->materialize()))
    return nullptr;
  for (GlobalAlias &Alias : make_early_inc_range(M.aliases())) {
    Alias.replaceAllUsesWith(Alias.getAliasee());
    Alias.eraseFromParent();
  }
  for (GlobalObject &Global : M.global_objects()) {
    Global.setComdat(nullptr);
    Global.clearMetadata();
    if (isa<Function>(Global) && &Global != F)
      cast<Function>(Global).deleteBody();
  }
  if (errorToBool(M.materializeAll()))
    return nullptr;
  for (NamedMDNode &Node : make_early_inc_range(M.named_metadata()))
    Node.eraseFromParent();
  M.getComdatSymbolTable().clear();
  return F;
}

void simba_delete_body(Function &F) { F.deleteBody(); }

Function *simba_clone_function(Function &F) {
  ValueToValueMapTy Copies;
  return CloneFunction(&F, Copies);
}

void simba_remove_predecessor(BasicBlock &Block, BasicBlock &From) {
  Block.removePredecessor(&From, /*KeepOneInputPHIs=*/true);
}

void simba_merge_blocks(Function &F) {
  EliminateUnreachableBlocks(F, nullptr, /*KeepOneInputPHIs=*/true);
  for (BasicBlock &Block : make_early_inc_range(F))
    MergeBlockIntoPredecessor(&Block);
}

void simba_keep_metadata(Instruction &I, const unsigned *Kinds, size_t Count) {
  I.dropUnknownNonDebugMetadata(ArrayRef(Kinds, Count));
}

bool simba_has_side_effects(Instruction &I) { return I.mayHaveSideEffects(); }

bool simba_is_target_intrinsic(Function &F) { return F.isTargetIntrinsic(); }

} // extern "C"
