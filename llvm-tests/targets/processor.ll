; The price is that of the function's own processor: here, one without an instruction that counts bits.
; RUN: %opt -passes=simba -pass-remarks-missed=simba %s 2>&1 | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

; CHECK: not applied, {{.*}} on this target: {{.*}} => ctpop(%x)

; CHECK-LABEL: @without(
; CHECK-NOT: ctpop
; CHECK: ret
define i32 @without(i32 range(i32 0, 8) %x) "target-cpu"="x86-64" {
  %half = lshr i32 %x, 1
  %quarter = lshr i32 %x, 2
  %rest = sub i32 %x, %half
  %r = sub i32 %rest, %quarter
  ret i32 %r
}

; CHECK-LABEL: @with(
; CHECK-NEXT: %r = call i32 @llvm.ctpop.i32(i32 %x)
define i32 @with(i32 range(i32 0, 8) %x) "target-cpu"="haswell" {
  %half = lshr i32 %x, 1
  %quarter = lshr i32 %x, 2
  %rest = sub i32 %x, %half
  %r = sub i32 %rest, %quarter
  ret i32 %r
}
