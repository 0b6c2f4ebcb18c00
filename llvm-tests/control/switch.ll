; A switch that only chooses a value is a function of its key.
; RUN: %opt -passes=simba %s | FileCheck %s

declare void @fail()
declare i32 @other()

; CHECK-LABEL: @unreachable_is_a_fact(
; CHECK-NEXT: entry:
; CHECK-NEXT: %r = trunc {{.*}}i32 %k to i8
; CHECK-NEXT: ret i8 %r
define i8 @unreachable_is_a_fact(i32 %k) {
entry:
  switch i32 %k, label %never [ i32 3, label %done  i32 70, label %a  i32 200, label %b ]
never:
  unreachable
a:
  br label %done
b:
  br label %done
done:
  %r = phi i8 [ 3, %entry ], [ 70, %a ], [ 200, %b ]
  ret i8 %r
}

; CHECK-LABEL: @default_that_fails_stays(
; CHECK: switch i32 %k
; CHECK: call void @fail()
; CHECK: %r = trunc {{.*}}i32 %k to i8
define i8 @default_that_fails_stays(i32 %k) {
entry:
  switch i32 %k, label %bad [ i32 3, label %done  i32 70, label %a  i32 200, label %b ]
bad:
  call void @fail()
  unreachable
a:
  br label %done
b:
  br label %done
done:
  %r = phi i8 [ 3, %entry ], [ 70, %a ], [ 200, %b ]
  ret i8 %r
}

; CHECK-LABEL: @default_with_a_value_counts(
; CHECK-NOT: trunc
; CHECK: ret i8
define i8 @default_with_a_value_counts(i32 %k) {
entry:
  switch i32 %k, label %done [ i32 70, label %a  i32 200, label %b ]
a:
  br label %done
b:
  br label %done
done:
  %r = phi i8 [ 3, %entry ], [ 70, %a ], [ 200, %b ]
  ret i8 %r
}

; Undef may become any value, but not poison.
; CHECK-LABEL: @undef_arm(
; CHECK: %r = trunc i32 %k to i8
; CHECK-NEXT: ret i8 %r
define i8 @undef_arm(i32 noundef %k) {
entry:
  switch i32 %k, label %done [ i32 70, label %a  i32 100, label %b  i32 5, label %c ]
a:
  br label %done
b:
  br label %done
c:
  br label %done
done:
  %r = phi i8 [ undef, %entry ], [ 70, %a ], [ 100, %b ], [ 5, %c ]
  ret i8 %r
}

; CHECK-LABEL: @some_cases(
; CHECK: [[V:%.*]] = add {{.*}}i32 %k, 9
; CHECK: call i32 @other()
; CHECK: phi i32 {{.*}}[ [[V]],
define i32 @some_cases(i32 %k) {
entry:
  switch i32 %k, label %rest [ i32 1, label %done  i32 2, label %a  i32 7, label %b  i32 30, label %c ]
rest:
  %o = call i32 @other()
  br label %done
a:
  br label %done
b:
  br label %done
c:
  br label %done
done:
  %r = phi i32 [ %o, %rest ], [ 10, %entry ], [ 11, %a ], [ 16, %b ], [ 39, %c ]
  ret i32 %r
}

; CHECK-LABEL: @line_after_a_cast(
; CHECK-NEXT: entry:
; CHECK-NEXT: zext {{.*}}i8 %k to i32
; CHECK-NEXT: mul {{.*}}, 7
; CHECK-NEXT: %r = add {{.*}}, 79
define i32 @line_after_a_cast(i8 %k) {
entry:
  switch i8 %k, label %never [ i8 3, label %done  i8 4, label %a  i8 9, label %b  i8 20, label %c ]
never:
  unreachable
a:
  br label %done
b:
  br label %done
c:
  br label %done
done:
  %r = phi i32 [ 100, %entry ], [ 107, %a ], [ 142, %b ], [ 219, %c ]
  ret i32 %r
}

; CHECK-LABEL: @before_the_switch(
; CHECK-NEXT: entry:
; CHECK-NEXT: store i32 %k, ptr %out
define void @before_the_switch(i32 %k, ptr %out) {
entry:
  %rest = urem i32 %k, 10
  store i32 %rest, ptr %out
  switch i32 %k, label %never [ i32 3, label %done  i32 7, label %a ]
never:
  unreachable
a:
  call void @fail()
  br label %done
done:
  ret void
}

; The call may not return, so the key may be any value before it.
; CHECK-LABEL: @before_a_call(
; CHECK: urem
define void @before_a_call(i32 %k, ptr %out) {
entry:
  %rest = urem i32 %k, 10
  store i32 %rest, ptr %out
  call void @fail()
  switch i32 %k, label %never [ i32 3, label %done  i32 7, label %a ]
never:
  unreachable
a:
  call void @fail()
  br label %done
done:
  ret void
}
