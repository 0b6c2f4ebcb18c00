; Model-written from llvm/llvm-project#200698.
; ushl already gives zero for masked counts past the lane width
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

define <8 x i16> @src(<8 x i16> noundef %a, <8 x i16> %n) #0 {
entry:
  %k = and <8 x i16> %n, splat (i16 31)
  %c = icmp samesign ult <8 x i16> %k, splat (i16 16)
  %s = shl <8 x i16> %a, %k
  %r = select <8 x i1> %c, <8 x i16> %s, <8 x i16> zeroinitializer
  ret <8 x i16> %r
}

define <8 x i16> @tgt(<8 x i16> noundef %a, <8 x i16> %n) #0 {
entry:
  %k = and <8 x i16> %n, splat (i16 31)
  %r = call <8 x i16> @llvm.aarch64.neon.ushl.v8i16(<8 x i16> %a, <8 x i16> %k)
  ret <8 x i16> %r
}

attributes #0 = { nounwind "target-features"="+neon" }
