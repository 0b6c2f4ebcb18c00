; The clean-up after a rewrite takes none of the steps of simplifycfg that are wrong on undef.
; RUN: %opt -passes='simba<effort=fast>' %s | FileCheck %s

declare void @use(i8)
declare void @other()

; Both comparisons can have one outcome where a switch on %x would be undefined.
; CHECK-LABEL: @joined_tests(
; CHECK-NOT: switch
; CHECK-NOT: %never
; CHECK: }
define void @joined_tests(i8 %x) {
entry:
  %one = icmp eq i8 %x, 1
  br i1 %one, label %first, label %next
next:
  %five = icmp eq i8 %x, 5
  br i1 %five, label %second, label %last
first:
  call void @use(i8 1)
  ret void
second:
  call void @other()
  ret void
last:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %first, label %end
end:
  ret void
}

; The minimum can have one value where %x has several.
; CHECK-LABEL: @bounded_key(
; CHECK-NOT: %never
; CHECK: switch i8 %key
define void @bounded_key(i8 %x) {
entry:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %end, label %fork
fork:
  %key = call i8 @llvm.umin.i8(i8 %x, i8 2)
  switch i8 %key, label %dead [ i8 0, label %first  i8 1, label %second  i8 2, label %end ]
first:
  call void @use(i8 1)
  ret void
second:
  call void @other()
  ret void
dead:
  unreachable
end:
  ret void
}

; CHECK-LABEL: @promise_stays_under_its_branch(
; CHECK-NOT: %never
; CHECK: br i1 %c
; CHECK: returned
define i8 @promise_stays_under_its_branch(i8 noundef %x, i8 %y, i1 %c) {
entry:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %dead, label %alive
dead:
  ret i8 0
alive:
  br i1 %c, label %arm, label %join
arm:
  %least = call i8 @llvm.umin.i8(i8 returned %x, i8 9)
  br label %join
join:
  %r = phi i8 [ %least, %arm ], [ %y, %alive ]
  call void @use(i8 %r)
  ret i8 1
}

; CHECK-LABEL: @emptied_arm(
; CHECK-NEXT: entry:
; CHECK-NEXT: %r = select i1 %c, i8 %x, i8 %y
define i8 @emptied_arm(i8 %x, i8 %y, i1 %c) {
entry:
  br i1 %c, label %arm, label %join
arm:
  %same = and i8 %x, %x
  br label %join
join:
  %r = phi i8 [ %same, %arm ], [ %y, %entry ]
  ret i8 %r
}

; %x may be poison, so it cannot stand for undef.
; CHECK-LABEL: @undef_arm(
; CHECK-NOT: %same
; CHECK: phi i8 {{.*}}undef
define i8 @undef_arm(i8 %x, i8 %key) {
entry:
  switch i8 %key, label %join [ i8 1, label %first  i8 2, label %second ]
first:
  %same = and i8 %x, %x
  br label %join
second:
  call void @other()
  br label %join
join:
  %r = phi i8 [ %same, %first ], [ 7, %second ], [ undef, %entry ]
  ret i8 %r
}

; CHECK-LABEL: @one_way_in(
; CHECK-NOT: phi
; CHECK: call void @use(i8 %y)
define void @one_way_in(i8 %x, i8 %y, i1 %c) {
entry:
  %same = and i8 %x, %x
  %never = icmp ne i8 %same, %x
  br i1 %never, label %end, label %fork
fork:
  br i1 %c, label %arm, label %end
arm:
  %only = phi i8 [ %y, %fork ]
  call void @use(i8 %only)
  br label %end
end:
  ret void
}

; Phis with the same arms are one only if they have the same flags.
; CHECK-LABEL: @phis_with_other_flags(
; CHECK: %strict = phi ninf double
; CHECK-NEXT: %plain = phi double
; CHECK-NOT: %again
; CHECK: ret double %plain
define double @phis_with_other_flags(i1 noundef %c, double %a, double %b, i8 noundef %x, ptr %out) {
entry:
  %never = icmp ne i8 %x, %x
  br i1 %never, label %end, label %fork
fork:
  br i1 %c, label %side, label %join
side:
  call void @other()
  br label %join
join:
  %strict = phi ninf double [ %a, %fork ], [ %b, %side ]
  %plain = phi double [ %a, %fork ], [ %b, %side ]
  %again = phi double [ %a, %fork ], [ %b, %side ]
  store double %strict, ptr %out
  ret double %again
end:
  ret double 0.0
}
