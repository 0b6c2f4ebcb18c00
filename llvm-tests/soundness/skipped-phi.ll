; The value of a phi that an edge skips must not come to be read through a phi with promises.
; RUN: simba-opt %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

declare void @one()
declare void @other()

; CHECK-LABEL: @promised(
; CHECK-NOT: select i1 %pick, double %finite, double %finite
; CHECK: ret double %r
define double @promised(i1 %way, i32 %x, double %a, double %b, i1 %pick) minsize optsize {
entry:
  br i1 %way, label %left, label %right
left:
  call void @one()
  %odd = or i32 %x, 1
  br label %join
right:
  call void @other()
  br label %join
join:
  %key = phi i32 [ %odd, %left ], [ %x, %right ]
  %value = phi double [ %a, %left ], [ %b, %right ]
  %zero = icmp eq i32 %key, 0
  br i1 %zero, label %yes, label %no
yes:
  ret double 0.0
no:
  %finite = phi ninf double [ %value, %join ]
  %r = select i1 %pick, double %finite, double %value
  ret double %r
}
