// A remark and a row of `--stats` give the bytes that a kind of move has saved in the object.
// DEFINE: %{flags} = --target=x86_64-linux-gnu -Oz -c %s
// RUN: clang %{flags} -o %t.plain.o
// RUN: %clang %{flags} -o %t.o -Rpass=simba -foptimization-record-file=%t.yaml 2> %t.out
// RUN: llvm-size -A %t.plain.o %t.o >> %t.out
// RUN: cat %t.yaml >> %t.out
// RUN: clang %{flags} -emit-llvm -o - | simba-opt - -o %t.ll --stats 2>> %t.out
// RUN: FileCheck %s < %t.out

// CHECK: remarks.c:{{[1-9].*}}: remark: values in place of a constant that they equal: 1; on the target, bytes: -[[#SAVED:]]
// CHECK: .text [[#PLAIN:]]
// CHECK: .text [[#PLAIN-SAVED]]

// CHECK: Name: Moved
// CHECK: Function: forward
// CHECK: - Bytes: '-[[#SAVED]]'

// CHECK: strategy candidates prices proofs rewrites bytes
// CHECK: known-value 0 0 0 1 [[#SAVED]]
// CHECK: 1 rewrites applied
// CHECK: [[#SAVED]] bytes of machine code saved

void use(long);

void forward(long x) {
    if (x == 0x123456789abcdef) use(0x123456789abcdef);
}
