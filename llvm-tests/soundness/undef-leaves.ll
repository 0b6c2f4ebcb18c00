; LLVM's analyses take two reads of one value to agree. Those of undef do not.
; The stores keep the analyzed value out of the cut, so that only its facts are seen.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @minimum(
; CHECK: %r = and i8 %third, 63
define i8 @minimum(i8 %x, ptr %p) {
  %less = icmp ult i8 %x, 20
  store volatile i1 %less, ptr %p
  %least = select i1 %less, i8 %x, i8 20
  %second = add i8 %least, 2
  store volatile i8 %second, ptr %p
  %third = add i8 %second, 3
  store volatile i8 %third, ptr %p
  %r = and i8 %third, 63
  ret i8 %r
}

; CHECK-LABEL: @minimum_of_one_value(
; CHECK: ret i8 %third
define i8 @minimum_of_one_value(i8 noundef %x, ptr %p) {
  %less = icmp ult i8 %x, 20
  store volatile i1 %less, ptr %p
  %least = select i1 %less, i8 %x, i8 20
  %second = add i8 %least, 2
  store volatile i8 %second, ptr %p
  %third = add i8 %second, 3
  store volatile i8 %third, ptr %p
  %r = and i8 %third, 63
  ret i8 %r
}

; CHECK-LABEL: @neighbours(
; CHECK: %r = and i8 %third, -2
define i8 @neighbours(i8 %x, ptr %p) {
  %next = add i8 %x, 1
  store volatile i8 %next, ptr %p
  %even = and i8 %x, %next
  %second = add i8 %even, 2
  store volatile i8 %second, ptr %p
  %third = xor i8 %second, 4
  store volatile i8 %third, ptr %p
  %r = and i8 %third, -2
  ret i8 %r
}

; What follows from each read alone still counts.
; CHECK-LABEL: @two_masked_reads(
; CHECK: ret i8 %third
define i8 @two_masked_reads(i8 %x, ptr %p) {
  %low = and i8 %x, 7
  %high = lshr i8 %x, 5
  %sum = add i8 %low, %high
  %second = add i8 %sum, 2
  store volatile i8 %second, ptr %p
  %third = add i8 %second, 3
  store volatile i8 %third, ptr %p
  %r = and i8 %third, 63
  ret i8 %r
}

; A branch on undef is undefined behaviour, so its test holds for every read.
; CHECK-LABEL: @tested_on_the_edge(
; CHECK: store volatile i32 0
define void @tested_on_the_edge(ptr %p) {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %r = udiv i32 %i, 100
  store volatile i32 %r, ptr %p
  %next = load volatile i32, ptr %p
  %more = icmp ult i32 %next, 100
  br i1 %more, label %loop, label %done
done:
  ret void
}
