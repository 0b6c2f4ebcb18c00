; Model-written from llvm/llvm-project#165964.
; a variable left shift of bytes is a product by powers of two looked up with pshufb
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define <16 x i8> @src(<16 x i8> noundef %a, <16 x i8> noundef %n) #0 {
entry:
  %k = and <16 x i8> %n, splat (i8 7)
  %r = shl <16 x i8> %a, %k
  ret <16 x i8> %r
}

define <16 x i8> @tgt(<16 x i8> noundef %a, <16 x i8> noundef %n) #0 {
entry:
  %k = and <16 x i8> %n, splat (i8 7)
  %p = call <16 x i8> @llvm.x86.ssse3.pshuf.b.128(<16 x i8> <i8 1, i8 2, i8 4, i8 8, i8 16, i8 32, i8 64, i8 -128, i8 0, i8 0, i8 0, i8 0, i8 0, i8 0, i8 0, i8 0>, <16 x i8> %k)
  %r = mul <16 x i8> %a, %p
  ret <16 x i8> %r
}

attributes #0 = { nounwind "target-features"="+sse4.1" }
