; The promises of one loop never reach another.
; RUN: simba-opt %s | FileCheck %s
; RUN: simba-opt %s --cost size | FileCheck %s

declare i8 @next()
declare void @work(i32)

; The way out of the inner loop decides the outer latch, and so leads past it.
; CHECK-LABEL: @way_out_becomes_a_latch(
; CHECK: inner:
; CHECK-NOT: !llvm.loop
; CHECK: br i1 %again, label %inner, label %{{[^,]*$}}
define void @way_out_becomes_a_latch() {
entry:
  br label %outer
outer:
  %key = call noundef i8 @next()
  %small = icmp ult i8 %key, 4
  br i1 %small, label %inner, label %large
inner:
  %i = phi i32 [ 0, %outer ], [ %step, %inner ]
  call void @work(i32 %i)
  %step = add i32 %i, 1
  %again = icmp ult i32 %step, 100
  br i1 %again, label %inner, label %latch
large:
  %other = call noundef i8 @next()
  br label %latch
latch:
  %value = phi i8 [ %key, %inner ], [ %other, %large ]
  %done = icmp ugt i8 %value, 9
  br i1 %done, label %end, label %outer, !llvm.loop !0
end:
  ret void
}

; A latch that a rewrite has emptied is not folded into the inner loop's.
; CHECK-LABEL: @emptied_latch(
; CHECK: br i1 %again, label %inner, label %latch{{$}}
; CHECK: br label %outer, !llvm.loop
define void @emptied_latch(i8 noundef %x) {
entry:
  br label %outer
outer:
  call void @work(i32 -1)
  br label %inner
inner:
  %i = phi i32 [ 0, %outer ], [ %step, %inner ]
  call void @work(i32 %i)
  %step = add i32 %i, 1
  %again = icmp ult i32 %step, 100
  br i1 %again, label %inner, label %latch
latch:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %end, label %outer, !llvm.loop !3
end:
  ret void
}

; The rounds of the outer loop, which may never end, come to take the inner latch.
; CHECK-LABEL: @outer_rounds_take_the_latch(
; CHECK-NOT: br label %head, !llvm.loop
define void @outer_rounds_take_the_latch(i32 noundef %x) {
entry:
  br label %head
head:
  %rest = phi i32 [ %x, %entry ], [ %half, %head ], [ 0, %outer ]
  %half = lshr i32 %rest, 1
  %more = icmp ne i32 %rest, 0
  br i1 %more, label %head, label %outer, !llvm.loop !100
outer:
  br label %head
}

!100 = distinct !{!100, !101}
!101 = !{!"llvm.loop.mustprogress"}
!0 = distinct !{!0, !1}
!1 = !{!"llvm.loop.parallel_accesses", !2}
!2 = distinct !{}
!3 = distinct !{!3, !4}
!4 = !{!"llvm.loop.mustprogress"}
