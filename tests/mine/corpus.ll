; Rewrites that LLVM misses, one that it knows, and code with nothing to find.

define i1 @scaled_32(i32 %x) {
  %part = lshr i32 %x, 9
  %sum = add nuw i32 %part, %x
  %r = icmp ult i32 %sum, 300
  ret i1 %r
}

define i1 @"<script>document.title='owned'</script>"(i16 %other) {
  %part = lshr i16 %other, 6
  %sum = add nuw i16 %other, %part
  %r = icmp ult i16 %sum, 40
  ret i1 %r
}

define i32 @distance(i32 %a, i32 %b) {
  %high = call i32 @llvm.umax.i32(i32 %a, i32 %b)
  %low = call i32 @llvm.umin.i32(i32 %a, i32 %b)
  %both = xor i32 %high, %low
  ret i32 %both
}

define i8 @known(i8 %x, i8 %y) {
  %mixed = xor i8 %x, %y
  %r = xor i8 %mixed, %y
  ret i8 %r
}

define i32 @nothing(i32 %x, i32 %y, i32 %z) {
  %product = mul i32 %x, %y
  %r = xor i32 %product, %z
  ret i32 %r
}
