; A copy becomes a memmove, but not where that could end as a call of the function itself.
; RUN: simba-opt %s --effort deep --cost ir | FileCheck %s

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
