; Vectors across lanes, where machine code decides.
; RUN: %opt -passes=simba -mtriple=x86_64-linux-gnu %s | FileCheck %s --check-prefixes=CHECK,X86
; RUN: %opt -passes=simba -mtriple=aarch64-linux-gnu %s | FileCheck %s --check-prefixes=CHECK,ARM

; CHECK-LABEL: @two_reductions(
; CHECK-NEXT: [[V:%.*]] = add <4 x i32>
; CHECK-NEXT: %r = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> [[V]])
define i32 @two_reductions(<4 x i32> %a, <4 x i32> %b) {
  %x = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> %a)
  %y = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> %b)
  %r = add i32 %x, %y
  ret i32 %r
}

; CHECK-LABEL: @different_operators(
; CHECK: %r = add i32 %x, %y
define i32 @different_operators(<4 x i32> %a, <4 x i32> %b) {
  %x = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> %a)
  %y = call i32 @llvm.vector.reduce.xor.v4i32(<4 x i32> %b)
  %r = add i32 %x, %y
  ret i32 %r
}

; CHECK-LABEL: @lane_by_lane(
; CHECK-NEXT: %r = sub <2 x i64> %a, %b
; CHECK-NEXT: ret
define <2 x i64> @lane_by_lane(<2 x i64> %a, <2 x i64> %b) {
  %a0 = extractelement <2 x i64> %a, i64 0
  %a1 = extractelement <2 x i64> %a, i64 1
  %b0 = extractelement <2 x i64> %b, i64 0
  %b1 = extractelement <2 x i64> %b, i64 1
  %low = sub i64 %a0, %b0
  %high = sub i64 %a1, %b1
  %first = insertelement <2 x i64> poison, i64 %low, i64 0
  %r = insertelement <2 x i64> %first, i64 %high, i64 1
  ret <2 x i64> %r
}

; CHECK-LABEL: @reversed_before_a_sum(
; CHECK-NEXT: %r = call i16 @llvm.vector.reduce.add.v8i16(<8 x i16> %v)
define i16 @reversed_before_a_sum(<8 x i16> %v) {
  %reversed = shufflevector <8 x i16> %v, <8 x i16> poison, <8 x i32> <i32 7, i32 6, i32 5, i32 4, i32 3, i32 2, i32 1, i32 0>
  %r = call i16 @llvm.vector.reduce.add.v8i16(<8 x i16> %reversed)
  ret i16 %r
}

; CHECK-LABEL: @one_lane_twice(
; CHECK-NEXT: %moved = shufflevector
; CHECK-NEXT: %r = call i16 @llvm.vector.reduce.add.v8i16(<8 x i16> %moved)
define i16 @one_lane_twice(<8 x i16> %v) {
  %moved = shufflevector <8 x i16> %v, <8 x i16> poison, <8 x i32> <i32 7, i32 6, i32 5, i32 4, i32 3, i32 2, i32 1, i32 1>
  %r = call i16 @llvm.vector.reduce.add.v8i16(<8 x i16> %moved)
  ret i16 %r
}

; The back end for x86-64 joins these by itself.
; CHECK-LABEL: @shuffle_of_a_shuffle(
; X86-COUNT-2: = shufflevector
; ARM-NEXT: %r = shufflevector <4 x i32> %v,
define <4 x i32> @shuffle_of_a_shuffle(<4 x i32> %v) {
  %turned = shufflevector <4 x i32> %v, <4 x i32> poison, <4 x i32> <i32 1, i32 2, i32 3, i32 0>
  %r = shufflevector <4 x i32> %turned, <4 x i32> poison, <4 x i32> <i32 1, i32 2, i32 3, i32 0>
  ret <4 x i32> %r
}
