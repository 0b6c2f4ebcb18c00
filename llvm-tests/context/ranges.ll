; Ranges and known bits of the leaves.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @attribute(
; CHECK-NEXT: ret i8 %x
define i8 @attribute(i8 range(i8 0, 2) %x) {
  %r = mul i8 %x, %x
  ret i8 %r
}

; CHECK-LABEL: @one_value_too_many(
; CHECK-NEXT: %r = {{mul|shl}}
define i8 @one_value_too_many(i8 range(i8 0, 4) %x) {
  %r = mul i8 %x, %x
  ret i8 %r
}

; CHECK-LABEL: @metadata_that_wraps(
; CHECK: ret i8 0
define i8 @metadata_that_wraps(ptr %p) {
  %x = load i8, ptr %p, !range !{i8 -4, i8 5}
  %r = sdiv i8 %x, 5
  ret i8 %r
}

; CHECK-LABEL: @known_bits_of_a_counter(
; CHECK: store volatile i32 0
define void @known_bits_of_a_counter(ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %r = and i32 %i, 6
  store volatile i32 %r, ptr %p
  %next = add i32 %i, 8
  br label %loop
}
