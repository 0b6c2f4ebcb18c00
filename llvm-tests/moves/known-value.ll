; After a test for equality, the tested register stands in for a long constant.
; RUN: %opt -passes='simba<budget=2>' %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

declare void @use(i64)
declare void @take(ptr)
@object = external global i8

; CHECK-LABEL: @equal(
; CHECK: call void @use(i64 %x)
define void @equal(i64 %x) minsize optsize {
  %is = icmp eq i64 %x, 81985529216486895
  br i1 %is, label %then, label %done
then:
  call void @use(i64 81985529216486895)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @unequal(
; CHECK-NOT: call void @use(i64 %x)
define void @unequal(i64 %x) minsize optsize {
  %is = icmp ne i64 %x, 81985529216486895
  br i1 %is, label %then, label %done
then:
  call void @use(i64 81985529216486895)
  br label %done
done:
  ret void
}

; CHECK-LABEL: @for_speed(
; CHECK: call void @use(i64 81985529216486895)
define void @for_speed(i64 %x) {
  %is = icmp eq i64 %x, 81985529216486895
  br i1 %is, label %then, label %done
then:
  call void @use(i64 81985529216486895)
  br label %done
done:
  ret void
}

; An equal address need not reach the same object.
; CHECK-LABEL: @pointer(
; CHECK-NOT: call void @take(ptr %p)
define void @pointer(ptr %p) minsize optsize {
  %is = icmp eq ptr %p, @object
  br i1 %is, label %then, label %done
then:
  call void @take(ptr @object)
  br label %done
done:
  ret void
}
