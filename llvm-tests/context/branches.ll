; A branch or a switch is a fact exactly where its edge dominates.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @relation(
; CHECK: less:
; CHECK-NEXT: ret i32 %x
; CHECK: other:
; CHECK-NEXT: ret i32 %y
define i32 @relation(i32 %x, i32 %y) {
  %c = icmp slt i32 %x, %y
  br i1 %c, label %less, label %other
less:
  %a = call i32 @llvm.smin.i32(i32 %x, i32 %y)
  ret i32 %a
other:
  %b = call i32 @llvm.smin.i32(i32 %y, i32 %x)
  ret i32 %b
}

; CHECK-LABEL: @half_of_a_conjunction(
; CHECK: both:
; CHECK-NEXT: ret i32 %x
; CHECK: other:
; CHECK-NEXT: %b = urem i32 %x, 10
define i32 @half_of_a_conjunction(i32 %x, i1 %unrelated) {
  %small = icmp ult i32 %x, 10
  %c = select i1 %unrelated, i1 %small, i1 false
  br i1 %c, label %both, label %other
both:
  %a = urem i32 %x, 10
  ret i32 %a
other:
  %b = urem i32 %x, 10
  ret i32 %b
}

; CHECK-LABEL: @second_way_in(
; CHECK: %r = urem i32 %x, 10
define i32 @second_way_in(i32 %x, ptr %p) {
  %small = icmp ult i32 %x, 10
  br i1 %small, label %join, label %detour
detour:
  store i32 0, ptr %p
  br label %join
join:
  %r = urem i32 %x, 10
  ret i32 %r
}

; CHECK-LABEL: @switch(
; CHECK: listed:
; CHECK-NEXT: ret i8 2
; CHECK: default:
; CHECK-NEXT: ret i8 %x
define i8 @switch(i8 %x) {
  switch i8 %x, label %default [ i8 11, label %listed
                                 i8 20, label %listed
                                 i8 0, label %zero ]
listed:
  %a = urem i8 %x, 9
  ret i8 %a
zero:
  ret i8 77
default:
  %b = call i8 @llvm.umax.i8(i8 %x, i8 1)
  ret i8 %b
}

; CHECK-LABEL: @case_that_shares_the_default(
; CHECK: %r = call i8 @llvm.umax.i8(i8 %x, i8 1)
define i8 @case_that_shares_the_default(i8 %x) {
  switch i8 %x, label %default [ i8 0, label %default
                                 i8 5, label %five ]
five:
  ret i8 77
default:
  %r = call i8 @llvm.umax.i8(i8 %x, i8 1)
  ret i8 %r
}

; CHECK-LABEL: @constant_branch_goes(
; CHECK-NEXT: done:
; CHECK-NEXT: ret i32 %x
define i32 @constant_branch_goes(i32 %x, ptr %p) {
  %square = mul i32 %x, %x
  %low = and i32 %square, 3
  %c = icmp eq i32 %low, 3
  br i1 %c, label %never, label %done
never:
  store volatile i32 0, ptr %p
  br label %done
done:
  ret i32 %x
}
