; Code that cannot be reached may define a value by itself, and an `indirectbr` may have one label.
; RUN: simba-opt %s 2>&1 | FileCheck %s --implicit-check-not=warning

; CHECK-LABEL: @pointer(
; CHECK: %self = select i1 %c, ptr %self, ptr %p
define ptr @pointer(i1 %c, ptr %p) {
entry:
  %first = getelementptr i8, ptr %p, i64 2
  %second = getelementptr i8, ptr %first, i64 6
  br i1 %c, label %other, label %join
other:
  %same = getelementptr i8, ptr %p, i64 8
  br label %join
never:
  %self = select i1 %c, ptr %self, ptr %p
  %address = ptrtoint ptr %self to i64
  %far = getelementptr i8, ptr %p, i64 %address
  br label %join
join:
  %r = phi ptr [ %second, %entry ], [ %same, %other ], [ %far, %never ]
  ret ptr %r
}

; CHECK-LABEL: @loop(
; CHECK: %one = xor i16 %two, 1
define i16 @loop(i16 %x) {
entry:
  br label %loop
never:
  %one = xor i16 %two, 1
  %two = add i16 %one, 1
  br label %loop
loop:
  %rest = phi i16 [ %x, %entry ], [ %half, %loop ], [ %two, %never ]
  %sum = phi i16 [ 0, %entry ], [ %r, %loop ], [ 0, %never ]
  %bit = and i16 %rest, 1
  %r = add i16 %sum, %bit
  %half = lshr i16 %rest, 1
  %more = icmp ne i16 %half, 0
  br i1 %more, label %loop, label %done
done:
  ret i16 %r
}

declare void @work()

; The first round tidies the function, and the second has to find it as its copy is.
; CHECK-LABEL: @label(
; CHECK: indirectbr
; CHECK-NOT: %below
; CHECK-NOT: %j =
define i32 @label(i32 %x, i32 %end) {
entry:
  indirectbr ptr blockaddress(@label, %start), [label %start]
start:
  %small = icmp ult i32 %x, 4
  br i1 %small, label %again, label %out
again:
  call void @work()
  %below = icmp ult i32 %x, 9
  br i1 %below, label %loop, label %out
loop:
  %i = phi i32 [ 0, %again ], [ %next, %loop ]
  %j = phi i32 [ 0, %again ], [ %twin, %loop ]
  %next = add i32 %i, 1
  %twin = sub i32 %j, -1
  call void @work()
  %done = icmp eq i32 %twin, %end
  br i1 %done, label %out, label %loop
out:
  %r = phi i32 [ 0, %start ], [ 0, %again ], [ %next, %loop ]
  ret i32 %r
}
