; Model-written from rust-lang/rust#68867.
; arms that each ask for the same tag on both sides are one comparison of tags
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define void @src(i32 noundef range(i32 0, 3) %a, i32 noundef %b, i32 %v, ptr %out) #0 {
entry:
  switch i32 %a, label %default.unreachable1 [
    i32 0, label %t0
    i32 1, label %t1
    i32 2, label %t2
  ]
default.unreachable1:
  unreachable
t0:
  %e0 = icmp eq i32 %b, 0
  br i1 %e0, label %hit, label %done
t1:
  %e1 = icmp eq i32 %b, 1
  br i1 %e1, label %hit, label %done
t2:
  %e2 = icmp eq i32 %b, 2
  br i1 %e2, label %hit, label %done
hit:
  store i32 %a, ptr %out, align 4
  %q = getelementptr inbounds nuw i8, ptr %out, i64 4
  store i32 %v, ptr %q, align 4
  br label %done
done:
  ret void
}

define void @tgt(i32 noundef range(i32 0, 3) %a, i32 noundef %b, i32 %v, ptr %out) #0 {
entry:
  %e = icmp eq i32 %a, %b
  br i1 %e, label %hit, label %done
hit:
  store i32 %a, ptr %out
  %q = getelementptr inbounds i8, ptr %out, i64 4
  store i32 %v, ptr %q
  br label %done
done:
  ret void
}

attributes #0 = { nounwind }
