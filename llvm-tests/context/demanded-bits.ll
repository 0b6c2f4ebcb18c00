; A replacement has to agree only in the bits that some user reads.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @all_users_ignore_the_bit(
; CHECK-NOT: xor
; CHECK: ret void
define void @all_users_ignore_the_bit(i32 %x, ptr %p) {
  %flipped = xor i32 %x, 65536
  %byte = trunc i32 %flipped to i8
  store volatile i8 %byte, ptr %p
  %top = lshr i32 %flipped, 17
  store volatile i32 %top, ptr %p
  ret void
}

; CHECK-LABEL: @one_user_reads_it(
; CHECK-NEXT: %flipped = xor i32 %x, 65536
define void @one_user_reads_it(i32 %x, ptr %p) {
  %flipped = xor i32 %x, 65536
  %byte = trunc i32 %flipped to i8
  store volatile i8 %byte, ptr %p
  %top = ashr i32 %flipped, 16
  store volatile i32 %top, ptr %p
  ret void
}

; With %x as its operand, `trunc nuw` would be poison whenever it was not before.
; CHECK-LABEL: @flag_reads_it(
; CHECK-NOT: trunc nuw i32 %x
; CHECK: ret i8
define i8 @flag_reads_it(i32 %x) {
  %flipped = xor i32 %x, 65536
  %byte = trunc nuw i32 %flipped to i8
  ret i8 %byte
}
