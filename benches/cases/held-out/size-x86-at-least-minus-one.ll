; Model-written from llvm/llvm-project#206153.
; the greater of a value and -1 is the value or its sign
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i32 @src(i32 noundef %n) #0 {
entry:
  %r = call i32 @llvm.smax.i32(i32 %n, i32 -1)
  ret i32 %r
}

define i32 @tgt(i32 noundef %n) #0 {
entry:
  %s = ashr i32 %n, 31
  %r = or i32 %s, %n
  ret i32 %r
}

attributes #0 = { minsize optsize nounwind }
