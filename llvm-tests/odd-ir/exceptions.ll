; The result of an invoke is a leaf, and nothing is inserted before a landing pad.
; RUN: %opt -passes=simba %s | FileCheck %s

declare i32 @callee()
declare i32 @personality(...)

; CHECK-LABEL: @invokes(
; CHECK: done:
; CHECK-NEXT: %r = add i32 %second, 1
; CHECK: pad:
; CHECK-NEXT: %which = phi
; CHECK-NEXT: landingpad
; CHECK-NEXT: cleanup
; CHECK-NEXT: ret i32 %which
define i32 @invokes() personality ptr @personality {
entry:
  %first = invoke i32 @callee() to label %next unwind label %pad
next:
  %second = invoke i32 @callee() to label %done unwind label %pad
done:
  %not = xor i32 %second, -1
  %r = sub i32 0, %not
  ret i32 %r
pad:
  %which = phi i32 [ 0, %entry ], [ %first, %next ]
  %caught = landingpad { ptr, i32 } cleanup
  %same = and i32 %which, -1
  ret i32 %same
}
