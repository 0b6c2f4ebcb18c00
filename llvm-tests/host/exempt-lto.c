// An exemption follows its code through a link. Only the line in `open` may be rewritten.
// DEFINE: %{lto} =
// DEFINE: %{cc} =
// DEFINE: %{ld} =
// DEFINE: %{try} = %{cc} -O2 -g %{lto} -c %s -o %t.a.o && %{cc} -O2 -g %{lto} -DUSER -c %s -o %t.b.o \
// DEFINE:   && %{ld} %link -O2 -shared -Wl,-mllvm,-pass-remarks=simba %t.a.o %t.b.o -o %t 2>&1 \
// DEFINE:   | FileCheck %s --implicit-check-not='=>'

// What the compiler was told reaches the linker.
// REDEFINE: %{cc} = env SIMBA_OPTIONS='skip=less_*' %clang
// REDEFINE: %{lto} = -flto=thin
// RUN: %{try}
// REDEFINE: %{lto} = -flto=full
// RUN: %{try}

// The linker alone knows a renamed or imported function by its name.
// REDEFINE: %{cc} = clang
// REDEFINE: %{ld} = env SIMBA_OPTIONS='skip=less_renamed;skip=less_imported'
// RUN: %{try}
// REDEFINE: %{lto} = -flto=thin
// RUN: %{try}

#define LESS(x, y) (((~x & y) | (~(x ^ y) & (x - y))) >> 31)
#pragma GCC visibility push(protected)
unsigned less_imported(unsigned, unsigned), wrapper(unsigned, unsigned);

#ifndef USER
__attribute__((noinline)) static unsigned less_renamed(unsigned x, unsigned y) { return LESS(x, y); }
unsigned wrapper(unsigned x, unsigned y) { return less_renamed(x, y); }
unsigned less_imported(unsigned x, unsigned y) { return LESS(x, y); }
#else
unsigned imports(unsigned x, unsigned y) { return less_imported(x, y); }
unsigned renames(unsigned x, unsigned y) { return wrapper(x, y); }
// CHECK: exempt-lto.c:[[#@LINE+1]]:{{.*}} =>
unsigned open(unsigned x, unsigned y) { return LESS(x, y); }
#endif
