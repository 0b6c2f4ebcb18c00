; Model-written from llvm/llvm-project#72088.
; separate bit-fields moved together are one pext
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i32 @src(i32 %n) #0 {
entry:
  %a = and i32 %n, 31
  %s = lshr i32 %n, 6
  %b = and i32 %s, 992
  %r = or disjoint i32 %b, %a
  ret i32 %r
}

define i32 @tgt(i32 %n) #0 {
entry:
  %r = call i32 @llvm.x86.bmi.pext.32(i32 %n, i32 63519)
  ret i32 %r
}

attributes #0 = { nounwind "target-features"="+bmi,+bmi2" }
