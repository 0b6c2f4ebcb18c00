; Intrinsics are read and emitted.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @other_than_the_minimum(
; CHECK-NEXT: %r = call i32 @llvm.smax.i32(i32 %{{[xy]}}, i32 %{{[xy]}})
; CHECK-NEXT: ret
define i32 @other_than_the_minimum(i32 %x, i32 %y) {
  %least = call i32 @llvm.smin.i32(i32 %x, i32 %y)
  %a = xor i32 %x, %y
  %r = xor i32 %a, %least
  ret i32 %r
}

; CHECK-LABEL: @zeros_of_reversed(
; CHECK-NEXT: %r = call i16 @llvm.cttz.i16(i16 %x, i1 false)
; CHECK-NEXT: ret
define i16 @zeros_of_reversed(i16 %x) {
  %reversed = call i16 @llvm.bitreverse.i16(i16 %x)
  %r = call i16 @llvm.ctlz.i16(i16 %reversed, i1 false)
  ret i16 %r
}

; CHECK-LABEL: @order(
; CHECK-NEXT: %r = call i8 @llvm.ucmp.i8.i32(i32 %x, i32 %y)
; CHECK-NEXT: ret
define i8 @order(i32 %x, i32 %y) {
  %above = icmp ugt i32 %x, %y
  %below = icmp ult i32 %x, %y
  %one = zext i1 %above to i8
  %r = select i1 %below, i8 -1, i8 %one
  ret i8 %r
}

; CHECK-LABEL: @both_fields(
; CHECK-NEXT: %r = call i8 @llvm.usub.sat.i8(i8 %x, i8 %y)
; CHECK-NEXT: ret
define i8 @both_fields(i8 %x, i8 %y) {
  %pair = call { i8, i1 } @llvm.usub.with.overflow.i8(i8 %x, i8 %y)
  %difference = extractvalue { i8, i1 } %pair, 0
  %borrow = extractvalue { i8, i1 } %pair, 1
  %r = select i1 %borrow, i8 0, i8 %difference
  ret i8 %r
}

; CHECK-LABEL: @call_stays_for_its_other_field(
; CHECK-NEXT: %pair = call
; CHECK-NEXT: %sum = extractvalue
; CHECK-NEXT: store
; CHECK-NEXT: %carry = extractvalue
define i1 @call_stays_for_its_other_field(i8 %x, i8 %y, ptr %out) {
  %pair = call { i8, i1 } @llvm.sadd.with.overflow.i8(i8 %x, i8 %y)
  %sum = extractvalue { i8, i1 } %pair, 0
  store i8 %sum, ptr %out
  %carry = extractvalue { i8, i1 } %pair, 1
  ret i1 %carry
}
