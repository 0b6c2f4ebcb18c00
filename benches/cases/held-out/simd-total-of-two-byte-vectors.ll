; Model-written from llvm/llvm-project#201076.
; the total of two vectors of widened bytes is two psadbw against zero
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i32 @src(<16 x i8> %a, <16 x i8> %b) #0 {
entry:
  %x = zext <16 x i8> %a to <16 x i32>
  %y = zext <16 x i8> %b to <16 x i32>
  %s = add nuw nsw <16 x i32> %y, %x
  %r = call i32 @llvm.vector.reduce.add.v16i32(<16 x i32> %s)
  ret i32 %r
}

define i32 @tgt(<16 x i8> %a, <16 x i8> %b) #0 {
entry:
  %x = call <2 x i64> @llvm.x86.sse2.psad.bw(<16 x i8> %a, <16 x i8> zeroinitializer)
  %y = call <2 x i64> @llvm.x86.sse2.psad.bw(<16 x i8> %b, <16 x i8> zeroinitializer)
  %s = add <2 x i64> %x, %y
  %t = call i64 @llvm.vector.reduce.add.v2i64(<2 x i64> %s)
  %r = trunc i64 %t to i32
  ret i32 %r
}

attributes #0 = { nounwind "target-features"="+sse2" }
