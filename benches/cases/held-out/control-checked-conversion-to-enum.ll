; Model-written from rust-lang/rust#106727.
; consecutive arms that each store their own number are a range test and one store
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define void @src(ptr %out, i8 noundef %n) #0 {
entry:
  %q = getelementptr inbounds nuw i8, ptr %out, i64 1
  switch i8 %n, label %bad [
    i8 0, label %c0
    i8 1, label %c1
    i8 2, label %c2
    i8 3, label %c3
    i8 4, label %c4
  ]
c0:
  store i8 0, ptr %q, align 1
  br label %done
c1:
  store i8 1, ptr %q, align 1
  br label %done
c2:
  store i8 2, ptr %q, align 1
  br label %done
c3:
  store i8 3, ptr %q, align 1
  br label %done
c4:
  store i8 4, ptr %q, align 1
  br label %done
bad:
  %e = getelementptr inbounds nuw i8, ptr %out, i64 8
  store i64 77, ptr %e, align 8
  br label %done
done:
  %t = phi i8 [ 1, %bad ], [ 0, %c0 ], [ 0, %c1 ], [ 0, %c2 ], [ 0, %c3 ], [ 0, %c4 ]
  store i8 %t, ptr %out, align 1
  ret void
}

define void @tgt(ptr %out, i8 noundef %n) #0 {
entry:
  %c = icmp ult i8 %n, 5
  br i1 %c, label %good, label %bad
good:
  %q = getelementptr inbounds i8, ptr %out, i64 1
  store i8 %n, ptr %q
  store i8 0, ptr %out
  ret void
bad:
  %e = getelementptr inbounds i8, ptr %out, i64 8
  store i64 77, ptr %e
  store i8 1, ptr %out
  ret void
}

attributes #0 = { nounwind }
