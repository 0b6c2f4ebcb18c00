; The comparison holds for one %k, and search version 7 proved it false.
target triple = "x86_64-unknown-linux-gnu"
@last = global [2 x i32] zeroinitializer

define i1 @f(i32 noundef %a, i32 noundef %b, i32 noundef %c, i32 noundef %d, i32 noundef %u, i32 noundef %k) {
  %ab = xor i32 %b, %a
  %abc = xor i32 %ab, %c
  %low = xor i32 %abc, %d
  store volatile i32 %low, ptr @last
  %s1 = lshr i32 %u, 1
  %u1 = xor i32 %s1, %u
  %s2 = lshr i32 %u1, 2
  %u2 = xor i32 %s2, %u1
  %s4 = lshr i32 %u2, 4
  %gray = xor i32 %s4, %u2
  store volatile i32 %gray, ptr @last
  %square = mul i32 %k, %k
  %cube = mul i32 %square, %k
  %cube.64 = zext i32 %cube to i64
  %high = shl nuw i64 %cube.64, 32
  %low.64 = zext i32 %low to i64
  %both = or disjoint i64 %high, %low.64
  %gray.64 = zext i32 %gray to i64
  %wide = xor i64 %both, %gray.64
  %narrow = xor i32 %gray, %low
  %narrow.64 = zext i32 %narrow to i64
  %difference = sub i64 %wide, %narrow.64
  %r = icmp eq i64 %difference, 2838359240987377664
  ret i1 %r
}
