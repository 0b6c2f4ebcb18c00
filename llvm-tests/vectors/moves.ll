; Lanes that move: shuffles, extractions and insertions.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @halves_apart(
; CHECK-NEXT: %r = sub <4 x i8> %a, %b
; CHECK-NEXT: ret
define <4 x i8> @halves_apart(<4 x i8> %a, <4 x i8> %b) {
  %al = shufflevector <4 x i8> %a, <4 x i8> poison, <2 x i32> <i32 0, i32 1>
  %ah = shufflevector <4 x i8> %a, <4 x i8> poison, <2 x i32> <i32 2, i32 3>
  %bl = shufflevector <4 x i8> %b, <4 x i8> poison, <2 x i32> <i32 0, i32 1>
  %bh = shufflevector <4 x i8> %b, <4 x i8> poison, <2 x i32> <i32 2, i32 3>
  %low = sub <2 x i8> %al, %bl
  %high = sub <2 x i8> %bh, %ah
  %minus = sub <2 x i8> zeroinitializer, %high
  %r = shufflevector <2 x i8> %low, <2 x i8> %minus, <4 x i32> <i32 0, i32 1, i32 2, i32 3>
  ret <4 x i8> %r
}

; CHECK-LABEL: @one_by_one(
; CHECK-NEXT: [[S:%.*]] = shufflevector <4 x i8> %v, <4 x i8> poison, <2 x i32> <i32 2, i32 1>
; CHECK-NEXT: %r = zext <2 x i8> [[S]] to <2 x i32>
define <2 x i32> @one_by_one(<4 x i8> %v) {
  %a = extractelement <4 x i8> %v, i64 2
  %b = extractelement <4 x i8> %v, i64 1
  %x = zext i8 %a to i32
  %y = zext i8 %b to i32
  %first = insertelement <2 x i32> poison, i32 %x, i64 0
  %r = insertelement <2 x i32> %first, i32 %y, i64 1
  ret <2 x i32> %r
}

; CHECK-LABEL: @computed_lane(
; CHECK-NEXT: %r = extractelement <4 x i8> %v, i64 %i
define i8 @computed_lane(<4 x i8> %v, i64 %i) {
  %reversed = shufflevector <4 x i8> %v, <4 x i8> poison, <4 x i32> <i32 3, i32 2, i32 1, i32 0>
  %mirrored = xor i64 %i, 3
  %r = extractelement <4 x i8> %reversed, i64 %mirrored
  ret i8 %r
}

; The scalars stay, so one operation on vectors would save nothing.
; CHECK-LABEL: @scalars_stay_alive(
; CHECK: %r = insertelement <2 x i32> %first
define <2 x i32> @scalars_stay_alive(<2 x i8> %v, ptr %p, ptr %q) {
  %a = extractelement <2 x i8> %v, i64 1
  %b = extractelement <2 x i8> %v, i64 0
  %x = zext i8 %a to i32
  %y = zext i8 %b to i32
  store i32 %x, ptr %p
  store i32 %y, ptr %q
  %first = insertelement <2 x i32> poison, i32 %x, i64 0
  %r = insertelement <2 x i32> %first, i32 %y, i64 1
  ret <2 x i32> %r
}

; A division of all lanes would also divide by the two that nothing read.
; CHECK-LABEL: @division_of_some_lanes(
; CHECK: %q = udiv <2 x i8>
define <4 x i8> @division_of_some_lanes(<4 x i8> %a, <4 x i8> %b) {
  %al = shufflevector <4 x i8> %a, <4 x i8> poison, <2 x i32> <i32 0, i32 1>
  %bl = shufflevector <4 x i8> %b, <4 x i8> poison, <2 x i32> <i32 0, i32 1>
  %q = udiv <2 x i8> %al, %bl
  %r = shufflevector <2 x i8> %q, <2 x i8> poison, <4 x i32> <i32 0, i32 1, i32 poison, i32 poison>
  ret <4 x i8> %r
}

; The lanes that nothing reads get a divisor, not poison.
; CHECK-LABEL: @constant_divisor(
; CHECK-NEXT: %r = udiv <4 x i8> %a, <i8 3, i8 7, i8 3, i8 3>
define <4 x i8> @constant_divisor(<4 x i8> %a) {
  %al = shufflevector <4 x i8> %a, <4 x i8> poison, <2 x i32> <i32 0, i32 1>
  %q = udiv <2 x i8> %al, <i8 3, i8 7>
  %r = shufflevector <2 x i8> %q, <2 x i8> poison, <4 x i32> <i32 0, i32 1, i32 poison, i32 poison>
  ret <4 x i8> %r
}
