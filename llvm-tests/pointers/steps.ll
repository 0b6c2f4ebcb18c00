; A chain of steps is one sum, and a product by a constant is the stride of a step.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @strides_add_up(
; CHECK-NEXT: %r = getelementptr [10 x i8], ptr %p, i64 %i
; CHECK-NEXT: ret ptr %r
define ptr @strides_add_up(ptr %p, i64 %i) {
  %pair = getelementptr i16, ptr %p, i64 %i
  %r = getelementptr double, ptr %pair, i64 %i
  ret ptr %r
}

; CHECK-LABEL: @field_joins_choice(
; CHECK-NEXT: [[OFFSET:%.*]] = select i1 %c, i64 16, i64 48
; CHECK-NEXT: %r = getelementptr inbounds i8, ptr %p, i64 [[OFFSET]]
define ptr @field_joins_choice(ptr %p, i1 %c) {
  %field = getelementptr inbounds {i8, ptr}, ptr %p, i64 0, i32 1
  %index = select i1 %c, i64 2, i64 10
  %r = getelementptr inbounds i32, ptr %field, i64 %index
  ret ptr %r
}

; CHECK-LABEL: @back_to_the_base(
; CHECK: store
; CHECK-NEXT: ret ptr %p
define ptr @back_to_the_base(ptr %p, i64 %n) {
  %end = getelementptr i32, ptr %p, i64 %n
  store i32 0, ptr %end
  %bytes = mul i64 %n, -4
  %r = getelementptr i8, ptr %end, i64 %bytes
  ret ptr %r
}

; CHECK-LABEL: @rounded_down(
; CHECK-NEXT: %r = call ptr @llvm.ptrmask.p0.i64(ptr %p, i64 -32)
define ptr @rounded_down(ptr %p) {
  %address = ptrtoint ptr %p to i64
  %excess = and i64 %address, 31
  %back = sub i64 0, %excess
  %r = getelementptr i8, ptr %p, i64 %back
  ret ptr %r
}

; CHECK-LABEL: @as_many_instructions(
; CHECK-NEXT: %row = getelementptr i32, ptr %p, i64 %i
; CHECK-NEXT: %r = getelementptr i32, ptr %row, i64 %j
define ptr @as_many_instructions(ptr %p, i64 %i, i64 %j) {
  %row = getelementptr i32, ptr %p, i64 %i
  %r = getelementptr i32, ptr %row, i64 %j
  ret ptr %r
}
