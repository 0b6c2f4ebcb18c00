; A phi without a loop above it is read as selects.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @both_arms_agree(
; CHECK-NOT: phi
; CHECK: ret i32 %x
define i32 @both_arms_agree(i32 %x, ptr %p) {
entry:
  %c = icmp eq i32 %x, 12
  br i1 %c, label %twelve, label %done
twelve:
  store i32 0, ptr %p
  br label %done
done:
  %r = phi i32 [ 12, %twelve ], [ %x, %entry ]
  ret i32 %r
}

; CHECK-LABEL: @one_arm_differs(
; CHECK: %r = phi i32 [ %x, %other ], [ 13, %entry ]
define i32 @one_arm_differs(i32 %x, ptr %p) {
entry:
  %c = icmp eq i32 %x, 12
  br i1 %c, label %done, label %other
other:
  store i32 0, ptr %p
  br label %done
done:
  %r = phi i32 [ %x, %other ], [ 13, %entry ]
  ret i32 %r
}

; CHECK-LABEL: @switch(
; CHECK-NOT: phi
; CHECK: ret i8 %x
define i8 @switch(i8 %x, ptr %p) {
entry:
  switch i8 %x, label %done [ i8 3, label %three
                              i8 9, label %nine ]
three:
  store i8 0, ptr %p
  br label %done
nine:
  store volatile i8 1, ptr %p
  br label %done
done:
  %r = phi i8 [ 3, %three ], [ 9, %nine ], [ %x, %entry ]
  ret i8 %r
}

; If the division counted as executed, %y could not be zero, and the result would be %x.
; CHECK-LABEL: @division_in_an_arm(
; CHECK: %r = phi i8
define i8 @division_in_an_arm(i8 %x, i8 %y, ptr %p) {
entry:
  %c = icmp eq i8 %y, 0
  br i1 %c, label %done, label %divide
divide:
  store i8 0, ptr %p
  %one = udiv i8 %y, %y
  %same = mul i8 %x, %one
  br label %done
done:
  %r = phi i8 [ 5, %entry ], [ %same, %divide ]
  ret i8 %r
}

; CHECK-LABEL: @loop_above(
; CHECK: ret i32 %i
define i32 @loop_above(i32 %x, ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ %x, %entry ], [ %next, %loop ]
  %next = load volatile i32, ptr %p
  %c = icmp eq i32 %next, %x
  br i1 %c, label %done, label %loop
done:
  ret i32 %i
}
