; A ptrtoint exposes its object, and a ptrtoaddr does not. Neither stands for the other.
; REQUIRES: llvm-22
; RUN: simba-opt %s | FileCheck %s

declare void @log(i64)

; CHECK-LABEL: @halves_from_both_casts(
; CHECK: ptrtoint ptr %p
define i64 @halves_from_both_casts(ptr noundef %p) {
  %address = ptrtoaddr ptr %p to i64
  call void @log(i64 %address)
  %exposed = ptrtoint ptr %p to i64
  %low = and i64 %address, 255
  %high = and i64 %exposed, -256
  %whole = or i64 %high, %low
  ret i64 %whole
}

; CHECK-LABEL: @step_exposed_and_base_not(
; CHECK: ptrtoint ptr
define i64 @step_exposed_and_base_not(ptr noundef %p) {
  %address = ptrtoaddr ptr %p to i64
  call void @log(i64 %address)
  %next = getelementptr i8, ptr %p, i64 8
  %exposed = ptrtoint ptr %next to i64
  %back = add i64 %exposed, -8
  %same = and i64 %back, %address
  ret i64 %same
}
