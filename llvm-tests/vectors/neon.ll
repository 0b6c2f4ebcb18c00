; The intrinsics of NEON are read, and written where the function may use them.
; RUN: simba-opt %s | FileCheck %s
target triple = "aarch64-unknown-linux-gnu"

; CHECK-LABEL: @rounded(
; CHECK-NEXT: [[BACK:%.*]] = sub <4 x i32> zeroinitializer, %n
; CHECK-NEXT: %r = call <4 x i32> @llvm.aarch64.neon.srshl.v4i32(<4 x i32> %v, <4 x i32> [[BACK]])
define <4 x i32> @rounded(<4 x i32> noundef %v, <4 x i32> noundef %n) {
  %less = add <4 x i32> %n, splat (i32 -1)
  %almost = ashr <4 x i32> %v, %less
  %last = and <4 x i32> %almost, splat (i32 1)
  %high = ashr <4 x i32> %v, %n
  %r = add <4 x i32> %high, %last
  ret <4 x i32> %r
}

; CHECK-LABEL: @rounded_by_constant(
; CHECK-NEXT: %r = call <8 x i16> @llvm.aarch64.neon.urshl.v8i16(<8 x i16> %v, <8 x i16> {{(splat \(|<)}}i16 -5
define <8 x i16> @rounded_by_constant(<8 x i16> noundef %v) {
  %almost = lshr <8 x i16> %v, splat (i16 4)
  %last = and <8 x i16> %almost, splat (i16 1)
  %high = lshr <8 x i16> %v, splat (i16 5)
  %r = add <8 x i16> %high, %last
  ret <8 x i16> %r
}

; CHECK-LABEL: @distance(
; CHECK-NEXT: %r = call <16 x i8> @llvm.aarch64.neon.uabd.v16i8(
; CHECK-NEXT: ret
define <16 x i8> @distance(<16 x i8> %a, <16 x i8> %b) {
  %over = call <16 x i8> @llvm.aarch64.neon.uqsub.v16i8(<16 x i8> %a, <16 x i8> %b)
  %under = call <16 x i8> @llvm.aarch64.neon.uqsub.v16i8(<16 x i8> %b, <16 x i8> %a)
  %r = or <16 x i8> %over, %under
  ret <16 x i8> %r
}

; CHECK-LABEL: @without_vector_registers(
; CHECK-NOT: uabd
; CHECK: ret
define <16 x i8> @without_vector_registers(<16 x i8> %a, <16 x i8> %b) noimplicitfloat {
  %over = call <16 x i8> @llvm.aarch64.neon.uqsub.v16i8(<16 x i8> %a, <16 x i8> %b)
  %under = call <16 x i8> @llvm.aarch64.neon.uqsub.v16i8(<16 x i8> %b, <16 x i8> %a)
  %r = or <16 x i8> %over, %under
  ret <16 x i8> %r
}

declare <16 x i8> @llvm.aarch64.neon.uqsub.v16i8(<16 x i8>, <16 x i8>)
