; Model-written from llvm/llvm-project#167314.
; two neighbouring words joined with the first on top are one load and a rotation
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i64 @src(ptr %p) #0 {
entry:
  %q = getelementptr inbounds nuw i8, ptr %p, i64 4
  %a = load i32, ptr %p, align 4
  %b = load i32, ptr %q, align 4
  %x = zext i32 %a to i64
  %y = zext i32 %b to i64
  %h = shl nuw i64 %x, 32
  %r = or disjoint i64 %h, %y
  ret i64 %r
}

define i64 @tgt(ptr %p) #0 {
entry:
  %w = load i64, ptr %p, align 4
  %r = call i64 @llvm.fshl.i64(i64 %w, i64 %w, i64 32)
  ret i64 %r
}

attributes #0 = { nounwind }
