; An overflow test is a call, and a field of its result.
; RUN: simba-opt %s | opt -S -passes=verify | FileCheck %s

; CHECK-LABEL: @product_has_high_bits(
; CHECK: %[[BOTH:.*]] = call { <4 x i8>, <4 x i1> } @llvm.umul.with.overflow.v4i8(
; CHECK-NEXT: extractvalue { <4 x i8>, <4 x i1> } %[[BOTH]], 1
define <4 x i1> @product_has_high_bits(<4 x i8> noundef %a, <4 x i8> noundef %b) {
  %wide.a = zext <4 x i8> %a to <4 x i32>
  %wide.b = zext <4 x i8> %b to <4 x i32>
  %product = mul nuw nsw <4 x i32> %wide.a, %wide.b
  %scaled = shl nuw nsw <4 x i32> %product, <i32 4, i32 3, i32 2, i32 1>
  %high = icmp ugt <4 x i32> %scaled, <i32 4095, i32 2047, i32 1023, i32 511>
  ret <4 x i1> %high
}
