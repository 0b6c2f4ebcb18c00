// mspdebug's simulator, with its console at the default address.

#include "../board.h"
#include "reset.h"

void put(char letter) { *(volatile char *)0xFF = letter; }

// The simulator stops at a breakpoint here.
__attribute__((noinline)) void halt(void) { __asm__ volatile("nop"); }

__attribute__((naked, section(".first"))) void _start(void) {
    __asm__("mov #stack_end, r1\n br #reset");
}
