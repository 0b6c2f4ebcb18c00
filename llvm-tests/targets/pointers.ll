; Addresses, where machine code decides.
; RUN: %opt -passes=simba -mtriple=x86_64-linux-gnu %s | FileCheck %s --check-prefixes=CHECK,X86
; RUN: %opt -passes=simba -mtriple=aarch64-linux-gnu %s | FileCheck %s --check-prefixes=CHECK,ARM
; RUN: %opt -passes='simba<cost=ir>' -mtriple=x86_64-linux-gnu %s | FileCheck %s --check-prefix=IR

; The back end for x86-64 finds the mask by itself.
; CHECK-LABEL: @rounded_down(
; X86: %r = getelementptr i8, ptr %p, i64 %back
; ARM-NEXT: %r = call ptr @llvm.ptrmask.p0.i64(ptr %p, i64 -64)
define ptr @rounded_down(ptr %p) {
  %address = ptrtoint ptr %p to i64
  %excess = and i64 %address, 63
  %back = sub i64 0, %excess
  %r = getelementptr i8, ptr %p, i64 %back
  ret ptr %r
}

; CHECK-LABEL: @strides_add_up(
; CHECK-NEXT: %r = getelementptr {{.*}}, ptr %p, i64 %i
; CHECK-NEXT: ret ptr %r
define ptr @strides_add_up(ptr %p, i64 %i) {
  %first = getelementptr [3 x i8], ptr %p, i64 %i
  %r = getelementptr [5 x i8], ptr %first, i64 %i
  ret ptr %r
}

; CHECK-LABEL: @back_to_the_base(
; CHECK: store
; CHECK-NEXT: ret ptr %p
define ptr @back_to_the_base(ptr %p, i64 %n) {
  %end = getelementptr [12 x i8], ptr %p, i64 %n
  store i32 0, ptr %end
  %words = mul i64 %n, -3
  %r = getelementptr i32, ptr %end, i64 %words
  ret ptr %r
}

; CHECK-LABEL: @room_was_checked(
; CHECK: roomy:
; CHECK-NEXT: ret i1 true
define i1 @room_was_checked(ptr %p, ptr %end) {
  %far = getelementptr inbounds i8, ptr %p, i64 16
  %fits = icmp ule ptr %far, %end
  br i1 %fits, label %roomy, label %tight
roomy:
  %near = getelementptr inbounds i8, ptr %p, i64 4
  %r = icmp ult ptr %near, %end
  ret i1 %r
tight:
  call void @fail()
  unreachable
}

; CHECK-LABEL: @the_check_may_wrap(
; CHECK: %r = icmp ult ptr %near, %end
define i1 @the_check_may_wrap(ptr %p, ptr %end) {
  %far = getelementptr i8, ptr %p, i64 16
  %fits = icmp ule ptr %far, %end
  br i1 %fits, label %roomy, label %tight
roomy:
  %near = getelementptr inbounds i8, ptr %p, i64 4
  %r = icmp ult ptr %near, %end
  ret i1 %r
tight:
  call void @fail()
  unreachable
}

; It has the address of %q, and points into the object of %p.
; CHECK-LABEL: @same_address_other_object(
; CHECK: %r = getelementptr i8, ptr %p, i64 %distance
define ptr @same_address_other_object(ptr %p, ptr %q) {
  %from = ptrtoint ptr %p to i64
  %to = ptrtoint ptr %q to i64
  %distance = sub i64 %to, %from
  %r = getelementptr i8, ptr %p, i64 %distance
  ret ptr %r
}

; IR weights would drop the casts, but they cost no machine code.
; CHECK-LABEL: @free_casts(
; CHECK: %r = icmp ult i64 %a, %b
; IR-LABEL: @free_casts(
; IR-NEXT: %r = icmp {{.*}} ptr
define i1 @free_casts(ptr %p, ptr %q) {
  %a = ptrtoint ptr %p to i64
  %b = ptrtoint ptr %q to i64
  %r = icmp ult i64 %a, %b
  ret i1 %r
}

declare void @fail()
