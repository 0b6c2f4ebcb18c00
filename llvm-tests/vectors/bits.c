// Bits that move apart or together, on processors that have a quick instruction for that, a slow
// one, or none. Code for x86-64-v3 may run on either of the first two, and only `deep` bets on the first.
// RUN: %clang -O2 --target=x86_64-linux-gnu -march=haswell -S -o - %s | FileCheck %s
// RUN: %clang -O2 --target=x86_64-linux-gnu -march=znver2 -S -o - %s | FileCheck %s --check-prefix=NONE
// RUN: %clang -Os --target=x86_64-linux-gnu -march=znver2 -S -o - %s | FileCheck %s --check-prefix=NONE
// RUN: %clang -O2 --target=x86_64-linux-gnu -march=x86-64-v3 -S -o - %s | FileCheck %s --check-prefix=NONE
// RUN: env SIMBA_OPTIONS=effort=deep %clang -O2 --target=x86_64-linux-gnu -march=x86-64-v3 -mpclmul -S -o - %s | FileCheck %s
// RUN: %clang -O2 --target=x86_64-linux-gnu -march=x86-64-v3 -mpclmul -mtune=haswell -S -o - %s | FileCheck %s
// RUN: %clang -O2 --target=x86_64-linux-gnu -march=bdver4 -S -o - %s | FileCheck %s --check-prefix=NONE
// RUN: %clang -O2 --target=x86_64-linux-gnu -march=ivybridge -S -o - %s | FileCheck %s --check-prefix=NONE

// NONE-NOT: {{pdep|pext}}

// CHECK-LABEL: spread:
// CHECK: movl $1431655765,
// CHECK-NEXT: pdepl
// CHECK-NEXT: ret
unsigned spread(unsigned x) {
  x &= 0xffff;
  x = (x | x << 8) & 0x00ff00ff;
  x = (x | x << 4) & 0x0f0f0f0f;
  x = (x | x << 2) & 0x33333333;
  return (x | x << 1) & 0x55555555;
}

// CHECK-LABEL: gather:
// CHECK: movl $2139062143,
// CHECK-NEXT: pextl
// CHECK-NEXT: ret
unsigned gather(unsigned x) {
  return (x & 0x7f) | (x >> 1 & 0x3f80) | (x >> 2 & 0x1fc000) | (x >> 3 & 0xfe00000);
}

// CHECK-LABEL: parities:
// CHECK: pclmul
// CHECK-NOT: shl
// CHECK: ret
unsigned long parities(unsigned long x) {
  x ^= x << 1, x ^= x << 2, x ^= x << 4, x ^= x << 8, x ^= x << 16;
  return x ^ x << 32;
}
