; A replacement is never poison where the original is not.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @select_hides_poison(
; CHECK-NOT: or i1 {{%a, %b|%b, %a}}
; CHECK: ret i1
define i1 @select_hides_poison(i1 %a, i1 %b) {
  %wide = zext i1 %b to i8
  %picked = select i1 %a, i8 2, i8 %wide
  %r = icmp ne i8 %picked, 0
  ret i1 %r
}

; CHECK-LABEL: @reused_value_loses_its_flag(
; CHECK-NEXT: %flagged = sub i8 %x, %y
; CHECK-NEXT: store
; CHECK-NEXT: ret i8 %flagged
define i8 @reused_value_loses_its_flag(i8 %x, i8 %y, ptr %out) {
  %flagged = sub nuw i8 %x, %y
  store i8 %flagged, ptr %out
  %a = xor i8 %y, -1
  %b = add i8 %x, 1
  %r = add i8 %a, %b
  ret i8 %r
}

; CHECK-LABEL: @reused_call_loses_its_range(
; CHECK-NEXT: %promised = call i8 @llvm.ctpop.i8(i8 %x)
; CHECK-NEXT: store
; CHECK-NEXT: ret i8 %promised
define i8 @reused_call_loses_its_range(i8 %x, ptr %out) {
  %promised = call range(i8 1, 3) i8 @llvm.ctpop.i8(i8 %x)
  store i8 %promised, ptr %out
  %r = call i8 @llvm.ctpop.i8(i8 %x)
  ret i8 %r
}

; CHECK-LABEL: @freeze_of_what_may_be_poison(
; CHECK: freeze
define i8 @freeze_of_what_may_be_poison(i8 noundef %x) {
  %a = add nsw i8 %x, 1
  %b = shl i8 1, %a
  %r = freeze i8 %b
  ret i8 %r
}

; CHECK-LABEL: @two_freezes_may_differ(
; CHECK: %r = xor i8 %a, %b
define i8 @two_freezes_may_differ(i8 %x, ptr %out) {
  %a = freeze i8 %x
  %b = freeze i8 %x
  store volatile i8 %a, ptr %out
  store volatile i8 %b, ptr %out
  %r = xor i8 %a, %b
  ret i8 %r
}
