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

; The facts leave bits of the mask open, and of the masks that fit, -4 is the shortest.
; CHECK-LABEL: @short_immediate(
; CHECK: %r = and i64 %{{.*}}, -4{{$}}
define i64 @short_immediate(i64 range(i64 0, -9223372036854775808) %x) {
  %low = trunc i64 %x to i16
  %is_positive = icmp sgt i16 %low, 0
  call void @llvm.assume(i1 %is_positive)
  %rest = and i64 %x, 3
  %is_exact = icmp eq i64 %rest, 0
  %excess = select i1 %is_exact, i64 4, i64 %rest
  %r = sub i64 %x, %excess
  ret i64 %r
}

declare void @llvm.assume(i1)
