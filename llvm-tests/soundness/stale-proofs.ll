; Two rewrites that are each right can be wrong together. The second is cut and proved afresh.
; RUN: %opt -passes=simba %s | FileCheck %s

; Either mask is enough to clear the high bits, but one has to stay.
; CHECK-LABEL: @each_mask_makes_the_other_idle(
; CHECK: and i32 %{{.*}}, 255
define i32 @each_mask_makes_the_other_idle(i32 %x, i32 %y) {
  %inner = and i32 %x, 255
  %both = and i32 %inner, %y
  %outer = and i32 %both, 255
  ret i32 %outer
}

; Each value could reuse the other.
; CHECK-LABEL: @each_value_could_be_the_other(
; CHECK-NEXT: %[[ONE:.*]] = xor i32
; CHECK-NEXT: store volatile i32 %[[ONE]]
; CHECK-NEXT: store volatile i32 %[[ONE]]
define void @each_value_could_be_the_other(i32 %x, i32 %y, ptr %out) {
  %a = xor i32 %x, %y
  store volatile i32 %a, ptr %out
  %b = xor i32 %y, %x
  store volatile i32 %b, ptr %out
  ret void
}
