; Loops, where machine code decides.
; RUN: %opt -passes=simba -mtriple=x86_64-linux-gnu -mattr=+popcnt %s | FileCheck %s
; RUN: %opt -passes=simba -mtriple=riscv64 -mattr=+m,+zbb %s | FileCheck %s

; CHECK-LABEL: @needless_bounds_check(
; CHECK-NOT: @fail
; CHECK: ret void
define void @needless_bounds_check(i32 %n, ptr %p) {
entry:
  %none = icmp eq i32 %n, 0
  br i1 %none, label %out, label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %kept = phi i32 [ 0, %entry ], [ %more, %body ]
  %inside = icmp ult i32 %kept, %n
  br i1 %inside, label %body, label %bad
bad:
  call void @fail()
  unreachable
body:
  %item = load volatile i32, ptr %p
  %step = and i32 %item, 1
  %more = add i32 %kept, %step
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %out, label %loop
out:
  ret void
}

; CHECK-LABEL: @index_may_run_ahead(
; CHECK: call void @fail
define void @index_may_run_ahead(i32 %n, ptr %p) {
entry:
  %none = icmp eq i32 %n, 0
  br i1 %none, label %out, label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
  %kept = phi i32 [ 0, %entry ], [ %more, %body ]
  %inside = icmp ult i32 %kept, %n
  br i1 %inside, label %body, label %bad
bad:
  call void @fail()
  unreachable
body:
  %item = load volatile i32, ptr %p
  %step = and i32 %item, 2
  %more = add i32 %kept, %step
  %next = add i32 %i, 1
  %done = icmp eq i32 %next, %n
  br i1 %done, label %out, label %loop
out:
  ret void
}

; CHECK-LABEL: @twin_sums(
; CHECK-COUNT-1: = phi
; CHECK-NOT: = phi
; CHECK: ret void
define void @twin_sums(ptr %p) {
entry:
  br label %loop
loop:
  %a = phi i64 [ 1, %entry ], [ %a.next, %loop ]
  %b = phi i64 [ 1, %entry ], [ %b.next, %loop ]
  store volatile i64 %a, ptr %p
  store volatile i64 %b, ptr %p
  %x = load volatile i64, ptr %p
  %a.next = xor i64 %a, %x
  %b.next = xor i64 %x, %b
  %done = icmp eq i64 %x, 0
  br i1 %done, label %out, label %loop
out:
  ret void
}

; CHECK-LABEL: @other_first_values(
; CHECK-COUNT-2: = phi
define void @other_first_values(ptr %p) {
entry:
  br label %loop
loop:
  %a = phi i64 [ 1, %entry ], [ %a.next, %loop ]
  %b = phi i64 [ 2, %entry ], [ %b.next, %loop ]
  store volatile i64 %a, ptr %p
  store volatile i64 %b, ptr %p
  %x = load volatile i64, ptr %p
  %a.next = xor i64 %a, %x
  %b.next = xor i64 %x, %b
  %done = icmp eq i64 %x, 0
  br i1 %done, label %out, label %loop
out:
  ret void
}

; CHECK-LABEL: @counts_ones(
; CHECK-NOT: = phi
; CHECK: @llvm.ctpop.i32(i32 %x)
define i32 @counts_ones(i32 noundef %x) #0 {
entry:
  br label %loop
loop:
  %count = phi i32 [ 0, %entry ], [ %more, %loop ]
  %rest = phi i32 [ %x, %entry ], [ %half, %loop ]
  %bit = and i32 %rest, 1
  %more = add i32 %count, %bit
  %half = lshr i32 %rest, 1
  %done = icmp eq i32 %half, 0
  br i1 %done, label %out, label %loop
out:
  ret i32 %more
}

; On zero it never ends.
; CHECK-LABEL: @may_not_end(
; CHECK: %count = phi
define i32 @may_not_end(i32 noundef %x) #0 {
entry:
  br label %loop
loop:
  %count = phi i32 [ 0, %entry ], [ %more, %loop ]
  %rest = phi i32 [ %x, %entry ], [ %half, %loop ]
  %more = add i32 %count, 1
  %half = lshr i32 %rest, 1
  %odd = trunc i32 %rest to i1
  br i1 %odd, label %out, label %loop
out:
  ret i32 %count
}

declare void @fail()

attributes #0 = { minsize optsize }
