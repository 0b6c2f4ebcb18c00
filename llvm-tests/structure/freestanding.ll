; A copy becomes a memmove, but not where that could end as a call of the function itself.
; RUN: simba-opt %s --effort deep --cost ir | FileCheck %s
; Where a target's back end is not asked, any copy could be a call.
; RUN: sed '1i target triple = "riscv32"' %s > %t.ll
; RUN: simba-opt %t.ll --effort deep --cost ir | FileCheck %s --check-prefix=TARGET
; TARGET-NOT: llvm.memmove

; CHECK-LABEL: @pair(
; CHECK: call void @llvm.memmove
define void @pair(ptr %to, ptr %from) {
  %to1 = getelementptr i8, ptr %to, i64 1
  %from1 = getelementptr i8, ptr %from, i64 1
  %a = load i8, ptr %from
  %b = load i8, ptr %from1
  store i8 %a, ptr %to
  store i8 %b, ptr %to1
  ret void
}

; CHECK-LABEL: @__aeabi_memmove(
; CHECK-NOT: call
; CHECK: ret void
define void @__aeabi_memmove(ptr %to, ptr %from) {
  %to1 = getelementptr i8, ptr %to, i64 1
  %from1 = getelementptr i8, ptr %from, i64 1
  %a = load i8, ptr %from
  %b = load i8, ptr %from1
  store i8 %a, ptr %to
  store i8 %b, ptr %to1
  ret void
}
