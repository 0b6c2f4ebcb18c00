; Model-written from llvm/llvm-project#166126.
; a loop that only reads a local copy of an array can read the array
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

define i64 @src(ptr align 8 %p, i64 %k) #0 {
entry:
  %copy = alloca [5 x i64], align 8
  call void @llvm.memcpy.p0.p0.i64(ptr noundef nonnull align 8 dereferenceable(40) %copy, ptr noundef nonnull align 8 dereferenceable(40) %p, i64 40, i1 false)
  %bit = shl nuw i64 1, %k
  br label %head
head:
  %i = phi i64 [ 0, %entry ], [ %i1, %next ]
  %end = icmp eq i64 %i, 5
  br i1 %end, label %done, label %test
test:
  %q = getelementptr inbounds nuw i64, ptr %copy, i64 %i
  %w = load i64, ptr %q, align 8
  %t = and i64 %w, %bit
  %z = icmp eq i64 %t, 0
  br i1 %z, label %next, label %done
next:
  %i1 = add nuw nsw i64 %i, 1
  br label %head
done:
  ret i64 %i
}

define i64 @tgt(ptr align 8 %p, i64 %k) #0 {
entry:
  %bit = shl i64 1, %k
  br label %head
head:
  %i = phi i64 [ 0, %entry ], [ %i1, %next ]
  %end = icmp eq i64 %i, 5
  br i1 %end, label %done, label %test
test:
  %q = getelementptr inbounds i64, ptr %p, i64 %i
  %w = load i64, ptr %q
  %t = and i64 %w, %bit
  %z = icmp eq i64 %t, 0
  br i1 %z, label %next, label %done
next:
  %i1 = add nuw nsw i64 %i, 1
  br label %head
done:
  ret i64 %i
}

attributes #0 = { minsize optsize nounwind }
