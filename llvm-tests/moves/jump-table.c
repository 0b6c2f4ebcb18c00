// A jump table is one branch, whatever rewrites and moves do to its targets.
// RUN: env RUST_LOG=debug %clang --target=x86_64-linux-gnu -Oz -fno-pic -Rpass=simba -S %s -o %t.s 2>&1 | FileCheck %s
// CHECK: branches: 2,{{.*}} => {{.*}}branches: 2,
// CHECK-DAG: remark: {{.*}} + 63{{.*}}; on the target, bytes: -
// CHECK-DAG: remark: addresses from another address

// RUN: FileCheck %s --check-prefix=CODE --implicit-check-not='{{^[[:space:]]j[^m]}}' < %t.s
// CODE: {{^[[:space:]]j[^m]}}
// CODE: jmpq *

unsigned run(const unsigned char *code, unsigned *far, unsigned a) {
    for (;;) {
        switch (*code++) {
        case 0: a = (a / 64 + (a % 64 != 0)) * 64; break;
        case 1: a = (a + 63) & -64; break;
        case 2: a += far[1000] * far[1001]; break;
        case 3: a ^= far[1002] - far[1003]; break;
        case 4: far[1004] = a, far[1006] = a; break;
        case 5: far[1005] |= a, far[1007] &= a; break;
        case 6: a *= far[1008]; break;
        case 7: a >>= far[1009]; break;
        default: return a;
        }
    }
}
