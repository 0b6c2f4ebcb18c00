; Model-written from llvm/llvm-project#191193.
; a whole byte and the low bits of the next are one masked 16-bit load
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i16 @src(ptr %p) #0 {
entry:
  %q = getelementptr inbounds nuw i8, ptr %p, i64 1
  %a = load i8, ptr %p, align 1
  %b = load i8, ptr %q, align 1
  %m = and i8 %b, 7
  %x = zext i8 %a to i16
  %y = zext nneg i8 %m to i16
  %h = shl nuw nsw i16 %y, 8
  %r = or disjoint i16 %h, %x
  ret i16 %r
}

define i16 @tgt(ptr %p) #0 {
entry:
  %w = load i16, ptr %p, align 1
  %r = and i16 %w, 2047
  ret i16 %r
}

attributes #0 = { nounwind }
