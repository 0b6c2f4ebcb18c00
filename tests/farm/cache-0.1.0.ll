; No number from 14 to 19 ends in the bits 101, so the facts about %promised contradict each other.
; The first release believed them on the other arm too, and folded the phi.
declare i16 @same(i16 returned)

define i16 @f(i16 noundef %x, i16 noundef %y, i1 noundef %flag) {
entry:
  br i1 %flag, label %usual, label %broken
usual:
  %sum = add i16 %y, 19
  br label %done
broken:
  %high = shl i16 %x, 3
  %odd = or i16 %high, 5
  %promised = call noundef range(i16 14, 20) i16 @same(i16 %odd)
  br label %done
done:
  %result = phi i16 [ %sum, %usual ], [ %promised, %broken ]
  ret i16 %result
}

define i16 @g(i16 %x, i16 %y) {
  %product = mul i16 %x, %y
  ret i16 %product
}
