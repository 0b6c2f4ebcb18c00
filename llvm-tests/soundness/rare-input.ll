; Agreement on samples is no proof: one input in 2^64 has this product.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @one_preimage(
; CHECK-NOT: ret i1 false
; CHECK: icmp eq i64
define i1 @one_preimage(i64 %x) {
  %high = lshr i64 %x, 29
  %mixed = xor i64 %x, %high
  %product = mul i64 %mixed, 2862933555777941757
  %r = icmp eq i64 %product, 81985529216486895
  ret i1 %r
}
