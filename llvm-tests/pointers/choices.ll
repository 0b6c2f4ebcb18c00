; A choice among pointers into one object is a function of its key, added to their base.
; RUN: %opt -passes=simba %s | FileCheck %s

@cells = external global [40 x i8]
@other = external global [40 x i8]
@even = private constant [3 x ptr] [ptr @cells, ptr getelementptr (i8, ptr @cells, i64 10), ptr getelementptr (i8, ptr @cells, i64 20)]
@mixed = private constant [3 x ptr] [ptr @cells, ptr getelementptr (i8, ptr @other, i64 10), ptr getelementptr (i8, ptr @cells, i64 20)]

; CHECK-LABEL: @table(
; CHECK-NEXT: %r = getelementptr [10 x i8], ptr @cells, i64 %k
define ptr @table(i64 %k) {
  %slot = getelementptr inbounds ptr, ptr @even, i64 %k
  %r = load ptr, ptr %slot
  ret ptr %r
}

; CHECK-LABEL: @table_of_two_objects(
; CHECK: %r = load ptr
define ptr @table_of_two_objects(i64 %k) {
  %slot = getelementptr inbounds ptr, ptr @mixed, i64 %k
  %r = load ptr, ptr %slot
  ret ptr %r
}

; One arm may leave the object, so the sum may too.
; CHECK-LABEL: @fields(
; CHECK-NOT: switch
; CHECK: %r = getelementptr [8 x i8], ptr %p, i64 %k
define ptr @fields(ptr %p, i64 %k) {
entry:
  switch i64 %k, label %never [ i64 1, label %first
                                i64 2, label %second
                                i64 3, label %third ]
first:
  %a = getelementptr inbounds i8, ptr %p, i64 8
  br label %join
second:
  %b = getelementptr inbounds i8, ptr %p, i64 16
  br label %join
third:
  %c = getelementptr i8, ptr %p, i64 24
  br label %join
never:
  unreachable
join:
  %r = phi ptr [ %a, %first ], [ %b, %second ], [ %c, %third ]
  ret ptr %r
}
