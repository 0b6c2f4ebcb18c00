; Model-written from llvm/llvm-project#63825.
; a loop of three rounds that spreads words over vectors is shorter unrolled
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

define void @src(ptr noalias %to, ptr noalias %from) #0 {
entry:
  br label %head
head:
  %i = phi i64 [ 0, %entry ], [ %n, %step ]
  %c = icmp eq i64 %i, 3
  br i1 %c, label %done, label %step
step:
  %p = getelementptr inbounds nuw i32, ptr %from, i64 %i
  %w = load i32, ptr %p, align 4
  %e = insertelement <4 x i32> poison, i32 %w, i64 0
  %v = shufflevector <4 x i32> %e, <4 x i32> poison, <4 x i32> zeroinitializer
  %q = getelementptr inbounds nuw <4 x i32>, ptr %to, i64 %i
  store <4 x i32> %v, ptr %q, align 16
  %n = add nuw nsw i64 %i, 1
  br label %head
done:
  ret void
}

define void @tgt(ptr noalias %to, ptr noalias %from) #0 {
entry:
  %p0 = getelementptr inbounds i8, ptr %from, i64 0
  %w0 = load i32, ptr %p0
  %e0 = insertelement <4 x i32> poison, i32 %w0, i64 0
  %v0 = shufflevector <4 x i32> %e0, <4 x i32> poison, <4 x i32> zeroinitializer
  %p1 = getelementptr inbounds i8, ptr %from, i64 4
  %w1 = load i32, ptr %p1
  %e1 = insertelement <4 x i32> poison, i32 %w1, i64 0
  %v1 = shufflevector <4 x i32> %e1, <4 x i32> poison, <4 x i32> zeroinitializer
  %p2 = getelementptr inbounds i8, ptr %from, i64 8
  %w2 = load i32, ptr %p2
  %e2 = insertelement <4 x i32> poison, i32 %w2, i64 0
  %v2 = shufflevector <4 x i32> %e2, <4 x i32> poison, <4 x i32> zeroinitializer
  %q0 = getelementptr inbounds i8, ptr %to, i64 0
  store <4 x i32> %v0, ptr %q0
  %q1 = getelementptr inbounds i8, ptr %to, i64 16
  store <4 x i32> %v1, ptr %q1
  %q2 = getelementptr inbounds i8, ptr %to, i64 32
  store <4 x i32> %v2, ptr %q2
  ret void
}

attributes #0 = { minsize optsize nounwind "target-features"="+neon" }
