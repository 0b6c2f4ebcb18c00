; What is kept depends on the target, and one cache serves them all.
; RUN: rm -f %t.cache*
; DEFINE: %{run} = env SIMBA_CACHE=%t.cache %opt %s
; RUN: %{run} -passes=simba -mtriple=x86_64-linux-gnu | FileCheck %s --check-prefixes=CHECK,TEST,LONG
; RUN: %{run} -passes=simba -mtriple=riscv64 -mattr=+m | FileCheck %s --check-prefixes=CHECK,TEST,SHORT
; RUN: %{run} -passes=simba -mtriple=x86_64-linux-gnu | FileCheck %s --check-prefixes=CHECK,TEST,LONG
; RUN: %{run} -passes='simba<cost=ir>' -mtriple=riscv64 | FileCheck %s --check-prefixes=CHECK,MIN,LONG
; RUN: %{run} -passes=simba | FileCheck %s --check-prefixes=CHECK,MIN,LONG

; One IR instruction less, and more machine code.
; CHECK-LABEL: @is_set(
; TEST-NEXT: icmp ne
; MIN-NEXT: @llvm.umin
define i64 @is_set(i64 %x) {
  %set = icmp ne i64 %x, 0
  %r = zext i1 %set to i64
  ret i64 %r
}

; As long in IR. Only RISC-V needs more instructions for the long constant.
; CHECK-LABEL: @aligned(
; LONG-NEXT: and i64 %x, 1048560
; SHORT-NEXT: and i64 %x, -16
define i64 @aligned(i64 range(i64 0, 1048576) %x) {
  %r = and i64 %x, 1048560
  ret i64 %r
}
