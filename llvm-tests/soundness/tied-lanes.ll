; The parts of one undef lane agree in a read of their vector. A shuffle would read them apart.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @tied(
; CHECK-NOT: shufflevector
define <4 x i6> @tied(<3 x i8> %bytes) {
  %v = bitcast <3 x i8> %bytes to <4 x i6>
  %first = extractelement <4 x i6> %v, i32 0
  %r = insertelement <4 x i6> %v, i6 %first, i32 2
  ret <4 x i6> %r
}

; CHECK-LABEL: @tied_through_a_phi(
; CHECK-NOT: shufflevector
define <4 x i8> @tied_through_a_phi(i32 %word, <4 x i8> %other, i1 %c) {
entry:
  br i1 %c, label %split, label %join
split:
  %bytes = bitcast i32 %word to <4 x i8>
  br label %join
join:
  %v = phi <4 x i8> [ %bytes, %split ], [ %other, %entry ]
  %first = extractelement <4 x i8> %v, i32 0
  %r = insertelement <4 x i8> %v, i8 %first, i32 2
  ret <4 x i8> %r
}

; CHECK-LABEL: @defined(
; CHECK: shufflevector
define <4 x i6> @defined(<3 x i8> noundef %bytes) {
  %v = bitcast <3 x i8> %bytes to <4 x i6>
  %first = extractelement <4 x i6> %v, i32 0
  %r = insertelement <4 x i6> %v, i6 %first, i32 2
  ret <4 x i6> %r
}
