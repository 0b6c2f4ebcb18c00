// Blocks that end in the same call and store share them, with phis for what differs.
// DEFINE: %{cc} = env SIMBA_OPTIONS=budget=2 %clang -Rpass=simba -S -emit-llvm %s -o - --target=x86_64-linux-gnu
// RUN: %{cc} -Oz 2>&1 | FileCheck %s
// CHECK: remark: like ends of blocks merged
// CHECK-NOT: call void @fail
// CHECK: [[CODE:%[0-9]+]] = phi i32 {{.*}}[ 1001,
// CHECK: call void @fail({{.*}} [[CODE]],
// CHECK-NOT: call void @fail

// Not for speed, and not calls that ask to stay apart or that a volatile store follows.
// RUN: %{cc} -O2 2>&1 | FileCheck %s --check-prefix=SPEED
// SPEED-NOT: like ends of blocks merged
// SPEED: define {{.*}} @check(
// RUN: %{cc} -Oz -DCALL='__attribute__((nomerge))' 2>&1 | FileCheck %s --check-prefix=APART
// RUN: %{cc} -Oz -DSTORE=volatile 2>&1 | FileCheck %s --check-prefix=APART
// APART-COUNT-4: call void @fail({{.*}} i32 noundef 100{{[0-3]}},

#ifndef CALL
#define CALL
#endif
#ifndef STORE
#define STORE
#endif

CALL void fail(void *, int, const char *, int);
void one(void), two(void), three(void), four(void);
int ready(void);

#define FAIL(first, code, text) { first(); fail(context, code, text, 5); state[100] = 77; return 0; }

int check(void *context, int key, STORE int *state) {
    if (key == 1) FAIL(one, 1000, "a")
    if (key > 9) FAIL(two, 1001, "b")
    if (key < -9) FAIL(three, 1002, "c")
    if (key & 4) FAIL(four, 1003, "d")
    return ready();
}
