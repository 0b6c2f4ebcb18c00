// LLVM's C API sets up its targets in inline functions. llvm-sys and inkwell call them by these
// names. llvm-sys defines them only if it finds an LLVM 22, and that need not be the one in use.

#include "llvm-c/Target.h"

#define EXPORT(Result, Name)                                                                       \
  extern "C" Result LLVM_Initialize##Name() { return LLVMInitialize##Name(); }

EXPORT(void, AllTargetInfos)
EXPORT(void, AllTargets)
EXPORT(void, AllTargetMCs)
EXPORT(void, AllAsmPrinters)
EXPORT(void, AllAsmParsers)
EXPORT(void, AllDisassemblers)
EXPORT(LLVMBool, NativeTarget)
EXPORT(LLVMBool, NativeAsmParser)
EXPORT(LLVMBool, NativeAsmPrinter)
EXPORT(LLVMBool, NativeDisassembler)
