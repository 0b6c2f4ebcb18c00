; Model-written from rust-lang/rust#117970.
; a test that every arm of a match repeats is made once
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i32 @src(i32 noundef %x, i32 noundef %y, ptr %p) #0 {
entry:
  switch i32 %x, label %done [
    i32 4, label %t0
    i32 5, label %t1
    i32 6, label %t2
  ]
t0:
  %e0 = icmp eq i32 %y, 2
  br i1 %e0, label %done.sink.split, label %done
t1:
  %e1 = icmp eq i32 %y, 2
  br i1 %e1, label %done.sink.split, label %done
t2:
  %e2 = icmp eq i32 %y, 2
  br i1 %e2, label %done.sink.split, label %done
done.sink.split:
  %.sink = phi i64 [ 8, %t1 ], [ 4, %t0 ], [ 12, %t2 ]
  %q2 = getelementptr inbounds nuw i8, ptr %p, i64 %.sink
  %v2 = load i32, ptr %q2, align 4
  br label %done
done:
  %r = phi i32 [ 0, %entry ], [ 0, %t0 ], [ 0, %t2 ], [ 0, %t1 ], [ %v2, %done.sink.split ]
  ret i32 %r
}

define i32 @tgt(i32 noundef %x, i32 noundef %y, ptr %p) #0 {
entry:
  %d = add i32 %x, -4
  %a = icmp ult i32 %d, 3
  %e = icmp eq i32 %y, 2
  %c = and i1 %a, %e
  br i1 %c, label %hit, label %miss
hit:
  %i = zext i32 %d to i64
  %q = getelementptr i32, ptr %p, i64 %i
  %n = getelementptr i8, ptr %q, i64 4
  %r = load i32, ptr %n
  ret i32 %r
miss:
  ret i32 0
}

attributes #0 = { nounwind }
