; Switches, tables and branches, where machine code decides.
; RUN: %opt -passes=simba -mtriple=x86_64-linux-gnu %s | FileCheck %s
; RUN: %opt -passes=simba -mtriple=thumbv7m-none-eabi %s | FileCheck %s

@powers = private constant [6 x i32] [i32 1, i32 2, i32 4, i32 8, i32 16, i32 32]
@noise = private constant [6 x i32] [i32 1, i32 2, i32 4, i32 8, i32 16, i32 77777]

; CHECK-LABEL: @switch_on_a_line(
; CHECK-NOT: switch
; CHECK: %r = add {{.*}}i32 %k, 9
define i32 @switch_on_a_line(i32 %k) {
entry:
  switch i32 %k, label %never [ i32 1, label %done  i32 2, label %a  i32 7, label %b  i32 30, label %c ]
never:
  unreachable
a:
  br label %done
b:
  br label %done
c:
  br label %done
done:
  %r = phi i32 [ 10, %entry ], [ 11, %a ], [ 16, %b ], [ 39, %c ]
  ret i32 %r
}

; CHECK-LABEL: @table_of_powers(
; CHECK-NEXT: %r = shl {{.*}}i32 1, %k
define i32 @table_of_powers(i32 %k) minsize optsize {
  %slot = getelementptr inbounds i32, ptr @powers, i32 %k
  %r = load i32, ptr %slot
  ret i32 %r
}

; CHECK-LABEL: @one_entry_differs(
; CHECK: %r = load i32
define i32 @one_entry_differs(i32 %k) minsize optsize {
  %slot = getelementptr inbounds i32, ptr @noise, i32 %k
  %r = load i32, ptr %slot
  ret i32 %r
}

; CHECK-LABEL: @edge_never_taken(
; CHECK-NOT: @fail
; CHECK: ret void
define void @edge_never_taken(i32 %i, i32 %n) {
entry:
  %inside = icmp ult i32 %i, %n
  br i1 %inside, label %check, label %done
check:
  %rest = sub i32 %n, %i
  %half = lshr i32 %rest, 1
  %middle = add i32 %i, %half
  %also = icmp ult i32 %middle, %n
  br i1 %also, label %work, label %bad
bad:
  call void @fail()
  unreachable
work:
  call void @use(i32 %middle)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @edge_taken_at_the_end(
; CHECK: call void @fail
define void @edge_taken_at_the_end(i32 %i, i32 %n) {
entry:
  %inside = icmp ule i32 %i, %n
  br i1 %inside, label %check, label %done
check:
  %rest = sub i32 %n, %i
  %half = lshr i32 %rest, 1
  %middle = add i32 %i, %half
  %also = icmp ult i32 %middle, %n
  br i1 %also, label %work, label %bad
bad:
  call void @fail()
  unreachable
work:
  call void @use(i32 %middle)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @needless_special_case(
; CHECK-NOT: br i1
; CHECK: ret i32
define i32 @needless_special_case(i32 noundef %x, i32 noundef %n) minsize optsize {
entry:
  %is_one = icmp eq i32 %n, 1
  br i1 %is_one, label %done, label %general
general:
  %product = mul i32 %x, %n
  br label %done
done:
  %r = phi i32 [ %product, %general ], [ %x, %entry ]
  ret i32 %r
}

; CHECK-LABEL: @guard_of_a_division(
; CHECK: br i1 %is_zero
define i32 @guard_of_a_division(i32 noundef %x, i32 noundef %n) minsize optsize {
entry:
  %is_zero = icmp eq i32 %n, 0
  br i1 %is_zero, label %done, label %general
general:
  %rest = urem i32 %x, %n
  br label %done
done:
  %r = phi i32 [ %rest, %general ], [ %x, %entry ]
  ret i32 %r
}

declare void @fail()
declare void @use(i32)
