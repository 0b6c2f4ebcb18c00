; A target that LLVM lacks gets IR weights, and code that its back end rejects is left alone.
; RUN: sed s/x86_64-linux-gnu/kalimba-unknown-unknown/ %s | simba-opt - 2>&1 | FileCheck %s --check-prefix=LACKS
; RUN: simba-opt %s 2>&1 | FileCheck %s
; RUN: %opt -passes=simba %s | FileCheck %s

target triple = "x86_64-linux-gnu"

; LACKS: %r = add i32 %x, 1
; LACKS: note: this LLVM cannot measure machine code for kalimba

; CHECK-LABEL: @needs_a_feature(
; CHECK-NEXT: %not = xor
define i32 @needs_a_feature(i32 %x) "target-cpu"="x86-64" {
  %not = xor i32 %x, -1
  %r = sub i32 0, %not
  %sum = call i32 @llvm.x86.sse42.crc32.32.32(i32 %r, i32 7)
  ret i32 %sum
}

; CHECK-LABEL: @plain(
; CHECK-NEXT: ret i32 0
define i32 @plain(i32 noundef %x) {
  %next = add i32 %x, 1
  %product = mul i32 %x, %next
  %r = and i32 %product, 1
  ret i32 %r
}
