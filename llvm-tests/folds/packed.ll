; Scalar expressions that the SLP vectorizer has packed are read lane by lane.
; RUN: %opt -passes=simba %s | FileCheck %s

; 3 * (x | y) + 3 * (x & y) - 2 * x - 3 * y
; CHECK-LABEL: @sum(
; CHECK-NEXT: ret i32 %x
define i32 @sum(i32 %x, i32 %y) {
  %either = or i32 %x, %y
  %both = and i32 %x, %y
  %v0 = insertelement <4 x i32> poison, i32 %either, i64 0
  %v1 = insertelement <4 x i32> %v0, i32 %both, i64 1
  %v2 = insertelement <4 x i32> %v1, i32 %x, i64 2
  %v3 = insertelement <4 x i32> %v2, i32 %y, i64 3
  %terms = mul <4 x i32> %v3, <i32 3, i32 3, i32 -2, i32 -3>
  %r = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> %terms)
  ret i32 %r
}

; CHECK-LABEL: @shuffled(
; CHECK-NEXT: ret i32 %y
define i32 @shuffled(i32 %x, i32 %y) {
  %xs = insertelement <2 x i32> poison, i32 %x, i64 0
  %ys = insertelement <2 x i32> poison, i32 %y, i64 1
  %xy = shufflevector <2 x i32> %xs, <2 x i32> %ys, <2 x i32> <i32 0, i32 3>
  %twice = shl <2 x i32> %xy, <i32 2, i32 1>
  %second = extractelement <2 x i32> %twice, i64 1
  %r = sub i32 %second, %y
  ret i32 %r
}

; Both lanes see one value of an undef %x, so the result is a square, which %x * %x need not be.
; CHECK-LABEL: @splat_of_undef(
; CHECK-NEXT: [[X:%.*]] = freeze i32 %x
; CHECK-NEXT: %r = mul i32 [[X]], [[X]]
define i32 @splat_of_undef(i32 %x) {
  %first = insertelement <2 x i32> poison, i32 %x, i64 0
  %splat = shufflevector <2 x i32> %first, <2 x i32> poison, <2 x i32> zeroinitializer
  %negated = mul <2 x i32> %splat, <i32 -1, i32 -1>
  %r = call i32 @llvm.vector.reduce.mul.v2i32(<2 x i32> %negated)
  ret i32 %r
}

; CHECK-LABEL: @lane_from_elsewhere(
; CHECK-NOT: insertelement
; CHECK: extractelement <2 x i32> {{.*}}, i64 1
define i32 @lane_from_elsewhere(<2 x i32> %v, i32 %x) {
  %w = insertelement <2 x i32> %v, i32 %x, i64 0
  %terms = mul <2 x i32> %w, <i32 0, i32 3>
  %r = call i32 @llvm.vector.reduce.add.v2i32(<2 x i32> %terms)
  ret i32 %r
}

; CHECK-LABEL: @unknown_lane(
; CHECK-NEXT: icmp eq i64 %lane, 1
; CHECK-NOT: vector
; CHECK: ret i32
define i32 @unknown_lane(i32 %x, i64 %lane) {
  %v = insertelement <2 x i32> zeroinitializer, i32 %x, i64 %lane
  %terms = mul <2 x i32> %v, <i32 0, i32 3>
  %r = call i32 @llvm.vector.reduce.add.v2i32(<2 x i32> %terms)
  ret i32 %r
}

; The vector outlives the sum, so the sum's scalar form would be more instructions.
; CHECK-LABEL: @vector_stays_alive(
; CHECK: %r = call i32 @llvm.vector.reduce.add
define i32 @vector_stays_alive(i32 %x, i32 %y, ptr %out) {
  %v0 = insertelement <4 x i32> <i32 poison, i32 poison, i32 1, i32 2>, i32 %x, i64 0
  %v1 = insertelement <4 x i32> %v0, i32 %y, i64 1
  %terms = mul <4 x i32> %v1, <i32 5, i32 7, i32 9, i32 11>
  store <4 x i32> %terms, ptr %out
  %r = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> %terms)
  ret i32 %r
}

declare i32 @llvm.vector.reduce.add.v2i32(<2 x i32>)
declare i32 @llvm.vector.reduce.add.v4i32(<4 x i32>)
declare i32 @llvm.vector.reduce.mul.v2i32(<2 x i32>)
