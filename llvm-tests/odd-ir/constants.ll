; Undef, poison and constant expressions are leaves of which little is known.
; RUN: %opt -passes=simba %s | FileCheck %s

@global = global i8 0

; CHECK-LABEL: @expression(
; CHECK-NEXT: ret i64 %x
define i64 @expression(i64 %x) {
  %a = add i64 %x, ptrtoint (ptr @global to i64)
  %r = sub i64 %a, ptrtoint (ptr @global to i64)
  ret i64 %r
}

; The result is even, so it is not undef.
; CHECK-LABEL: @undef(
; CHECK-NOT: ret i8 {{undef|poison}}
; CHECK: ret i8
define i8 @undef() {
  %r = shl i8 undef, 1
  ret i8 %r
}

; CHECK-LABEL: @poison_not_chosen(
; CHECK-NEXT: ret i8 %x
define i8 @poison_not_chosen(i8 %x) {
  %always = icmp uge i8 %x, 0
  %r = select i1 %always, i8 %x, i8 poison
  ret i8 %r
}

; CHECK-LABEL: @poison_lane(
; CHECK-NEXT: ret <2 x i8> %x
define <2 x i8> @poison_lane(<2 x i8> %x) {
  %a = xor <2 x i8> %x, <i8 3, i8 poison>
  %r = xor <2 x i8> %a, <i8 3, i8 poison>
  ret <2 x i8> %r
}

; CHECK-LABEL: @always_undefined(
; CHECK: ret i8
define i8 @always_undefined(i8 %x) {
  %a = udiv i8 %x, 0
  %r = shl i8 %a, 99
  ret i8 %r
}
