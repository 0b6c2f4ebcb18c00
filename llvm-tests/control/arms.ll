; Each arm of a phi is seen under the condition of its edge.
; RUN: %opt -passes=simba %s | FileCheck %s

declare void @work()
declare void @use(i32)
declare i32 @next()

; CHECK-LABEL: @value_for_one_edge(
; CHECK-NOT: urem
; CHECK: phi i32 [ %x, %entry ]
define i32 @value_for_one_edge(i32 %x) {
entry:
  %rest = urem i32 %x, 50
  %small = icmp ult i32 %x, 50
  br i1 %small, label %done, label %more
more:
  %y = call i32 @next()
  br label %done
done:
  %r = phi i32 [ %rest, %entry ], [ %y, %more ]
  ret i32 %r
}

; CHECK-LABEL: @value_with_another_use(
; CHECK: urem
define i32 @value_with_another_use(i32 %x) {
entry:
  %rest = urem i32 %x, 50
  %small = icmp ult i32 %x, 50
  br i1 %small, label %done, label %more
more:
  call void @use(i32 %rest)
  br label %done
done:
  %r = phi i32 [ %rest, %entry ], [ 0, %more ]
  ret i32 %r
}

; CHECK-LABEL: @user_moves_into_the_phi(
; CHECK: %r = phi i32 [ %y, %more ], [ 0, %entry ]
; CHECK-NEXT: ret i32 %r
define i32 @user_moves_into_the_phi(i1 %c) {
entry:
  br i1 %c, label %more, label %done
more:
  %y = call i32 @next()
  br label %done
done:
  %p = phi i32 [ %y, %more ], [ 7, %entry ]
  %r = select i1 %c, i32 %p, i32 0
  ret i32 %r
}
