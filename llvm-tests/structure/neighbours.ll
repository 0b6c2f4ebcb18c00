; Neighbouring accesses become one, in either byte order, and a store loses the bytes that stay.
; RUN: simba-opt %s --effort deep | FileCheck %s --check-prefixes=CHECK,LITTLE
; RUN: sed 's/^target datalayout = "e/target datalayout = "E/' %s | simba-opt - --effort deep \
; RUN:   | FileCheck %s --check-prefixes=CHECK,BIG
; RUN: simba-opt %s | FileCheck %s --check-prefix=DEFAULT
; DEFAULT-NOT: load i16, ptr %s

target datalayout = "e"

; CHECK-LABEL: @tested(
; CHECK-NEXT: [[WORD:%.*]] = load i16, ptr %s, align 1
; LITTLE-NEXT: icmp eq i16 [[WORD]], 513
; BIG-NEXT: icmp eq i16 [[WORD]], 258
define i1 @tested(ptr %s) {
  %a = load i8, ptr %s
  %next = getelementptr i8, ptr %s, i64 1
  %b = load i8, ptr %next
  %c = icmp eq i8 %a, 1
  %d = icmp eq i8 %b, 2
  %r = and i1 %c, %d
  ret i1 %r
}

; The second byte may be poison where the first decides.
; CHECK-LABEL: @guarded(
; CHECK-NEXT: load <2 x i8>
; CHECK-NEXT: freeze <2 x i8>
define i1 @guarded(ptr %s) {
  %a = load i8, ptr %s
  %next = getelementptr i8, ptr %s, i64 1
  %b = load i8, ptr %next
  %c = icmp eq i8 %a, 1
  %d = icmp eq i8 %b, 2
  %r = select i1 %c, i1 %d, i1 false
  ret i1 %r
}

; A branch goes first, since the second field can always be read.
; CHECK-LABEL: @equal(
; CHECK-NOT: br
; CHECK: icmp eq i32
; CHECK-NEXT: ret i1
define i1 @equal(ptr dereferenceable(4) %p, ptr dereferenceable(4) %q) {
entry:
  %a = load i16, ptr %p, align 1
  %b = load i16, ptr %q, align 1
  %first = icmp eq i16 %a, %b
  br i1 %first, label %more, label %done
more:
  %p2 = getelementptr inbounds i8, ptr %p, i64 2
  %q2 = getelementptr inbounds i8, ptr %q, i64 2
  %c = load i16, ptr %p2, align 1
  %d = load i16, ptr %q2, align 1
  %second = icmp eq i16 %c, %d
  br label %done
done:
  %r = phi i1 [ false, %entry ], [ %second, %more ]
  ret i1 %r
}

; CHECK-LABEL: @cleared(
; LITTLE-NEXT: store i32 65536, ptr %s
; BIG-NEXT: store i32 256, ptr %s
; CHECK-NEXT: ret void
define void @cleared(ptr %s) {
  store i16 0, ptr %s
  %third = getelementptr i8, ptr %s, i64 2
  store i8 1, ptr %third
  %fourth = getelementptr i8, ptr %s, i64 3
  store i8 0, ptr %fourth
  ret void
}

; CHECK-LABEL: @copied(
; CHECK-NOT: i16
; CHECK: ret void
define void @copied(ptr noalias %to, ptr %from) {
  %a = load i16, ptr %from
  store i16 %a, ptr %to
  %from2 = getelementptr i8, ptr %from, i64 2
  %to2 = getelementptr i8, ptr %to, i64 2
  %b = load i16, ptr %from2
  store i16 %b, ptr %to2
  ret void
}

; CHECK-LABEL: @may_overlap(
; CHECK-COUNT-2: store i16
define void @may_overlap(ptr %to, ptr %from) {
  %a = load i16, ptr %from
  store i16 %a, ptr %to
  %from2 = getelementptr i8, ptr %from, i64 2
  %to2 = getelementptr i8, ptr %to, i64 2
  %b = load i16, ptr %from2
  store i16 %b, ptr %to2
  ret void
}

; CHECK-LABEL: @one_byte(
; LITTLE-NEXT: getelementptr i8, ptr %s, i64 1
; BIG-NEXT: getelementptr i8, ptr %s, i64 2
; CHECK-NEXT: store i8 %x
; CHECK-NEXT: ret void
define void @one_byte(ptr %s, i8 %x) {
  %old = load i32, ptr %s
  %rest = and i32 %old, -65281
  %wide = zext i8 %x to i32
  %field = shl i32 %wide, 8
  %new = or i32 %rest, %field
  store i32 %new, ptr %s
  ret void
}

; CHECK-LABEL: @device(
; CHECK-COUNT-2: store volatile i8
define void @device(ptr %s) {
  store volatile i8 0, ptr %s
  %next = getelementptr i8, ptr %s, i64 1
  store volatile i8 0, ptr %next
  ret void
}

; The two names are one object, so the load sees the first store.
@cell = global [2 x i8] zeroinitializer
@other_name = alias [2 x i8], ptr @cell
; CHECK-LABEL: @aliased(
; CHECK-COUNT-2: store i8
define i8 @aliased() {
  store i8 1, ptr @cell
  %v = load i8, ptr @other_name
  store i8 2, ptr getelementptr (i8, ptr @cell, i64 1)
  ret i8 %v
}
