; A comparison falls if an invariant of its loops, proved by induction, decides it.
; RUN: %opt -passes=simba %s | FileCheck %s

; It takes two invariants: `%kept <= %i` and `%i < %n`.
; CHECK-LABEL: @slower_index(
; CHECK-NOT: @fail
define void @slower_index(i16 %n, ptr %p) {
entry:
  %none = icmp eq i16 %n, 0
  br i1 %none, label %out, label %loop
loop:
  %i = phi i16 [ 0, %entry ], [ %next, %body ]
  %kept = phi i16 [ 0, %entry ], [ %more, %body ]
  %inside = icmp ult i16 %kept, %n
  br i1 %inside, label %body, label %bad
bad:
  call void @fail()
  unreachable
body:
  %wanted = load volatile i1, ptr %p
  %step = zext i1 %wanted to i16
  %more = add i16 %kept, %step
  %next = add i16 %i, 1
  %done = icmp eq i16 %next, %n
  br i1 %done, label %out, label %loop
out:
  ret void
}

; No short run gets so far ahead.
; CHECK-LABEL: @overtakes_late(
; CHECK: call void @fail
define void @overtakes_late(i16 %n, ptr %p) {
entry:
  %none = icmp eq i16 %n, 0
  br i1 %none, label %out, label %loop
loop:
  %i = phi i16 [ 0, %entry ], [ %next, %body ]
  %kept = phi i16 [ 0, %entry ], [ %more, %body ]
  %inside = icmp ult i16 %kept, %n
  br i1 %inside, label %body, label %bad
bad:
  call void @fail()
  unreachable
body:
  %wanted = load volatile i1, ptr %p
  %high = lshr i16 %i, 12
  %step = select i1 %wanted, i16 %high, i16 0
  %more = add i16 %kept, %step
  %next = add i16 %i, 1
  %done = icmp eq i16 %next, %n
  br i1 %done, label %out, label %loop
out:
  ret void
}

; The guard is missing, so the invariant is kept by each step but does not hold at first.
; CHECK-LABEL: @no_base_case(
; CHECK: call void @fail
define void @no_base_case(i16 %first) {
entry:
  %rare = icmp eq i16 %first, 12345
  %start = select i1 %rare, i16 -1, i16 100
  br label %loop
loop:
  %i = phi i16 [ %start, %entry ], [ %next, %body ]
  %inside = icmp ult i16 %i, 1000
  br i1 %inside, label %body, label %bad
bad:
  call void @fail()
  unreachable
body:
  %next = call i16 @llvm.usub.sat.i16(i16 %i, i16 1)
  br label %loop
}

; The bound is loaded anew, so the test of one iteration says nothing of the next.
; CHECK-LABEL: @bound_changes(
; CHECK: call void @fail
define void @bound_changes(ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i16 [ 0, %entry ], [ %next, %body ]
  %n = load volatile i16, ptr %p
  %inside = icmp ule i16 %i, %n
  br i1 %inside, label %body, label %bad
bad:
  call void @fail()
  unreachable
body:
  %next = add nuw i16 %i, 1
  %more = icmp ult i16 %next, %n
  br i1 %more, label %loop, label %out
out:
  ret void
}

declare void @fail()
declare i16 @llvm.usub.sat.i16(i16, i16)
