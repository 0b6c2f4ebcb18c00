; Values are computed where they are used, so that they need no register across a call.
; RUN: %opt -passes='simba<budget=2>' %s | FileCheck %s

target triple = "x86_64-unknown-linux-gnu"

declare void @use(i64)
declare i1 @ready() memory(none) nounwind
declare i1 @changes_memory()

; CHECK-LABEL: @sums(
; CHECK: then:
; CHECK: add i64 %x,
define void @sums(i64 %x) minsize optsize nounwind {
  %a = add i64 %x, 1
  %b = add i64 %x, 2
  %c = add i64 %x, 3
  %is = call i1 @changes_memory()
  br i1 %is, label %then, label %done
then:
  call void @use(i64 %a)
  call void @use(i64 %b)
  call void @use(i64 %c)
  br label %done
done:
  call void @use(i64 %x)
  ret void
}

; CHECK-LABEL: @loads(
; CHECK: call i1 @ready()
; CHECK: load i64
define i64 @loads(ptr %p) minsize optsize nounwind {
  %q = getelementptr i8, ptr %p, i64 8
  %a = load i64, ptr %p
  %b = load i64, ptr %q
  %is = call i1 @ready()
  br i1 %is, label %then, label %done
then:
  %product = mul i64 %a, %b
  call void @use(i64 %product)
  br label %done
done:
  %address = ptrtoint ptr %p to i64
  ret i64 %address
}

; CHECK-LABEL: @volatile_loads(
; CHECK: call i1 @ready()
; CHECK-NOT: load volatile
define i64 @volatile_loads(ptr %p) minsize optsize nounwind {
  %q = getelementptr i8, ptr %p, i64 8
  %a = load volatile i64, ptr %p
  %b = load volatile i64, ptr %q
  %is = call i1 @ready()
  br i1 %is, label %then, label %done
then:
  %product = mul i64 %a, %b
  call void @use(i64 %product)
  br label %done
done:
  %address = ptrtoint ptr %p to i64
  ret i64 %address
}

; CHECK-LABEL: @past_a_write(
; CHECK: call i1 @changes_memory()
; CHECK-NOT: load i64
define i64 @past_a_write(ptr %p) minsize optsize nounwind {
  %q = getelementptr i8, ptr %p, i64 8
  %a = load i64, ptr %p
  %b = load i64, ptr %q
  %is = call i1 @changes_memory()
  br i1 %is, label %then, label %done
then:
  %product = mul i64 %a, %b
  call void @use(i64 %product)
  br label %done
done:
  %address = ptrtoint ptr %p to i64
  ret i64 %address
}
