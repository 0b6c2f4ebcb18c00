; Comparisons that the clean-up joins into a switch may have read a value with undef bits.
; RUN: %opt -passes='simba<effort=fast>' %s | FileCheck %s

; CHECK-LABEL: @f(
; CHECK: %[[KEY:.*]] = freeze i8 %x
; CHECK-NEXT: switch i8 %[[KEY]]
define void @f(i8 %x) {
entry:
  %one = icmp eq i8 %x, 1
  br i1 %one, label %first, label %next
next:
  %five = icmp eq i8 %x, 5
  br i1 %five, label %second, label %last
first:
  call void @use(i8 1)
  ret void
second:
  call void @other()
  ret void
last:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %first, label %end
end:
  ret void
}

declare void @use(i8)
declare void @other()
