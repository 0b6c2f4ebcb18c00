// Fields far from their base are reached from one address near them.
// DEFINE: %{cc} = env SIMBA_OPTIONS=budget=2 %clang -Rpass=simba -S -emit-llvm %s -o -
// RUN: %{cc} -Oz --target=x86_64-linux-gnu 2>&1 | FileCheck %s
// RUN: %{cc} -Os --target=x86_64-linux-gnu 2>&1 | FileCheck %s
// RUN: %{cc} -Oz --target=thumbv7m-none-eabi 2>&1 | FileCheck %s
// CHECK: remark: addresses from another address
// CHECK: [[HELD:%[0-9]+]] = freeze ptr
// CHECK: getelementptr i8, ptr [[HELD]], i{{32|64}} {{-?[0-9]?[0-9]?[0-9](,|$)}}

// Not where speed counts, where the fields are near, or where a call may return twice.
// RUN: %{cc} -O2 --target=x86_64-linux-gnu 2>&1 | FileCheck %s --check-prefix=KEPT
// RUN: %{cc} -Oz --target=x86_64-linux-gnu -DBYTES=4 2>&1 | FileCheck %s --check-prefix=KEPT
// RUN: %{cc} -Oz --target=x86_64-linux-gnu -Dready=setjmp 2>&1 | FileCheck %s --check-prefix=KEPT
// KEPT-NOT: addresses from another address
// KEPT: define {{.*}} @reset(

#ifndef BYTES
#define BYTES 4000
#endif

struct device {
    char buffer[BYTES];
    int a, b, c, d, e, f, g, h;
};

int ready(void *);
__attribute__((returns_twice)) int setjmp(void *);

void reset(struct device *it, int x) {
    it->a = x;
    if (ready(0)) {
        it->c = x;
        it->e = x;
        it->g = x;
        it->b += x;
    }
    if (ready(0)) {
        it->d ^= x;
        it->f |= x;
        it->h -= x;
    }
}
