; An edge leads past a join only if nothing misses what the join computes.
; RUN: simba-opt %s | opt -S -passes=verify | FileCheck %s

declare i1 @more()
declare void @note()
declare i8 @next()

; The test is false on the edge from %idle, but the next iteration reads %scaled.
; CHECK-LABEL: @next_iteration_reads_it(
; CHECK: idle:
; CHECK-NEXT: call void @note()
; CHECK-NEXT: br label %join
define void @next_iteration_reads_it(i8 noundef %factor) {
entry:
  br label %loop
loop:
  %last = phi i8 [ 9, %entry ], [ %scaled, %join ]
  %is_idle = call i1 @more()
  br i1 %is_idle, label %idle, label %busy
idle:
  call void @note()
  br label %join
busy:
  %read = call i8 @next()
  br label %join
join:
  %sample = phi i8 [ 0, %idle ], [ %read, %busy ]
  %scaled = mul i8 %sample, %factor
  %rose = icmp ugt i8 %scaled, %last
  br i1 %rose, label %end, label %loop
end:
  ret void
}

; CHECK-LABEL: @only_the_test_reads_it(
; CHECK: idle:
; CHECK-NEXT: call void @note()
; CHECK-NEXT: br label %loop
define void @only_the_test_reads_it(i8 noundef %factor, i8 noundef %limit) {
entry:
  br label %loop
loop:
  %is_idle = call i1 @more()
  br i1 %is_idle, label %idle, label %busy
idle:
  call void @note()
  br label %join
busy:
  %read = call i8 @next()
  br label %join
join:
  %sample = phi i8 [ 0, %idle ], [ %read, %busy ]
  %scaled = mul i8 %sample, %factor
  %rose = icmp ugt i8 %scaled, %limit
  br i1 %rose, label %end, label %loop
end:
  ret void
}
