; Lane-wise code goes through the scalar search.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @splats(
; CHECK-NEXT: %r = add <2 x i16> %x, {{splat \(i16 10\)|<i16 10, i16 10>}}
; CHECK-NEXT: ret
define <2 x i16> @splats(<2 x i16> %x) {
  %a = xor <2 x i16> %x, <i16 -1, i16 -1>
  %r = sub <2 x i16> <i16 9, i16 9>, %a
  ret <2 x i16> %r
}

; CHECK-LABEL: @scalable(
; CHECK-NEXT: %r = icmp eq <vscale x 4 x i32> %{{[xy]}}, %{{[xy]}}
; CHECK-NEXT: ret
define <vscale x 4 x i1> @scalable(<vscale x 4 x i32> %x, <vscale x 4 x i32> %y) {
  %either = or <vscale x 4 x i32> %x, %y
  %both = and <vscale x 4 x i32> %x, %y
  %r = icmp eq <vscale x 4 x i32> %either, %both
  ret <vscale x 4 x i1> %r
}

; CHECK-LABEL: @lanes_differ(
; CHECK-NEXT: %r = mul <2 x i8> %x, <i8 1, i8 3>
define <2 x i8> @lanes_differ(<2 x i8> %x) {
  %r = mul <2 x i8> %x, <i8 1, i8 3>
  ret <2 x i8> %r
}

; CHECK-LABEL: @one_condition_for_all_lanes(
; CHECK-NEXT: %r = select i1 %c
define <2 x i8> @one_condition_for_all_lanes(i1 %c) {
  %r = select i1 %c, <2 x i8> <i8 1, i8 1>, <2 x i8> zeroinitializer
  ret <2 x i8> %r
}
