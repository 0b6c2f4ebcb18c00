// A jump table is one branch, however many targets it has. The test of its range is another.
// DEFINE: %{trials} = env RUST_LOG=debug %clang -Oz -c %s -o %t.o
// RUN: %{trials} --target=x86_64-linux-gnu 2>&1 | FileCheck %s
// RUN: %{trials} --target=thumbv7m-none-eabi 2>&1 | FileCheck %s
// RUN: %{trials} --target=aarch64-linux-gnu 2>&1 | FileCheck %s
// RUN: %{trials} --target=riscv32 2>&1 | FileCheck %s

// CHECK: branches: 2,{{.*}} => {{.*}}branches: 2,
unsigned step(unsigned code, unsigned a, unsigned b) {
    switch (code) {
    case 0: return (a ^ b) + 2 * (a & b) + (a / 64 + (a % 64 != 0)) * 64;
    case 1: return a * b;
    case 2: return a >> b;
    case 3: return a << b;
    case 4: return a * 77 + b;
    case 5: return b * 93 - a;
    case 6: return a | b >> 3;
    case 7: return b & a >> 5;
    case 8: return b ^ a << 9;
    case 9: return b - (a >> 7);
    case 10: return b * (a >> 2);
    case 11: return a * (b >> 4);
    case 12: return a * a - b;
    case 13: return b * b ^ a;
    default: return 0;
    }
}
