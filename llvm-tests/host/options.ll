; The ways to hold the pass back, and to misspell them.
; RUN: %opt -passes=simba %s | FileCheck %s --check-prefixes=CHECK,GONE1,GONE2
; RUN: %opt -passes='function(simba<effort=fast;threads=2>)' %s | FileCheck %s --check-prefixes=CHECK,GONE1,GONE2
; RUN: %opt -passes='simba<max-rewrites=1>' %s | FileCheck %s --check-prefixes=CHECK,GONE1,KEPT2
; RUN: env SIMBA_OPTIONS=max-rewrites=0 %opt -passes=simba %s | FileCheck %s --check-prefixes=CHECK,KEPT1,KEPT2
; RUN: %opt -passes=simba -opt-bisect-limit=0 %s | FileCheck %s --check-prefixes=CHECK,KEPT1,KEPT2
; RUN: not %opt -passes='simba<efort=deep>' %s 2>&1 | FileCheck %s --check-prefix=MISSPELLED

; MISSPELLED: error: simba: unknown option 'efort'; the options are effort=

; CHECK-LABEL: @first(
; GONE1-NEXT: ret i8 %x
; KEPT1-NEXT: %r = or
define i8 @first(i8 %x) {
  %r = or i8 %x, %x
  ret i8 %r
}

; CHECK-LABEL: @second(
; GONE2-NEXT: ret i8 %x
; KEPT2-NEXT: %r = and
define i8 @second(i8 %x) {
  %r = and i8 %x, %x
  ret i8 %r
}

; CHECK-LABEL: @optnone(
; CHECK-NEXT: %r = and
define i8 @optnone(i8 %x) noinline optnone {
  %r = and i8 %x, %x
  ret i8 %r
}
