; What is emitted is what InstCombine wants, so that it changes nothing.
; RUN: %opt -passes=simba %s -o %t.ll
; RUN: FileCheck %s < %t.ll
; RUN: opt -S -passes=instcombine %t.ll | FileCheck %s

; CHECK-LABEL: @constant_on_the_right(
; CHECK-NEXT: %r = icmp ugt i8 %x, 31
; CHECK-NEXT: ret
define i1 @constant_on_the_right(i8 %x) {
  %high = lshr i8 %x, 5
  %r = icmp ne i8 0, %high
  ret i1 %r
}

; CHECK-LABEL: @no_subtraction_of_a_constant(
; CHECK-NEXT: %r = add i8 %x, -12
; CHECK-NEXT: ret
define i8 @no_subtraction_of_a_constant(i8 %x) {
  %a = sub i8 %x, 5
  %r = sub i8 %a, 7
  ret i8 %r
}

; CHECK-LABEL: @complement(
; CHECK-NEXT: %r = xor i8 %x, -1
; CHECK-NEXT: ret
define i8 @complement(i8 %x) {
  %a = sub i8 0, %x
  %r = add i8 %a, -1
  ret i8 %r
}
