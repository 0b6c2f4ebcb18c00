// kernel_timer NAME ROUNDS LIBRARY...
// Runs one kernel of each library in turn, and prints the nanoseconds of each one's quickest run.
// It fails if their results differ.

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// The input and the output fit the first-level cache together.
enum { BYTES = 96 * 64, CALLS = 16, MOST_BUILDS = 8 };

typedef uint64_t Kernel(uint8_t *out, const uint8_t *in, size_t n);

static _Alignas(64) uint8_t in[BYTES], out[4 * BYTES], first_out[4 * BYTES];

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

int main(int count, char **arguments) {
  int builds = count - 3;
  if (builds < 1 || builds > MOST_BUILDS)
    return fprintf(stderr, "usage: kernel_timer NAME ROUNDS LIBRARY...\n"), 2;
  for (size_t i = 0; i < BYTES; i++)
    in[i] = random();
  Kernel *kernels[MOST_BUILDS];
  double quickest[MOST_BUILDS];
  uint64_t first_result = 0;
  for (int build = 0; build < builds; build++) {
    void *library = dlopen(arguments[3 + build], RTLD_NOW);
    if (!library || !(kernels[build] = (Kernel *)dlsym(library, arguments[1])))
      return fprintf(stderr, "%s\n", dlerror()), 1;
    memset(out, 0, sizeof out);
    uint64_t result = kernels[build](out, in, BYTES);
    if (build == 0)
      first_result = result, memcpy(first_out, out, sizeof out);
    if (result != first_result || memcmp(out, first_out, sizeof out))
      return fprintf(stderr, "%s computes something else\n", arguments[3 + build]), 1;
    quickest[build] = 1e18;
  }
  for (int rounds = atoi(arguments[2]); rounds > 0; rounds--)
    for (int build = 0; build < builds; build++) {
      double start = now();
      for (int call = 0; call < CALLS; call++)
        kernels[build](out, in, BYTES);
      double time = (now() - start) / CALLS;
      quickest[build] = time < quickest[build] ? time : quickest[build];
    }
  for (int build = 0; build < builds; build++)
    printf("%.1f\n", quickest[build]);
}
