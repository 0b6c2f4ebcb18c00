#pragma once

#include "llvm/IR/PassInstrumentation.h"
#include <functional>

namespace llvm {
class Module;
}

// Calls `Mark` before each pass that may move code between functions, and afterwards exempts every
// function that has received exempt code.
void followExemptions(llvm::PassInstrumentationCallbacks &Callbacks,
                      std::function<void(llvm::Module &)> Mark);
