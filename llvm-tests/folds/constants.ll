; Constants are solved for, at any width up to 128.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @two_products(
; CHECK-NEXT: %r = mul i32 %x, 626
; CHECK-NEXT: ret i32 %r
define i32 @two_products(i32 %x) {
  %a = mul i32 %x, 1001
  %b = mul i32 %x, 375
  %r = sub i32 %a, %b
  ret i32 %r
}

; CHECK-LABEL: @odd_width(
; CHECK-NEXT: %r = xor i13 %x, 1193
; CHECK-NEXT: ret i13 %r
define i13 @odd_width(i13 %x) {
  %a = or i13 %x, 1193
  %b = and i13 %x, 1193
  %r = sub i13 %a, %b
  ret i13 %r
}

; CHECK-LABEL: @widest(
; CHECK-NEXT: %r = add i128 %x, 36893488147419103231
; CHECK-NEXT: ret i128 %r
define i128 @widest(i128 %x) {
  %a = xor i128 %x, -1
  %r = sub i128 36893488147419103230, %a
  ret i128 %r
}

; CHECK-LABEL: @too_wide(
; CHECK-NEXT: %r = xor i129 %x, %x
define i129 @too_wide(i129 %x) {
  %r = xor i129 %x, %x
  ret i129 %r
}
