; Any value may stand for an undef arm, but a shift past the width is poison.
; RUN: simba-opt %s | FileCheck %s

; CHECK-LABEL: @saturating_shift(
; CHECK: phi i16 {{.*}}undef
define i16 @saturating_shift(i16 noundef %amount, i16 noundef %x) {
entry:
  %fits = icmp ult i16 %amount, 16
  br i1 %fits, label %test, label %join
test:
  %none = icmp eq i16 %amount, 0
  br i1 %none, label %join, label %shift
shift:
  %shifted = call i16 @llvm.ushl.sat.i16(i16 %x, i16 %amount)
  br label %join
join:
  %r = phi i16 [ %shifted, %shift ], [ %x, %test ], [ undef, %entry ]
  ret i16 %r
}
