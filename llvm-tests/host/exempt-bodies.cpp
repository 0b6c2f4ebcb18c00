// An exemption covers the functions that a compiler makes of a function's body. Only the line in
// `open` may be rewritten.
// DEFINE: %{flags} = --target=x86_64-linux -std=c++20 -fopenmp -fblocks -O2 -gline-tables-only
// DEFINE: %{check} = FileCheck %s --implicit-check-not='; instructions:'
// RUN: env SIMBA_OPTIONS='skip=cloned' %clang %{flags} -Rpass=simba -c %s -o %t.o 2>&1 | %{check}

// So it does in IR that was optimized without the plugin.
// RUN: clang %{flags} -S -emit-llvm %s -o %t.ll
// RUN: env SIMBA_OPTIONS='skip=cloned' simba-opt %t.ll -o %t.out --remarks 2>&1 | %{check}

#define OFF __attribute__((annotate("simba-off")))
#define LESS(x, y) (((~x & y) | (~(x ^ y) & (x - y))) >> 31)
using Test = unsigned(unsigned, unsigned);

__attribute__((target_clones("default", "bmi2"))) unsigned cloned(unsigned x, unsigned y) { return LESS(x, y); }

OFF void parallel(unsigned *x, unsigned y) {
#pragma omp parallel
  *x = LESS(*x, y);
}

OFF void task(unsigned *x, unsigned y) {
#pragma omp task
  *x = LESS(*x, y);
}

OFF Test *lambda() { return [](unsigned x, unsigned y) { return LESS(x, y); }; }
extern "C" OFF Test *lambda_in_c() { return [](unsigned x, unsigned y) { return LESS(x, y); }; }

void take(unsigned (^)(unsigned, unsigned));
OFF void block() { take(^(unsigned x, unsigned y) { return LESS(x, y); }); }

namespace std {
template <class Result, class...> struct coroutine_traits : Result {};
template <class = void> struct coroutine_handle {
  void *frame;
  static coroutine_handle from_address(void *frame) noexcept { return {frame}; }
};
} // namespace std

struct Pause {
  bool await_ready() noexcept { return false; }
  template <class Handle> void await_suspend(Handle) noexcept;
  void await_resume() noexcept {}
};

struct Lazy {
  struct promise_type {
    Lazy get_return_object() { return {}; }
    Pause initial_suspend() { return {}; }
    Pause final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
};

// CHECK: exempt-bodies.cpp:[[#@LINE+1]]:{{.*}}; instructions:
unsigned open(unsigned x, unsigned y) { return LESS(x, y); }

OFF Lazy coroutine(unsigned *x, unsigned y) {
  *x = LESS(*x, y);
  co_return;
}
