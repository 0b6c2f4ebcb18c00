; What only a target's price makes a gain: a line on a range, a rotated load, and a remainder in two steps.
; RUN: simba-opt %s --effort deep | FileCheck %s
target triple = "x86_64-unknown-linux-gnu"

; CHECK-LABEL: @band(
; CHECK-NOT: br
; CHECK: lshr i32 %n, 4
; CHECK-NOT: br
; CHECK: ret
define i32 @band(i32 noundef %n) minsize optsize {
entry:
  %first = icmp ult i32 %n, 16
  br i1 %first, label %done, label %second
second:
  %is2 = icmp ult i32 %n, 32
  br i1 %is2, label %done, label %third
third:
  %is3 = icmp ult i32 %n, 48
  br i1 %is3, label %done, label %last
last:
  %is4 = icmp ult i32 %n, 64
  %rest = select i1 %is4, i32 8, i32 0
  br label %done
done:
  %r = phi i32 [ 5, %entry ], [ 6, %second ], [ 7, %third ], [ %rest, %last ]
  ret i32 %r
}

; CHECK-LABEL: @high_first(
; CHECK-NEXT: [[BOTH:%.*]] = load i32, ptr %p
; CHECK-NEXT: call i32 @llvm.fshl.i32(i32 [[BOTH]], i32 [[BOTH]], i32 16)
define i32 @high_first(ptr %p) {
  %a = load i16, ptr %p, !noundef !{}
  %next = getelementptr i8, ptr %p, i64 2
  %b = load i16, ptr %next, !noundef !{}
  %high = zext i16 %a to i32
  %low = zext i16 %b to i32
  %shifted = shl i32 %high, 16
  %r = or i32 %shifted, %low
  ret i32 %r
}

; CHECK-LABEL: @wraps_once(
; CHECK-NOT: urem
; CHECK: call i32 @llvm.umin.i32
define i32 @wraps_once(i32 noundef range(i32 0, 1000) %at, i32 noundef range(i32 0, 1000) %step) {
  %sum = add i32 %at, %step
  %r = urem i32 %sum, 1000
  ret i32 %r
}

; CHECK-LABEL: @may_wrap_twice(
; CHECK-NOT: umin
; CHECK: ret
define i32 @may_wrap_twice(i32 noundef range(i32 0, 1001) %at, i32 noundef range(i32 0, 1001) %step) {
  %sum = add i32 %at, %step
  %r = urem i32 %sum, 1000
  ret i32 %r
}
