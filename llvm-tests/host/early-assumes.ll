; In a default pipeline, the pass sees an assume before LLVM drops it.
; RUN: %opt -O3 %s | FileCheck %s

; CHECK-LABEL: @f(
; CHECK-NOT: udiv
; CHECK: ret i32 0
define i32 @f(i32 %x) {
  %turned = call i32 @llvm.bswap.i32(i32 %x)
  %c = icmp ult i32 %turned, 100
  call void @llvm.assume(i1 %c)
  %low = and i32 %x, 65535
  %r = udiv i32 %low, 7
  ret i32 %r
}
