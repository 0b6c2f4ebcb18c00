; Each rewrite is a remark at its place in the source, and keeps that place.
; RUN: %opt -passes=simba -pass-remarks=simba %s 2>&1 | FileCheck %s
; RUN: simba-opt %s --remarks -o /dev/null 2>&1 | FileCheck %s --check-prefix=PROGRAM

; CHECK: remark: a.c:4:9: -~%x => %x + 1
; PROGRAM: a.c:4:9: @f: -~%x => %x + 1

; The variable that held the dead value can still be shown.
; CHECK: #dbg_value(i32 %x, !{{[0-9]+}}, !DIExpression({{.*}}DW_OP_xor
; CHECK-NEXT: %r = add i32 %x, 1, !dbg ![[PLACE:[0-9]+]]
; CHECK: ![[PLACE]] = !DILocation(line: 4, column: 9
define i32 @f(i32 %x) !dbg !3 {
  %not = xor i32 %x, -1, !dbg !DILocation(line: 3, column: 5, scope: !3)
    #dbg_value(i32 %not, !4, !DIExpression(), !DILocation(line: 3, scope: !3))
  %r = sub i32 0, %not, !dbg !DILocation(line: 4, column: 9, scope: !3)
  ret i32 %r
}

!llvm.dbg.cu = !{!1}
!llvm.module.flags = !{!0}
!0 = !{i32 2, !"Debug Info Version", i32 3}
!1 = distinct !DICompileUnit(language: DW_LANG_C11, file: !2, emissionKind: FullDebug)
!2 = !DIFile(filename: "a.c", directory: "/")
!3 = distinct !DISubprogram(name: "f", file: !2, unit: !1, type: !DISubroutineType(types: !{}), spFlags: DISPFlagDefinition)
!4 = !DILocalVariable(name: "flipped", scope: !3, type: !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed))
