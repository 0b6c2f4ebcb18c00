// RUN: clang -O2 -gline-tables-only --target=x86_64-linux-gnu -S -emit-llvm %s -o %t.ll
// RUN: simba-opt %t.ll -o %t.out --only 'sum*' --budget 2 --explain 2>&1 | FileCheck %s --implicit-check-not=other
// RUN: grep -v '^target triple' %t.ll | simba-opt - -o %t.out --only sum --explain 2>&1 | FileCheck %s --check-prefix=IR
// RUN: simba-opt %t.ll -o %t.out --only twice --remarks 2>&1 | FileCheck %s --check-prefix=ONCE

// CHECK: @sum
// CHECK-NEXT: before after
// CHECK: andl {{.*}} <
// CHECK: retq retq
// CHECK: bytes: {{[0-9]+}} bytes: 4
// CHECK: instructions run: 5.0 instructions run: 2.0
// CHECK-NEXT: latency: {{[2-9]}}.0 cycles latency: 1.0 cycles
// CHECK-NEXT: throughput: 1.{{.}} cycles throughput: {{[01]\..}} cycles
// IR: @sum
// IR: and i32 {{.*}} {{[<|]}}
// IR-NOT: bytes
// CHECK: explain.c:[[@LINE+1]]:{{[0-9]+}}: @sum: {{.*}} => x{{.}} + x{{.}};
unsigned sum(unsigned a, unsigned b) { return (a ^ b) + 2 * (a & b); }

unsigned other(unsigned a, unsigned b) { return (a ^ b) + 2 * (a & b); }

void use(unsigned);

// ONCE: explain.c:[[@LINE+2]]:{{.*}} => {{.*}}; times: 2
// ONCE-NOT: =>
static unsigned inlined(unsigned a, unsigned b) { return (a ^ b) + 2 * (a & b); }

void twice(unsigned a, unsigned b, unsigned c, unsigned d) { use(inlined(a, b)), use(inlined(c, d)); }
