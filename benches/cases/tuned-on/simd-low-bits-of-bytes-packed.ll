; Model-written from llvm/llvm-project#215085.
; the two low bits of four bytes packed into one byte are one pext
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i8 @src(<4 x i8> %v) #0 {
entry:
  %m = and <4 x i8> %v, splat (i8 3)
  %s = shl nuw <4 x i8> %m, <i8 0, i8 2, i8 4, i8 6>
  %r = call i8 @llvm.vector.reduce.or.v4i8(<4 x i8> %s)
  ret i8 %r
}

define i8 @tgt(<4 x i8> %v) #0 {
entry:
  %w = bitcast <4 x i8> %v to i32
  %p = call i32 @llvm.x86.bmi.pext.32(i32 %w, i32 50529027)
  %r = trunc i32 %p to i8
  ret i8 %r
}

attributes #0 = { nounwind "target-features"="+avx2,+bmi2" }
