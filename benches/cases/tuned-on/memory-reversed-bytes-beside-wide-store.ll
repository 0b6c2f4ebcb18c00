; Model-written from llvm/llvm-project#198242.
; bytes stored in reverse order are a byte swap and one store, even beside another store of the value
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define void @src(ptr %p, i32 %v) #0 {
entry:
  %w = getelementptr inbounds nuw i8, ptr %p, i64 12
  store i32 %v, ptr %w, align 4
  %p0 = getelementptr inbounds nuw i8, ptr %p, i64 7
  %t0 = trunc i32 %v to i8
  store i8 %t0, ptr %p0, align 1
  %p1 = getelementptr inbounds nuw i8, ptr %p, i64 6
  %s1 = lshr i32 %v, 8
  %t1 = trunc i32 %s1 to i8
  store i8 %t1, ptr %p1, align 2
  %p2 = getelementptr inbounds nuw i8, ptr %p, i64 5
  %s2 = lshr i32 %v, 16
  %t2 = trunc i32 %s2 to i8
  store i8 %t2, ptr %p2, align 1
  %p3 = getelementptr inbounds nuw i8, ptr %p, i64 4
  %s3 = lshr i32 %v, 24
  %t3 = trunc nuw i32 %s3 to i8
  store i8 %t3, ptr %p3, align 4
  ret void
}

define void @tgt(ptr %p, i32 %v) #0 {
entry:
  %w = getelementptr inbounds i8, ptr %p, i64 12
  store i32 %v, ptr %w
  %q = getelementptr inbounds i8, ptr %p, i64 4
  %s = call i32 @llvm.bswap.i32(i32 %v)
  store i32 %s, ptr %q, align 1
  ret void
}

attributes #0 = { nounwind }
