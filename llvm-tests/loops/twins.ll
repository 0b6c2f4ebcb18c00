; A phi goes if another refines it in every iteration.
; RUN: %opt -passes=simba %s | FileCheck %s

; Only the one without the flag may stand for both.
; CHECK-LABEL: @less_poisonous_one_stays(
; CHECK-NOT: %a = phi
; CHECK: %b = phi
; CHECK-NOT: nsw
define void @less_poisonous_one_stays(ptr %p) {
entry:
  br label %loop
loop:
  %a = phi i32 [ 1, %entry ], [ %a.next, %loop ]
  %b = phi i32 [ 1, %entry ], [ %b.next, %loop ]
  store volatile i32 %a, ptr %p
  store volatile i32 %b, ptr %p
  %x = load volatile i32, ptr %p
  %a.next = mul nsw i32 %a, %x
  %b.next = mul i32 %x, %b
  br label %loop
}

; CHECK-LABEL: @neither_refines_the_other(
; CHECK: %a = phi
; CHECK: %b = phi
define void @neither_refines_the_other(ptr %p) {
entry:
  br label %loop
loop:
  %a = phi i32 [ 1, %entry ], [ %a.next, %loop ]
  %b = phi i32 [ 1, %entry ], [ %b.next, %loop ]
  store volatile i32 %a, ptr %p
  store volatile i32 %b, ptr %p
  %x = load volatile i32, ptr %p
  %a.next = add nsw i32 %a, %x
  %b.next = add nuw i32 %b, %x
  br label %loop
}

; CHECK-LABEL: @differ_on_one_input(
; CHECK: %a = phi
; CHECK: %b = phi
define void @differ_on_one_input(ptr %p) {
entry:
  br label %loop
loop:
  %a = phi i32 [ 1, %entry ], [ %a.next, %loop ]
  %b = phi i32 [ 1, %entry ], [ %b.next, %loop ]
  store volatile i32 %a, ptr %p
  store volatile i32 %b, ptr %p
  %x = load volatile i32, ptr %p
  %rare = icmp eq i32 %x, 987654321
  %y = select i1 %rare, i32 0, i32 %x
  %a.next = xor i32 %a, %x
  %b.next = xor i32 %b, %y
  br label %loop
}

; CHECK-LABEL: @never_moves(
; CHECK-NOT: phi
; CHECK: store volatile i32 %start
define void @never_moves(i32 %start, ptr %p) {
entry:
  br label %loop
loop:
  %a = phi i32 [ %start, %entry ], [ %next, %loop ]
  store volatile i32 %a, ptr %p
  %twice = shl i32 %a, 1
  %next = sub i32 %twice, %start
  br label %loop
}
