; RUN: simba-opt %s --effort deep 2>&1 | FileCheck %s --implicit-check-not='internal error'

; Arms that differ only in an address become one, with an index.
; CHECK-LABEL: @mark(
; CHECK-NOT: switch
; CHECK: getelementptr [2 x i8], ptr %flags, i64
; CHECK-NEXT: store i16 %v
; CHECK-NEXT: ret void
define void @mark(ptr %flags, i32 %kind, i16 %v) {
entry:
  switch i32 %kind, label %never [ i32 4, label %a i32 5, label %b i32 6, label %c ]
never:
  unreachable
a:
  store i16 %v, ptr %flags
  br label %done
b:
  %second = getelementptr inbounds i8, ptr %flags, i64 2
  store i16 %v, ptr %second
  br label %done
c:
  %third = getelementptr inbounds i8, ptr %flags, i64 4
  store i16 %v, ptr %third
  br label %done
done:
  ret void
}

; CHECK-LABEL: @is_separator(
; CHECK: lshr
; CHECK-NOT: icmp eq
; CHECK: ret i1
define i1 @is_separator(i32 %c) {
  %a = icmp eq i32 %c, 44
  %b = icmp eq i32 %c, 47
  %d = icmp eq i32 %c, 58
  %e = icmp eq i32 %c, 61
  %f = or i1 %a, %b
  %g = or i1 %f, %d
  %r = or i1 %g, %e
  ret i1 %r
}

declare void @one(i1)
declare void @two(i1)

; CHECK-LABEL: @same_test(
; CHECK: icmp ult
; CHECK-NOT: icmp
; CHECK-LABEL: @both_fit(
define void @same_test(i1 %way, i32 %x) {
  br i1 %way, label %left, label %right
left:
  %a = icmp ult i32 %x, 9
  call void @one(i1 %a)
  ret void
right:
  %b = icmp ult i32 %x, 9
  call void @two(i1 %b)
  ret void
}

; Two comparisons, with a bound that the original only subtracts from.
; CHECK-DAG: icmp {{.*}} %used, 4096
; CHECK-NOT: smax
; CHECK: ret i1
define i1 @both_fit(i64 %used, i64 %limit) {
  %over = sub nsw i64 %used, %limit
  %past = add nsw i64 %used, -4096
  %worst = call i64 @llvm.smax.i64(i64 %over, i64 %past)
  %r = icmp slt i64 %worst, 0
  ret i1 %r
}

; The keys of its table wrap around.
; CHECK-LABEL: @wrapping_keys(
define i8 @wrapping_keys(i3 %key, ptr %p) minsize optsize {
entry:
  switch i3 %key, label %other [ i3 -3, label %a  i3 0, label %b  i3 3, label %c ]
other:
  %w = getelementptr i8, ptr %p, i64 12
  br label %join
a:
  %x = getelementptr i8, ptr %p, i64 16
  br label %join
b:
  %y = getelementptr i8, ptr %p, i64 8
  br label %join
c:
  %z = getelementptr i8, ptr %p, i64 4
  br label %join
join:
  %value = phi i8 [ 0, %other ], [ 1, %a ], [ 0, %b ], [ 2, %c ]
  %place = phi ptr [ %w, %other ], [ %x, %a ], [ %y, %b ], [ %z, %c ]
  store i8 %value, ptr %place
  ret i8 %value
}
