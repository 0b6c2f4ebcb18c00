// A constant that each block would build anew is built once.
// DEFINE: %{cc} = env SIMBA_OPTIONS=budget=2 %clang -Rpass=simba -S -emit-llvm %s -o -
// RUN: %{cc} -Oz --target=thumbv7m-none-eabi 2>&1 | FileCheck %s
// RUN: %{cc} -Oz --target=riscv32 2>&1 | FileCheck %s
// CHECK: remark: constants kept in a register
// CHECK: [[HELD:%[0-9]+]] = bitcast i32 1000 to i32
// CHECK-COUNT-3: store i32 [[HELD]],

// Not for speed.
// RUN: %{cc} -O2 --target=thumbv7m-none-eabi 2>&1 | FileCheck %s --check-prefix=KEPT
// KEPT: define {{.*}} @fill(
// KEPT-NOT: bitcast

void fill(int *fields, int which) {
    fields[1] = 1000;
    if (which & 1) fields[0] = 1000;
    if (which & 2) fields[2] = 1000;
    if (which & 4) fields[4] = 1000;
    if (which & 8) fields[6] = 1000;
    if (which & 16) fields[8] = 1000;
}
