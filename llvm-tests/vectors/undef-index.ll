; LLVM folds a shift by an undef amount to poison, so such an amount is frozen first.
; RUN: simba-opt %s --effort deep 2>&1 | FileCheck %s --implicit-check-not='internal error'
target triple = "x86_64-unknown-linux-gnu"

; CHECK-LABEL: @any_amount(
; CHECK-NEXT: [[N:%.*]] = freeze <4 x i32> %n
; CHECK-NEXT: call <4 x i32> @llvm.x86.avx2.psllv.d(<4 x i32> %x, <4 x i32> [[N]])
define <4 x i32> @any_amount(<4 x i32> noundef %x, <4 x i32> %n) "target-cpu"="haswell" {
  %short = call <4 x i32> @llvm.umin.v4i32(<4 x i32> %n, <4 x i32> splat (i32 31))
  %shifted = shl <4 x i32> %x, %short
  %fits = icmp ult <4 x i32> %n, splat (i32 32)
  %mask = sext <4 x i1> %fits to <4 x i32>
  %r = and <4 x i32> %shifted, %mask
  ret <4 x i32> %r
}

; A constant lane has nothing to search.
; CHECK-LABEL: @constant_lanes(
define <4 x i32> @constant_lanes(<4 x i32> noundef %x, <4 x i32> %y) "target-cpu"="haswell" {
  %high = lshr <4 x i32> %x, splat (i32 11)
  %size = call <4 x i32> @llvm.abs.v4i32(<4 x i32> %high, i1 false)
  %both = and <4 x i32> %size, %y
  %r = shufflevector <4 x i32> %both, <4 x i32> <i32 2097152, i32 -1, i32 -2147483648, i32 7>, <4 x i32> <i32 6, i32 5, i32 4, i32 1>
  ret <4 x i32> %r
}
