; A loop without effects is replaced by what it computes, if it provably ends.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @two_ways_out(
; CHECK-NEXT: entry:
; CHECK-NEXT: %r = call i8 @llvm.cttz.i8(i8 %x, i1 false)
; CHECK-NEXT: ret i8 %r
define i8 @two_ways_out(i8 %x) {
entry:
  br label %look
look:
  %place = phi i8 [ 0, %entry ], [ %after, %step ]
  %moved = lshr i8 %x, %place
  %set = trunc i8 %moved to i1
  br i1 %set, label %out, label %step
step:
  %after = add i8 %place, 1
  %all = icmp eq i8 %after, 8
  br i1 %all, label %out, label %look
out:
  %r = phi i8 [ %place, %look ], [ 8, %step ]
  ret i8 %r
}

; The guard leads elsewhere, so it stays. It is also why the loop ends.
; CHECK-LABEL: @ends_by_its_guard(
; CHECK: br i1 %none
; CHECK-NOT: phi i16 {{.*}} %loop
; CHECK: @llvm.cttz.i16(i16 %x, i1 true)
define i16 @ends_by_its_guard(i16 %x) {
entry:
  %none = icmp eq i16 %x, 0
  br i1 %none, label %other, label %loop
other:
  call void @effect(i16 0)
  unreachable
loop:
  %count = phi i16 [ 0, %entry ], [ %more, %loop ]
  %rest = phi i16 [ %x, %entry ], [ %half, %loop ]
  %more = add i16 %count, 1
  %half = lshr i16 %rest, 1
  %odd = trunc i16 %rest to i1
  br i1 %odd, label %out, label %loop
out:
  ret i16 %count
}

; On zero it never ends.
; CHECK-LABEL: @may_not_end(
; CHECK: %count = phi
define i16 @may_not_end(i16 %x) {
entry:
  br label %loop
loop:
  %count = phi i16 [ 0, %entry ], [ %more, %loop ]
  %rest = phi i16 [ %x, %entry ], [ %half, %loop ]
  %more = add i16 %count, 1
  %half = lshr i16 %rest, 1
  %odd = trunc i16 %rest to i1
  br i1 %odd, label %out, label %loop
out:
  ret i16 %count
}

; CHECK-LABEL: @has_an_effect(
; CHECK: %count = phi
; CHECK: call void @effect
define i8 @has_an_effect(i8 %x) {
entry:
  br label %loop
loop:
  %count = phi i8 [ 0, %entry ], [ %more, %loop ]
  %rest = phi i8 [ %x, %entry ], [ %half, %loop ]
  %bit = and i8 %rest, 1
  %more = add i8 %count, %bit
  %half = lshr i8 %rest, 1
  call void @effect(i16 0)
  %done = icmp eq i8 %half, 0
  br i1 %done, label %out, label %loop
out:
  ret i8 %more
}

; The loop reads one value of `%x` that may be undef, and the replacement would read two.
; CHECK-LABEL: @read_twice(
; CHECK-NEXT: entry:
; CHECK-NEXT: freeze i32 %x
; CHECK-NOT: %x
; CHECK: ret i32
define i32 @read_twice(i32 %x) {
entry:
  br label %look
look:
  %bit = phi i32 [ 1, %entry ], [ %next, %step ]
  %hit = and i32 %x, %bit
  %clear = icmp eq i32 %hit, 0
  br i1 %clear, label %step, label %out
step:
  %next = shl i32 %bit, 1
  %all = icmp eq i32 %next, 0
  br i1 %all, label %out, label %look
out:
  %r = phi i32 [ %bit, %look ], [ 0, %step ]
  ret i32 %r
}

declare void @effect(i16)
