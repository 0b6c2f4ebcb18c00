; Model-written from rust-lang/rust#160447.
; clamping two vectors to bytes and interleaving their halves is one packuswb
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define <32 x i8> @src(<16 x i16> %a, <16 x i16> %b) #0 {
entry:
  %a0 = call <16 x i16> @llvm.smax.v16i16(<16 x i16> %a, <16 x i16> zeroinitializer)
  %0 = call <16 x i16> @llvm.umin.v16i16(<16 x i16> %a0, <16 x i16> splat (i16 255))
  %a2 = bitcast <16 x i16> %0 to <32 x i8>
  %b0 = call <16 x i16> @llvm.smax.v16i16(<16 x i16> %b, <16 x i16> zeroinitializer)
  %1 = call <16 x i16> @llvm.umin.v16i16(<16 x i16> %b0, <16 x i16> splat (i16 255))
  %b2 = bitcast <16 x i16> %1 to <32 x i8>
  %r = shufflevector <32 x i8> %a2, <32 x i8> %b2, <32 x i32> <i32 0, i32 2, i32 4, i32 6, i32 8, i32 10, i32 12, i32 14, i32 32, i32 34, i32 36, i32 38, i32 40, i32 42, i32 44, i32 46, i32 16, i32 18, i32 20, i32 22, i32 24, i32 26, i32 28, i32 30, i32 48, i32 50, i32 52, i32 54, i32 56, i32 58, i32 60, i32 62>
  ret <32 x i8> %r
}

define <32 x i8> @tgt(<16 x i16> %a, <16 x i16> %b) #0 {
entry:
  %r = call <32 x i8> @llvm.x86.avx2.packuswb(<16 x i16> %a, <16 x i16> %b)
  ret <32 x i8> %r
}

attributes #0 = { nounwind "target-features"="+avx2" }
