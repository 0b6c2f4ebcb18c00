// simba-opt writes an object as the kind of file that it was, or refuses.
// DEFINE: %{cc} = clang --target=x86_64-linux -O2 -fPIC -fvisibility=hidden -c %s -o %t.o
// DEFINE: %{blocks} = llvm-bcanalyzer --dump --disable-histogram
// DEFINE: %{runs} = clang --target=x86_64-linux -fuse-ld=lld -nostdlib -shared -Wl,-z,defs %t.o -o %t.so

// RUN: %{cc} -flto=thin -fno-rtti
// RUN: simba-opt --cost ir %t.o -o %t.o
// RUN: %{blocks} %t.o | FileCheck %s --check-prefixes=THIN,END
// RUN: llvm-dis %t.o -o - | FileCheck %s --check-prefix=REWRITTEN
// RUN: %{runs}
// RUN: simba-opt --cost ir %t.o -o %t.bc
// RUN: %{blocks} %t.bc | FileCheck %s --check-prefixes=THIN,END
// RUN: cp %t.o %t.other && simba-opt --cost ir - -o %t.other < %t.other
// RUN: %{blocks} %t.other | FileCheck %s --check-prefixes=THIN,END

// RUN: %{cc} -flto=full -fno-rtti
// RUN: simba-opt --cost ir %t.o -o %t.o
// RUN: %{blocks} %t.o | FileCheck %s --check-prefixes=FULL,END
// RUN: %{runs}

// A split unit has its virtual tables in a second module.
// RUN: %{cc} -flto=thin -fno-rtti -fwhole-program-vtables
// RUN: simba-opt %t.o -o - | FileCheck %s --check-prefixes=TABLE,REWRITTEN
// RUN: rm -rf %t.mined && simba-mine %t.o -o %t.mined --effort fast 2>&1 | FileCheck %s --check-prefix=MINED
// RUN: simba-opt --cost ir %t.o -o %t.o
// RUN: %{blocks} %t.o | FileCheck %s --check-prefixes=THIN,FULL,END
// RUN: llvm-modextract -n 0 %t.o -o - | llvm-dis | FileCheck %s --check-prefix=REWRITTEN
// RUN: %{runs}

// THIN: <GLOBALVAL_SUMMARY_BLOCK
// THIN: <HASH
// FULL: <FULL_LTO_GLOBALVAL_SUMMARY_BLOCK
// END: <SYMTAB_BLOCK
// TABLE: @_ZTV5Clock = {{.*}}constant {{.*}}@_ZN5Clock4hourEj
// REWRITTEN-NOT: urem i32 %{{.*}}, 48
// REWRITTEN: urem i32 %{{.*}}, 24
// MINED: files: 1 read, 0 skipped

// Machine code cannot decide before the link.
// RUN: %{cc} -flto=thin
// RUN: simba-opt %t.o -o %t.o 2>&1 | FileCheck %s --check-prefix=LEFT
// RUN: %{blocks} %t.o | FileCheck %s --check-prefixes=THIN,END
// LEFT: nothing was rewritten: LTO will optimize this code again

// RUN: %{cc} -flto=thin -ffat-lto-objects
// RUN: cp %t.o %t.fat
// RUN: not simba-opt %t.o -o %t.o 2>&1 | FileCheck %s --check-prefix=FAT
// RUN: not simba-opt %t.fat -o %t.fat 2>&1 | FileCheck %s --check-prefix=FAT
// RUN: cmp %t.o %t.fat
// RUN: simba-opt --cost ir %t.o -o %t.bc
// RUN: %{blocks} %t.bc | FileCheck %s --check-prefixes=THIN,END
// FAT: error: {{.*}} would lose the machine code beside its bitcode

// RUN: llvm-cat -b %t.bc %t.bc -o %t.two
// RUN: not simba-opt %t.two 2>&1 | FileCheck %s --check-prefix=TWO
// TWO: .two: error: this has 2 modules, and is no split LTO unit

struct Clock {
  virtual unsigned hour(unsigned);
};
unsigned Clock::hour(unsigned elapsed) { return elapsed % 48 % 24; }
__attribute__((visibility("default"))) Clock wall;
