; Model-written from llvm/llvm-project#112421.
; two nested loops whose inner body jumps past the bound are one select
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i32 @src(i32 noundef %n) #0 {
entry:
  %k1 = add nuw nsw i32 %n, 3
  %smax = call i32 @llvm.smax.i32(i32 %n, i32 0)
  br label %outer
outer:
  %i = phi i32 [ 0, %entry ], [ %i1, %next ]
  %j = phi i32 [ 0, %entry ], [ %k, %next ]
  %exitcond.not = icmp eq i32 %i, %smax
  br i1 %exitcond.not, label %done, label %inner
inner:
  %k = phi i32 [ %k1, %inner ], [ %j, %outer ]
  %d = icmp slt i32 %k, %n
  br i1 %d, label %inner, label %next
next:
  %i1 = add nuw i32 %i, 1
  br label %outer
done:
  ret i32 %j
}

define i32 @tgt(i32 noundef %n) #0 {
entry:
  %c = icmp sgt i32 %n, 0
  %s = add i32 %n, 3
  %r = select i1 %c, i32 %s, i32 0
  ret i32 %r
}

attributes #0 = { minsize optsize nounwind }
