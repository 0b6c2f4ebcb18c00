; Model-written from rust-lang/rust#140849.
; a match whose arms give back the matched number is a membership test and that number
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i8 @src(i32 noundef %n) #0 {
entry:
  switch i32 %n, label %done [
    i32 30, label %c30
    i32 31, label %c31
    i32 32, label %c32
    i32 90, label %c90
  ]
c30:
  br label %done
c31:
  br label %done
c32:
  br label %done
c90:
  br label %done
done:
  %r = phi i8 [ 0, %entry ], [ 30, %c30 ], [ 31, %c31 ], [ 32, %c32 ], [ 90, %c90 ]
  ret i8 %r
}

define i8 @tgt(i32 noundef %n) #0 {
entry:
  %d = add i32 %n, -30
  %a = icmp ult i32 %d, 3
  %b = icmp eq i32 %n, 90
  %t = trunc i32 %n to i8
  %x = select i1 %b, i8 %t, i8 0
  %r = select i1 %a, i8 %t, i8 %x
  ret i8 %r
}

attributes #0 = { nounwind }
