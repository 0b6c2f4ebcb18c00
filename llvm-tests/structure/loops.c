// A loop whose first test always passes is tested at its end.
// DEFINE: %{cc} = %clang -Oz --target=aarch64-linux-gnu -Rpass=simba -S %s -o /dev/null
// RUN: %{cc} 2>&1 | FileCheck %s
// RUN: %{cc} -DCOUNT=count 2>&1 | FileCheck %s --allow-empty --check-prefix=KEPT
// RUN: %clang -Oz --target=aarch64-linux-gnu -g -S -emit-llvm %s -o - | FileCheck %s --check-prefix=DEBUG
// The first round skips the test, and so the body tells the debugger what the test did.
// DEBUG: [[SUM:%[^ ]+]] = phi i32 {{.*}}[ 0, %
// DEBUG-NOT: br
// DEBUG: #dbg_value(i32 [[SUM]],
// DEBUG-NOT: br
// DEBUG: mul i32 [[SUM]], 33
// CHECK: remark: loops tested at their end
// KEPT-NOT: loops tested

#ifndef COUNT
#define COUNT 48
#endif

unsigned digest(const unsigned char *bytes, int count) {
    unsigned sum = 0;
    for (int i = 0; i < COUNT; i++)
        sum = sum * 33 ^ bytes[i];
    return sum;
}
