; Model-written from llvm/llvm-project#192221.
; a shift of all lanes that gives zero for a large count is what psrld does
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define <4 x i32> @src(<4 x i32> noundef %a, <2 x i64> noundef %n) #0 {
entry:
  %k = extractelement <2 x i64> %n, i64 0
  %c = icmp ult i64 %k, 32
  %t = trunc i64 %k to i32
  %e = insertelement <4 x i32> poison, i32 %t, i64 0
  %v = shufflevector <4 x i32> %e, <4 x i32> poison, <4 x i32> zeroinitializer
  %s = lshr <4 x i32> %a, %v
  %r = select i1 %c, <4 x i32> %s, <4 x i32> zeroinitializer
  ret <4 x i32> %r
}

define <4 x i32> @tgt(<4 x i32> noundef %a, <2 x i64> noundef %n) #0 {
entry:
  %k = bitcast <2 x i64> %n to <4 x i32>
  %r = call <4 x i32> @llvm.x86.sse2.psrl.d(<4 x i32> %a, <4 x i32> %k)
  ret <4 x i32> %r
}

attributes #0 = { nounwind "target-features"="+sse2" }
