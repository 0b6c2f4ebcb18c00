; Constants that differ by lane.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @bit_cleared(
; CHECK-NEXT: %r = and <4 x i8> %x, <i8 -3, i8 -5, i8 -9, i8 -17>
define <4 x i8> @bit_cleared(<4 x i8> %x) {
  %down = lshr <4 x i8> %x, <i8 1, i8 2, i8 3, i8 4>
  %bit = and <4 x i8> %down, <i8 1, i8 1, i8 1, i8 1>
  %up = shl <4 x i8> %bit, <i8 1, i8 2, i8 3, i8 4>
  %r = sub <4 x i8> %x, %up
  ret <4 x i8> %r
}

; CHECK-LABEL: @two_constants(
; CHECK-NEXT: [[P:%.*]] = mul <2 x i32> %x, {{.*}}i32 11
; CHECK-NEXT: %r = add <2 x i32> [[P]], <i32 21, i32 45>
define <2 x i32> @two_constants(<2 x i32> %x) {
  %sum = add <2 x i32> %x, <i32 3, i32 5>
  %product = mul <2 x i32> %sum, <i32 7, i32 9>
  %shifted = shl <2 x i32> %x, <i32 2, i32 1>
  %r = add <2 x i32> %product, %shifted
  ret <2 x i32> %r
}

; Only the first lane is a mask.
; CHECK-LABEL: @one_lane_differs(
; CHECK-NEXT: %down = lshr
; CHECK-NEXT: %r = shl
define <2 x i8> @one_lane_differs(<2 x i8> %x) {
  %down = lshr <2 x i8> %x, <i8 3, i8 3>
  %r = shl <2 x i8> %down, <i8 3, i8 1>
  ret <2 x i8> %r
}
