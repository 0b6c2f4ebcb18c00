// No stack frame grows, whatever that would save.
// DEFINE: %{target} =
// DEFINE: %{usage} = %clang -Oz -fstack-usage -c %s -o %t.o --target=%{target}
// DEFINE: %{same} = env SIMBA_OPTIONS=off %{usage} && mv %t.su %t.plain && %{usage} && diff %t.plain %t.su
// REDEFINE: %{target} = thumbv6m-none-eabi
// RUN: %{same}
// REDEFINE: %{target} = thumbv7m-none-eabi
// RUN: %{same}
// REDEFINE: %{target} = aarch64-linux-gnu
// RUN: %{same}
// By IR weights alone, it would.
// RUN: env SIMBA_OPTIONS=cost=ir %{usage} && not diff %t.plain %t.su

void use(unsigned);

// Once the first product is seen to be the last, it has to outlive three calls.
unsigned product(unsigned a, unsigned b) {
    use((a & b) * (a | b) + (a & ~b) * (~a & b));
    use(a);
    use(b);
    return a * b;
}
