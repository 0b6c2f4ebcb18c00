// A function is remembered whole. Edits elsewhere and shifted lines do not disturb that.
// RUN: rm -f %t.cache*
// DEFINE: %{cc} = env SIMBA_CACHE=%t.cache RUST_LOG=info %clang -O2 -g -c
// RUN: %{cc} %s -o %t.cold.o 2>&1 | FileCheck %s -DKNOWN=0 -DALL=2
// RUN: %{cc} %s -o %t.warm.o 2>&1 | FileCheck %s -DKNOWN=2 -DALL=2 --check-prefixes=CHECK,WARM
// RUN: cmp %t.cold.o %t.warm.o
// RUN: echo 'const char *first(void) { return "first"; }' > %t.first
// RUN: cat %t.first %s > %t.c
// RUN: %{cc} %t.c -o %t.o 2>&1 | FileCheck %s -DKNOWN=2 -DALL=3

// What a result depends on does: a callee's promise, a constant, the processor.
// RUN: %{cc} %s -o %t.o -DPROMISE='__attribute__((const))' 2>&1 | FileCheck %s -DKNOWN=1 -DALL=2
// RUN: %{cc} %s -o %t.o -DSHIFT=30 2>&1 | FileCheck %s -DKNOWN=1 -DALL=2
// RUN: %{cc} %s -o %t.o --target=riscv64 2>&1 | FileCheck %s -DKNOWN=0 -DALL=2

// CHECK: [[ALL]] functions ({{.*}}; [[KNOWN]] remembered)
// WARM: distinct: 0 searched
// WARM: 0 functions compiled on trial
// WARM: 1 rewrites applied

#ifndef PROMISE
#define PROMISE
#endif
#ifndef SHIFT
#define SHIFT 31
#endif

PROMISE unsigned measure(const char *);

unsigned less(unsigned a, unsigned b) { return (a ^ ((a ^ b) | ((a - b) ^ b))) >> SHIFT; }

unsigned length(void) { return measure("second") + 1; }
