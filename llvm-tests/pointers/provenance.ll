; Equal addresses do not make equal pointers.
; RUN: %opt -passes='simba<effort=deep>' %s | FileCheck %s --implicit-check-not=inttoptr

; CHECK-LABEL: @equal_but_another(
; CHECK: %r = select i1 %same, ptr %p, ptr %q
define ptr @equal_but_another(ptr noundef %p, ptr noundef %q) {
  %same = icmp eq ptr %p, %q
  %r = select i1 %same, ptr %p, ptr %q
  ret ptr %r
}

; CHECK-LABEL: @moved_onto_another(
; CHECK: %r = getelementptr i8, ptr %p, i64 %distance
define ptr @moved_onto_another(ptr noundef %p, ptr noundef %q) {
  %a = ptrtoint ptr %p to i64
  %b = ptrtoint ptr %q to i64
  %distance = sub i64 %b, %a
  %r = getelementptr i8, ptr %p, i64 %distance
  ret ptr %r
}

; CHECK-LABEL: @moved_onto_null(
; CHECK-NOT: ret ptr null
define ptr @moved_onto_null(ptr noundef %p) {
  %a = ptrtoint ptr %p to i64
  %back = sub i64 0, %a
  %r = getelementptr i8, ptr %p, i64 %back
  ret ptr %r
}

; CHECK-LABEL: @ties_go_to_the_same_one(
; CHECK: ret ptr %lower
define ptr @ties_go_to_the_same_one(ptr %p, ptr %q) {
  %below = icmp ult ptr %p, %q
  %lower = select i1 %below, ptr %p, ptr %q
  %again = icmp ult ptr %lower, %q
  %r = select i1 %again, ptr %lower, ptr %q
  ret ptr %r
}

; Here a tie ends as %p, and in %lower as %q.
; CHECK-LABEL: @ties_go_to_the_other(
; CHECK-NOT: ret ptr %lower
; CHECK: ret ptr
define ptr @ties_go_to_the_other(ptr %p, ptr %q) {
  %below = icmp ult ptr %p, %q
  %lower = select i1 %below, ptr %p, ptr %q
  %again = icmp ult ptr %lower, %p
  %r = select i1 %again, ptr %lower, ptr %p
  ret ptr %r
}
