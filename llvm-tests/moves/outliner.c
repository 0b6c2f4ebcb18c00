// The machine outliner shares the bodies of these functions. One that is rewritten drops out of that.
// REQUIRES: llvm-22
// DEFINE: %{flags} = --target=thumbv7m-none-eabi -Oz -c %s
// DEFINE: %{never_grow} = awk 'NR > 1 { print $1 }' | sort -c -n -r
// RUN: clang %{flags} -o %t.plain.o
// RUN: llvm-nm %t.plain.o | grep OUTLINED_FUNCTION

// By itself it gains. With -u, equal sizes are out of order too.
// RUN: clang %{flags} -mno-outline -o %t.apart.o
// RUN: env SIMBA_OPTIONS=only=first %clang %{flags} -mno-outline -o %t.alone.o
// RUN: llvm-size %t.apart.o %t.alone.o | %{never_grow} -u

// Unmeasured, the object grows.
// RUN: env SIMBA_OPTIONS='only=first;cost=ir' %clang %{flags} -o %t.blind.o
// RUN: llvm-size %t.blind.o %t.plain.o | %{never_grow} -u

// RUN: env SIMBA_OPTIONS=only=first %clang %{flags} -o %t.first.o
// RUN: llvm-size %t.plain.o %t.first.o | %{never_grow}
// RUN: %clang %{flags} -o %t.all.o
// RUN: llvm-size %t.plain.o %t.all.o | %{never_grow}

#define MIX(name, seed)                                           \
    unsigned name(unsigned a, unsigned b, volatile unsigned *p) { \
        *p = seed;                                                \
        a = (a ^ b) + 2 * (a & b);                                \
        b = b * a ^ a >> 3;                                       \
        a = a * b ^ b >> 5;                                       \
        b = (b ^ a) + 2 * (a & b);                                \
        a = a * b ^ b >> 7;                                       \
        return a * b ^ a >> 9;                                    \
    }

MIX(first, 1)
MIX(second, 2)
MIX(third, 3)
