; A loop over the bits of a value may end at once, so a slow formula needs a profile that says otherwise.
; RUN: simba-opt %s --effort deep | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"

; CHECK-LABEL: @digits_of_small_values(
; CHECK: br i1 %more
define i32 @digits_of_small_values(i32 %x) "target-cpu"="haswell" {
entry:
  br label %loop
loop:
  %rest = phi i32 [ %x, %entry ], [ %next, %loop ]
  %count = phi i32 [ 0, %entry ], [ %r, %loop ]
  %r = add i32 %count, 1
  %next = lshr i32 %rest, 3
  %more = icmp ugt i32 %rest, 7
  br i1 %more, label %loop, label %done
done:
  ret i32 %r
}

; CHECK-LABEL: @digits_of_large_values(
; CHECK-NOT: br i1
; CHECK: @llvm.ctlz
define i32 @digits_of_large_values(i32 %x) "target-cpu"="haswell" !prof !0 {
entry:
  br label %loop
loop:
  %rest = phi i32 [ %x, %entry ], [ %next, %loop ]
  %count = phi i32 [ 0, %entry ], [ %r, %loop ]
  %r = add i32 %count, 1
  %next = lshr i32 %rest, 3
  %more = icmp ugt i32 %rest, 7
  br i1 %more, label %loop, label %done, !prof !1
done:
  ret i32 %r
}

; CHECK-LABEL: @bits(
; CHECK-NOT: br i1
; CHECK: @llvm.ctpop
define i32 @bits(i32 %x) "target-cpu"="haswell" {
entry:
  br label %loop
loop:
  %rest = phi i32 [ %x, %entry ], [ %next, %loop ]
  %count = phi i32 [ 0, %entry ], [ %r, %loop ]
  %bit = and i32 %rest, 1
  %r = add i32 %count, %bit
  %next = lshr i32 %rest, 1
  %more = icmp ne i32 %next, 0
  br i1 %more, label %loop, label %done
done:
  ret i32 %r
}

!0 = !{!"function_entry_count", i64 1000}
!1 = !{!"branch_weights", i32 10000, i32 1000}
