// Any Cortex-M. It prints through the debugger, by semihosting.

#include "../board.h"
#include "reset.h"

enum { WRITE_CHARACTER = 3, EXIT = 0x18, FINISHED = 0x20026 };

static void semihost(int operation, const void *argument) {
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

void put(char letter) { semihost(WRITE_CHARACTER, &letter); }

void halt(void) { semihost(EXIT, (void *)FINISHED); }

void _start(void) __attribute__((alias("reset")));

__attribute__((used, section(".first"))) static void *const vectors[] = {stack_end, _start};
