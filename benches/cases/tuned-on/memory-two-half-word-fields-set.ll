; Model-written from llvm/llvm-project#53785.
; two 16-bit fields, with a read between them that may alias, are two narrow stores
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define void @src(ptr %p, ptr %q) #0 {
entry:
  %a = load i8, ptr %q, align 1
  %x = zext i8 %a to i32
  %w = load i32, ptr %p, align 4
  %k = and i32 %w, -65536
  %n = or disjoint i32 %k, %x
  store i32 %n, ptr %p, align 4
  %b = load i8, ptr %q, align 1
  %y = zext i8 %b to i32
  %z = shl nuw nsw i32 %y, 16
  %h = add nuw nsw i32 %z, 196608
  %m = or disjoint i32 %h, %x
  store i32 %m, ptr %p, align 4
  ret void
}

define void @tgt(ptr %p, ptr %q) #0 {
entry:
  %a = load i8, ptr %q
  %x = zext i8 %a to i16
  store i16 %x, ptr %p
  %b = load i8, ptr %q
  %y = zext i8 %b to i16
  %z = add i16 %y, 3
  %h = getelementptr inbounds i8, ptr %p, i64 2
  store i16 %z, ptr %h
  ret void
}

attributes #0 = { nounwind }
