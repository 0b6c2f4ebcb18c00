; A long expression of one or two values is searched by its samples alone.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @parity_of_a_product(
; CHECK-NEXT: %x = mul i32 %a, %b
; CHECK-NEXT: [[COUNT:%.*]] = call i32 @llvm.ctpop.i32(i32 %x)
; CHECK-NEXT: %r = and i32 [[COUNT]], 1
define i32 @parity_of_a_product(i32 noundef %a, i32 noundef %b) {
  %x = mul i32 %a, %b
  %s16 = lshr i32 %x, 16
  %x16 = xor i32 %x, %s16
  %s8 = lshr i32 %x16, 8
  %x8 = xor i32 %x16, %s8
  %s4 = lshr i32 %x8, 4
  %x4 = xor i32 %x8, %s4
  %s2 = lshr i32 %x4, 2
  %x2 = xor i32 %x4, %s2
  %s1 = lshr i32 %x2, 1
  %x1 = xor i32 %x2, %s1
  %r = and i32 %x1, 1
  ret i32 %r
}

; A shift by all the leading zeros of zero would be poison.
; CHECK-LABEL: @zero_is_a_case_of_its_own(
; CHECK-DAG: icmp eq i32 %x, 0
; CHECK-DAG: @llvm.ctlz.i32
; CHECK: %r = select
define i32 @zero_is_a_case_of_its_own(i32 noundef %x) {
  %s1 = lshr i32 %x, 1
  %x1 = or i32 %x, %s1
  %s2 = lshr i32 %x1, 2
  %x2 = or i32 %x1, %s2
  %s4 = lshr i32 %x2, 4
  %x4 = or i32 %x2, %s4
  %s8 = lshr i32 %x4, 8
  %x8 = or i32 %x4, %s8
  %s16 = lshr i32 %x8, 16
  %r = or i32 %x8, %s16
  ret i32 %r
}

; CHECK-LABEL: @subtraction_from_zero_that_saturates(
; CHECK-NEXT: %r = call i8 @llvm.ssub.sat.i8(i8 0, i8 %x)
define i8 @subtraction_from_zero_that_saturates(i8 %x) {
  %fits = icmp ne i8 %x, -128
  %minus = sub i8 0, %x
  %r = select i1 %fits, i8 %minus, i8 127
  ret i8 %r
}
