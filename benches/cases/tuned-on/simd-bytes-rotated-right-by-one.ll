; Model-written from llvm/llvm-project#198060.
; bytes rotated right by one are their average with a mask of their low bit
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define <32 x i8> @src(<32 x i8> noundef %a) #0 {
entry:
  %r = call <32 x i8> @llvm.fshl.v32i8(<32 x i8> %a, <32 x i8> %a, <32 x i8> splat (i8 7))
  ret <32 x i8> %r
}

define <32 x i8> @tgt(<32 x i8> noundef %a) #0 {
entry:
  %l = and <32 x i8> %a, splat (i8 1)
  %m = sub <32 x i8> zeroinitializer, %l
  %r = call <32 x i8> @llvm.x86.avx2.pavg.b(<32 x i8> %a, <32 x i8> %m)
  ret <32 x i8> %r
}

attributes #0 = { nounwind "target-features"="+avx2" }
