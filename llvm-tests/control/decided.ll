; The way to a branch or a comparison can decide it.
; RUN: %opt -passes=simba %s | FileCheck %s

declare void @a()
declare void @b()
declare void @dead()
declare i32 @next()

; CHECK-LABEL: @through_a_third_value(
; CHECK-NOT: @dead
; CHECK: {{^}}}
define void @through_a_third_value(i32 %i, i32 %j, i32 %n) {
entry:
  %ij = icmp ult i32 %i, %j
  br i1 %ij, label %second, label %done
second:
  call void @a()
  %jn = icmp ule i32 %j, %n
  br i1 %jn, label %third, label %done
third:
  %in = icmp ult i32 %i, %n
  br i1 %in, label %done, label %bad
bad:
  call void @dead()
  br label %done
done:
  ret void
}

; CHECK-LABEL: @on_both_ways(
; CHECK: ret i1 false
; CHECK-NOT: icmp
; CHECK: {{^}}}
define i1 @on_both_ways(i32 %x, i1 %c) {
entry:
  br i1 %c, label %left, label %right
left:
  call void @a()
  %l = icmp ult i32 %x, 5
  br i1 %l, label %join, label %out
right:
  call void @b()
  %r = icmp ugt i32 %x, 50
  br i1 %r, label %join, label %out
out:
  call void @a()
  unreachable
join:
  %is = icmp eq i32 %x, 20
  ret i1 %is
}

; CHECK-LABEL: @dead_case(
; CHECK-NOT: @dead
; CHECK: {{^}}}
define void @dead_case(i32 %x) {
entry:
  %k = mul i32 %x, %x
  %low = urem i32 %k, 4
  switch i32 %low, label %done [ i32 0, label %a  i32 3, label %bad ]
a:
  call void @a()
  br label %done
bad:
  call void @dead()
  br label %done
done:
  ret void
}

; A test of the previous round's value says nothing of this round's.
; CHECK-LABEL: @previous_round(
; CHECK: call void @a()
define void @previous_round() {
entry:
  br label %head
head:
  %old = phi i32 [ 0, %entry ], [ %new, %latch ]
  %new = call i32 @next()
  %big = icmp ugt i32 %new, 9
  br i1 %big, label %yes, label %latch
yes:
  call void @a()
  br label %latch
latch:
  %small = icmp ult i32 %new, 5
  br i1 %small, label %head, label %done
done:
  ret void
}

; CHECK-LABEL: @two_entrances(
; CHECK: call void @a()
define void @two_entrances(i32 %x, i1 %c) {
entry:
  %small = icmp ult i32 %x, 5
  br i1 %small, label %one, label %two
one:
  %big = icmp ugt i32 %x, 9
  br i1 %big, label %yes, label %two
two:
  call void @b()
  br i1 %c, label %one, label %done
yes:
  call void @a()
  br label %done
done:
  ret void
}

; CHECK-LABEL: @threaded(
; CHECK: call void @a()
; CHECK-NEXT: br label %yes
define void @threaded(i32 %x, i32 %n) {
entry:
  %in = icmp ult i32 %x, %n
  br i1 %in, label %left, label %right
left:
  %half = lshr i32 %x, 1
  call void @a()
  br label %join
right:
  %any = call i32 @next()
  br label %join
join:
  %i = phi i32 [ %half, %left ], [ %any, %right ]
  %ok = icmp ult i32 %i, %n
  br i1 %ok, label %yes, label %done
yes:
  call void @b()
  br label %done
done:
  ret void
}
