// A trial calls the runtime as the host does, and makes no loop of `memset`.
// RUN: env RUST_LOG=simba_opt::llvm::measure=debug %clang -Oz --target=x86_64-linux-gnu -c %s -o %t.o 2>&1 \
// RUN:   | FileCheck %s

// CHECK: branches: 0,{{.*}} calls: 1,{{.*}} =>
unsigned cleared(char *buffer, unsigned a, unsigned b) {
    __builtin_memset(buffer, 0, a);
    return ((~a & b) | (~(a ^ b) & (a - b))) >> 31;
}
