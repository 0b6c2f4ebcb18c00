; Model-written from llvm/llvm-project#64021.
; four initialised bytes reversed where they lie are a load, a byte swap and a store
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define void @src(ptr %p) #0 {
entry:
  %v = load <4 x i8>, ptr %p, align 1, !noundef !0
  %s = shufflevector <4 x i8> %v, <4 x i8> poison, <4 x i32> <i32 3, i32 2, i32 1, i32 0>
  store <4 x i8> %s, ptr %p, align 1
  ret void
}

define void @tgt(ptr %p) #0 {
entry:
  %w = load i32, ptr %p, align 1
  %r = call i32 @llvm.bswap.i32(i32 %w)
  store i32 %r, ptr %p, align 1
  ret void
}

attributes #0 = { nounwind }

!0 = !{}
