; The .sql files are the state/ that format 1 has for this file. Its finds in @arm are wrong: they
; rest on facts about %never, which contradict each other on a path that does not run.

define i16 @arm(i1 noundef %c, i16 noundef %x, i16 noundef %y) {
entry:
  br i1 %c, label %dead, label %join
dead:
  %sixes = or i16 %x, 6
  %even = and i16 %sixes, -2
  %never = call noundef range(i16 15, 17) i16 @same(i16 %even)
  br label %join
join:
  %chosen = phi i16 [ %never, %dead ], [ %y, %entry ]
  %r = mul i16 %chosen, 3
  ret i16 %r
}

declare i16 @same(i16 returned)

define i8 @twice(i8 %x, i8 %y) {
  %mixed = xor i8 %x, %y
  %r = xor i8 %mixed, %y
  ret i8 %r
}
