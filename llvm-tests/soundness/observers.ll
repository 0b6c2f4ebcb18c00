; Sanitizers, debuggers and the floating-point environment read the program too.
; RUN: %opt -passes=simba %s | FileCheck %s

; CHECK-LABEL: @memory_sanitizer(
; CHECK-NEXT: %r = xor i8 %x, %x
define i8 @memory_sanitizer(i8 %x) sanitize_memory {
  %r = xor i8 %x, %x
  ret i8 %r
}

; Without its user, the load and its check would go.
; CHECK-LABEL: @address_sanitizer(
; CHECK: %r = xor i8 %x, %x
define i8 @address_sanitizer(ptr %p) sanitize_address {
  %x = load i8, ptr %p
  %r = xor i8 %x, %x
  ret i8 %r
}

; CHECK-LABEL: @strict(
; CHECK-NEXT: %r = call i8 @llvm.fshl.i8({{.*}}) #[[STRICT:[0-9]+]]
define i8 @strict(i8 noundef %x) strictfp {
  %left = shl i8 %x, 3
  %right = lshr i8 %x, 5
  %r = or i8 %left, %right
  ret i8 %r
}

; Only the low byte is read, so both variables lose their high bits. The third keeps its value.
; CHECK-LABEL: @unread_bits(
; CHECK: #dbg_value(i32 poison,
; CHECK: %product = mul i32 %x, %z
; CHECK-NEXT: #dbg_value(i32 poison,
; CHECK: #dbg_value(i32 %low,
define i32 @unread_bits(i32 %x, i32 %y, i32 %z, ptr %p) !dbg !3 {
  %high = shl i32 %y, 8
  %sum = add i32 %x, %high
    #dbg_value(i32 %sum, !4, !DIExpression(), !7)
  %product = mul i32 %sum, %z
    #dbg_value(i32 %product, !5, !DIExpression(), !7)
  %other = trunc i32 %sum to i8
  store i8 %other, ptr %p
  %byte = trunc i32 %product to i8
  store volatile i8 %byte, ptr %p
  %low = and i32 %product, 15
    #dbg_value(i32 %low, !6, !DIExpression(), !7)
  ret i32 %low
}

; CHECK: attributes #[[STRICT]] = { strictfp }

!llvm.dbg.cu = !{!1}
!llvm.module.flags = !{!0}
!0 = !{i32 2, !"Debug Info Version", i32 3}
!1 = distinct !DICompileUnit(language: DW_LANG_C11, file: !2, emissionKind: FullDebug)
!2 = !DIFile(filename: "a.c", directory: "/")
!3 = distinct !DISubprogram(name: "f", file: !2, unit: !1, type: !DISubroutineType(types: !{}), spFlags: DISPFlagDefinition)
!4 = !DILocalVariable(name: "sum", scope: !3, type: !8)
!5 = !DILocalVariable(name: "product", scope: !3, type: !8)
!6 = !DILocalVariable(name: "low", scope: !3, type: !8)
!7 = !DILocation(line: 3, scope: !3)
!8 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
