; Threads that run in step keep their control flow. Their values are still rewritten.
; RUN: simba-opt %s | FileCheck %s --check-prefixes=CHECK,CPU
; RUN: %opt -mtriple=nvptx64-nvidia-cuda -passes='simba<cost=ir>' %s | FileCheck %s --check-prefixes=CHECK,GPU

declare void @barrier() convergent
declare void @note(i8)

; CHECK-LABEL: @before_a_barrier(
; CHECK: br i1 %c, label %a, label %b
; CHECK: a:
; CHECK-NEXT: %sum = add i8 %x, 1
; CHECK-NEXT: call void @note
; CHECK-NEXT: br label %join
; CHECK: br i1 %small, label %wait, label %end
define void @before_a_barrier(i1 noundef %c, i8 noundef %x) convergent {
entry:
  br i1 %c, label %a, label %b
a:
  %not = xor i8 %x, -1
  %sum = sub i8 0, %not
  call void @note(i8 %sum)
  br label %join
b:
  call void @note(i8 0)
  br label %join
join:
  %value = phi i8 [ 3, %a ], [ %x, %b ]
  %small = icmp ult i8 %value, 10
  br i1 %small, label %wait, label %end
wait:
  call void @barrier()
  br label %end
end:
  ret void
}

; CHECK-LABEL: @without_one(
; CPU-NOT: br
; GPU: br i1 %never
; CHECK: ret void
define void @without_one(i8 noundef %x) {
entry:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %dead, label %end
dead:
  call void @note(i8 0)
  br label %end
end:
  ret void
}
