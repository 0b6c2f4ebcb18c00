; A rewrite that decides a branch takes its dead arm along, and nothing else.
; RUN: %opt -passes=simba -mtriple=x86_64-linux-gnu %s | FileCheck %s

; CHECK-LABEL: @f(
; CHECK-NOT: @never
; CHECK: br i1 %c, label %then, label %end
; CHECK: phi i32 [ %y, %then ]
; CHECK-NOT: select
define i32 @f(i32 noundef %x, i1 %c) {
entry:
  %next = add i32 %x, 1
  %product = mul i32 %x, %next
  %odd = trunc i32 %product to i1
  br i1 %odd, label %dead, label %alive
dead:
  call void @never()
  br label %alive
alive:
  br i1 %c, label %then, label %end
then:
  %y = xor i32 %x, 5
  br label %end
end:
  %r = phi i32 [ %y, %then ], [ %x, %alive ]
  ret i32 %r
}

declare void @never()
