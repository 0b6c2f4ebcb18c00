; Model-written from rust-lang/rust#128081.
; fields of mixed widths that fill a struct are copied in one piece
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32"
target triple = "aarch64-unknown-linux-gnu"

define void @src(ptr noalias %to, ptr noalias %from) #0 {
entry:
  %v0 = load i64, ptr %from, align 8
  %p8 = getelementptr inbounds nuw i8, ptr %from, i64 8
  %v8 = load i32, ptr %p8, align 8
  %p12 = getelementptr inbounds nuw i8, ptr %from, i64 12
  %v12 = load i16, ptr %p12, align 4
  %p14 = getelementptr inbounds nuw i8, ptr %from, i64 14
  %v14 = load i8, ptr %p14, align 2
  %p15 = getelementptr inbounds nuw i8, ptr %from, i64 15
  %v15 = load i8, ptr %p15, align 1
  store i64 %v0, ptr %to, align 8
  %q8 = getelementptr inbounds nuw i8, ptr %to, i64 8
  store i32 %v8, ptr %q8, align 8
  %q12 = getelementptr inbounds nuw i8, ptr %to, i64 12
  store i16 %v12, ptr %q12, align 4
  %q14 = getelementptr inbounds nuw i8, ptr %to, i64 14
  store i8 %v14, ptr %q14, align 2
  %q15 = getelementptr inbounds nuw i8, ptr %to, i64 15
  store i8 %v15, ptr %q15, align 1
  ret void
}

define void @tgt(ptr noalias %to, ptr noalias %from) #0 {
entry:
  call void @llvm.memcpy.p0.p0.i64(ptr align 8 %to, ptr align 8 %from, i64 16, i1 false)
  ret void
}

attributes #0 = { nounwind }
