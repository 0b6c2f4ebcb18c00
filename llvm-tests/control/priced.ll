; Where machine code decides, a threaded edge may need new phis, and a division keeps its shortcut.
; RUN: %opt -passes=simba -pass-remarks=simba %s 2>&1 | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

declare void @use(i32)
declare i32 @next()

; CHECK: an edge that decides the next branch => one past it
; CHECK-LABEL: define void @threaded(
; CHECK: yes:
; CHECK-NEXT: [[I:%.*]] = phi i32 {{.*}}%half
; CHECK-NEXT: call void @use(i32 [[I]])
define void @threaded(i32 %x, i32 %n) {
entry:
  %in = icmp ult i32 %x, %n
  br i1 %in, label %left, label %right
left:
  %half = lshr i32 %x, 1
  call void @use(i32 0)
  br label %join
right:
  %any = call i32 @next()
  br label %join
join:
  %i = phi i32 [ %half, %left ], [ %any, %right ]
  %ok = icmp ult i32 %i, %n
  br i1 %ok, label %yes, label %done
yes:
  call void @use(i32 %i)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @fast_path(
; CHECK: br i1 %small
define i32 @fast_path(i32 %x, i32 %n) {
entry:
  %small = icmp ult i32 %x, %n
  br i1 %small, label %done, label %divide
divide:
  %rest = urem i32 %x, %n
  br label %done
done:
  %r = phi i32 [ %rest, %divide ], [ %x, %entry ]
  ret i32 %r
}
