; Chains and ladders of one operator, and reductions with their surroundings.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @ladder(
; CHECK-NEXT: %r = call i32 @llvm.vector.reduce.smax.v4i32(<4 x i32> %v)
define i32 @ladder(<4 x i32> %v) {
  %high = shufflevector <4 x i32> %v, <4 x i32> poison, <4 x i32> <i32 2, i32 3, i32 poison, i32 poison>
  %pairs = call <4 x i32> @llvm.smax.v4i32(<4 x i32> %high, <4 x i32> %v)
  %a = extractelement <4 x i32> %pairs, i64 1
  %b = extractelement <4 x i32> %pairs, i64 0
  %r = call i32 @llvm.smax.i32(i32 %a, i32 %b)
  ret i32 %r
}

; CHECK-LABEL: @two_reductions(
; CHECK-NEXT: [[V:%.*]] = xor <8 x i8>
; CHECK-NEXT: %r = call i8 @llvm.vector.reduce.xor.v8i8(<8 x i8> [[V]])
define i8 @two_reductions(<8 x i8> %a, <8 x i8> %b) {
  %x = call i8 @llvm.vector.reduce.xor.v8i8(<8 x i8> %a)
  %y = call i8 @llvm.vector.reduce.xor.v8i8(<8 x i8> %b)
  %r = xor i8 %x, %y
  ret i8 %r
}

; CHECK-LABEL: @different_operators(
; CHECK: %r = add i8 %x, %y
define i8 @different_operators(<8 x i8> %a, <8 x i8> %b) {
  %x = call i8 @llvm.vector.reduce.add.v8i8(<8 x i8> %a)
  %y = call i8 @llvm.vector.reduce.xor.v8i8(<8 x i8> %b)
  %r = add i8 %x, %y
  ret i8 %r
}

; CHECK-LABEL: @mask_by_weights(
; CHECK-NEXT: %r = bitcast <4 x i1> %c to i4
define i4 @mask_by_weights(<4 x i1> %c) {
  %bits = select <4 x i1> %c, <4 x i4> <i4 1, i4 2, i4 4, i4 -8>, <4 x i4> zeroinitializer
  %r = call i4 @llvm.vector.reduce.add.v4i4(<4 x i4> %bits)
  ret i4 %r
}

; A reduction of sixteen lanes takes longer than a test of their mask.
; CHECK-LABEL: @mask_stays(
; CHECK-NOT: reduce
; CHECK: ret i1
define i1 @mask_stays(<16 x i8> %v) {
  %signs = icmp slt <16 x i8> %v, zeroinitializer
  %mask = bitcast <16 x i1> %signs to i16
  %r = icmp eq i16 %mask, 0
  ret i1 %r
}

declare <4 x i32> @llvm.smax.v4i32(<4 x i32>, <4 x i32>)
declare i32 @llvm.smax.i32(i32, i32)
declare i4 @llvm.vector.reduce.add.v4i4(<4 x i4>)
declare i8 @llvm.vector.reduce.add.v8i8(<8 x i8>)
declare i8 @llvm.vector.reduce.xor.v8i8(<8 x i8>)
