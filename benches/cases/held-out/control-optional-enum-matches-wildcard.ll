; Model-written from rust-lang/rust#125338.
; a match on an optional three-variant enum and a wanted variant is one bit test
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i1 @src(i8 noundef range(i8 0, 4) %have, i8 noundef range(i8 0, 3) %want) #0 {
entry:
  %n = icmp eq i8 %have, 3
  br i1 %n, label %done, label %some
some:
  %w = icmp eq i8 %want, 0
  %e = icmp eq i8 %have, %want
  %spec.select = or i1 %w, %e
  br label %done
done:
  %r = phi i1 [ false, %entry ], [ %spec.select, %some ]
  ret i1 %r
}

define i1 @tgt(i8 noundef range(i8 0, 4) %have, i8 noundef range(i8 0, 3) %want) #0 {
entry:
  %h = shl i8 %have, 2
  %i = or i8 %h, %want
  %j = zext i8 %i to i32
  %s = lshr i32 1329, %j
  %r = trunc i32 %s to i1
  ret i1 %r
}

attributes #0 = { nounwind }
