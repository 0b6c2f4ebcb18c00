; Unreachable code may refer to itself. It is left alone.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @cycles(
; CHECK: %self = add i32 %self, 0
; CHECK-NEXT: %a = xor i32 %b, %x
; CHECK-NEXT: %b = xor i32 %a, %x
; CHECK: ret i32 %joined
define i32 @cycles(i32 %x, i1 %c, ptr %p) {
entry:
  %y = load i32, ptr %p
  br i1 %c, label %side, label %done
side:
  store i32 0, ptr %p
  br label %done
nowhere:
  %self = add i32 %self, 0
  %a = xor i32 %b, %x
  %b = xor i32 %a, %x
  br i1 %c, label %nowhere, label %done
done:
  %joined = phi i32 [ %x, %entry ], [ %y, %side ], [ %b, %nowhere ]
  %r = or i32 %joined, %joined
  ret i32 %r
}
