; Work never moves into a deeper loop.
; RUN: %opt -passes=simba %s | FileCheck %s

; %r is also %a + %i, which saves %b, but nothing inside the loop.
; CHECK-LABEL: @hoisted_work_stays_outside(
; CHECK-NEXT: entry:
; CHECK-NEXT: %a = mul i32 %x, 3
; CHECK-NEXT: %b = sub i32 %a, %y
; CHECK: %r = add i32 %b, %step
define void @hoisted_work_stays_outside(i32 %x, i32 %y, ptr %p) {
entry:
  %a = mul i32 %x, 3
  %b = sub i32 %a, %y
  br label %loop
loop:
  %i = load volatile i32, ptr %p
  %step = add i32 %i, %y
  store volatile i32 %step, ptr %p
  %r = add i32 %b, %step
  store volatile i32 %r, ptr %p
  br label %loop
}

; CHECK-LABEL: @same_work_without_the_loop(
; CHECK-NOT: sub
; CHECK: %r = add i32 %{{[ai]}}, %{{[ai]}}
define void @same_work_without_the_loop(i32 %x, i32 %y, ptr %p) {
  %a = mul i32 %x, 3
  %b = sub i32 %a, %y
  %i = load volatile i32, ptr %p
  %step = add i32 %i, %y
  store volatile i32 %step, ptr %p
  %r = add i32 %b, %step
  store volatile i32 %r, ptr %p
  ret void
}
