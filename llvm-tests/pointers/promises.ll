; inbounds, nusw and nuw are facts where their poison reaches the root, and are given where proved.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @one_step_promises_less(
; CHECK: %r = getelementptr i8, ptr %p
define ptr @one_step_promises_less(ptr %p, i1 %c) {
  %outside = getelementptr i8, ptr %p, i64 100
  %index = select i1 %c, i64 2, i64 10
  %r = getelementptr inbounds nuw i8, ptr %outside, i64 %index
  ret ptr %r
}

; CHECK-LABEL: @signed_offsets_may_overflow_together(
; CHECK: %r = getelementptr [3 x i8], ptr %p, i64 %i
define ptr @signed_offsets_may_overflow_together(ptr %p, i64 %i) {
  %once = getelementptr nusw i16, ptr %p, i64 %i
  %r = getelementptr nusw i8, ptr %once, i64 %i
  ret ptr %r
}

; The arm is poison if it leaves the object, and the replacement is read on both sides.
; CHECK-LABEL: @reused_arm_loses_its_promise(
; CHECK: %next = getelementptr i8, ptr %p, i64 8
; CHECK: ret ptr %next
define ptr @reused_arm_loses_its_promise(ptr %p, i1 %c, ptr %out) {
  %next = getelementptr inbounds i8, ptr %p, i64 8
  store ptr %next, ptr %out
  %half = getelementptr i8, ptr %p, i64 4
  %twice = getelementptr i8, ptr %half, i64 4
  store ptr %twice, ptr %out
  %r = select i1 %c, ptr %next, ptr %twice
  ret ptr %r
}

; CHECK-LABEL: @read_so_not_null(
; CHECK: ret i1 false
define i1 @read_so_not_null(ptr %p) {
  %field = getelementptr inbounds i8, ptr %p, i64 8
  store i8 0, ptr %field
  %r = icmp eq ptr %p, null
  ret i1 %r
}

; CHECK-LABEL: @read_outside_the_object(
; CHECK: ret i1 %r
define i1 @read_outside_the_object(ptr %p) {
  %far = getelementptr i8, ptr %p, i64 8
  store i8 0, ptr %far
  %r = icmp eq ptr %p, null
  ret i1 %r
}

; CHECK-LABEL: @null_is_valid(
; CHECK: ret i1 %r
define i1 @null_is_valid(ptr %p) null_pointer_is_valid {
  store i8 0, ptr %p
  %r = icmp eq ptr %p, null
  ret i1 %r
}

; CHECK-LABEL: @null_is_valid_elsewhere(
; CHECK: ret i1 %r
define i1 @null_is_valid_elsewhere(ptr addrspace(1) %p) {
  store i8 0, ptr addrspace(1) %p
  %r = icmp eq ptr addrspace(1) %p, null
  ret i1 %r
}

; CHECK-LABEL: @volatile_may_trap(
; CHECK: ret i1 %r
define i1 @volatile_may_trap(ptr %p) {
  store volatile i8 0, ptr %p
  %r = icmp eq ptr %p, null
  ret i1 %r
}
