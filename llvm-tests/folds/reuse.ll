; Only what dies is saved, and what stays alive is free.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @earlier_value(
; CHECK: store
; CHECK-NEXT: ret i32 %either
define i32 @earlier_value(i32 %x, i32 %y, ptr %out) {
  %either = or i32 %x, %y
  store i32 %either, ptr %out
  %only = xor i32 %x, %y
  %both = and i32 %x, %y
  %r = xor i32 %only, %both
  ret i32 %r
}

; CHECK-LABEL: @same_instruction(
; CHECK: store
; CHECK-NEXT: ret i32 %first
define i32 @same_instruction(i32 %x, i32 %y, ptr %out) {
  %first = mul i32 %x, %y
  store i32 %first, ptr %out
  %second = mul i32 %x, %y
  ret i32 %second
}

; CHECK-LABEL: @later_value_moves_up(
; CHECK-NEXT: %later = xor i32 %x, %y
; CHECK-NEXT: store volatile i32 %later
; CHECK-NEXT: ret i32 %later
define i32 @later_value_moves_up(i32 %x, i32 %y, ptr %out) {
  %either = or i32 %x, %y
  %both = and i32 %x, %y
  %r = sub i32 %either, %both
  store volatile i32 %r, ptr %out
  %later = xor i32 %x, %y
  ret i32 %later
}

; CHECK-LABEL: @nothing_else_dies(
; CHECK: %r = sub i32 %either, %both
define i32 @nothing_else_dies(i32 %x, i32 %y, ptr %out) {
  %either = or i32 %x, %y
  %both = and i32 %x, %y
  store volatile i32 %either, ptr %out
  store volatile i32 %both, ptr %out
  %r = sub i32 %either, %both
  ret i32 %r
}

; CHECK-LABEL: @value_on_another_path(
; CHECK: done:
; CHECK-NEXT: %r = xor i32
define i32 @value_on_another_path(i32 %x, i32 %y, i1 %c, ptr %out) {
  br i1 %c, label %side, label %done
side:
  %elsewhere = xor i32 %x, %y
  store i32 %elsewhere, ptr %out
  br label %done
done:
  %either = or i32 %x, %y
  %both = and i32 %x, %y
  %r = sub i32 %either, %both
  ret i32 %r
}
