// What the copies of a function have to keep of its globals.

#pragma once

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/GlobalVariable.h"

// Names a copy in which two globals may be one object, which alias analysis would not expect.
inline constexpr char HasAliases[] = "simba.has.aliases";

// Whether this is a constant array that goes away once F has no use for it.
bool isOwnTable(const llvm::GlobalVariable &Global, const llvm::Function &F);

using TableSet = llvm::SmallSetVector<llvm::GlobalVariable *, 4>;

extern "C" TableSet *simba_note_tables(llvm::Function &F);
extern "C" void simba_erase_unused_tables(TableSet *All);
