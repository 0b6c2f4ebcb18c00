// Everyday integer code that clang -O2 leaves longer than it has to be.

#include <stdbool.h>
#include <stdint.h>

// Rounds up to whole pages by counting them.
uint64_t page_align(uint64_t size) {
    uint64_t pages = size / 4096 + (size % 4096 != 0);
    return pages * 4096;
}

// The hour on a clock's face.
uint32_t clock_hour(uint32_t hours) {
    uint32_t of_week = hours % 168;
    return of_week % 12;
}

// Sets some flags, unless they are all set.
uint32_t enable(uint32_t state, uint32_t flags) {
    return (state & flags) == flags ? state : state | flags;
}
