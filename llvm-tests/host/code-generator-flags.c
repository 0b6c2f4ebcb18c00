// What was measured under some flags of the code generator is not remembered under others.
// RUN: rm -f %t.cache*
// DEFINE: %{cc} = %clang --target=x86_64-linux-gnu -Oz -c %s
// DEFINE: %{cached} = env SIMBA_CACHE=%t.cache RUST_LOG=info %{cc}
// DEFINE: %{flags} =
// DEFINE: %{again} = 1
// DEFINE: %{check} = %{cc} %{flags} -o %t.cold.o && \
// DEFINE:   %{cached} %{flags} -o %t.first.o 2>&1 | FileCheck %s -DKNOWN=0 && \
// DEFINE:   %{cached} %{flags} -o %t.warm.o 2>&1 | FileCheck %s -DKNOWN=%{again} && \
// DEFINE:   cmp %t.cold.o %t.first.o && cmp %t.cold.o %t.warm.o
// RUN: %{check}
// REDEFINE: %{flags} = -mrelax-all
// RUN: %{check}
// REDEFINE: %{flags} = -fbasic-block-sections=all
// RUN: %{check}
// REDEFINE: %{flags} = -mbranches-within-32B-boundaries
// RUN: %{check}
// REDEFINE: %{flags} = -mllvm -tail-merge-size=4
// RUN: %{check}
// REDEFINE: %{flags} = -mllvm -tail-merge-size=5
// RUN: %{check}

// LLVM does not tell the value of this flag, so nothing is remembered under it.
// REDEFINE: %{flags} = -malign-branch=jcc
// REDEFINE: %{again} = 0
// RUN: %{check}

// Debug information, diagnostics and the names of files do not count.
// RUN: %{cached} -g -gsplit-dwarf -fstack-usage -o %t.other.o 2>&1 | FileCheck %s -DKNOWN=1
// RUN: %{cached} -mllvm -print-after=none -o %t.other.o 2>&1 | FileCheck %s -DKNOWN=1
// RUN: clang --target=x86_64-linux-gnu -Oz -emit-llvm -c %s -o %t.bc
// DEFINE: %{opt} = env SIMBA_CACHE=%t.cache RUST_LOG=info %opt -passes=simba %t.bc
// RUN: %{opt} -o %t.one.ll 2>&1 | FileCheck %s -DKNOWN=0
// RUN: %{opt} -o %t.two.ll 2>&1 | FileCheck %s -DKNOWN=1

// CHECK: ; [[KNOWN]] remembered)

void use(unsigned long);

void pages(unsigned long size) {
    if (size > 100)
        use((size / 4096 + (size % 4096 != 0)) * 4096);
    use(size);
}
