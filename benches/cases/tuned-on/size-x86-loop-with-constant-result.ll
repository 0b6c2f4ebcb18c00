; Model-written from llvm/llvm-project#111571.
; a loop that steps from a constant to a constant bound is its last value
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i64 @src(i64 %unused) #0 {
entry:
  br label %outer
outer:
  %i = phi i32 [ 0, %entry ], [ %i1, %next ]
  %x = phi i64 [ 0, %entry ], [ %y.ph, %next ]
  %exitcond.not = icmp eq i32 %i, 3
  br i1 %exitcond.not, label %done, label %inner.outer
select.unfold:
  %a.le = add nsw i64 %y.ph, 8
  br label %inner.outer
inner.outer:
  %y.ph = phi i64 [ %a.le, %select.unfold ], [ %x, %outer ]
  %d = icmp slt i64 %y.ph, 50
  %m = and i64 %y.ph, 7
  %z = icmp eq i64 %m, 0
  br label %inner
inner:
  br i1 %d, label %step, label %next
step:
  br i1 %z, label %select.unfold, label %inner
next:
  %i1 = add nuw nsw i32 %i, 1
  br label %outer
done:
  ret i64 %x
}

define i64 @tgt(i64 %unused) #0 {
entry:
  ret i64 56
}

attributes #0 = { minsize optsize nounwind }
