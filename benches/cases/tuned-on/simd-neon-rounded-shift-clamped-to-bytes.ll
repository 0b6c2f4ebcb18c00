; Model-written from llvm/llvm-project#74325.
; a rounding shift clamped to unsigned bytes is one sqrshrun
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

define <8 x i8> @src(<8 x i16> %a) #0 {
entry:
  %x = sext <8 x i16> %a to <8 x i32>
  %s = add nsw <8 x i32> %x, splat (i32 16)
  %h = ashr <8 x i32> %s, splat (i32 5)
  %l = call <8 x i32> @llvm.smax.v8i32(<8 x i32> %h, <8 x i32> zeroinitializer)
  %0 = call <8 x i32> @llvm.umin.v8i32(<8 x i32> %l, <8 x i32> splat (i32 255))
  %r = trunc nuw <8 x i32> %0 to <8 x i8>
  ret <8 x i8> %r
}

define <8 x i8> @tgt(<8 x i16> %a) #0 {
entry:
  %r = call <8 x i8> @llvm.aarch64.neon.sqrshrun.v8i8(<8 x i16> %a, i32 5)
  ret <8 x i8> %r
}

attributes #0 = { nounwind "target-features"="+neon" }
