// Where machine code decides, the compiler leaves an LTO module to the linker.
// DEFINE: %{lto} = -flto=thin
// DEFINE: %{cc} = env SIMBA_OPTIONS=stats=%t.jsonl %clang --target=x86_64-linux -O2 %{lto} -c %s -o %t.o
// DEFINE: %{ld} = env SIMBA_OPTIONS=stats=%t.jsonl %link --target=x86_64-linux -O2 -shared %t.o -o %t
// DEFINE: %{try} = rm -f %t.jsonl \
// DEFINE:   && %{cc} -Rpass=simba -Rpass-missed=simba 2>&1 | FileCheck %s --check-prefix=LEFT \
// DEFINE:   && simba-opt --summary %t.jsonl | FileCheck %s --check-prefix=NEVER \
// DEFINE:   && %{ld} -Wl,-mllvm,-pass-remarks=simba 2>&1 | FileCheck %s --check-prefix=GAIN \
// DEFINE:   && simba-opt --summary %t.jsonl | FileCheck %s --check-prefix=RAN
// RUN: %{try}
// REDEFINE: %{lto} = -flto=full
// RUN: %{try}
// REDEFINE: %{lto} = -flto=full -funified-lto
// RUN: %{try}

// LEFT-NOT: =>
// LEFT: nothing was rewritten: LTO will optimize this code again{{.*}}--load-pass-plugin
// LEFT-NOT: =>
// NEVER: {{^ *}}0 rewrites
// NEVER: 1 modules were compiled for LTO and left to the linker, which never ran the pass
// NEVER-NEXT: --load-pass-plugin
// GAIN: =>
// RAN: {{^ *[1-9]}} rewrites
// RAN-NOT: never ran

// The machine code of a fat object gains, and its bitcode waits.
// REDEFINE: %{lto} = -flto=thin -ffat-lto-objects
// RUN: %{cc} -Rpass=simba 2>&1 | FileCheck %s --check-prefix=GAIN
// RUN: %{ld} -flto=thin -ffat-lto-objects -Wl,-mllvm,-pass-remarks=simba 2>&1 | FileCheck %s --check-prefix=GAIN

// IR weights do not depend on what follows.
// RUN: env SIMBA_OPTIONS=cost=ir %clang -O2 -flto=thin -Rpass=simba -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s --check-prefix=GAIN

// For Thumb-1, the linker would turn what the compiler had measured into a branch.
// DEFINE: %{m0} = --target=thumbv6m-none-eabi -O2 -flto=thin
// RUN: %clang %{m0} -c %s -o %t.o
// RUN: %link %{m0} -static -Wl,-e,borrow %t.o -o %t
// RUN: llvm-objdump -d %t | FileCheck %s --check-prefix=STRAIGHT
// STRAIGHT: <borrow>:
// STRAIGHT-NOT: {{[[:space:]]b(eq|ne|lo|hs|hi|ls|mi|pl|lt|ge|gt|le)[[:space:]]}}
// STRAIGHT: bx lr

unsigned borrow(unsigned x, unsigned y) { return (x ^ ((x ^ y) | ((x - y) ^ y))) >> 31; }
