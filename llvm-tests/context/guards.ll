; The arm of a select matters only when it is chosen.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @only_user(
; CHECK-NOT: urem
; CHECK: select i1 %small, i32 %x, i32 %y
define i32 @only_user(i32 noundef %x, i32 %y) {
  %small = icmp ult i32 %x, 1000
  %rest = urem i32 %x, 1000
  %r = select i1 %small, i32 %rest, i32 %y
  ret i32 %r
}

; CHECK-LABEL: @second_user(
; CHECK: %rest = urem i32 %x, 1000
; CHECK-NEXT: store i32 %rest
define i32 @second_user(i32 noundef %x, i32 %y, ptr %out) {
  %small = icmp ult i32 %x, 1000
  %rest = urem i32 %x, 1000
  store i32 %rest, ptr %out
  %r = select i1 %small, i32 %rest, i32 %y
  ret i32 %r
}

; An undef %x may be small in the condition and large in the arm.
; CHECK-LABEL: @may_be_undef(
; CHECK: {{urem|freeze}}
; CHECK: ret i32
define i32 @may_be_undef(i32 %x, i32 %y) {
  %small = icmp ult i32 %x, 1000
  %rest = urem i32 %x, 1000
  %r = select i1 %small, i32 %rest, i32 %y
  ret i32 %r
}
