// No rewrite adds a branch, a division or a call into the runtime, whatever it saves.
// DEFINE: %{to} = %clang -ffreestanding -S %s -o -
// RUN: %{to} -O2 --target=riscv32 -march=rv32i | FileCheck %s --implicit-check-not='{{[[:space:]]b(eq|ne|lt|ge)|call|tail}}'
// RUN: %{to} -Oz --target=riscv32 -march=rv32i | FileCheck %s --implicit-check-not='{{call|tail}}'
// RUN: %{to} -O2 --target=riscv64 | FileCheck %s --implicit-check-not='{{[[:space:]]b(eq|ne|lt|ge)}}'
// RUN: %{to} -Oz --target=thumbv6m-none-eabi | FileCheck %s --implicit-check-not=__aeabi
// By IR weights alone, it would.
// RUN: env SIMBA_OPTIONS=cost=ir %{to} -O2 --target=riscv32 -march=rv32i | FileCheck %s --check-prefix=IR

// CHECK: kept_if_flagged:
// IR: __muldi3
unsigned long long kept_if_flagged(unsigned long long value, unsigned long long flags) {
    return flags % 2 ? value : 0;
}

// CHECK: reduced:
// IR: {{[[:space:]]b(lt|ge)u}}
unsigned reduced(unsigned x, unsigned modulus) {
    unsigned is_below = 0u - ((x ^ ((x ^ modulus) | ((x - modulus) ^ modulus))) >> 31);
    return x - (modulus & ~is_below);
}
