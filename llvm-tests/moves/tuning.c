// The generic tuning splits each `lea` of three parts in two. Another does not.
// REQUIRES: llvm-22
// DEFINE: %{cc} = env SIMBA_OPTIONS=budget=2 %clang -Rpass=simba -S -emit-llvm %s -o - --target=x86_64-linux-gnu
// RUN: %{cc} -Oz 2>&1 | FileCheck %s
// CHECK: remark: schedules for another processor
// The instruction set stays.
// CHECK: attributes #0 = { minsize {{.*}} "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87"
// CHECK-NOT: "generic"
// CHECK-SAME: }

// RUN: %{cc} -O2 2>&1 | FileCheck %s --check-prefix=KEPT -DTUNING=generic
// RUN: %{cc} -Oz -mtune=skylake 2>&1 | FileCheck %s --check-prefix=KEPT -DTUNING=skylake
// KEPT: attributes #0 = {{.*}} "tune-cpu"="[[TUNING]]"

// A processor is a tuning too.
// RUN: %{cc} -Oz -march=skylake 2>&1 | FileCheck %s --check-prefix=NAMED --implicit-check-not=tune-cpu
// NAMED: "target-cpu"="skylake"

void use(long);

#define SUM(n) use(a + values[n] * 4 + n + 1);
#define FOUR_SUMS(n) SUM(n) SUM(n + 1) SUM(n + 2) SUM(n + 3)

void sums(long a, long *values) { FOUR_SUMS(0) FOUR_SUMS(4) FOUR_SUMS(8) }
