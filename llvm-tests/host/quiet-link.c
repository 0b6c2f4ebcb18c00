// A linker's RISC-V machine has no features of its own, and prints a complaint for each function
// that names none. Neither a trial nor a new intrinsic may cause one.
// REQUIRES: llvm-22
// RUN: clang --target=riscv64-linux-gnu -O2 -flto=thin -c %s -o %t.o
// DEFINE: %{link} = %link --target=riscv64-linux-gnu -O2 -flto=thin -shared %t.o
// RUN: env SIMBA_OPTIONS=off %{link} -o %t.off.so
// RUN: %{link} -o %t.so 2>&1 | count 0
// RUN: not cmp -s %t.off.so %t.so

unsigned excess(unsigned a, unsigned b) {
    unsigned is_below = (a ^ ((a ^ b) | ((a - b) ^ b))) >> 31;
    return a - (b & (is_below - 1));
}
