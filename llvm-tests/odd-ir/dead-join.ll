; A phi in a dead end, which only dead code reads, is no internal error.
; RUN: %opt -passes=simba %s 2>&1 | FileCheck %s --implicit-check-not=warning

; CHECK-LABEL: @f(
; CHECK: unreachable
define void @f() {
entry:
  br label %join
join:
  %count = phi i8 [ 0, %entry ], [ %next, %orphan ]
  unreachable
orphan:
  %next = add i8 %count, 1
  br label %join
}
