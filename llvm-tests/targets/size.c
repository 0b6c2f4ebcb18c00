// For size the price is bytes, and a remark gives what was measured.
// DEFINE: %{at} = %clang -Oz -ffreestanding -Rpass=simba -c %s -o %t.o
// RUN: %{at} --target=x86_64-linux-gnu 2>&1 | FileCheck %s
// RUN: %{at} --target=aarch64-linux-gnu 2>&1 | FileCheck %s
// RUN: %{at} --target=thumbv7a-linux-gnueabihf 2>&1 | FileCheck %s
// RUN: %{at} --target=riscv64-linux-gnu -fsave-optimization-record -foptimization-record-file=%t.yaml 2>&1 | FileCheck %s
// RUN: FileCheck %s --check-prefix=RECORD < %t.yaml

// CHECK: size.c:[[#@LINE+8]]:{{.*}} => {{.*}}; on the target, bytes: -{{[1-9]}}
// CHECK-NOT: size.c:{{[2-9][0-9]}}:
// RECORD: Pass: simba
// RECORD: - Before:
// RECORD: - After:
// RECORD: - Bytes: '-
// RECORD: - MachineInstructions: '-
unsigned borrow(unsigned a, unsigned b) {
    return ((~a & b) | (~(a ^ b) & (a - b))) >> 31;
}

unsigned long is_set(unsigned long x) { return x != 0; }

// The padding could take back more than a rewrite saves.
unsigned padded(unsigned a, unsigned b) {
    __asm__(".p2align 5");
    return ((~a & b) | (~(a ^ b) & (a - b))) >> 31;
}
