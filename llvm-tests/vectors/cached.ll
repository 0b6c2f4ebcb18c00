; Cuts of lanes are counted and remembered like any others. The second run has another function
; around the same cut.
; RUN: rm -f %t.cache*
; DEFINE: %{run} = env SIMBA_CACHE=%t.cache simba-opt - --stats --threads 2
; RUN: %{run} < %s 2> %t.cold | FileCheck %s
; RUN: FileCheck %s --check-prefix=COLD < %t.cold
; RUN: sed 's/^entry:/& store i8 0, ptr %%p/' %s | %{run} 2> %t.warm | FileCheck %s
; RUN: FileCheck %s --check-prefix=WARM < %t.warm

; COLD: distinct: {{[1-9]}} searched, 0 cached
; COLD: vector {{ *[1-9] +0 +[1-9] +1 }}
; WARM: 0 remembered
; WARM: distinct: 0 searched, {{[1-9]}} cached

; CHECK: %r = shl <2 x i8> %x, {{splat \(i8 1\)|<i8 1, i8 1>}}
define <2 x i8> @doubled(<2 x i8> noundef %x, ptr %p) {
entry:
  %a = extractelement <2 x i8> %x, i64 0
  %b = extractelement <2 x i8> %x, i64 1
  %c = add i8 %a, %a
  %d = add i8 %b, %b
  %first = insertelement <2 x i8> poison, i8 %c, i64 0
  %r = insertelement <2 x i8> %first, i8 %d, i64 1
  ret <2 x i8> %r
}
