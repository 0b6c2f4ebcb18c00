// The back end runs in workers, so nothing that it does in a trial reaches the host.
// DEFINE: %{cc} = %clang --target=x86_64-linux-gnu -Oz -c %s -o %t.o

// What a trial prints is not heard.
// RUN: %{cc} -DPRINTS 2>&1 | FileCheck %s --check-prefix=ONCE --implicit-check-not='{{.}}'
// ONCE: from the assembler

// One worker does for a file, and none starts where nothing is to be measured.
// RUN: rm -f %t.cache*
// DEFINE: %{logged} = env SIMBA_CACHE=%t.cache RUST_LOG=debug
// DEFINE: %{check} = FileCheck %s --implicit-check-not='worker {{[0-9]+}} has' --check-prefix
// RUN: %{logged} %{cc} -DPLAIN 2>&1 | %{check}=NONE -DREWRITES=0

// If none can start, the function stays as it is, and the cache learns nothing from that.
// RUN: echo 'int fork(void) { return -1; }' | clang -shared -fPIC -x c - -o %t.so
// RUN: %{logged} LD_PRELOAD=%t.so %{cc} 2>&1 | %{check}=UNABLE
// UNABLE: warning: no process could be started to measure machine code
// UNABLE: 0 rewrites applied

// RUN: %{logged} %{cc} 2>&1 | %{check}=ONE
// ONE: worker {{[0-9]+}} has started
// ONE: 1 rewrites applied

// RUN: %{logged} %{cc} 2>&1 | %{check}=NONE -DREWRITES=1
// NONE: [[REWRITES]] rewrites applied

// A host may ignore its children.
// RUN: env --ignore-signal=CHLD RUST_LOG=debug %{cc} 2>&1 | %{check}=ONE

#ifdef PLAIN
void nothing(void) {}
#else
unsigned less(unsigned a, unsigned b) {
#ifdef PRINTS
    __asm__ volatile(".print \"from the assembler\"");
#endif
    return (a ^ ((a ^ b) | ((a - b) ^ b))) >> 31;
}
#endif
