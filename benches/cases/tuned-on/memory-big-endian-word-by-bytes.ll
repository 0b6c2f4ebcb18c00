; Model-written from llvm/llvm-project#215496.
; four bytes joined with the first on top are one load and a byte swap

define i32 @src(ptr %p) #0 {
entry:
  %0 = load <4 x i8>, ptr %p, align 1
  %1 = zext <4 x i8> %0 to <4 x i32>
  %2 = shl nuw <4 x i32> %1, <i32 24, i32 16, i32 8, i32 0>
  %3 = call i32 @llvm.vector.reduce.or.v4i32(<4 x i32> %2)
  ret i32 %3
}

define i32 @tgt(ptr %p) #0 {
entry:
  %w = load i32, ptr %p, align 1
  %r = call i32 @llvm.bswap.i32(i32 %w)
  ret i32 %r
}

attributes #0 = { nounwind }
