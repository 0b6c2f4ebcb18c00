; Model-written from llvm/llvm-project#196488.
; a shift by 0 or 8 picked by a flag takes its count from the flag by arithmetic
target datalayout = "e-m:e-p:32:32-Fi8-i64:64-v128:64:128-a:0:32-n32-S64"
target triple = "thumbv7m-unknown-none-eabi"

define i32 @src(i32 noundef %n, i32 noundef range(i32 0, 2) %keep) #0 {
entry:
  %c = icmp eq i32 %keep, 0
  %k = select i1 %c, i32 8, i32 0
  %r = shl i32 %n, %k
  ret i32 %r
}

define i32 @tgt(i32 noundef %n, i32 noundef range(i32 0, 2) %keep) #0 {
entry:
  %d = add i32 %keep, -1
  %k = and i32 %d, 8
  %r = shl i32 %n, %k
  ret i32 %r
}

attributes #0 = { minsize optsize nounwind }
