// A frozen counter keeps the back end from giving each of its multiples a register.
// REQUIRES: llvm-22
// DEFINE: %{cc} = env SIMBA_OPTIONS=budget=2 %clang -Rpass=simba -S -emit-llvm %s -o - --target=x86_64-linux-gnu
// RUN: %{cc} -Oz 2>&1 | FileCheck %s
// CHECK: remark: values hidden from a fold
// CHECK: [[COUNTER:%[0-9]+]] = phi i{{32|64}}
// CHECK: freeze i{{32|64}} [[COUNTER]]

// RUN: %{cc} -O2 2>&1 | FileCheck %s --check-prefix=KEPT --implicit-check-not=freeze
// RUN: %{cc} -Oz -DJUMPS 2>&1 | FileCheck %s --check-prefix=KEPT --implicit-check-not=freeze
// KEPT: define {{.*}} @multiples(

void use(long);
__attribute__((returns_twice)) int setjmp(void *);

void multiples(int count) {
#ifdef JUMPS
    setjmp(0);
#endif
    for (int i = 0; i != count; i++) {
        use(i * 3 + 1);
        use(i * 5);
        use(i * 9 + 7);
    }
}
