; Comparisons and differences of pointers are those of their addresses.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @casts_go(
; CHECK-NEXT: %r = icmp ult ptr %q, %p
; CHECK-NEXT: ret i1 %r
define i1 @casts_go(ptr %p, ptr %q) {
  %a = ptrtoint ptr %p to i64
  %b = ptrtoint ptr %q to i64
  %r = icmp ugt i64 %a, %b
  ret i1 %r
}

; CHECK-LABEL: @distance_of_a_choice(
; CHECK-NEXT: %r = select i1 %c, i64 24, i64 0
define i64 @distance_of_a_choice(ptr %p, i1 %c) {
  %next = getelementptr i8, ptr %p, i64 24
  %chosen = select i1 %c, ptr %next, ptr %p
  %a = ptrtoint ptr %chosen to i64
  %b = ptrtoint ptr %p to i64
  %r = sub i64 %a, %b
  ret i64 %r
}

; CHECK-LABEL: @alignment_is_a_fact(
; CHECK-NEXT: ret ptr %p
define ptr @alignment_is_a_fact(ptr align 8 %p) {
  %up = getelementptr i8, ptr %p, i64 7
  %r = call ptr @llvm.ptrmask.p0.i64(ptr %up, i64 -8)
  ret ptr %r
}

; CHECK-LABEL: @room_was_checked(
; CHECK: roomy:
; CHECK-NEXT: store i1 true
define void @room_was_checked(ptr %p, ptr %end, ptr %out) {
  %far = getelementptr inbounds i8, ptr %p, i64 8
  %fits = icmp ule ptr %far, %end
  br i1 %fits, label %roomy, label %done
roomy:
  %near = getelementptr inbounds i8, ptr %p, i64 2
  %r = icmp ult ptr %near, %end
  store i1 %r, ptr %out
  br label %done
done:
  ret void
}

; CHECK-LABEL: @a_step_may_wrap(
; CHECK: %r = icmp ult ptr %near, %end
define void @a_step_may_wrap(ptr %p, ptr %end, ptr %out) {
  %far = getelementptr i8, ptr %p, i64 8
  %fits = icmp ule ptr %far, %end
  br i1 %fits, label %roomy, label %done
roomy:
  %near = getelementptr inbounds i8, ptr %p, i64 2
  %r = icmp ult ptr %near, %end
  store i1 %r, ptr %out
  br label %done
done:
  ret void
}
