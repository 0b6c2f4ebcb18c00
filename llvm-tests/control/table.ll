; A load from a small constant table is a function of its index.
; RUN: %opt -passes=simba %s | FileCheck %s

@powers = private constant [6 x i64] [i64 1, i64 2, i64 4, i64 8, i64 16, i64 32]
@changing = internal global [6 x i64] [i64 1, i64 2, i64 4, i64 8, i64 16, i64 32]
@replaceable = weak constant [6 x i64] [i64 1, i64 2, i64 4, i64 8, i64 16, i64 32]
@pairs = private constant [3 x [2 x i64]] [[2 x i64] [i64 9, i64 5], [2 x i64] [i64 1, i64 6], [2 x i64] [i64 4, i64 7]]
@steps = private constant [4 x i64] [i64 0, i64 1, i64 2, i64 3]

; CHECK-LABEL: @shift(
; CHECK-NEXT: %r = shl {{.*}}i64 1, %k
define i64 @shift(i64 %k) {
  %p = getelementptr inbounds i64, ptr @powers, i64 %k
  %r = load i64, ptr %p
  ret i64 %r
}

; CHECK-LABEL: @field(
; CHECK-NEXT: %r = add {{.*}}i64 %k, 5
define i64 @field(i64 %k) {
  %p = getelementptr inbounds [2 x i64], ptr @pairs, i64 %k, i64 1
  %r = load i64, ptr %p
  ret i64 %r
}

; CHECK-LABEL: @negative_index(
; CHECK-NEXT: %r = add {{.*}}i64 %k, 2
define i64 @negative_index(i64 %k) {
  %p = getelementptr inbounds i64, ptr getelementptr (i8, ptr @steps, i64 16), i64 %k
  %r = load i64, ptr %p
  ret i64 %r
}

; Without inbounds, the top three bits of the index are lost in the product.
; CHECK-LABEL: @wrapping_index(
; CHECK-NEXT: %r = and i64 %k,
define i64 @wrapping_index(i64 %k) {
  %p = getelementptr i64, ptr @steps, i64 %k
  %r = load i64, ptr %p
  ret i64 %r
}

; CHECK-LABEL: @not_constant(
; CHECK-COUNT-4: = load
define void @not_constant(i64 %k, ptr %out) {
  %p = getelementptr inbounds i64, ptr @changing, i64 %k
  %a = load i64, ptr %p
  store volatile i64 %a, ptr %out
  %q = getelementptr inbounds i64, ptr @replaceable, i64 %k
  %b = load i64, ptr %q
  store volatile i64 %b, ptr %out
  %r = getelementptr inbounds i64, ptr @powers, i64 %k
  %c = load volatile i64, ptr %r
  store volatile i64 %c, ptr %out
  %d = load atomic i64, ptr %r seq_cst, align 8
  store volatile i64 %d, ptr %out
  ret void
}

; A load that may not run says nothing of its index.
; CHECK-LABEL: @guarded_load(
; CHECK: call i64 @llvm.umin.i64(i64 %k, i64 3)
define i64 @guarded_load(i64 %k) {
entry:
  %in = icmp ult i64 %k, 4
  br i1 %in, label %look, label %done
look:
  %p = getelementptr inbounds i64, ptr @steps, i64 %k
  %v = load i64, ptr %p
  br label %done
done:
  %r = phi i64 [ %v, %look ], [ 3, %entry ]
  ret i64 %r
}
