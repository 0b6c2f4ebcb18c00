// What the drivers get from runtime.c.

#include <stddef.h>
#include <stdint.h>

// Add to the checksum that is printed when `main` returns.
void check_bytes(const void *bytes, size_t size);
void check_number(uint32_t number);

// The same bytes in every run.
void fill_random(void *bytes, size_t size);

// Prints the line, and exits with status 1.
_Noreturn void fail(uint32_t line);

#define REQUIRE(condition) ((condition) ? (void)0 : fail(__LINE__))
