; With a profile, hot-only skips what seldom ran.
; RUN: %opt -passes='simba<hot-only>' %s | FileCheck %s

; CHECK-LABEL: @hot(
; CHECK-NEXT: ret i8 %x
define i8 @hot(i8 %x) !prof !{!"function_entry_count", i64 1000} {
  %r = or i8 %x, %x
  ret i8 %r
}

; CHECK-LABEL: @cold(
; CHECK-NEXT: %r = or
define i8 @cold(i8 %x) !prof !{!"function_entry_count", i64 1} {
  %r = or i8 %x, %x
  ret i8 %r
}

!llvm.module.flags = !{!0}
!0 = !{i32 1, !"ProfileSummary", !{
  !{!"ProfileFormat", !"InstrProf"}, !{!"TotalCount", i64 1001}, !{!"MaxCount", i64 1000},
  !{!"MaxInternalCount", i64 1}, !{!"MaxFunctionCount", i64 1000}, !{!"NumCounts", i64 2},
  !{!"NumFunctions", i64 2},
  !{!"DetailedSummary", !{!{i32 990000, i64 1000, i32 1}, !{i32 999999, i64 1, i32 2}}}}}
