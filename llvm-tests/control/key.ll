; A switch on a function of one value is a switch on that value.
; RUN: %opt -passes=simba %s | FileCheck %s

declare void @a()
declare void @b()
declare void @c()

; CHECK-LABEL: @niche(
; CHECK-NEXT: entry:
; CHECK-NEXT: switch i8 %x, label %b [
; CHECK-NEXT: i8 2, label %a
; CHECK-NEXT: i8 4, label %c
; CHECK-NEXT: ]
define void @niche(i8 noundef %x) {
entry:
  %n = add i8 %x, -2
  %in = icmp ult i8 %n, 3
  %k = select i1 %in, i8 %n, i8 1
  switch i8 %k, label %never [ i8 0, label %a  i8 1, label %b  i8 2, label %c ]
never:
  unreachable
a:
  call void @a()
  ret void
b:
  call void @b()
  ret void
c:
  call void @c()
  ret void
}

; The old key is defined if the value is undef only among those that it maps to one case.
; CHECK-LABEL: @may_be_undef(
; CHECK: [[X:%.*]] = freeze i8 %x
; CHECK-NEXT: switch i8 [[X]]
define void @may_be_undef(i8 %x) {
entry:
  %m = call i8 @llvm.umin.i8(i8 %x, i8 9)
  %k = xor i8 %m, 1
  switch i8 %k, label %c [ i8 0, label %a  i8 1, label %b ]
a:
  call void @a()
  ret void
b:
  call void @b()
  ret void
c:
  call void @c()
  ret void
}

; CHECK-LABEL: @high_bits_are_ignored(
; CHECK: switch i32 %k
define void @high_bits_are_ignored(i64 noundef %x) {
entry:
  %k = trunc i64 %x to i32
  switch i32 %k, label %c [ i32 0, label %a  i32 1, label %b ]
a:
  call void @a()
  ret void
b:
  call void @b()
  ret void
c:
  call void @c()
  ret void
}
