; Model-written from llvm/llvm-project#210673.
; under a guard on the value, a test of its bit count always holds

define i1 @src(i32 %n) #0 {
entry:
  %c = icmp ugt i32 %n, 4095
  %p = call range(i32 0, 33) i32 @llvm.ctpop.i32(i32 %n)
  %t = icmp samesign ult i32 %p, 13
  %r = select i1 %c, i1 true, i1 %t
  ret i1 %r
}

define i1 @tgt(i32 %n) #0 {
entry:
  ret i1 true
}

attributes #0 = { nounwind }
