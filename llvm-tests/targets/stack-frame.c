// No stack frame grows, whatever that would save.
// DEFINE: %{usage} = %clang -Oz -fstack-usage -c %s -o %t.o
// RUN: %{usage} --target=thumbv6m-none-eabi && FileCheck %s -DBYTES=16 < %t.su
// RUN: %{usage} --target=thumbv7m-none-eabi && FileCheck %s -DBYTES=16 < %t.su
// RUN: %{usage} --target=aarch64-linux-gnu && FileCheck %s -DBYTES=32 < %t.su
// By IR weights alone, it would.
// RUN: env SIMBA_OPTIONS=cost=ir %{usage} --target=thumbv7m-none-eabi && FileCheck %s -DBYTES=24 < %t.su

void use(unsigned);

// Once the first product is seen to be the last, it has to outlive three calls.
// CHECK: product [[BYTES]] static
unsigned product(unsigned a, unsigned b) {
    use((a & b) * (a | b) + (a & ~b) * (~a & b));
    use(a);
    use(b);
    return a * b;
}
