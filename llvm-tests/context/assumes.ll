; An assume is a fact wherever it is sure to be executed.
; RUN: %opt -passes=simba %s | FileCheck %s

declare void @may_not_return()

; CHECK-LABEL: @before(
; CHECK: call void @llvm.assume(i1 %c)
; CHECK-NEXT: ret i32 %x
define i32 @before(i32 %x) {
  %c = icmp ult i32 %x, 50
  call void @llvm.assume(i1 %c)
  %r = urem i32 %x, 50
  ret i32 %r
}

; CHECK-LABEL: @just_after(
; CHECK: ret i32 %x
define i32 @just_after(i32 %x) {
  %r = urem i32 %x, 50
  %c = icmp ult i32 %x, 50
  call void @llvm.assume(i1 %c)
  ret i32 %r
}

; CHECK-LABEL: @after_a_call(
; CHECK-NEXT: %r = urem i32 %x, 50
define void @after_a_call(i32 %x, ptr %out) {
  %r = urem i32 %x, 50
  store i32 %r, ptr %out
  call void @may_not_return()
  %c = icmp ult i32 %x, 50
  call void @llvm.assume(i1 %c)
  ret void
}

; CHECK-LABEL: @does_not_prove_itself(
; CHECK-NEXT: %c = icmp ult i32 %x, 50
; CHECK-NEXT: call void @llvm.assume(i1 %c)
define i32 @does_not_prove_itself(i32 %x) {
  %c = icmp ult i32 %x, 50
  call void @llvm.assume(i1 %c)
  ret i32 %x
}
