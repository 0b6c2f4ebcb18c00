; A function is remembered by all that the pass reads of it: each variant gives its cold result.
; RUN: rm -f %t.cache*
; RUN: sed 's/i32 6, \[4092/i32 7, [4092/; s/@row, i64 24/@elsewhere, i64 24/; s/align 16/align 1/' %s > %t.ll
; RUN: env SIMBA_CACHE=%t.cache simba-opt %t.ll | FileCheck %s --check-prefix=OTHER
; RUN: env SIMBA_CACHE=%t.cache simba-opt %s | FileCheck %s
; RUN: env SIMBA_CACHE=%t.cache simba-opt %t.ll --stats 2>&1 | FileCheck %s --check-prefixes=OTHER,WARM

%wide = type { i32, [4092 x i8] }
@large = constant [4 x %wide] [%wide zeroinitializer, %wide { i32 2, [4092 x i8] zeroinitializer }, %wide { i32 4, [4092 x i8] zeroinitializer }, %wide { i32 6, [4092 x i8] zeroinitializer }]
@row = external global [64 x i8]
@elsewhere = external global [64 x i8]
@starts = private constant [3 x ptr] [ptr @row, ptr getelementptr (i8, ptr @row, i64 12), ptr getelementptr (i8, ptr @row, i64 24)]
@aligned = external global i8, align 16
@inside = alias i64, ptr getelementptr (i8, ptr @large, i64 1)

; CHECK-LABEL: @large_table(
; CHECK-NOT: load
; OTHER-LABEL: @large_table(
; OTHER: load
define i32 @large_table(i32 noundef %index) {
  %at = getelementptr inbounds %wide, ptr @large, i32 %index
  %value = load i32, ptr %at
  ret i32 %value
}

; CHECK-LABEL: @table_of_pointers(
; CHECK-NEXT: getelementptr [12 x i8], ptr @row, i64 %index
; OTHER-LABEL: @table_of_pointers(
; OTHER: load
define ptr @table_of_pointers(i64 noundef %index) {
  %at = getelementptr inbounds ptr, ptr @starts, i64 %index
  %start = load ptr, ptr %at
  ret ptr %start
}

; CHECK-LABEL: @alignment(
; CHECK-NEXT: ret i64 0
; OTHER-LABEL: @alignment(
; OTHER: and i64
define i64 @alignment(i64 noundef %steps) {
  %at = getelementptr [16 x i8], ptr @aligned, i64 %steps
  %end = getelementptr i8, ptr %at, i64 32
  %address = ptrtoint ptr %end to i64
  %low = and i64 %address, 15
  ret i64 %low
}

; An alias is not aligned as its type is.
; CHECK-LABEL: @alias(
; CHECK-NOT: ret i64 0
; CHECK: }
define i64 @alias() {
  %end = getelementptr i8, ptr @inside, i64 32
  %address = ptrtoint ptr %end to i64
  %low = and i64 %address, 3
  ret i64 %low
}

; CHECK-LABEL: @metadata_in_a_circle(
define void @metadata_in_a_circle(ptr %flag) {
entry:
  br label %loop
loop:
  %again = load volatile i1, ptr %flag
  br i1 %again, label %loop, label %end, !llvm.loop !0
end:
  ret void
}

; WARM: 5 remembered

!0 = distinct !{!0, !1}
!1 = !{!"here", !2}
!2 = !{!"there", !1}
