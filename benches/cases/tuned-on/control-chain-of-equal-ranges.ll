; Model-written from rust-lang/rust#93771.
; a chain of tests for equally wide ranges is a division and one test
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i32 @src(i32 noundef %n) #0 {
entry:
  %c0 = icmp ult i32 %n, 8
  br i1 %c0, label %done, label %t1
t1:
  %0 = icmp ult i32 %n, 16
  br i1 %0, label %done, label %t2
t2:
  %1 = and i32 %n, -8
  %c2 = icmp eq i32 %1, 16
  br i1 %c2, label %done, label %t3
t3:
  %c3 = icmp eq i32 %1, 24
  %spec.select = select i1 %c3, i32 4, i32 0
  br label %done
done:
  %r = phi i32 [ 1, %entry ], [ 2, %t1 ], [ 3, %t2 ], [ %spec.select, %t3 ]
  ret i32 %r
}

define i32 @tgt(i32 noundef %n) #0 {
entry:
  %q = lshr i32 %n, 3
  %s = add i32 %q, 1
  %c = icmp ult i32 %n, 32
  %r = select i1 %c, i32 %s, i32 0
  ret i32 %r
}

attributes #0 = { nounwind }
