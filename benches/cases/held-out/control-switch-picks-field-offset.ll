; Model-written from llvm/llvm-project#118548.
; a switch that picks among evenly spaced fields is address arithmetic
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i32 @src(ptr %p, i64 noundef %k) #0 {
entry:
  switch i64 %k, label %no [
    i64 0, label %done
    i64 1, label %one
    i64 2, label %two
    i64 3, label %three
  ]
no:
  unreachable
one:
  %a = getelementptr inbounds nuw i8, ptr %p, i64 4
  br label %done
two:
  %b = getelementptr inbounds nuw i8, ptr %p, i64 8
  br label %done
three:
  %c = getelementptr inbounds nuw i8, ptr %p, i64 12
  br label %done
done:
  %q = phi ptr [ %p, %entry ], [ %a, %one ], [ %b, %two ], [ %c, %three ]
  %r = load i32, ptr %q, align 4
  ret i32 %r
}

define i32 @tgt(ptr %p, i64 noundef %k) #0 {
entry:
  %q = getelementptr i32, ptr %p, i64 %k
  %r = load i32, ptr %q
  ret i32 %r
}

attributes #0 = { nounwind }
