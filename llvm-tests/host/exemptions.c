// The ways to exempt a build or a function.
// DEFINE: %{cc} = %clang -O2 -S -emit-llvm %s -o -
// RUN: %{cc} | FileCheck %s --check-prefixes=CHECK,GONE
// RUN: env SIMBA_OPTIONS='skip=other;skip=ct_*' %{cc} | FileCheck %s --check-prefixes=CHECK,KEPT
// RUN: env SIMBA_OPTIONS='skip=ct_less' %clang -O2 -S -emit-llvm -x c++ %s -o - | FileCheck %s --check-prefixes=CHECK,KEPT
// RUN: env SIMBA_OPTIONS=off %{cc} | FileCheck %s --check-prefixes=CHECK,KEPT

// CHECK-LABEL: define {{.*}}ct_less
// GONE: icmp ult
// KEPT: lshr
unsigned ct_less(unsigned a, unsigned b) { return (a ^ ((a ^ b) | ((a - b) ^ b))) >> 31; }

// CHECK-LABEL: define {{.*}}annotated
// CHECK: lshr
__attribute__((annotate("simba-off")))
unsigned annotated(unsigned a, unsigned b) { return (b ^ ((a ^ b) | ((b - a) ^ a))) >> 31; }
