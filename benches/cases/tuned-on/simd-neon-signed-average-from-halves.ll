; Model-written from llvm/llvm-project#128377.
; two signed halves and the low bit of either value are one srhadd
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

define <4 x i32> @src(<4 x i32> %a, <4 x i32> %b) #0 {
entry:
  %x = ashr <4 x i32> %a, splat (i32 1)
  %y = ashr <4 x i32> %b, splat (i32 1)
  %o = or <4 x i32> %b, %a
  %l = and <4 x i32> %o, splat (i32 1)
  %s = add nsw <4 x i32> %y, %x
  %r = add nsw <4 x i32> %s, %l
  ret <4 x i32> %r
}

define <4 x i32> @tgt(<4 x i32> %a, <4 x i32> %b) #0 {
entry:
  %r = call <4 x i32> @llvm.aarch64.neon.srhadd.v4i32(<4 x i32> %a, <4 x i32> %b)
  ret <4 x i32> %r
}

attributes #0 = { nounwind "target-features"="+neon" }
