; A function that the back end never finishes is left alone, in silence, and the next one gains.
; REQUIRES: llvm-22
; RUN: %opt -passes=simba %s 2>&1 | FileCheck %s
; RUN: simba-opt %s 2>&1 | FileCheck %s

; CHECK: target triple
target triple = "thumbv7-unknown-linux-gnueabihf"

; CHECK-LABEL: @endless(
; CHECK-NEXT: %next = add
define i16 @endless(ptr %words, i32 noundef %x) {
  %next = add i32 %x, 1
  %product = mul i32 %x, %next
  %odd = and i32 %product, 1
  store volatile i32 %odd, ptr %words
  %amount = bitcast i32 5 to i32
  %index = lshr i32 %x, %amount
  %address = getelementptr i16, ptr %words, i32 %index
  %word = load i16, ptr %address
  ret i16 %word
}

; CHECK-LABEL: @plain(
; CHECK-NEXT: ret i32 0
define i32 @plain(i32 noundef %x) {
  %next = add i32 %x, 1
  %product = mul i32 %x, %next
  %odd = and i32 %product, 1
  ret i32 %odd
}
