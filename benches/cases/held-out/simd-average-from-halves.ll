; Model-written from llvm/llvm-project#128377.
; two halves and the low bit of either value are the rounded average
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define <8 x i16> @src(<8 x i16> %a, <8 x i16> %b) #0 {
entry:
  %x = lshr <8 x i16> %a, splat (i16 1)
  %y = lshr <8 x i16> %b, splat (i16 1)
  %o = or <8 x i16> %b, %a
  %l = and <8 x i16> %o, splat (i16 1)
  %s = add nuw <8 x i16> %y, %x
  %r = add nuw <8 x i16> %s, %l
  ret <8 x i16> %r
}

define <8 x i16> @tgt(<8 x i16> %a, <8 x i16> %b) #0 {
entry:
  %x = zext <8 x i16> %a to <8 x i32>
  %y = zext <8 x i16> %b to <8 x i32>
  %s = add <8 x i32> %x, %y
  %t = add <8 x i32> %s, splat (i32 1)
  %h = lshr <8 x i32> %t, splat (i32 1)
  %r = trunc <8 x i32> %h to <8 x i16>
  ret <8 x i16> %r
}

attributes #0 = { nounwind "target-features"="+sse2" }
