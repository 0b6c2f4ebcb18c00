; The intrinsics of x86 are read, and written where the function's features have them.
; RUN: simba-opt %s | FileCheck %s
; RUN: simba-opt %s --cost ir | FileCheck %s --check-prefix=IR
target triple = "x86_64-unknown-linux-gnu"

; Without a back end to price them, none is written.
; IR-LABEL: @average_between_bitcasts(
; IR-NOT: call
; IR-LABEL: @two_products_in_one(

; CHECK-LABEL: @average_between_bitcasts(
; CHECK-NOT: xor
; CHECK: call <8 x i16> @llvm.x86.sse2.pavg.w(
define <2 x i64> @average_between_bitcasts(<2 x i64> %a, <2 x i64> %b) {
  %any = or <2 x i64> %a, %b
  %one = xor <2 x i64> %a, %b
  %x = bitcast <2 x i64> %any to <8 x i16>
  %y = bitcast <2 x i64> %one to <8 x i16>
  %half = lshr <8 x i16> %y, splat (i16 1)
  %mean = sub <8 x i16> %x, %half
  %r = bitcast <8 x i16> %mean to <2 x i64>
  ret <2 x i64> %r
}

; CHECK-LABEL: @sum_between_bitcasts(
; CHECK-NEXT: bitcast
; CHECK-NEXT: bitcast
; CHECK-NEXT: %r = add <4 x i32>
define <4 x i32> @sum_between_bitcasts(<2 x i64> %a, <2 x i64> %b) {
  %both = and <2 x i64> %a, %b
  %any = or <2 x i64> %a, %b
  %x = bitcast <2 x i64> %both to <4 x i32>
  %y = bitcast <2 x i64> %any to <4 x i32>
  %r = add <4 x i32> %x, %y
  ret <4 x i32> %r
}

; CHECK-LABEL: @pairs(
; CHECK-NEXT: %r = call <8 x i16> @llvm.x86.ssse3.pmadd.ub.sw.128(<16 x i8> %v, <16 x i8> <i8 3, i8 -70,
define <8 x i16> @pairs(<16 x i8> %v) "target-cpu"="core2" {
  %even = shufflevector <16 x i8> %v, <16 x i8> poison, <8 x i32> <i32 0, i32 2, i32 4, i32 6, i32 8, i32 10, i32 12, i32 14>
  %odd = shufflevector <16 x i8> %v, <16 x i8> poison, <8 x i32> <i32 1, i32 3, i32 5, i32 7, i32 9, i32 11, i32 13, i32 15>
  %a = zext <8 x i8> %even to <8 x i16>
  %b = zext <8 x i8> %odd to <8 x i16>
  %p = mul <8 x i16> %a, splat (i16 3)
  %q = mul <8 x i16> %b, splat (i16 70)
  %r = sub <8 x i16> %p, %q
  ret <8 x i16> %r
}

; CHECK-LABEL: @pairs_that_would_saturate(
; CHECK-NOT: i8 59, i8 70
; CHECK: ret
define <8 x i16> @pairs_that_would_saturate(<8 x i16> %v) "target-cpu"="core2" {
  %a = and <8 x i16> %v, splat (i16 255)
  %b = lshr <8 x i16> %v, splat (i16 8)
  %p = mul <8 x i16> %a, splat (i16 59)
  %q = mul <8 x i16> %b, splat (i16 70)
  %r = add <8 x i16> %p, %q
  ret <8 x i16> %r
}

; CHECK-LABEL: @pairs_without_the_feature(
; CHECK-NOT: ssse3
; CHECK: ret
define <8 x i16> @pairs_without_the_feature(<8 x i16> %v) "target-cpu"="haswell" "target-features"="-ssse3" {
  %a = and <8 x i16> %v, splat (i16 255)
  %b = lshr <8 x i16> %v, splat (i16 8)
  %p = mul <8 x i16> %a, splat (i16 3)
  %q = mul <8 x i16> %b, splat (i16 70)
  %r = add <8 x i16> %p, %q
  ret <8 x i16> %r
}

; The odd lanes may be poison, and a weight of zero does not hide that.
; CHECK-LABEL: @unread_lanes_are_frozen(
; CHECK-NEXT: [[F:%.*]] = freeze <16 x i8> %v
; CHECK-NEXT: %r = call <8 x i16> @llvm.x86.ssse3.pmadd.ub.sw.128(<16 x i8> [[F]],
define <8 x i16> @unread_lanes_are_frozen(<16 x i8> %v) "target-cpu"="core2" {
  %even = shufflevector <16 x i8> %v, <16 x i8> poison, <8 x i32> <i32 0, i32 2, i32 4, i32 6, i32 8, i32 10, i32 12, i32 14>
  %a = zext <8 x i8> %even to <8 x i16>
  %r = mul <8 x i16> %a, splat (i16 77)
  ret <8 x i16> %r
}

; CHECK-LABEL: @two_products_in_one(
; CHECK-NEXT: %r = call <4 x i32> @llvm.x86.sse2.pmadd.wd(<8 x i16> %v, <8 x i16> <i16 0, i16 2, i16 2, i16 4, i16 4, i16 6, i16 6, i16 8>)
; CHECK-NEXT: ret
define <4 x i32> @two_products_in_one(<8 x i16> %v) {
  %a = call <4 x i32> @llvm.x86.sse2.pmadd.wd(<8 x i16> %v, <8 x i16> <i16 1, i16 2, i16 3, i16 4, i16 5, i16 6, i16 7, i16 8>)
  %b = call <4 x i32> @llvm.x86.sse2.pmadd.wd(<8 x i16> %v, <8 x i16> <i16 1, i16 0, i16 1, i16 0, i16 1, i16 0, i16 1, i16 0>)
  %r = sub <4 x i32> %a, %b
  ret <4 x i32> %r
}

; CHECK-LABEL: @carries(
; CHECK-NEXT: [[M:%.*]] = call <16 x i8> @llvm.x86.sse2.pavg.b(
; CHECK-NEXT: icmp slt <16 x i8> [[M]], zeroinitializer
define i16 @carries(<16 x i8> %a, <16 x i8> %b) {
  %rest = xor <16 x i8> %a, splat (i8 -1)
  %carries = icmp uge <16 x i8> %b, %rest
  %r = bitcast <16 x i1> %carries to i16
  ret i16 %r
}

; CHECK-LABEL: @digits(
; CHECK-NEXT: %n = and
; CHECK-NEXT: %r = call <16 x i8> @llvm.x86.ssse3.pshuf.b.128(<16 x i8> <i8 48, {{.*}} i8 57, i8 65, {{.*}} i8 70>, <16 x i8> %n)
define <16 x i8> @digits(<16 x i8> noundef %v) "target-features"="+ssse3" {
  %n = and <16 x i8> %v, splat (i8 15)
  %letter = icmp ugt <16 x i8> %n, splat (i8 9)
  %first = select <16 x i1> %letter, <16 x i8> splat (i8 55), <16 x i8> splat (i8 48)
  %r = add <16 x i8> %n, %first
  ret <16 x i8> %r
}

declare <4 x i32> @llvm.x86.sse2.pmadd.wd(<8 x i16>, <8 x i16>)
