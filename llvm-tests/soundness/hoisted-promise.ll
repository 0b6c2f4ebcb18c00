; A call that the clean-up hoists out of its branch does not take a promise along.
; RUN: %opt -passes='simba<effort=fast>' %s | FileCheck %s --implicit-check-not=returned

; CHECK-LABEL: @f(
; CHECK: select
define i8 @f(i8 noundef %x, i8 %y, i1 %c) {
entry:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %dead, label %alive
dead:
  ret i8 0
alive:
  br i1 %c, label %arm, label %join
arm:
  %least = call i8 @llvm.umin.i8(i8 returned %x, i8 9)
  br label %join
join:
  %r = phi i8 [ %least, %arm ], [ %y, %alive ]
  call void @use(i8 %r)
  ret i8 1
}

declare void @use(i8)
