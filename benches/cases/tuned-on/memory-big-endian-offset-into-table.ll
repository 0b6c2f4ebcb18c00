; Model-written from llvm/llvm-project#168253.
; four bytes that form a big-endian offset from a pointer are one load and a byte swap
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define ptr @src(ptr %p, ptr %base) #0 {
entry:
  %b0 = load i8, ptr %p, align 1
  %z0 = zext i8 %b0 to i64
  %s0 = shl nuw nsw i64 %z0, 24
  %p1 = getelementptr inbounds nuw i8, ptr %p, i64 1
  %b1 = load i8, ptr %p1, align 1
  %z1 = zext i8 %b1 to i64
  %s1 = shl nuw nsw i64 %z1, 16
  %p2 = getelementptr inbounds nuw i8, ptr %p, i64 2
  %b2 = load i8, ptr %p2, align 1
  %z2 = zext i8 %b2 to i64
  %s2 = shl nuw nsw i64 %z2, 8
  %p3 = getelementptr inbounds nuw i8, ptr %p, i64 3
  %b3 = load i8, ptr %p3, align 1
  %z3 = zext i8 %b3 to i64
  %0 = getelementptr i8, ptr %base, i64 %s0
  %1 = getelementptr i8, ptr %0, i64 %s1
  %2 = getelementptr i8, ptr %1, i64 %s2
  %r = getelementptr i8, ptr %2, i64 %z3
  ret ptr %r
}

define ptr @tgt(ptr %p, ptr %base) #0 {
entry:
  %w = load i32, ptr %p, align 1
  %s = call i32 @llvm.bswap.i32(i32 %w)
  %z = zext i32 %s to i64
  %r = getelementptr i8, ptr %base, i64 %z
  ret ptr %r
}

attributes #0 = { nounwind }
