; Offsets have the index width. Only a stable address of that width is ever looked at.
; RUN: %opt -passes=simba %s | FileCheck %s

target datalayout = "p1:16:16-p2:64:64:64:32-ni:3"

; CHECK-LABEL: @narrow(
; CHECK-NEXT: ret ptr addrspace(1) %p
define ptr addrspace(1) @narrow(ptr addrspace(1) %p, i16 %i) {
  %half = getelementptr [16384 x i8], ptr addrspace(1) %p, i16 %i
  %more = mul i16 %i, 3
  %r = getelementptr [16384 x i8], ptr addrspace(1) %half, i16 %more
  ret ptr addrspace(1) %r
}

; CHECK-LABEL: @fat_pointer_moves(
; CHECK-NEXT: %r = getelementptr [6 x i8], ptr addrspace(2) %p, i32 %i
define ptr addrspace(2) @fat_pointer_moves(ptr addrspace(2) %p, i32 %i) {
  %a = getelementptr i16, ptr addrspace(2) %p, i32 %i
  %r = getelementptr i32, ptr addrspace(2) %a, i32 %i
  ret ptr addrspace(2) %r
}

; CHECK-LABEL: @fat_pointers_differ_above_the_index(
; CHECK: %r = icmp eq i32 %a, %b
define i1 @fat_pointers_differ_above_the_index(ptr addrspace(2) %p, ptr addrspace(2) %q) {
  %a = ptrtoint ptr addrspace(2) %p to i32
  %b = ptrtoint ptr addrspace(2) %q to i32
  %r = icmp eq i32 %a, %b
  ret i1 %r
}

; CHECK-LABEL: @unstable_address(
; CHECK: %r = sub i64 %a, %b
define i64 @unstable_address(ptr addrspace(3) %p) {
  %next = getelementptr i8, ptr addrspace(3) %p, i64 4
  %a = ptrtoint ptr addrspace(3) %next to i64
  %b = ptrtoint ptr addrspace(3) %p to i64
  %r = sub i64 %a, %b
  ret i64 %r
}

; CHECK-LABEL: @two_spaces(
; CHECK: %r = icmp eq i64 %a, %b
define i1 @two_spaces(ptr %p, ptr addrspace(4) %q) {
  %a = ptrtoint ptr %p to i64
  %b = ptrtoint ptr addrspace(4) %q to i64
  %r = icmp eq i64 %a, %b
  ret i1 %r
}

; CHECK-LABEL: @scalable_stride(
; CHECK-NEXT: %a = getelementptr <vscale x 4 x i8>
define ptr @scalable_stride(ptr %p, i64 %i) {
  %a = getelementptr <vscale x 4 x i8>, ptr %p, i64 %i
  %r = getelementptr i32, ptr %a, i64 %i
  ret ptr %r
}
