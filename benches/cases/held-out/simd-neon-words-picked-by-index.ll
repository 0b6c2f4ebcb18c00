; Model-written from llvm/llvm-project#96754.
; words picked from a vector by variable indices are one tbl on byte indices
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

define <4 x i32> @src(<4 x i32> noundef %v, <4 x i32> noundef %n) #0 {
entry:
  %k = and <4 x i32> %n, splat (i32 3)
  %i0 = extractelement <4 x i32> %k, i64 0
  %e0 = extractelement <4 x i32> %v, i32 %i0
  %r0 = insertelement <4 x i32> poison, i32 %e0, i64 0
  %i1 = extractelement <4 x i32> %k, i64 1
  %e1 = extractelement <4 x i32> %v, i32 %i1
  %r1 = insertelement <4 x i32> %r0, i32 %e1, i64 1
  %i2 = extractelement <4 x i32> %k, i64 2
  %e2 = extractelement <4 x i32> %v, i32 %i2
  %r2 = insertelement <4 x i32> %r1, i32 %e2, i64 2
  %i3 = extractelement <4 x i32> %k, i64 3
  %e3 = extractelement <4 x i32> %v, i32 %i3
  %r3 = insertelement <4 x i32> %r2, i32 %e3, i64 3
  ret <4 x i32> %r3
}

define <4 x i32> @tgt(<4 x i32> noundef %v, <4 x i32> noundef %n) #0 {
entry:
  %k = and <4 x i32> %n, splat (i32 3)
  %m = mul <4 x i32> %k, splat (i32 67372036)
  %o = or <4 x i32> %m, splat (i32 50462976)
  %i = bitcast <4 x i32> %o to <16 x i8>
  %b = bitcast <4 x i32> %v to <16 x i8>
  %t = call <16 x i8> @llvm.aarch64.neon.tbl1.v16i8(<16 x i8> %b, <16 x i8> %i)
  %r = bitcast <16 x i8> %t to <4 x i32>
  ret <4 x i32> %r
}

attributes #0 = { nounwind "target-features"="+neon" }
