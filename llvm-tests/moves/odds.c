// With other odds, the registers that have short encodings go to the longest code, not the hottest.
// REQUIRES: llvm-22
// DEFINE: %{cc} = env SIMBA_OPTIONS=budget=2 %clang -Rpass=simba -S -emit-llvm %s -o - --target=thumbv7m-none-eabi
// RUN: %{cc} -Oz 2>&1 | FileCheck %s
// CHECK: remark: hints on the way that branches go
// CHECK: br i1 {{.*}} !prof

// RUN: %{cc} -O2 2>&1 | FileCheck %s --check-prefix=NONE --implicit-check-not=branch_weights
// NONE: define {{.*}} @drain(

// What the user expects stays.
// RUN: %{cc} -Oz -DEXPECTS 2>&1 | FileCheck %s --check-prefix=GIVEN --implicit-check-not=branch_weights
// GIVEN: !"branch_weights", !"expected", i32 {{2000, i32 1|1, i32 2000}}}

// In a function with a profile, so does a branch that has no counts.
// RUN: clang -Oz --target=thumbv7m-none-eabi -S -emit-llvm %s -o - \
// RUN:   | sed '/^define/s/{$/!prof !{!"function_entry_count", i64 5} {/' \
// RUN:   | simba-opt - --budget 2 | FileCheck %s --check-prefix=NONE --implicit-check-not=branch_weights

#ifdef EXPECTS
#define LIKELY(test) __builtin_expect(test, 1)
#else
#define LIKELY(test) test
#endif

#define FILL(it) it[0] = next(), it[1] = next(), it[2] = next(), it[3] = next(), it[4] = next(), it[5] = next()

int next(void);
void put(int, int);

void drain(int *left, int *right, int a, int b) {
    int c = next(), d = next();
    while (LIKELY(next() != 0)) {
        put(a, b);
        put(c, d);
    }
    FILL(left);
    FILL(right);
}
