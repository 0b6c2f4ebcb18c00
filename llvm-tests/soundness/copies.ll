; The pass works on a copy that knows less of the module. An edit has to mean the same in both.
; RUN: simba-opt %s 2>&1 | FileCheck %s --implicit-check-not=warning
; RUN: simba-opt %s --cost ir 2>&1 | FileCheck %s --implicit-check-not=warning

target triple = "x86_64-unknown-linux-gnu"

@one = global i8 1
@two = global i8 2
@table = constant [5 x ptr] [ptr @one, ptr @two, ptr @two, ptr @one, ptr @one]
@text = global [8 x i8] c"abcdefgh"
@other_name = alias [8 x i8], ptr @text
@replaceable = weak global [8 x i8] zeroinitializer

declare void @work(i32)

; The first edit makes a table of %entry's load, whose contents the copy lacks.
; CHECK-LABEL: @load_becomes_a_table(
; CHECK: getelementptr i8, ptr @text, i64 %m
; CHECK: getelementptr [8 x i8], ptr @table, i64 %k
define ptr @load_becomes_a_table(i64 noundef %k, i64 noundef %m, ptr %out) minsize optsize {
start:
  br label %first
second:
  switch i64 %k, label %never [ i64 0, label %load  i64 1, label %k1  i64 2, label %k2  i64 3, label %k3 ]
k1:
  br label %load
k2:
  br label %load
k3:
  br label %load
load:
  %slot = phi ptr [ @table, %second ], [ getelementptr (i8, ptr @table, i64 8), %k1 ], [ getelementptr (i8, ptr @table, i64 16), %k2 ], [ getelementptr (i8, ptr @table, i64 24), %k3 ]
  %entry = load ptr, ptr %slot
  ret ptr %entry
first:
  switch i64 %m, label %never [ i64 0, label %store  i64 1, label %m1  i64 2, label %m2  i64 3, label %m3 ]
m1:
  br label %store
m2:
  br label %store
m3:
  br label %store
store:
  %letter = phi ptr [ @text, %first ], [ getelementptr (i8, ptr @text, i64 1), %m1 ], [ getelementptr (i8, ptr @text, i64 2), %m2 ], [ getelementptr (i8, ptr @text, i64 3), %m3 ]
  store ptr %letter, ptr %out
  br label %second
never:
  unreachable
}

; CHECK-LABEL: @alias_is_no_other_object(
; CHECK: icmp {{eq|ne}} ptr
define i32 @alias_is_no_other_object(i64 %i, i32 %x) minsize optsize {
  %p = getelementptr i8, ptr @text, i64 %i
  %q = getelementptr i8, ptr @other_name, i64 %i
  %same = icmp eq ptr %p, %q
  br i1 %same, label %yes, label %no
yes:
  call void @work(i32 %x)
  ret i32 1
no:
  ret i32 0
}

; CHECK-LABEL: @weak_may_be_another(
; CHECK: icmp {{eq|ne}} ptr
define i32 @weak_may_be_another(i64 %i, i32 %x) minsize optsize {
  %p = getelementptr i8, ptr @text, i64 %i
  %q = getelementptr i8, ptr @replaceable, i64 %i
  %same = icmp eq ptr %p, %q
  br i1 %same, label %yes, label %no
yes:
  call void @work(i32 %x)
  ret i32 1
no:
  ret i32 0
}
