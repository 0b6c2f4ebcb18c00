; RUN: %opt -passes="simba<effort=deep>" %s | FileCheck %s

; Two freezes make this longer on paper, but they are no machine instructions.
; CHECK-LABEL: @capped_product(
; CHECK: @llvm.umul.with.overflow.i16
define i16 @capped_product(i16 %a, i16 %b) {
  %wide_a = zext i16 %a to i32
  %wide_b = zext i16 %b to i32
  %product = mul nuw i32 %wide_a, %wide_b
  %capped = call i32 @llvm.umin.i32(i32 %product, i32 65535)
  %r = trunc i32 %capped to i16
  ret i16 %r
}
