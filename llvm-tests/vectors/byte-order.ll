; The first lane of a bitcast has the lowest address.
; RUN: %opt -passes=simba -data-layout=e %s | FileCheck %s --check-prefixes=CHECK,LITTLE
; RUN: %opt -passes=simba -data-layout=E %s | FileCheck %s --check-prefixes=CHECK,BIG

; CHECK-LABEL: @zeros_in_between(
; LITTLE-NEXT: %r = zext <2 x i8> %x to <2 x i16>
; BIG-NOT: %r = zext
; CHECK: ret
define <2 x i16> @zeros_in_between(<2 x i8> %x) {
  %spread = shufflevector <2 x i8> %x, <2 x i8> zeroinitializer, <4 x i32> <i32 0, i32 2, i32 1, i32 2>
  %r = bitcast <4 x i8> %spread to <2 x i16>
  ret <2 x i16> %r
}

; CHECK-LABEL: @highest_byte_first(
; BIG-NEXT: %r = bitcast <4 x i8> %v to i32
; LITTLE-NOT: bitcast <4 x i8> %v to i32{{[[:space:]]+}}ret
; CHECK: ret
define i32 @highest_byte_first(<4 x i8> %v) {
  %wide = zext <4 x i8> %v to <4 x i32>
  %placed = shl <4 x i32> %wide, <i32 24, i32 16, i32 8, i32 0>
  %r = call i32 @llvm.vector.reduce.add.v4i32(<4 x i32> %placed)
  ret i32 %r
}

declare i32 @llvm.vector.reduce.add.v4i32(<4 x i32>)
