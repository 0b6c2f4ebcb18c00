; Poison and undef are by lane.
; RUN: %opt -passes=simba %s | FileCheck %s

; A true first lane hides poison in the others, which a mask would not.
; CHECK-LABEL: @short_circuit(
; CHECK-NEXT: [[F:%.*]] = freeze <3 x i1> %c
; CHECK-NEXT: [[M:%.*]] = bitcast <3 x i1> [[F]] to i3
; CHECK-NEXT: %r = icmp ne i3 [[M]], 0
define i1 @short_circuit(<3 x i1> %c) {
  %a = extractelement <3 x i1> %c, i64 0
  %b = extractelement <3 x i1> %c, i64 1
  %d = extractelement <3 x i1> %c, i64 2
  %either = select i1 %a, i1 true, i1 %b
  %r = select i1 %either, i1 true, i1 %d
  ret i1 %r
}

; CHECK-LABEL: @short_circuit_of_values(
; CHECK-NEXT: [[M:%.*]] = bitcast <3 x i1> %c to i3
; CHECK-NEXT: %r = icmp ne i3 [[M]], 0
define i1 @short_circuit_of_values(<3 x i1> noundef %c) {
  %a = extractelement <3 x i1> %c, i64 0
  %b = extractelement <3 x i1> %c, i64 1
  %d = extractelement <3 x i1> %c, i64 2
  %either = select i1 %a, i1 true, i1 %b
  %r = select i1 %either, i1 true, i1 %d
  ret i1 %r
}

; As one integer, the poison of the dropped lane would spread to the other.
; CHECK-LABEL: @dropped_lane(
; CHECK-NOT: bitcast <2 x i8> %v
; CHECK: ret i16
define i16 @dropped_lane(<2 x i8> %v) {
  %low = extractelement <2 x i8> %v, i64 0
  %wide = zext i8 %low to i16
  %r = mul i16 %wide, 256
  ret i16 %r
}

; Only the sum of the first lanes may not wrap.
; CHECK-LABEL: @flag_of_one_lane(
; CHECK-NOT: nsw
; CHECK: add <2 x i8> %a, %b
; CHECK-NEXT: ret
define <2 x i8> @flag_of_one_lane(<2 x i8> %a, <2 x i8> %b) {
  %strict = add nsw <2 x i8> %a, %b
  %loose = add <2 x i8> %a, %b
  %r = shufflevector <2 x i8> %strict, <2 x i8> %loose, <2 x i32> <i32 0, i32 3>
  ret <2 x i8> %r
}

; The promise was not part of the proof.
; CHECK-LABEL: @promise_of_one_lane(
; CHECK-NOT: range
; CHECK: ret <2 x i8> %small
define <2 x i8> @promise_of_one_lane(<2 x i8> %a, <2 x i8> %b, ptr %p) {
  %small = call range(i8 0, 9) <2 x i8> @llvm.umin.v2i8(<2 x i8> %a, <2 x i8> %b)
  store <2 x i8> %small, ptr %p
  %any = call <2 x i8> @llvm.umin.v2i8(<2 x i8> %b, <2 x i8> %a)
  %r = shufflevector <2 x i8> %small, <2 x i8> %any, <2 x i32> <i32 0, i32 3>
  ret <2 x i8> %r
}

; The bitcast reads %x once, and a rotation reads it twice.
; CHECK-LABEL: @read_once(
; CHECK-NEXT: [[F:%.*]] = freeze <2 x i16> %x
; CHECK-NEXT: %r = call <2 x i16> @llvm.fshl.v2i16(<2 x i16> [[F]], <2 x i16> [[F]],
define <2 x i16> @read_once(<2 x i16> %x) {
  %bytes = bitcast <2 x i16> %x to <8 x i4>
  %turned = shufflevector <8 x i4> %bytes, <8 x i4> poison, <8 x i32> <i32 3, i32 0, i32 1, i32 2, i32 7, i32 4, i32 5, i32 6>
  %r = bitcast <8 x i4> %turned to <2 x i16>
  ret <2 x i16> %r
}

; The halves of a lane come from one read, but each lane of a shuffle has its own.
; CHECK-LABEL: @halves_agree(
; CHECK-NOT: shufflevector <2 x i1> %c
; CHECK: ret
define <4 x i1> @halves_agree(<2 x i1> %c) {
  %wide = sext <2 x i1> %c to <2 x i2>
  %r = bitcast <2 x i2> %wide to <4 x i1>
  ret <4 x i1> %r
}

; Each part has its own read on both sides.
; CHECK-LABEL: @read_as_often(
; CHECK-NEXT: [[P:%.*]] = bitcast i32 %x to <4 x i8>
; CHECK-NEXT: %r = shufflevector <4 x i8> [[P]], <4 x i8> poison, <2 x i32> <i32 1, i32 2>
define <2 x i8> @read_as_often(i32 %x) {
  %bytes = bitcast i32 %x to <4 x i8>
  %a = extractelement <4 x i8> %bytes, i64 1
  %b = extractelement <4 x i8> %bytes, i64 2
  %first = insertelement <2 x i8> poison, i8 %a, i64 0
  %r = insertelement <2 x i8> %first, i8 %b, i64 1
  ret <2 x i8> %r
}

; An undef lane is no poison, so it cannot become a lane of %v, which may be.
; CHECK-LABEL: @undef_lane(
; CHECK-NOT: ret <2 x i8> %v
; CHECK: ret <2 x i8> %r
define <2 x i8> @undef_lane(<2 x i8> %v) {
  %x = extractelement <2 x i8> %v, i64 0
  %r = insertelement <2 x i8> undef, i8 %x, i64 0
  ret <2 x i8> %r
}

declare <2 x i8> @llvm.umin.v2i8(<2 x i8>, <2 x i8>)
