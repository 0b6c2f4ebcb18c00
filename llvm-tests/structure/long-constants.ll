; A form with more instructions wins if its constants are short.
; RUN: simba-opt %s --effort deep --remarks -o %t.ll 2>&1 | FileCheck %s
; CHECK: values computed in another way: 1; on the target, bytes: -6

target datalayout = "e-m:e-p:32:32-i64:64-n32-S128"
target triple = "riscv32-unknown-none-elf"

define i1 @mode_is(i32 %status) minsize optsize "target-features"="+c" {
  %field = and i32 %status, 62914560
  %r = icmp eq i32 %field, 37748736
  ret i1 %r
}
