; What is known of a value in an arm says nothing about the paths that pass the arm by.
; RUN: %opt -passes=simba %s | FileCheck %s

declare i16 @same(i16 returned)

; The call promises an odd multiple of 8, and a value from 1 to 6.
; CHECK-LABEL: @contradiction_in_a_phi_arm(
; CHECK: %sum = add i16 %y, 9
; CHECK-NOT: ret i16 0
define i16 @contradiction_in_a_phi_arm(i16 noundef %x, i16 noundef %y, i1 noundef %c) {
entry:
  br i1 %c, label %arm, label %other
arm:
  %high = shl i16 %x, 4
  %odd = or i16 %high, 8
  %never = call noundef range(i16 1, 7) i16 @same(i16 %odd)
  br label %done
other:
  %sum = add i16 %y, 9
  br label %done
done:
  %r = phi i16 [ %never, %arm ], [ %sum, %other ]
  ret i16 %r
}

; CHECK-LABEL: @contradiction_in_a_case(
; CHECK: ret i16 %r
define i16 @contradiction_in_a_case(i16 noundef %x, i16 noundef %y, i8 noundef %key) {
entry:
  %high = shl i16 %x, 4
  switch i8 %key, label %done [ i8 2, label %case ]
case:
  %never = call noundef range(i16 1, 16) i16 @same(i16 %high)
  br label %done
done:
  %r = phi i16 [ %never, %case ], [ %y, %entry ]
  ret i16 %r
}

; A fact that can hold still serves on its own arm.
; CHECK-LABEL: @range_in_an_arm(
; CHECK: ret i1 true
define i1 @range_in_an_arm(i16 noundef %x, i1 noundef %c) {
entry:
  br i1 %c, label %arm, label %done
arm:
  %small = call range(i16 0, 7) i16 @same(i16 %x)
  br label %done
done:
  %p = phi i16 [ %small, %arm ], [ 8, %entry ]
  %r = icmp ult i16 %p, 9
  ret i1 %r
}
