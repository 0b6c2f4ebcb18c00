// An exemption follows its code into the functions that it is inlined in, and no further.
// DEFINE: %{check} = FileCheck %s --implicit-check-not='icmp {{u[lg]t}}'
// RUN: %clang -O2 -DOFF='annotate("simba-off")' -S -emit-llvm %s -o - | %{check} --implicit-check-not='!simba-off'
// RUN: env SIMBA_OPTIONS='skip=less_*' %clang -Os -g -DOFF= -S -emit-llvm %s -o - | %{check}
// RUN: clang -O2 -Xclang -disable-llvm-passes -DOFF= -S -emit-llvm %s -o - \
// RUN:   | %opt -passes='function(sroa),cgscc(devirt<2>(inline,function(instcombine))),simba<skip=less_*>' | %{check}

// Following it changes no code.
// RUN: clang -O2 -DOFF='annotate("simba-off")' -c %s -o %t.plain
// RUN: env SIMBA_OPTIONS='skip=*' %clang -O2 -DOFF='annotate("simba-off")' -c %s -o %t.o
// RUN: cmp %t.plain %t.o
// RUN: env SIMBA_OPTIONS=max-rewrites=0 %clang -O2 -DOFF='annotate("simba-off")' -c %s -o %t.o
// RUN: cmp %t.plain %t.o

#define LESS(x, y) (((~x & y) | (~(x ^ y) & (x - y))) >> 31)
typedef unsigned Test(unsigned, unsigned);

__attribute__((OFF)) static unsigned less_inline(unsigned x, unsigned y) { return LESS(x, y); }
__attribute__((OFF, always_inline)) static unsigned less_always(unsigned x, unsigned y) { return LESS(x, y); }
__attribute__((OFF, noinline)) unsigned less_apart(unsigned x, unsigned y) { return LESS(x, y); }
static unsigned apply(Test *test, unsigned x, unsigned y) { return test(x, y); }

// CHECK-LABEL: define {{.*}}@direct(
// CHECK: lshr
unsigned direct(unsigned x, unsigned y) { return less_inline(x, y); }

// CHECK-LABEL: define {{.*}}@twice_removed(
// CHECK: lshr
unsigned twice_removed(unsigned x, unsigned y) { return direct(y, x); }

// CHECK-LABEL: define {{.*}}@forced(
// CHECK: lshr
unsigned forced(unsigned x, unsigned y) { return less_always(x, y); }

// CHECK-LABEL: define {{.*}}@through_pointer(
// CHECK: lshr
unsigned through_pointer(unsigned x, unsigned y) { return apply(less_inline, x, y); }

// CHECK-LABEL: define {{.*}}@only_calls(
// CHECK: icmp ult
unsigned only_calls(unsigned x, unsigned y) { return less_apart(LESS(x, y), x); }
