; Model-written from llvm/llvm-project#196666.
; a rounded Q15 product is one pmulhrsw
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define <8 x i16> @src(<8 x i16> %a, <8 x i16> %b) #0 {
entry:
  %x = sext <8 x i16> %a to <8 x i32>
  %y = sext <8 x i16> %b to <8 x i32>
  %m = mul nsw <8 x i32> %y, %x
  %s = add nsw <8 x i32> %m, splat (i32 16384)
  %h = lshr <8 x i32> %s, splat (i32 15)
  %r = trunc <8 x i32> %h to <8 x i16>
  ret <8 x i16> %r
}

define <8 x i16> @tgt(<8 x i16> %a, <8 x i16> %b) #0 {
entry:
  %r = call <8 x i16> @llvm.x86.ssse3.pmul.hr.sw.128(<8 x i16> %a, <8 x i16> %b)
  ret <8 x i16> %r
}

attributes #0 = { nounwind "target-features"="+ssse3" }
