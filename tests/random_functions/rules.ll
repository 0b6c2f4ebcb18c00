; A user's rule that is longer than any window: the generator's way to count the ones of a byte.
define i8 @src(i8 %x) {
  %x.down = lshr i8 %x, 1
  %x.odd = and i8 %x.down, 85
  %x.even = and i8 %x, 85
  %pairs = add i8 %x.odd, %x.even
  %pairs.down = lshr i8 %pairs, 2
  %pairs.odd = and i8 %pairs.down, 51
  %pairs.even = and i8 %pairs, 51
  %fours = add i8 %pairs.odd, %pairs.even
  %fours.down = lshr i8 %fours, 4
  %fours.odd = and i8 %fours.down, 15
  %fours.even = and i8 %fours, 15
  %all = add i8 %fours.odd, %fours.even
  ret i8 %all
}

define i8 @tgt(i8 %x) {
  %all = call i8 @llvm.ctpop.i8(i8 %x)
  ret i8 %all
}
