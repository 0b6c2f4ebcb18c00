; A special case goes if the general one yields the same, and is safe there. Tests that lead to the
; same two places become one.
; RUN: %opt -passes=simba %s | FileCheck %s

declare void @a()
declare void @b()

; CHECK-LABEL: @case_like_the_default(
; CHECK-NOT: i32 1, label
; CHECK: udiv
define i32 @case_like_the_default(i32 %x, i32 %n) {
entry:
  switch i32 %n, label %divide [ i32 0, label %zero  i32 1, label %done ]
zero:
  call void @a()
  br label %done
divide:
  %q = udiv i32 %x, %n
  br label %done
done:
  %r = phi i32 [ %q, %divide ], [ %x, %entry ], [ 0, %zero ]
  ret i32 %r
}

; CHECK-LABEL: @narrow_division(
; CHECK-NEXT: entry:
; CHECK-NEXT: [[Q:%.*]] = udiv i32 %x, %n
; CHECK-NEXT: ret i32 [[Q]]
define i32 @narrow_division(i32 %x, i32 %n) {
entry:
  %both = or i32 %x, %n
  %small = icmp ult i32 %both, 256
  br i1 %small, label %narrow, label %wide
narrow:
  %x8 = trunc i32 %x to i8
  %n8 = trunc i32 %n to i8
  %q8 = udiv i8 %x8, %n8
  %short = zext i8 %q8 to i32
  br label %done
wide:
  %q = udiv i32 %x, %n
  br label %done
done:
  %r = phi i32 [ %short, %narrow ], [ %q, %wide ]
  ret i32 %r
}

; CHECK-LABEL: @would_divide_by_zero(
; CHECK: br i1
define i32 @would_divide_by_zero(i32 %x, i32 %n) {
entry:
  %zero = icmp eq i32 %n, 0
  br i1 %zero, label %done, label %divide
divide:
  %q = urem i32 %x, %n
  br label %done
done:
  %r = phi i32 [ %q, %divide ], [ %x, %entry ]
  ret i32 %r
}

; CHECK-LABEL: @loses_its_flag_and_range(
; CHECK: = call i32 @llvm.ctlz.i32(i32 %x, i1 false)
define i32 @loses_its_flag_and_range(i32 %x, i1 %c) {
entry:
  switch i32 %x, label %count [ i32 0, label %done  i32 5, label %five ]
five:
  call void @a()
  br label %done
count:
  %n = call range(i32 0, 32) i32 @llvm.ctlz.i32(i32 %x, i1 true)
  br label %done
done:
  %r = phi i32 [ %n, %count ], [ 32, %entry ], [ 0, %five ]
  ret i32 %r
}

; CHECK-LABEL: @would_be_poison(
; CHECK: i32 0, label
define i32 @would_be_poison(i32 %x, i32 %y) {
entry:
  switch i32 %x, label %general [ i32 0, label %done  i32 5, label %five ]
five:
  call void @a()
  br label %done
general:
  %p = mul i32 %x, %y
  br label %done
done:
  %r = phi i32 [ %p, %general ], [ 0, %entry ], [ 1, %five ]
  ret i32 %r
}

; CHECK-LABEL: @another_phi_differs(
; CHECK: i32 1, label
define i32 @another_phi_differs(i32 %x, i32 %n, ptr %out) {
entry:
  switch i32 %n, label %divide [ i32 0, label %zero  i32 1, label %done ]
zero:
  call void @a()
  br label %done
divide:
  %q = udiv i32 %x, %n
  br label %done
done:
  %tag = phi i32 [ 4, %divide ], [ 9, %entry ], [ 77, %zero ]
  %r = phi i32 [ %q, %divide ], [ %x, %entry ], [ 0, %zero ]
  store i32 %tag, ptr %out
  ret i32 %r
}

; CHECK-LABEL: @merged(
; CHECK-NEXT: entry:
; CHECK-NEXT: [[C:%.*]] = icmp {{.*}}i32 %x, {{[78]}}
; CHECK-NEXT: br i1 [[C]]
define void @merged(i32 %x) {
entry:
  %low = icmp ult i32 %x, 6
  br i1 %low, label %a, label %more
more:
  switch i32 %x, label %b [ i32 6, label %a  i32 7, label %a ]
a:
  call void @a()
  ret void
b:
  call void @b()
  ret void
}
