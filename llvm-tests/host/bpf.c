// The kernel's verifier needs tests that C does not, so BPF is left alone under every cost.
// DEFINE: %{flags} = -O2 -S %s
// RUN: clang --target=bpfel %{flags} -o %t.plain
// RUN: %clang --target=bpfel %{flags} -o %t.s 2>&1 | FileCheck %s
// RUN: cmp %t.plain %t.s
// RUN: env SIMBA_OPTIONS=cost=ir %clang --target=bpfel %{flags} -o %t.s 2>&1 | FileCheck %s
// RUN: cmp %t.plain %t.s
// RUN: clang --target=bpfeb %{flags} -emit-llvm -o - | simba-opt - --cost ir -o %t.ll 2>&1 \
// RUN:   | FileCheck %s --check-prefixes=CHECK,WHY
// CHECK: note: BPF is left alone
// WHY: nothing was rewritten: BPF is left alone

// RUN: env SIMBA_OPTIONS=cost=ir %clang --target=x86_64-linux %{flags} -Rpass=simba -o %t.s 2>&1 \
// RUN:   | FileCheck %s --check-prefix=ELSEWHERE
// ELSEWHERE: =>

int option(unsigned char *packet, unsigned char *end) {
  if (packet + 40 > end) return -1;
  unsigned char *field = packet + (packet[0] & 15);
  return field + 1 > end ? -1 : *field;
}
